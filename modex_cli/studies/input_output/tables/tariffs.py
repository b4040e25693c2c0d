"""The tariffs in force, in as few lines as `io tariff` would need to set them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import counted, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.numbers import brief, from_to
from modex_cli.core.output import Column, Table
from modex_cli.core.words import Words
from modex_cli.studies.input_output.labels.economies import Economies
from modex_cli.studies.input_output.labels.sectors import Sectors, shortest_list
from modex_cli.studies.input_output.tables.headings import heading

ADDED_TO_NONE = "Rates are added to a table that is taken to have no tariffs."
_MOST_DESCRIBED = 4  # lines of tariffs in a sentence


class Levy(NamedTuple):
    """One rate, with its countries and sectors as they are typed."""

    importer: str
    exporter: str
    sector: str
    percent: float

    def in_words(self) -> str:
        """Such as `USA on all but CHN, 15 % (goods)`."""
        importer, exporter, sector = (
            typed.replace(",-", " but ", 1).replace(",-", ",") for typed in (self.importer, self.exporter, self.sector)
        )
        return f"{importer} on {exporter}, {brief(self.percent)} % ({sector})"


def levies(rates: Array, economies: Economies, sectors: Sectors) -> list[Levy]:
    """The rates, with countries and sectors that are treated alike taken together."""
    codes = economies.codes
    wholes = {"all": codes, "EU": economies.groups["EU"]}

    @cache
    def typed_sectors(chosen: tuple[str, ...]) -> str:
        return sectors.as_typed(chosen)

    by_importer = []
    for buyer, importer in enumerate(codes):
        by_exporter = []
        for exporter, row in zip(codes, rates[:, :, buyer].T.tolist(), strict=True):
            by_rate = grouped(zip(sectors.codes, row, strict=True))
            by_exporter += [(exporter, (typed_sectors(tuple(by_rate[rate])), rate)) for rate in by_rate if rate]
        others = {name: [code for code in members if code != importer] for name, members in wholes.items()}
        for terms, exporters in grouped(by_exporter).items():
            by_importer.append((importer, (shortest_list(exporters, others), *terms)))
    return [Levy(shortest_list(importers, wholes), *terms) for terms, importers in grouped(by_importer).items()]


def describe_tariffs(rates: Array, economies: Economies, sectors: Sectors) -> str:
    """The tariffs for a sentence. Of a long schedule, only its range and who levies it."""
    levels = np.unique(rates[rates != 0])
    if not levels.size:
        return "none"
    lines = levies(rates, economies, sectors) if levels.size <= _MOST_DESCRIBED else []
    if 0 < len(lines) <= _MOST_DESCRIBED:
        return "; ".join(line.in_words() for line in lines)
    _, buyers = np.nonzero(rates.any(axis=0))
    importers = listing((economies.codes[buyer] for buyer in np.unique(buyers)), 4)
    span = from_to(brief(levels[0]), brief(levels[-1]))
    return f"{span} % by {importers}, for {counted(len(buyers), 'pair')} of countries"


def tariff_table(rates: Array, economies: Economies, sectors: Sectors, name: str, language: str) -> Table:
    """The tariffs in force as a table, which `io tariff load` can read back."""
    rows = levies(rates, economies, sectors)
    columns = [Column(key, heading(key, language)) for key in Levy._fields]
    note = ADDED_TO_NONE if rows else "None is set. Try: io tariff IMPORTERS EXPORTERS PERCENT"
    return Table(f"{Words('Tariffs', 'Tollsatser').within(language)}: {name}", columns, rows, [note], stubs=3)
