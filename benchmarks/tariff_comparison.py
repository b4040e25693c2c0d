"""The same tariffs in MODEX and in the world model: per cent of the volume of manufactures after ten years.

Usage: python benchmarks/tariff_comparison.py TABLE ACCOUNTS [NORWAYS_TRADE_INDICES]

TABLE is an inter-country table with the sectors PRIM, MANU and SERV. MODEX takes its weights from the table's flows
of MANU, and its pooled coefficients from the other files, with 2023 as the base. The world model taxes PRIM and MANU.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from modex_cli.api import Workspace
from modex_cli.studies.input_output.arithmetic.equilibrium import solve
from modex_cli.studies.input_output.arithmetic.world import world_of
from modex_cli.studies.input_output.arithmetic.world_effects import effects_of
from modex_cli.studies.input_output.labels.economies import Economies
from modex_cli.studies.input_output.labels.world_labels import read_world_labels
from modex_cli.studies.input_output.schedule import cells_of, no_tariffs

BASE = 2023
HORIZON = BASE + 10
# Each case's tariffs, and the flows to measure as (seller, buyer), where None is all others.
CASES = {
    "US, 15 % on all": (["US all 15"], [(None, "US"), ("NO", "US"), ("NO", None), ("SV", None)]),
    "US, 15 % on Norway": (["US NO 15"], [("NO", "US"), ("NO", None)]),
    "EU, 10 % on Norway": (["EU NO 10"], [("NO", None)]),
    "US on all, and EU on US": (["US all 15", "EU US 15"], [("NO", None)]),
}


def manufactures(table):
    """Flows of MANU by exporter and importer, summed over their uses."""
    rows = table[table.index.str.endswith("_MANU")].rename(index=lambda label: label[:3])
    return rows.T.groupby(lambda label: label[:3], sort=False).sum().T


def in_modex(work, tariffs, seller, buyer, elasticity):
    home = seller or "NO"
    work.run(f"modex trial {HORIZON} --vintage {home} --fresh\nelast ETAT {elasticity}")
    work.run("exogen V all 3\nexogen R all 2\nexogen PA all 3\nexogen KAP 2\nsimuler base")
    work.run("\n".join([*(f"tariff {words}" for words in tariffs), "simuler tariff"]))
    variable = "B" if seller is None else "XM" if buyer else "XEN"
    base, taxed = (
        work.result(name).set_index(["variable", "country", "period"])["index"][variable, buyer or home].iloc[-1]
        for name in ("base", "tariff")
    )
    return 100 * (taxed / base - 1)


def in_world_model(table, tariffs, seller, buyer):
    """`io world` gives markets and sectors apart, so one sector's sales to one market come from its arithmetic."""
    labels = read_world_labels(table.index, table.columns[len(table) :], "The table")
    economies = Economies(labels.countries, {}, "NOR")
    world = world_of(table.to_numpy(), labels.places, labels.countries, labels.sectors.codes)
    rates = no_tariffs(labels)
    for importers, exporters, percent in map(str.split, tariffs):
        cells = cells_of(labels, economies.members(importers), economies.members(exporters), ["PRIM", "MANU"])
        rates[cells] = float(percent) / 100
    trade = effects_of(world, solve(world, rates, np.ones(3))).trade
    cells = cells_of(labels, economies.members(buyer or "all"), economies.members(seller or "all"), ["MANU"])
    return 100 * (trade.volume[cells].sum() / trade.base[cells].sum() - 1)


def main(table_file, *accounts):
    warnings.simplefilter("ignore")
    table = pd.read_csv(table_file, index_col=0)
    with tempfile.TemporaryDirectory() as name:
        flows = Path(name) / "manufactures.csv"
        manufactures(table).to_csv(flows, index_label="exporter")
        work = Workspace(Path(name) / "archives")
        for home, files in (("NO", accounts), ("SV", accounts[:1])):
            work.hjelp(home, *files, base=BASE, trade=flows, countries="published", gaps="fill", home=home)
            work.run(f"estimate --method pooled --vintage {home}")
        print(f"{'tariff':<26}{'flow':<12}{'ETAT off':>9}{'ETAT 2':>9}{'world':>9}")
        for case, (tariffs, measured) in CASES.items():
            for seller, buyer in measured:
                effects = [in_modex(work, tariffs, seller, buyer, elasticity) for elasticity in ("off", 2)]
                effects.append(in_world_model(table, tariffs, seller, buyer))
                flow = f"{seller or 'all'} to {buyer or 'all'}"
                print(f"{case:<26}{flow:<12}" + "".join(f"{effect:>9.2f}" for effect in effects))


if __name__ == "__main__":
    main(*sys.argv[1:])
