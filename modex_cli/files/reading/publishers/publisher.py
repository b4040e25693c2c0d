"""What a publisher's module may declare, and how the modules are found."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from modex_cli.core.data import SeriesKey
from modex_cli.core.meaning import Meaning, stated_in
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage3_layouts.time_series import Layout
from modex_cli.files.reading.stage3_layouts.trade_reports import Reports, as_flows

# Tells what a series is, from its key and the names that the file gives its codes. None if it is unknown.
Identify = Callable[[SeriesKey, Mapping[str, str]], Meaning | None]


class Publisher(NamedTuple):
    """How to recognise one publisher's tables, and what their codes and layouts mean."""

    name: str
    recognises: Callable[[Block], bool]
    identify: Identify = lambda key, names: None
    distinctive: bool = False  # its codes mean the same in any file, such as one that a user has put together
    # Plain words on a unit, and the codes that say so. Each is HEADING=CODE, or a pattern for a family of codes.
    units: Mapping[str, list[str]] = {}
    # Each is optional. The general rules serve for whatever they leave.
    tidy: Callable[[Block], None] | None = None
    layout: Callable[[Block], Layout | None] | None = None
    trade: Callable[[Block], Reports | None] | None = None


def known_as(description: str) -> Meaning:
    """The meaning of a description such as `gdp_real, growth`: our name for a series, then any words on its unit.

    The name may stop at the subject, as `gdp`, for the file's own unit to complete.
    """
    name = description.partition(",")[0]
    return stated_in(description)._replace(name=name)


def by_code(series: Mapping[str, str]) -> Identify:
    """A publisher's `identify`, from its codes or labels, each with a description for `known_as`."""
    known = {code.casefold(): description for code, description in series.items()}

    def identify(key: SeriesKey, names: Mapping[str, str]) -> Meaning | None:
        # As written first, for the IMF's NGDPD and NGDP_D differ by their punctuation alone.
        found = series.get(key.variable.upper()) or known.get(key.variable.casefold())
        return known_as(found) if found else None

    return identify


@cache
def publishers() -> list[Publisher]:
    """The `PUBLISHER` of every module in this folder, in the order of the modules' names."""
    modules = sorted(file.stem for file in Path(__file__).parent.glob("[a-z]*.py") if file.stem != "publisher")
    return [import_module(f"{__package__}.{name}").PUBLISHER for name in modules]


def publisher_of(block: Block) -> Publisher | None:
    """The first publisher that recognises a table, if any. The table is then tidied as that publisher's need to be."""
    found = next((publisher for publisher in publishers() if publisher.recognises(block)), None)
    if found:
        block.publisher_writes_points = True
        if found.tidy:
            found.tidy(block)
    return found


def plain_table(block: Block, decimal: str | None, *, by_product: bool) -> Block:
    """A publisher's table of trade, recast as exporter, importer, year, good and value. Any other is only tidied."""
    publisher = publisher_of(block)
    reports = publisher.trade(block) if publisher and publisher.trade else None
    return as_flows(block, reports, decimal, by_product=by_product) if reports else block
