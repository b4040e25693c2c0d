"""The one reader of users' tables. docs/data-files.md lists what is accepted.

    bytes -> stage1_sheets -> stage2_tables -> stage3_layouts -> stage4_observations

A stage imports only from those before it. `cells` says what a cell's text means, and `publishers` knows
particular downloads, so that the stages need not guess at them.
"""

from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.options import ReadOptions
from modex_cli.files.reading.sheet import NoTableError
from modex_cli.files.reading.stage2_tables.choosing import long_read
from modex_cli.files.reading.stage2_tables.regions import Region
from modex_cli.files.reading.stage4_observations.by_country import read_country_table
from modex_cli.files.reading.stage4_observations.flows import read_flows, read_flows_with_scale
from modex_cli.files.reading.stage4_observations.grid import read_grid, read_scaled_grid
from modex_cli.files.reading.stage4_observations.large_matrix import LargeMatrixError, read_large_matrix
from modex_cli.files.reading.stage4_observations.panel import read_panel
from modex_cli.files.reading.stage4_observations.records import Records, read_records
from modex_cli.files.reading.stage4_observations.repeats import conflict
from modex_cli.files.reading.stage4_observations.squares import find_square_tables, read_square_table

__all__ = [
    "LargeMatrixError",
    "NoTableError",
    "ReadOptions",
    "Records",
    "Region",
    "conflict",
    "find_square_tables",
    "is_time",
    "long_read",
    "read_country_table",
    "read_flows",
    "read_flows_with_scale",
    "read_grid",
    "read_large_matrix",
    "read_panel",
    "read_records",
    "read_scaled_grid",
    "read_square_table",
]
