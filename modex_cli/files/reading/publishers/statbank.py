"""Statistics Norway's StatBank, in Norwegian or English, and its indices of trade (tables 08241 and 06322)."""

import re
from collections.abc import Mapping

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.data import SeriesKey
from modex_cli.core.meaning import LEVEL, PRICE, VOLUME, Meaning
from modex_cli.files.reading.publishers.publisher import Publisher
from modex_cli.files.reading.stage2_tables.block import Block

_TITLE = re.compile(r"[0-9]{5}: ")
_FLOWS = {"export": "exports", "exports": "exports", "eksport": "exports", "import": "imports", "imports": "imports"}
_MEASURES = {"priceindex": "price", "prisindeks": "price", "volumeindex": "volume", "volumindeks": "volume"}
# How the keys of the labels for "manufactured goods except food" begin.
_MANUFACTURES = (
    "manufacturedgoodsexceptfood",
    *(
        f"{manufactured}varer{excepting}mat"
        for manufactured in ("bearbeidde", "bearbeidede", "bearbeida")
        for excepting in ("unntatt", "utenom", "eksl", "ekskl")
    ),
)
_WHOLE_YEAR = ("arsgjennomsnitt", "annualaverage")
_LABELS = {"ImpEks": {"1": "Imports", "2": "Exports"}, "ImpEkspGr": {"T06": "Manufactured goods except food"}}


def _recognises(block: Block) -> bool:
    titles = block.sheet.title, block.sheet.rows[0][0], block.header.cells[-1]
    return any(map(_TITLE.match, titles)) or any(name in _LABELS for name, _ in block.sheet.codes.values())


def _is_manufactures(label: str) -> bool:
    return name_key(label).startswith(_MANUFACTURES)


def _is_known(label: str) -> bool:
    return name_key(label) in _FLOWS or _is_manufactures(label)


def _tidy(block: Block) -> None:
    """Give a table its usual headings and labels.

    With one value to a row, the table's title heads the values. A label that StatBank has reworded is put back by
    its code.
    """
    if _TITLE.match(block.header.cells[-1]):
        block.header.cells[-1] = "value"
    months = block.find("måned", "month")
    if months is not None and all(name_key(cell) in _WHOLE_YEAR for cell in block.column(months)):
        block.header.cells[months] = "basis"  # and no period
    for column, (dimension, codes) in block.sheet.codes.items():
        if labels := _LABELS.get(dimension):
            for row in block.rows:
                if not _is_known(row[column]):
                    row[column] = labels.get(codes.get(row[column], ""), row[column])


def _identify(key: SeriesKey, names: Mapping[str, str]) -> Meaning | None:
    """An unadjusted index, by its flow, its measure and its group of goods. A label may start with its code."""
    labels = {re.sub("^[12]", "", name_key(text)): text for text in (key.variable, key.unit, *key.qualifiers) if text}
    flows = [word for word in labels if word in _FLOWS]
    measures = [word for word in labels if word in _MEASURES]
    rest = [text for word, text in labels.items() if word not in flows + measures]
    if len(flows) != 1 or len(measures) != 1 or len(rest) != 1 or find_country(rest[0]):
        return None
    measure = _MEASURES[measures[0]]
    goods = f"T06 {rest[0]}" if _is_manufactures(rest[0]) else rest[0]
    name = f"{measure}_index_{_FLOWS[flows[0]]}"
    return Meaning(PRICE if measure == "price" else VOLUME, LEVEL, name=name, goods=goods)


PUBLISHER = Publisher("Statistics Norway", _recognises, _identify, distinctive=True, tidy=_tidy)
