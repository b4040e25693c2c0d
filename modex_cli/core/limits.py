"""Caps on input, far above real use, so that a hostile or mistaken file is refused quickly."""

MEGABYTE = 1024 * 1024

HORIZON_YEARS = 200
NAME_LENGTH = 64
LABEL_LENGTH = 80

SCRIPT_BYTES = 128 * MEGABYTE
SCRIPT_LINE_LENGTH = 1_000_000
SCRIPT_DEPTH = 16
NESTED_SCRIPT_RUNS = 1_000

YAML_BYTES = 16 * MEGABYTE
YAML_DEPTH = 16
YAML_VALUES = 1_000_000

TABLE_BYTES = 128 * MEGABYTE
WORKBOOK_BYTES = 256 * MEGABYTE  # unpacked, which holds a matrix of 2,400 products
TABLE_CELLS = 10_000_000
# A plain matrix is read as numbers, which take a tenth of the memory that text does. The OECD's inter-country
# input-output table has 18 million cells.
MATRIX_BYTES = 512 * MEGABYTE
MATRIX_CELLS = 30_000_000

DRAWS = 10_000_000
DRAWN_PERIODS = 200_000_000  # draws times periods, at four bytes each
SWEEP_STEPS = 1_000
UNDO_STEPS = 100
