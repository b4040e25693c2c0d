"""The one reader of users' tables: CSV, TSV, xlsx, JSON-stat and zips of them, long or wide.

Every format becomes a `Sheet` of text cells, `framing` finds the table between titles and footnotes, and
the four readers give it a shape. docs/data-files.md lists what is accepted.
"""

from modex_cli.files.reading.flows import read_flows
from modex_cli.files.reading.grid import read_grid
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.panel import read_panel
from modex_cli.files.reading.records import Records, read_records

__all__ = ["ReadOptions", "Records", "read_flows", "read_grid", "read_panel", "read_records"]
