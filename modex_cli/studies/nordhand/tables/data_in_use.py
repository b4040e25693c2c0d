"""The model's data as tables."""

from collections.abc import Callable, Mapping

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.studies.nordhand.arithmetic.cube import REST, UNDATED, WORLD, Cube
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.figures.calibrations import CHOOSE_FIVE_GROUPS, FIVE_GROUPS
from modex_cli.studies.nordhand.model.base_year import build_base, elasticities
from modex_cli.studies.nordhand.model.inputs import Inputs
from modex_cli.studies.nordhand.model.kinds import KINDS, missing
from modex_cli.studies.nordhand.model.labels import as_in_files, country_name, iso_code
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.nordhand.tables.effects import country_columns


def _by_good(trade: TradeData, title: str, values: Array, language: str, decimals: int, note: str) -> Table:
    rows: list[list[Cell]] = [
        [good, trade.good_name(good, language), *map(cell, values[:, at])] for at, good in enumerate(trade.goods)
    ]
    columns = [Column("good"), Column("name", ""), *country_columns(trade.countries, language, decimals)]
    return Table(title, columns, rows, [note], 2)


def _supplier_table(trade: TradeData, part: str, flows: Array, imports: Array, language: str) -> Table:
    """Flows by exporter and importer, summed over their goods, above the rest of the world and all imports."""
    between = flows.sum(axis=2)
    total = imports.sum(axis=1)
    abroad = np.where(np.eye(len(between), dtype=bool), np.nan, between)
    rows: list[list[Cell]] = [
        [code, country_name(code, language), *map(cell, row)] for code, row in zip(trade.countries, abroad, strict=True)
    ]
    rows.append([REST, "Rest of the world", *map(cell, total - between.sum(axis=0))])
    rows.append([WORLD, "All imports", *map(cell, total)])
    columns = [Column("exporter", shown=False), Column("name", "from"), *country_columns(trade.countries, language, 1)]
    return Table(f"Imports by supplier, {part}", columns, rows, stubs=2)


def _flows(inputs: Inputs, language: str) -> list[Table]:
    trade = TradeData(inputs)
    imports = trade.imports(trade.year)
    flows = trade.shares(trade.year) * imports
    tables = [_supplier_table(trade, "all goods", flows, imports, language)]
    if trade.two_goods:  # energy is the first
        tables.append(_supplier_table(trade, "without energy", flows[..., 1:], imports[:, 1:], language))
    notes = [f"From {trade.describe(trade.year)}."]
    if len(trade.goods) > 1:
        notes.append("For the flows of each good, add --long.")
    tables[-1] = tables[-1]._replace(notes=notes)
    return tables


def _imports(inputs: Inputs, language: str) -> list[Table]:
    trade = TradeData(inputs)
    note = f"From {trade.describe(trade.year)}."
    return [_by_good(trade, "Imports from the whole world", trade.imports(trade.year), language, 1, note)]


def _exports(inputs: Inputs, language: str) -> list[Table]:
    trade, system, notes, _ = build_base(TradeData(inputs))
    note = "Own exports over the partners' imports. It is 1 where no exports are loaded."
    return [
        _by_good(trade, "Exports to the group", system.exports, language, 1, notes[0]),
        _by_good(trade, "Correction factors (equation 2)", system.corrections, language, 3, note),
    ]


def _elasticities(inputs: Inputs, language: str) -> list[Table]:
    trade = TradeData(inputs)
    detailed = TradeData(inputs, shares_only=True)
    note = "By exporter, the same in every market."
    if trade.paper_goods:
        note += " Yours, else the paper's table 3.1."
    tables = [_by_good(detailed, "Share elasticities", elasticities(detailed), language, 2, note)]
    if trade.built_in:
        title = f"Share elasticities of the {trade.built_in.name.replace('-', ' ')}"
        note = "Used until imports by good are loaded. Yours, else a calibration on the paper's table 4.9."
        tables.append(_by_good(trade, title, elasticities(trade), language, 2, note))
    return tables


def _feedback(inputs: Inputs, language: str) -> list[Table]:
    base = build_base(TradeData(inputs))
    system = base.system
    rows: list[list[Cell]] = []
    for at, code in enumerate(system.countries):
        if at in system.impact:
            rows.append([iso_code(code), None, "impact matrix"])
        else:
            rows.append([iso_code(code), cell(system.feedback[at]), "feedback"])
    columns = [Column("country"), Column("feedback", decimals=3), Column("uses")]
    notes = base.notes[1:]
    if system.impact:
        notes.append("For the matrices: nordhand show impact")
    return [Table(KINDS["feedback"].meaning.capitalize(), columns, rows, notes)]


def _goods(inputs: Inputs, language: str) -> list[Table]:
    trade = TradeData(inputs, shares_only=True)
    paper = published.goods() if trade.paper_goods else {}
    rows: list[list[Cell]] = []
    for good in trade.goods:
        groups = [group for group, goods in trade.groups.items() if good in goods]
        sitc = paper[good].sitc if good in paper else ""
        rows.append([good, trade.good_name(good, language), ", ".join(groups), sitc])
    columns = [
        Column("good"),
        Column("name", shown=bool(paper)),
        Column("groups"),
        Column("sitc2", "SITC rev. 2", shown=bool(paper)),
    ]
    return [Table("Goods", columns, rows)]


def _of_base_year(trade: TradeData, values: Array) -> Cube:
    """Figures by country and good as a cube that also has the year."""
    return Cube(((trade.year,), trade.countries, trade.goods), values[None])


def _feedback_in_use(trade: TradeData) -> Cube:
    """The feedback of the countries that have no impact matrix. Raises if all have one."""
    system = build_base(trade).system
    if len(system.impact) == len(trade.countries):
        raise ModexError("Every country has an impact matrix in place of feedback: nordhand show impact")
    has_matrix = [at in system.impact for at in range(len(trade.countries))]
    return Cube((trade.countries,), np.where(has_matrix, np.nan, system.feedback))


def _stand_in(trade: TradeData, name: str) -> tuple[Cube | None, str]:
    """What the model has in place of a kind that is not loaded, if anything, and a note on its source."""
    five_groups = trade.built_in if trade.built_in and trade.built_in.name == FIVE_GROUPS else None
    match name:
        case "flows" if trade.built_in:
            return trade.cube, f"From {trade.describe(UNDATED)}."
        case "shares" if trade.printed:
            return published.shares(), "From the paper's tables 2.9-2.12."
        case "imports":
            return _of_base_year(trade, trade.imports(trade.year)), ""
        case "exports":
            return _of_base_year(trade, build_base(trade).system.exports), ""
        case "impact" if five_groups and trade.is_nordic:
            return five_groups.impact, "A calibration on the paper's tables."
        case "demand" if five_groups:
            return five_groups.demand, "A calibration, which also varies by supplier. Figures that you load do not."
        case "demand":
            return published.final_demand(), "From the paper's table 4.3."
    return None, ""


def _in_use(inputs: Inputs, name: str) -> tuple[Cube | None, str]:
    """The figures that the model has of a kind, with a note if they are not the user's."""
    trade = TradeData(inputs)
    loaded = inputs.cube(name)
    axes = (trade.countries, trade.goods)
    if name == "feedback":
        return _feedback_in_use(trade), ""
    if name == "elasticities":
        values = elasticities(trade)
        if not np.isnan(values).all():
            return Cube(axes, values), ""
    if name == "groups" and trade.groups:
        return Cube.of({(group, good): 1 for group, goods in trade.groups.items() for good in goods}), ""
    if loaded:
        return loaded, ""
    return _stand_in(trade, name)


def long_table(inputs: Inputs, name: str) -> Table:
    """The model's figures of one kind, with a row for each, in the columns that `load` reads."""
    kind = KINDS[name]
    cube, note = _in_use(inputs, name)
    if cube is None:
        raise missing(name, f"No {name} data is loaded, and the paper prints none.")
    start = 1 if cube.axes[0] == (UNDATED,) else 0  # undated figures get no column for the year
    axes = kind.axes[start : len(cube.axes)]
    rows: list[list[Cell]] = []
    for key, value in cube.entries().items():
        labels = as_in_files(axes, key[start:])
        rows.append([*labels, value] if kind.value else [*labels])
    columns = [Column(key) for key in (*axes, kind.value) if key]
    return Table(f"{name}: {kind.meaning}", columns, rows, [note] if note else [], len(axes))


VIEWS: Mapping[str, Callable[[Inputs, str], list[Table]]] = {
    "goods": _goods,
    "groups": _goods,
    "flows": _flows,
    "imports": _imports,
    "exports": _exports,
    "corrections": lambda inputs, language: _exports(inputs, language)[1:],
    "elasticities": _elasticities,
    "feedback": _feedback,
}


def status_table(inputs: Inputs) -> Table:
    """The countries, data, settings and results in use, with notes on what is missing."""
    trade = TradeData(inputs)
    method = inputs.method()
    try:
        base = build_base(trade)
        notes = [*base.notes[1:], *base.warnings]
    except ModexError as error:
        notes = [f"The model cannot run yet. {error}"]
    if trade.two_goods:
        notes.append(
            "Printed too: shares and elasticities for 36 goods. "
            "Not printed: imports by good, impact matrices, trends and national keys."
        )
        notes.append(f"For five commodity groups, and a closer fit to the paper: {CHOOSE_FIVE_GROUPS}")
    loaded = [name for name in KINDS if name in inputs.study.grid_names()]
    rows: list[list[Cell]] = [
        ["countries", listing(map(country_name, trade.countries))],
        ["base", trade.describe(trade.year)],
        ["loaded", ", ".join(loaded) or "nothing"],
        ["iteration", f"tolerance {brief(method.tolerance)}, at most {method.rounds} rounds"],
        ["pass-through", "on" if method.pass_through else "off"],
        ["results", listing(inputs.study.result_names()) or "none yet"],
    ]
    return Table("NORDHAND", [Column("item"), Column("value")], rows, notes)
