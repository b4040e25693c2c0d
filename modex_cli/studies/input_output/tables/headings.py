"""The titles and column headings of the input-output tables, and how their figures are rounded."""

from collections.abc import Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.output import NAME, Cell, Chart, Column, Line, NamedRows, Table, cell
from modex_cli.core.words import Words

_MOST_BARS = 15

HEADINGS = {
    "product": Words("Product", "Produkt"),
    "use": Words("Final use", "Anvendelse"),
    "item": Words("Item", "Post"),
    "output": Words("Output", "Produksjon"),
    "output_change": Words("Change, %", "Endring, %"),
    "imports": Words("Imports", "Import"),
    "competing_imports": Words("Competing imports", "Konkurr. import"),
    "noncompeting_imports": Words("Non-comp. imports", "Ikke-konk. import"),
    "demand": Words("Home demand", "Innenl. sluttbruk"),
    "exports": Words("Exports", "Eksport"),
    "surplus": Words("Trade surplus", "Eksportoverskudd"),
    "value_added": Words("Value added", "Brutto- produkt"),
    "wages": Words("Wages", "Lønn"),
    "employment": Words("Employment", "Sysselsatte"),
    "capital": Words("Capital", "Kapital"),
    "labour": Words("Labour", "Arbeidskraft"),
    "base": Words("Base year", "Basisår"),
    "result": Words("Result", "Resultat"),
    "change": Words("Change", "Endring"),
    "percent": Words("Per cent", "Prosent"),
    "value": Words("Value", "Verdi"),
    "direct": Words("Direct", "Direkte"),
    "indirect": Words("Indirect", "Indirekte"),
    "total": Words("Direct and indirect", "Direkte og indirekte"),
    "all_at_home": Words("If all made at home", "Om alt lages hjemme"),
    "per_output": Words("Per unit of output", "Per enhet produsert"),
    "import_share": Words("Imports, % of supply", "Import, % av tilgang"),
    "kind": Words("Kind", "Type"),
    "net_import_share": Words("Net imports, % of home use", "Nettoimport, % av innenlandsk bruk"),
    "capacity_use": Words("Capacity use, %", "Kapasitetsutnytting, %"),
    "shadow_price": Words("Shadow price", "Skyggepris"),
    "unused": Words("Unused", "Ubrukt"),
    "autarky_output": Words("Output without trade", "Produksjon uten handel"),
    "autarky_price": Words("Shadow price without trade", "Skyggepris uten handel"),
    "resource": Words("Resource", "Ressurs"),
    "supply": Words("Supply", "Tilgang"),
    "used": Words("Used", "Brukt"),
    "trade": Words("With trade", "Med handel"),
    "autarky": Words("Without trade", "Uten handel"),
    "gain": Words("Gain", "Gevinst"),
    "variable": Words("Assumption", "Forutsetning"),
    "models": Words("Models", "Modeller"),
    "default": Words("Otherwise", "Ellers"),
    "country": Words("Country", "Land"),
    "market": Words("Market", "Marked"),
    "sector": Words("Sector", "Næring"),
    "importer": Words("Importer", "Importør"),
    "exporter": Words("Exporter", "Eksportør"),
    "real_income": Words("Real income", "Real- inntekt"),
    "revenue": Words("Tariff revenue", "Toll- inntekt"),
}
_IN_FULL = {
    "competing_imports": Words("Competing imports", "Konkurrerende import"),
    "noncompeting_imports": Words("Non-competing imports", "Ikke-konkurrerende import"),
    "demand": Words("Home demand", "Innenlandsk sluttbruk"),
    "value_added": Words("Value added", "Bruttoprodukt"),
}
_PER_CENT = ("output_change", "percent", "import_share", "net_import_share", "capacity_use")


def heading(key: str, language: str) -> str:
    return HEADINGS[key].within(language)


def in_full(key: str, language: str) -> str:
    """A heading without the abbreviations that fit it to a narrow column."""
    return (_IN_FULL.get(key) or HEADINGS[key]).within(language)


def decimals_for(values: Array) -> int:
    """How many decimals show four digits of the median figure. Zeros and mere rounding are not counted."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    sizes = sizes[sizes > 1e-9 * sizes.max(initial=0)]
    return max(3 - int(np.floor(np.log10(np.median(sizes)))), 0) if sizes.size else 0


def _decimals(key: str, values: Array, chosen: Mapping[str, int | None]) -> int | None:
    if key in chosen:
        return chosen[key]
    return 2 if key in _PER_CENT else decimals_for(values)


def figures_table(
    title: str,
    stub: str,
    labels: Sequence[str],
    figures: Mapping[str, Array],
    language: str,
    notes: Sequence[str] = (),
    decimals: Mapping[str, int | None] | None = None,
) -> Table:
    """A table with a row for each label and a column for each array. NaN and the end of a short array are blank."""
    columns = [Column(stub, heading(stub, language))]
    cells = []
    for key, values in figures.items():
        columns.append(Column(key, heading(key, language), _decimals(key, values, decimals or {})))
        blanks = [None] * (len(labels) - len(values))
        cells.append([*map(cell, values.tolist()), *blanks])
    rows: list[Sequence[Cell]] = list(zip(labels, *cells, strict=True))
    return Table(title, columns, rows, notes)


def with_names(table: Table, language: str) -> Table:
    """A table whose rows are labelled by keys of HEADINGS, so that programs get the keys and people the words."""
    columns = [table.columns[0]._replace(shown=False), *table.columns[1:], NAME]
    rows = [[*row, in_full(str(row[0]), language)] for row in table.rows]
    return NamedRows(table.title, columns, rows, table.notes)


def bar_chart(title: str, labels: Sequence[str], figures: Mapping[str, Array], unit: str, language: str) -> Chart:
    """A bar for each label and array. Of many labels, only those where the last array is largest are shown."""
    order = np.arange(len(labels))
    notes = []
    if len(labels) > _MOST_BARS:
        last = list(figures.values())[-1]
        order = np.argsort(-np.nan_to_num(np.abs(last)), kind="stable")[:_MOST_BARS]
        notes = [f"The {_MOST_BARS} largest of {len(labels)}."]
    lines = [Line(in_full(key, language), [*map(cell, values[order].tolist())]) for key, values in figures.items()]
    return Chart(title, [labels[at] for at in order.tolist()], lines, unit, kind="bar", notes=notes)
