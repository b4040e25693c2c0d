"""AMECO, the European Commission's annual database, as text files or workbooks."""

from collections.abc import Mapping

from modex_cli.core.data import SeriesKey
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.meaning import LEVEL, OTHER, Meaning
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.publishers.publisher import Publisher, known_as
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.declared import periods_across
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension, column_dimension
from modex_cli.files.reading.stage3_layouts.time_series import Layout

# NOR.1.0.99.0.UWCD is the area, the transformation, aggregation, unit and reference, and the series.
# The files have another column called UNIT, so --where knows this part as UNIT_CODE.
_PARTS = {"CNTRY": "country", **dict.fromkeys(("TRN", "AGG", "UNIT_CODE", "REF"), "qualifier"), "CODE": "variable"}
_CURRENCIES = {"0": "national", "99": "eur"}
SERIES = {
    "OVGD": "gdp_real",
    "UVGD": "gdp, current prices",
    "PVGD": "gdp_deflator",
    "OXGS": "exports_real",
    "UXGS": "exports, current prices",
    "PXGS": "export_deflator",
    "OMGS": "imports_real",
    "UMGS": "imports, current prices",
    "UWCD": "compensation, current prices",
    "PLCD": "ulc_index, unit labour costs",
    "OKND": "capital_real",
    "XNE": "lcu_per_eur",
}


def _code_column(block: Block) -> int | None:
    """The column with whole codes such as NOR.1.0.0.0.UWCD, if there is one."""
    columns = (block.find(heading) for heading in ("SERIES", "CODE"))
    return next((column for column in columns if column is not None and block.rows[0][column].count(".") == 5), None)


def _recognises(block: Block) -> bool:
    return (
        block.find("COUNTRY") is not None and _code_column(block) is not None and any(map(is_time, block.header.cells))
    )


def _drop_added_rows(block: Block, code: int, country: int) -> None:
    """Pass over the rows with nothing in either of these columns, such as the user's own sums."""
    is_series = [bool(row[code] or row[country]) for row in block.rows]
    if added := [line for line, kept in zip(block.lines, is_series, strict=True) if not kept]:
        block.notes.append(f"{block.sheet.row_noun} {listing(added, 8)}, without code or country")
        block.keep(is_series)


def _split_codes(codes: Dimension) -> list[Dimension]:
    """A dimension for each of the six parts of the codes."""
    parts = [label.upper().split(".") for label in codes.labels]
    for row, fields in enumerate(parts):
        if len(fields) != len(_PARTS):
            raise ModexError(f"{codes.place(row)}: {quoted(codes.labels[row])} is no AMECO code like NOR.1.0.0.0.UWCD.")
    return [
        Dimension(heading, role, [fields[at] for fields in parts], codes.place)
        for at, (heading, role) in enumerate(_PARTS.items())
    ]


def _layout(block: Block) -> Layout:
    column = _code_column(block) or 0
    _drop_added_rows(block, column, block.find("COUNTRY") or 0)
    dimensions = _split_codes(column_dimension(block, column))
    dimensions[0].settle(())
    if (titles := block.find("TITLE")) is not None:
        dimensions[-1].names = dict(zip(dimensions[-1].labels, block.column(titles), strict=True))
    return periods_across(block, dimensions)


def _identify(key: SeriesKey, names: Mapping[str, str]) -> Meaning | None:
    if key.variable.upper() not in SERIES:
        return None
    meaning = known_as(SERIES[key.variable.upper()])
    if len(key.qualifiers) != 4:  # the bare code, in a file of the user's own
        return meaning
    form, _, unit, reference = key.qualifiers
    is_plain = unit == "0" or (unit == "99" and meaning.name in ("gdp", "compensation", "lcu_per_eur"))
    if form not in ("1", "3") or reference != "0" or not is_plain:
        return Meaning(meaning.kind if reference == "0" else OTHER, currency=_CURRENCIES.get(unit, ""))
    return meaning._replace(form=LEVEL, currency=_CURRENCIES[unit])


PUBLISHER = Publisher(
    "AMECO",
    _recognises,
    _identify,
    distinctive=True,
    units={
        "national currency": ["UNIT_CODE=0"],
        "euro": ["UNIT_CODE=99"],
        "purchasing power standards": ["UNIT_CODE=212"],
        "per cent of GDP": ["UNIT_CODE=310", "UNIT_CODE=319"],
        "level": ["TRN=1", "TRN=3", "AGG=[0-9]", "REF=0"],  # the aggregation only concerns groups of countries
        "growth rate": ["TRN=6"],
    },
    layout=_layout,
)
