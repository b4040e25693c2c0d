"""What a caller can say about a file that does not speak for itself."""

from collections.abc import Collection
from typing import NamedTuple


class ReadOptions(NamedTuple):
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None  # a sheet of a workbook, a table of a JSON file or a file in a zip
    encoding: str | None = None
    countries: Collection[str] = ()  # the ISO3 codes expected; settles a lone AU, GE, SV or BL


NO_OPTIONS = ReadOptions()
