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
    """The experiment behind one of the paper's impact tables."""

    about: str
    change: Change
    measure: str = "exports"  # as for `effect_matrix`, or components, machinery or groups
    pass_through: bool = True


def _rise(name: str) -> Change:
    return Change("imports", 10) if name == "imports" else Change("demand", 10, component=name)


@cache
def printed_tables() -> dict[str, Printed]:
    """The paper's impact tables by number, in its order."""
    tables = {
        "4.1": Printed("imports +10 %", _rise("imports")),
        "4.2": Printed("imports +10 %, effect on imports", _rise("imports"), "imports"),
        "4.3": Printed("final demand +10 %, own imports", Change("demand", 10), "components"),
        "4.4": Printed("private consumption +10 %", _rise("consumption")),
        "4.5": Printed("government consumption +10 %", _rise("government")),
        "4.6": Printed("investment +10 %", _rise("investment")),
        "4.7": Printed("exports +10 %", _rise("exports")),
        "4.8": Printed("export prices +10 %", Change("prices", 10)),
        "4.9": Printed("export prices +10 %, no pass-through", Change("prices", 10), pass_through=False),
        "4.10": Printed("machinery prices +10 %", Change("prices", 10, goods=["capital"]), "machinery"),
        "4.15": Printed("imports +1000, in million dollars", Change("purchases", 1000), "amounts"),
    }
    for number, (origin, name, _) in published.group_tables().items():
        about = f"{_CHANGES[name]} +10 % in {country_name(origin)}"
        tables[number] = Printed(about, _rise(name)._replace(countries=[origin]), "groups")
    in_order = sorted(tables, key=lambda number: int(number.removeprefix("4.")))
    return {number: tables[number] for number in in_order}


def _base(calibration: str) -> Base:
    return build_base(TradeData(Inputs(Study(MemoryStore(), "nordhand")), calibration=calibration))


def _printed(number: str) -> Array:
    if number in published.group_tables():
        return published.group_tables()[number].values
    return published.final_demand().values.T if number == "4.3" else published.impact_table(number)


def _own_imports(base: Base, method: Method) -> Array:
    """Table 4.3: the per cent rise in each country's own imports, with a row for each component of final demand."""
    rows = []
    for component in published.final_demand().axes[1]:
        experiments = in_turn(base, _rise(component), method)
        rows.append(np.diag([percent(experiment.shock.imports, base.system.imports) for experiment in experiments]))
    return np.array(rows)


def _machinery_effects(base: Base, change: Change, method: Method) -> Array:
    """Table 4.10, where the price of capital goods rises by machinery's part of them."""
    experiments = []
    for code in base.system.countries:
        rise = change._replace(countries=[code], size=10 * machinery_weight(code))
        experiments.append(run_experiment(base, [rise], method))
    return effect_matrix(experiments, "exports")


def _computed(base: Base, table: Printed) -> Array:
    """The model's figures for a printed table, in the same layout."""
    method = Method(pass_through=table.pass_through)
    match table.measure:
        case "groups":
            return np.array([row for _, row in part_effects(run_experiment(base, [table.change], method), "group")])
        case "components":
            return _own_imports(base, method)
        case "machinery":
            return _machinery_effects(base, table.change, method)
    return effect_matrix(in_turn(base, table.change, method), table.measure)


def _is_fitted(calibration: str, number: str) -> bool:
    """Whether a calibration was fitted to this table, so that the table is no test of it."""
    if calibration == FIVE_GROUPS:
        return number not in ("4.8", "4.10", "4.15")
    return number in ("4.1", "4.2", "4.9")


def _gap_table(title: str, calibration: str, numbers: Iterable[str]) -> Table:
    base = _base(calibration)
    rows: list[list[Cell]] = []
    for number in numbers:
        table = printed_tables()[number]
        printed = _printed(number)
        gap = None
        if calibration == FIVE_GROUPS or table.measure != "machinery":
            gap = cell(np.nanmax(np.abs(_computed(base, table) - printed)))
        largest = cell(np.nanmax(np.abs(printed)))
        rows.append([number, table.about, largest, gap, "yes" if _is_fitted(calibration, number) else "no"])
    columns = [
        Column("table"),
        Column("change"),
        Column("largest", "largest figure", 2),
        Column("gap", "largest gap", 2),
        Column("fitted"),
    ]
    notes = [_CAVEATS[calibration]]
    if calibration == FIVE_GROUPS:
        notes.append(_MACHINERY)
    return Table(title, columns, rows, notes)


def gap_tables(calibration: str) -> list[Table]:
    """A built-in model's largest gap to each printed table. Two goods cannot give them all, so five groups follow."""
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
        key = "group"
        labels = (*published.GROUPS, published.TOTAL)
    elif table.measure == "components":
        key = "component"
        labels = published.final_demand().axes[1]
    else:
        return matrix_table(title, countries, values, language, decimals)
    rows: list[list[Cell]] = [[label, *map(cell, row)] for label, row in zip(labels, values, strict=True)]
    notes = ["An empty figure has lost its first digit in the scan."] if np.isnan(values).any() else []
    return Table(title, [Column(key), *country_columns(countries, language, decimals)], rows, notes)


def paper_tables(number: str, calibration: str, language: str) -> list[Table]:
    """One of the paper's tables as printed, and then as a built-in model gives it, if that can."""
    table = printed_tables()[number]
    title = f"Table {number} as printed: {table.about}"
    printed = _layout(table, title, _printed(number), language, 2 if table.measure == "imports" else 1)
    if table.measure == "groups":
        calibration = FIVE_GROUPS
    elif table.measure == "machinery" and calibration == TWO_GOODS:
        advice = f"With yours: nordhand table prices 10 for 29. For an approximation: {CHOOSE_FIVE_GROUPS}"
        return [printed._replace(notes=[f"{NO_IMPORTS} {advice}"])]
    title = "The built-in model of five groups" if calibration == FIVE_GROUPS else "The built-in model"
    computed = _layout(table, title, _computed(_base(calibration), table), language, 2)
    notes = [_CAVEATS[calibration]]
    if table.measure == "machinery":
        notes.append(_MACHINERY)
    return [printed, computed._replace(notes=notes)]
