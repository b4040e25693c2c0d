"""A built-in model beside the paper's impact tables."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from modex_cli.archive.memory_store import MemoryStore
from modex_cli.archive.study import Study
from modex_cli.core.arrays import Array
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.studies.nordhand.arithmetic.iteration import Method
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.figures.calibrations import CHOOSE_FIVE_GROUPS, FIVE_GROUPS, TWO_GOODS, machinery_weight
from modex_cli.studies.nordhand.model.base_year import Base, build_base
from modex_cli.studies.nordhand.model.inputs import Inputs
from modex_cli.studies.nordhand.model.labels import country_name
from modex_cli.studies.nordhand.model.shocks import Change, run_experiment
from modex_cli.studies.nordhand.model.trade_data import NO_IMPORTS, TradeData
from modex_cli.studies.nordhand.tables.effects import country_columns, part_effects, percent
from modex_cli.studies.nordhand.tables.impact_tables import effect_matrix, in_turn, matrix_table

_CAVEAT = (
    "This is a calibration, not a replication. The paper uses 36 goods in 1980, and prints neither their imports "
    "nor its impact matrices. "
)
_CAVEATS = {
    TWO_GOODS: _CAVEAT + "The built-in model has two goods in 1981, a feedback fitted to tables 4.1 and 4.2, and "
    "elasticities fitted to the diagonal of table 4.9.",
    FIVE_GROUPS: _CAVEAT + "The five groups are fitted to every table but 4.8, 4.10 and 4.15, so only those three "
    "test them.",
}
_MACHINERY = "For table 4.10, the price of capital goods rises by 10 % of machinery's roughly estimated part of them."
_CHANGES = {
    "imports": "imports",
    "consumption": "private consumption",
    "government": "government consumption",
    "investment": "investment",
    "exports": "exports",
}


class Printed(NamedTuple):
    about: str
    change: Change
    measure: str = "exports"  # as for `effect_matrix`, or components, machinery or groups
    pass_through: bool = True


def _rise(name: str) -> Change:
    return Change("imports", 10) if name == "imports" else Change("demand", 10, component=name)


@cache
def printed_tables() -> dict[str, Printed]:
    tables = {
        "4.1": Printed("imports +10 %", _rise("imports")),
        "4.2": Printed("imports +10 %, effect on imports", _rise("imports"), "imports"),
        "4.3": Printed("final demand +10 %, own imports", Change("demand", 10), "components"),
        **{f"4.{at}": Printed(f"{_CHANGES[name]} +10 %", _rise(name)) for at, name in enumerate([*_CHANGES][1:], 4)},
        "4.8": Printed("export prices +10 %", Change("prices", 10)),
        "4.9": Printed("export prices +10 %, no pass-through", Change("prices", 10), pass_through=False),
        "4.10": Printed("machinery prices +10 %", Change("prices", 10, goods=["capital"]), "machinery"),
        "4.15": Printed("imports +1000, in million dollars", Change("purchases", 1000), "amounts"),
    }
    for number, (origin, name, _) in published.group_tables().items():
        about = f"{_CHANGES[name]} +10 % in {country_name(origin)}"
        tables[number] = Printed(about, _rise(name)._replace(countries=[origin]), "groups")
    return dict(sorted(tables.items(), key=lambda item: int(item[0][2:])))


def _base(calibration: str) -> Base:
    return build_base(TradeData(Inputs(Study(MemoryStore(), "nordhand")), calibration=calibration))


def _printed(number: str) -> Array:
    if number in published.group_tables():
        return published.group_tables()[number].values
    return published.final_demand().values.T if number == "4.3" else published.impact_table(number)


def _computed(base: Base, table: Printed) -> Array:
    change, method, system = table.change, Method(pass_through=table.pass_through), base.system
    match table.measure:
        case "groups":
            return np.array([row for _, row in part_effects(run_experiment(base, [change], method), "group")])
        case "components":
            runs = (in_turn(base, _rise(name), method) for name in published.final_demand().axes[1])
            return np.array([np.diag([percent(each.shock.imports, system.imports) for each in run]) for run in runs])
        case "machinery":
            changes = (change._replace(countries=[code], size=10 * machinery_weight(code)) for code in system.countries)
            return effect_matrix([run_experiment(base, [each], method) for each in changes], "exports")
    return effect_matrix(in_turn(base, change, method), table.measure)


def _gap_table(title: str, calibration: str, numbers: Iterable[str]) -> Table:
    base, five = _base(calibration), calibration == FIVE_GROUPS
    rows: list[list[Cell]] = []
    for number in numbers:
        table, printed = printed_tables()[number], _printed(number)
        gaps = np.abs(_computed(base, table) - printed) if five or table.measure != "machinery" else None
        fitted = number not in ("4.8", "4.10", "4.15") if five else number in ("4.1", "4.2", "4.9")
        largest, gap = cell(np.nanmax(np.abs(printed))), None if gaps is None else cell(np.nanmax(gaps))
        rows.append([number, table.about, largest, gap, "yes" if fitted else "no"])
    columns = [
        Column("table"),
        Column("change"),
        Column("largest", "largest figure", 2),
        Column("gap", "largest gap", 2),
        Column("fitted"),
    ]
    return Table(title, columns, rows, [_CAVEATS[calibration], *[_MACHINERY] * five])


def gap_tables(calibration: str) -> list[Table]:
    """Two goods cannot give every table, so five groups follow them."""
    five = _gap_table("The model of five groups against the paper's impact tables", FIVE_GROUPS, printed_tables())
    if calibration == FIVE_GROUPS:
        return [five]
    possible = [number for number, table in printed_tables().items() if table.measure not in ("groups", "components")]
    return [
        _gap_table("The built-in model against the paper's impact tables", calibration, possible),
        five._replace(notes=[*five.notes, f"To use it: {CHOOSE_FIVE_GROUPS}"]),
    ]


def _layout(table: Printed, title: str, values: Array, language: str, decimals: int) -> Table:
    countries = published.countries()
    if table.measure == "groups":
        key, labels = "group", (*published.GROUPS, published.TOTAL)
    elif table.measure == "components":
        key, labels = "component", published.final_demand().axes[1]
    else:
        return matrix_table(title, countries, values, language, decimals)
    rows: list[list[Cell]] = [[label, *map(cell, row)] for label, row in zip(labels, values, strict=True)]
    notes = ["An empty figure has lost its first digit in the scan."] * bool(np.isnan(values).any())
    return Table(title, [Column(key), *country_columns(countries, language, decimals)], rows, notes)


def paper_tables(number: str, calibration: str, language: str) -> list[Table]:
    table = printed_tables()[number]
    title = f"Table {number} as printed: {table.about}"
    printed = _layout(table, title, _printed(number), language, 2 if table.measure == "imports" else 1)
    if table.measure == "groups":
        calibration = FIVE_GROUPS
    elif table.measure == "machinery" and calibration == TWO_GOODS:
        advice = f"With yours: nordhand table prices 10 for 29. For an approximation: {CHOOSE_FIVE_GROUPS}"
        return [printed._replace(notes=[f"{NO_IMPORTS} {advice}"])]
    title = "The built-in model" + " of five groups" * (calibration == FIVE_GROUPS)
    computed = _layout(table, title, _computed(_base(calibration), table), language, 2)
    return [printed, computed._replace(notes=[_CAVEATS[calibration], *[_MACHINERY] * (table.measure == "machinery")])]
