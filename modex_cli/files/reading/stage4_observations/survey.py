"""What a file holds, for someone who has not said what it should."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from modex_cli.core.countries import countries
from modex_cli.core.data import Grid, Panel
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.options import NoRowsError, ReadOptions
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.block import Block
from modex_cli.files.reading.stage4_observations.flows import read_flows
from modex_cli.files.reading.stage4_observations.grid import read_grid
from modex_cli.files.reading.stage4_observations.large_matrix import is_wide_matrix
from modex_cli.files.reading.stage4_observations.panel import read_panel


class Survey(NamedTuple):
    """What a file was found to hold. One of `panel`, `flows` and `grid` is set."""

    sheets: Mapping[str, Block | None]  # the table of each sheet that was read
    publisher: str = ""
    panel: Panel | None = None
    flows: Mapping[Period | None, Grid] | None = None
    grid: Grid | None = None

    @property
    def block(self) -> Block:
        """The first table that was read."""
        return next(filter(None, self.sheets.values()))

    @property
    def periods_run_across(self) -> bool:
        headings = [*self.block.header.cells, *(cell for tier in self.block.above for cell in tier.cells)]
        return any(is_time(cell.split()[-1]) for cell in headings if cell.strip())


def _has_two_countries(panel: Panel) -> bool:
    """Whether more than a quarter of the series are of a pair of countries, as trade flows are."""
    known = countries()
    pairs = sum(
        key.unit in known and any(label in known for label in (key.variable, *key.qualifiers)) for key in panel.series
    )
    return 4 * pairs > len(panel.series)


def survey(path: Path, options: ReadOptions) -> Survey:
    """Read a file as series, else as trade flows, else as a matrix. If all fail, the error is that for series."""
    if is_wide_matrix(path, options):  # seeking series and flows in millions of cells would take long
        raise NoTableError(f"{path} holds a large matrix, and no series.")
    sheets: dict[str, Block | None] = {}
    options = options._replace(tables_read=sheets)
    try:
        panel = read_panel(path, options)
    except NoRowsError:
        raise
    except NoTableError:
        with suppress(ModexError):
            return Survey(sheets, flows=read_flows(path, options))
        with suppress(ModexError):
            return Survey(sheets, grid=read_grid(path, options))
        raise
    if _has_two_countries(panel):
        with suppress(ModexError):
            # A publisher's choices were told with the series, but not which way a plain matrix is read.
            listener = None if panel.publisher else options.listener
            flows = read_flows(path, options._replace(listener=listener, tables_read=None))
            return Survey(sheets, panel.publisher, flows=flows)
    return Survey(sheets, panel.publisher, panel)
