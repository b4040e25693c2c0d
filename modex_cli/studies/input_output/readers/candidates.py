"""What each of a file's tables is: domestic, total, imports or no table of flows. Figures count before titles."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from modex_cli.core.account_labels import product_key, row_role
from modex_cli.core.arrays import Array
from modex_cli.core.subtotals import is_near
from modex_cli.files.reading import Region

_TITLE = re.compile(r"input.output|tab(le|el|ul)|matri|kryssl", re.IGNORECASE)
_YEAR = re.compile(r"(?:Year\s+)?((?:19[5-9]|20\d)\d)")
_NO_FLOWS = re.compile(r"coeff|koeff|coefic|leontief|inverse|multipl|(use|supply|make)\W+table", re.IGNORECASE)
_OF_IMPORTS = re.compile(r"import|(?<![a-z])imp(?![a-z])", re.IGNORECASE)


def _rough(cells: Iterable[str]) -> Array:
    """Enough to compare tables by. A slip in a cell must not move the choice to another table."""

    def number(cell: str) -> float:
        try:
            return float(cell.replace(",", ".").replace(" ", ""))
        except ValueError:
            return 0.0

    return np.clip(np.nan_to_num(np.fromiter(map(number, cells), float)), -1e30, 1e30)


class Candidate:
    """One table of a file. `sheet_name` is empty if the file has no other sheet."""

    def __init__(self, sheet_name: str, region: Region) -> None:
        self.sheet_name, self.region = sheet_name, region
        captions = [" ".join(text.split()) for text in region.captions]
        self.year = next((found[1] for text in reversed(captions) if (found := _YEAR.fullmatch(text))), "")
        titles = [text for text in captions[:40] if _TITLE.search(text) or _NO_FLOWS.search(text)] or captions[:1]
        caption = max(titles, key=lambda text: (bool(_NO_FLOWS.search(text)), len(text)), default="")
        self.title = ", ".join(dict.fromkeys(filter(None, [sheet_name, caption, self.year])))

    @cached_property
    def constants(self) -> dict[str, str]:
        """By heading, the labels that all its products share, such as the year."""
        region = self.region
        cells = {column: {region.cell(at, column) for at in region.square.pairs} for column in region.stubs}
        return {
            heading: min(values)
            for column, values in cells.items()
            for heading in region.column_labels(column)
            if heading and len(values) == 1
        }

    @cached_property
    def keys(self) -> list[str]:
        square = self.region.square
        return [product_key(self.region.cell(at, square.side)) for at in square.pairs]

    def _row(self, at: int) -> Array:
        return _rough(self.region.cell(at, column) for column in self.region.square.pairs.values())

    def _rows(self, role: str | None = None) -> list[Array]:
        """The rows that are no products, or those of one role."""
        region = self.region
        others = [at for at in region.rows if at not in region.square.pairs]
        return [self._row(at) for at in others if not role or role in map(row_role, region.row_labels(at))]

    @cached_property
    def merit(self) -> int:
        """0 for coefficients and use tables, up to 3 for a domestic table, whose rows add up to its output."""
        region, pairs = self.region, self.region.square.pairs
        columns = [column for column in region.value_columns() if column not in set(pairs.values())]
        totals = [total for column in columns if (total := _rough(region.cell(at, column) for at in pairs)).any()]
        for merit, rows in ((3, self._rows("output")), (2, self._rows())):
            if any(is_near(total, row) for total in totals for row in rows):
                return merit
        return int(bool(totals or self._rows("output")) and self.says_flows and not self.says_imports)

    @property
    def says_flows(self) -> bool:
        return not _NO_FLOWS.search(self.title)

    @property
    def says_imports(self) -> bool:
        """Other tables' titles may speak of imports too, but those tables have output or value added."""
        return bool(_OF_IMPORTS.search(self.title)) and not self._rows("output") and not self._rows("value_added")

    @property
    def holds_imports(self) -> bool:
        return self.says_imports and self.merit < 2 and not self.region.imported

    def import_matrix(self, candidates: Sequence["Candidate"]) -> "Candidate | None":
        """The one whose columns add up to this table's row of imports. Without such a row, one that says so."""
        peers = [each for each in candidates if each != self and set(each.keys) == set(self.keys) and each.merit < 2]
        stated = [row for row in self._rows("imports") if row.any()]
        if self.region.imported or not stated:
            titled = [each for each in peers if each.says_imports and each.says_flows]
            return titled[0] if len(titled) == 1 and not self.region.imported else None
        gaps, stated = {}, [*stated, np.sum(stated, axis=0)]
        for each in peers:
            sums = dict(zip(each.keys, sum(map(each._row, each.region.square.pairs), np.zeros(1)), strict=True))
            bought = np.array([sums[key] for key in self.keys])
            if near := [np.abs(bought - row).sum() for row in stated if is_near(bought, row)]:
                gaps[each] = min(near)
        return min(gaps, key=gaps.__getitem__, default=None)
