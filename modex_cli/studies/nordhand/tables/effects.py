"""One experiment as tables."""

from collections.abc import Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import counted
from modex_cli.core.numbers import brief
from modex_cli.core.output import NAME, Cell, Chart, Column, Line, NamedRows, Table, cell
from modex_cli.core.words import Words
from modex_cli.studies.nordhand.arithmetic.iteration import Method
from modex_cli.studies.nordhand.figures.calibrations import CHOOSE_FIVE_GROUPS
from modex_cli.studies.nordhand.model.kinds import missing
from modex_cli.studies.nordhand.model.labels import country_name
from modex_cli.studies.nordhand.model.shocks import Experiment
from modex_cli.studies.nordhand.model.trade_data import TradeData

EXPORTS = Words("Exports to the group", "Eksport til gruppen")
IMPORTS = Words("All imports", "Samlet import")


def percent(new: Array, old: Array) -> Array:
    """The change in the sum over goods; NaN where the base is 0."""
    return 100 * ratio(new.sum(axis=-1) - old.sum(axis=-1), old.sum(axis=-1), np.nan)


def country_columns(countries: Sequence[str], language: str, decimals: int | None = 2) -> list[Column]:
    return [Column(code, country_name(code, language), decimals) for code in countries]


def country_bars(title: str, countries: Sequence[str], series: Mapping[str, Array], unit: str = "per cent") -> Chart:
    lines = [Line(label, list(map(cell, values))) for label, values in series.items()]
    return Chart(title, list(map(country_name, countries)), lines, unit, kind="bar")


def _effect_columns(language: str, *, shows_value: bool, shows_amounts: bool) -> list[Column]:
    exports = Words("exports", "eksport").within(language)
    imports = Words("imports", "import").within(language)
    total = Words("Total effect, %", "Samlet virkning, %").within(language)
    direct = Words("Direct effect, %", "Direkte virkning, %").within(language)
    return [
        Column("country", Words("country", "land").within(language)),
        Column("exports", exports, 2, total),
        Column("imports", imports, 2, total),
        Column("direct_exports", exports, 2, direct),
        Column("direct_imports", imports, 2, direct),
        Column("export_value", Words("export value, %", "eksportverdi, %").within(language), 2, shown=shows_value),
        Column("export_change", "exports", 1, "Change in amount", shown=shows_amounts),
        Column("import_change", "imports", 1, "Change in amount", shown=shows_amounts),
        NAME,
    ]


def effect_table(
    experiment: Experiment, what: str, method: Method, language: str, *, amounts: bool
) -> tuple[Table, Chart]:
    """The total and direct effects on each country's exports and imports. `what` is the shock in words.

    `amounts` shows people the changes at base-year prices too. Programs always get them.
    """
    system = experiment.base.system
    shock = experiment.shock
    solution = experiment.solution
    figures = {
        "exports": percent(solution.exports, system.exports),
        "imports": percent(solution.imports, system.imports),
        "direct_exports": percent(solution.direct_exports, system.exports),
        "direct_imports": percent(shock.imports, system.imports),
        "export_value": percent(solution.exports * shock.dollar_export_prices, system.exports),
        "export_change": (solution.exports - system.exports).sum(axis=1),
        "import_change": (solution.imports - system.imports).sum(axis=1),
    }
    columns = _effect_columns(language, shows_value=shock.moves_prices, shows_amounts=amounts)
    rows: list[list[Cell]] = [
        [code, *(cell(values[at]) for values in figures.values()), country_name(code, language)]
        for at, code in enumerate(system.countries)
    ]
    count = len(solution.rounds)
    units = "Volumes of exports to the group and of all imports."
    if shock.moves_prices:
        units += " The value is in dollars."
    notes = [
        units,
        f"Converged in {counted(count, 'round')} to a tolerance of {brief(method.tolerance)}.",
        *experiment.notes,
    ]
    title = f"NORDHAND: {what}"
    series = {EXPORTS.within(language): figures["exports"], IMPORTS.within(language): figures["imports"]}
    return NamedRows(title, columns, rows, notes), country_bars(title, system.countries, series)


def rounds_table(experiment: Experiment, language: str) -> Table:
    """The course of the iteration: each country's exports after each round."""
    system = experiment.base.system
    rows: list[list[Cell]] = [
        [number, *map(cell, percent(exports[:, None], system.exports)), cell(largest_change)]
        for number, (exports, largest_change) in enumerate(experiment.solution.rounds, 1)
    ]
    return Table(
        "Exports to the group after each round, per cent from the base year",
        [Column("round"), *country_columns(system.countries, language, 4), Column("largest_change", "largest change")],
        rows,
        ["The largest change is of any country's exports of any good, as a fraction of the round before."],
    )


def parts(trade: TradeData, by: str) -> dict[str, list[int]]:
    """The positions of the goods in each row of a table by `good` or `group`."""
    if by == "good" or (trade.two_goods and not trade.groups):
        return {good: [at] for at, good in enumerate(trade.goods)}
    if not trade.groups:
        raise missing("groups", "Your goods are not sorted into commodity groups.")
    return {group: [trade.goods.index(good) for good in goods] for group, goods in trade.groups.items()}


def part_effects(experiment: Experiment, by: str, side: str = "exports") -> list[tuple[str, Array]]:
    """Each country's change in exports or imports, in per cent, for each good or group and then in total."""
    system = experiment.base.system
    solution = experiment.solution
    new, old = (solution.exports, system.exports) if side == "exports" else (solution.imports, system.imports)
    rows = [(label, percent(new[:, at], old[:, at])) for label, at in parts(experiment.base.trade, by).items()]
    return [*rows, ("total", percent(new, old))]


def part_table(experiment: Experiment, title: str, by: str, language: str, side: str = "exports") -> Table:
    """The effects on exports or imports, with a row for each good or group and a column for each country."""
    trade = experiment.base.trade
    rows: list[list[Cell]] = [
        [label, trade.good_name(label, language) if by == "good" else "", *map(cell, values)]
        for label, values in part_effects(experiment, by, side)
    ]
    columns = [Column(by), Column("name", "", shown=by == "good"), *country_columns(trade.countries, language)]
    notes = [f"For the paper's five commodity groups: {CHOOSE_FIVE_GROUPS}"] if trade.two_goods else []
    return Table(title, columns, rows, notes if side == "exports" else (), stubs=2)
