"""Tables about the base year: multipliers, import content, the employment content of exports, and the table itself."""

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief
from modex_cli.core.output import Cell, Chart, Column, Table, cell
from modex_cli.core.words import Words
from modex_cli.studies.input_output.arithmetic import content
from modex_cli.studies.input_output.arithmetic.accounts import UNALLOTTED
from modex_cli.studies.input_output.arithmetic.structure import Structure
from modex_cli.studies.input_output.arithmetic.treatments import METHODS, lay_out, structure_by
from modex_cli.studies.input_output.tables.headings import bar_chart, decimals_for, figures_table, heading, in_full

Report = tuple[list[Table], Chart]
TOTAL = "Total"


def title_of(subject: Words, structure: Structure, language: str) -> str:
    return f"{subject.within(language)}: {structure.accounts.name}"


def _with_total(values: Array) -> Array:
    return np.append(values, values.sum())


def multiplier_report(structure: Structure, method: int, as_ratios: bool, language: str) -> Report:
    """Each product's multipliers by one of the METHODS: per unit of final demand, or as ratios to the direct effect."""
    merged = structure_by(method, structure)
    totals = content.multipliers(merged)
    products = structure.accounts.products
    notes = ["What one more unit of final demand for the product, made at home, calls for in the whole economy."]
    if as_ratios:
        direct = content.direct_effects(merged)
        totals = {name: ratio(values, direct[name], np.nan) for name, values in totals.items()}
        notes = ["The effect in the whole economy over the direct effect in the product's own making (type I)."]
    if method in (2, 3):
        notes.append(f"By method {method}: as if all competing imports were made at home.")
    title = title_of(Words("Multipliers", "Multiplikatorer"), structure, language)
    decimals = {name: max(4, decimals_for(values) - 1) for name, values in totals.items()}
    chart = bar_chart(title, products, {"output": totals["output"]}, "output per unit of final demand", language)
    return [figures_table(title, "product", products, totals, language, notes, decimals)], chart


def import_report(structure: Structure, language: str) -> Report:
    """The direct and indirect imports in each final use, and in all of them."""
    found = content.import_content(structure)
    value, direct, indirect, noncompeting = map(_with_total, found)
    figures = {"value": value, "direct": direct, "indirect": indirect, "imports": direct + indirect}
    decimals = dict.fromkeys([*figures, "noncompeting_imports"], decimals_for(value))
    figures |= {"percent": 100 * ratio(direct + indirect, value, np.nan), "noncompeting_imports": noncompeting}
    title = title_of(Words("Import content of final demand", "Importinnhold i sluttanvendelsene"), structure, language)
    notes = ["Values are before taxes on products. Indirect imports are the inputs of all suppliers at home."]
    labels = [*structure.accounts.uses, TOTAL]
    shares = {key: 100 * ratio(figures[key], value, np.nan) for key in ("direct", "indirect")}
    chart = bar_chart(title, labels, shares, "imports in per cent of the use", language)
    return [figures_table(title, "use", labels, figures, language, notes, decimals)], chart


def employment_report(structure: Structure, factor: str, observed: bool, language: str) -> Report:
    """The employment, or another factor, that exports call for, in the columns of the paper's table 1."""
    accounts = structure.accounts
    if factor not in accounts.factors:
        remedy = f" Load it with: io load FILE --{factor} FILE." if factor != "wages" else ""
        others = " or ".join(f"--of {name.replace('_', '-')}" for name in accounts.factors)
        raise ModexError(f"{accounts.name} has no {factor}.{remedy} With this table, use {others}.")
    if not accounts.is_export.any():
        raise ModexError(f"{accounts.name} has no exports. Name their column: io load FILE --column exports=LABEL")
    found = content.export_content(structure, factor, observed=observed)
    effects = {"direct": found.direct, "total": found.total, "all_at_home": found.all_at_home}
    used = _with_total(accounts.factors[factor])
    figures = {factor: used, "per_output": used / _with_total(accounts.output), "exports": _with_total(found.exports)}
    figures |= {key: _with_total(values) for key, values in effects.items()}
    figures["percent"] = 100 * ratio(figures["total"], used, np.nan)
    subject = in_full(factor, language)
    title = title_of(Words(f"{subject} content of exports", f"{subject} bak eksporten"), structure, language)
    basis = "the table's own import matrix" if observed else "one import share for each product, as in model 5"
    notes = [
        f"A row has the {factor.replace('_', ' ')} in that product's making, for all exports but re-exports. "
        f"The direct and indirect effect rests on {basis}; the last column is its part of the whole."
    ]
    if not structure.imports.any():
        notes.append("No imports count as competing here, so making them all at home changes nothing.")
    decimals = dict.fromkeys([factor, *effects], decimals_for(used))
    chart = bar_chart(title, accounts.products, effects, subject.lower(), language)
    return [figures_table(title, "product", [*accounts.products, TOTAL], figures, language, notes, decimals)], chart


def threshold_report(structure: Structure, threshold: float, named: list[str], language: str) -> Report:
    """Each good's imports as a share of its supply, and whether they compete. `named` have their kind set by hand."""
    accounts = structure.accounts
    imports = accounts.imports.sum(axis=1)
    shares = np.append(accounts.import_shares(), np.full(len(accounts.foreign), 100.0))
    title = title_of(
        Words("Competing and non-competing imports", "Konkurrerende og ikke-konkurrerende import"), structure, language
    )
    part = 100 * ratio(imports @ structure.is_noncompeting, imports.sum())
    notes = [f"Imports above {brief(threshold)} % of supply are non-competing, as are goods with no output at home."]
    if named:
        notes.append(f"Set by name: {listing(named, 8)}.")
    notes.append(f"Non-competing imports are {part:.1f} % of all imports.")
    if UNALLOTTED in accounts.foreign:
        notes.append(f"{UNALLOTTED} stands for imports that the table does not give by product.")
    figures = {"output": accounts.over_goods(accounts.output), "imports": imports, "import_share": shares}
    table = figures_table(title, "product", accounts.goods, figures, language, notes)
    kinds = ["non-competing" if apart else "competing" for apart in structure.is_noncompeting]
    table = table._replace(
        columns=[*table.columns, Column("kind", heading("kind", language))],
        rows=[[*row, kind] for row, kind in zip(table.rows, kinds, strict=True)],
    )
    chart = bar_chart(title, accounts.goods, {"import_share": shares}, "imports in per cent of supply", language)
    return [table], chart


def whole_table(structure: Structure, method: int, language: str) -> Table:
    """The input-output table itself, with imports placed by one of the METHODS."""
    grid = lay_out(method, structure)
    places = decimals_for(structure.accounts.output)
    rows: list[list[Cell]] = [
        [label, *map(cell, row)] for label, row in zip(grid.rows, grid.values.tolist(), strict=True)
    ]
    subject = Words(f"Method {method}, {METHODS[method]}", f"Kryssløpstabell etter metode {method}")
    columns = [Column("row", ""), *(Column(label, decimals=places) for label in grid.columns)]
    return Table(title_of(subject, structure, language), columns, rows, sheet=f"Method {method}")
