"""What each of a file's tables is: domestic, total, imports or no table of flows. Figures count before titles."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from modex_cli.core.account_labels import product_key, row_role
from modex_cli.core.arrays import Array
from modex_cli.core.subtotals import is_near
from modex_cli.files.reading import Region

# Parts of words, in several languages: those that make a caption a title, and those that mark a table as no flows.
_TITLE_STEMS = ("table", "tabel", "tabul", "matri", "kryssl")
_NO_FLOW_STEMS = ("coeff", "koeff", "coefic", "leontief", "inverse", "multipl")

_INPUT_OUTPUT = re.compile(r"input.output", re.IGNORECASE)  # with a hyphen, a space or any other sign between
_SUPPLY_OR_USE_TABLE = re.compile(r"(use|supply|make)\W+table", re.IGNORECASE)
_YEAR = re.compile(r"(?:Year\s+)?((?:19[5-9]|20\d)\d)")  # 2019 or Year 2019, from 1950 on
_OF_IMPORTS = re.compile(r"import|(?<![a-z])imp(?![a-z])", re.IGNORECASE)  # also IMP as a word, as in NOR_IMP


def _has_stem(text: str, stems: Sequence[str]) -> bool:
    # With IGNORECASE, the Turkish İ and ı count as i, which they do not after str.lower.
    return any(re.search(stem, text, re.IGNORECASE) for stem in stems)


def _says_no_flows(text: str) -> bool:
    return _has_stem(text, _NO_FLOW_STEMS) or bool(_SUPPLY_OR_USE_TABLE.search(text))


def _is_title(text: str) -> bool:
    return _has_stem(text, _TITLE_STEMS) or bool(_INPUT_OUTPUT.search(text)) or _says_no_flows(text)


def _best_caption(captions: Sequence[str]) -> str:
    """The longest caption that reads as a title, or else the first. One that warns of no flows goes before others."""
    titles = [text for text in captions[:40] if _is_title(text)] or captions[:1]
    return max(titles, key=lambda text: (_says_no_flows(text), len(text)), default="")


def _last_year(captions: Sequence[str]) -> str:
    """The year in the last caption that is only a year. Empty if there is none."""
    for text in reversed(captions):
        if found := _YEAR.fullmatch(text):
            return found[1]
    return ""


def _rough(cells: Iterable[str]) -> Array:
    """Cells as numbers, with 0 for what cannot be read: a slip in a cell must not move the choice to another table."""

    def number(cell: str) -> float:
        try:
            return float(cell.replace(",", ".").replace(" ", ""))
        except ValueError:
            return 0.0

    return np.clip(np.nan_to_num(np.fromiter(map(number, cells), float)), -1e30, 1e30)


class Candidate:
    """One table of a file. `sheet_name` is empty if the file has no other sheet."""

    def __init__(self, sheet_name: str, region: Region) -> None:
        self.sheet_name = sheet_name
        self.region = region
        captions = [" ".join(text.split()) for text in region.captions]
        self.year = _last_year(captions)
        parts = [part for part in (sheet_name, _best_caption(captions), self.year) if part]
        self.title = ", ".join(dict.fromkeys(parts))

    @cached_property
    def constants(self) -> dict[str, str]:
        """By heading, the labels that all its products share, such as the year."""
        region = self.region
        constants = {}
        for column in region.stubs:
            labels = {region.cell(at, column) for at in region.square.pairs}
            if len(labels) == 1:
                headings = filter(None, region.column_labels(column))
                constants.update(dict.fromkeys(headings, labels.pop()))
        return constants

    @cached_property
    def keys(self) -> list[str]:
        """Its products, spelt so that they can be compared with another table's."""
        square = self.region.square
        return [product_key(self.region.cell(at, square.side)) for at in square.pairs]

    def _row(self, at: int) -> Array:
        return _rough(self.region.cell(at, column) for column in self.region.square.pairs.values())

    def _rows(self, role: str | None = None) -> list[Array]:
        """The rows that are no products, or those of one role."""
        region = self.region
        others = [at for at in region.rows if at not in region.square.pairs]
        return [self._row(at) for at in others if not role or role in map(row_role, region.row_labels(at))]

    def _columns_beside(self) -> list[Array]:
        """The columns that are no products, but for those without figures."""
        region = self.region
        pairs = region.square.pairs
        products = set(pairs.values())
        others = [column for column in region.value_columns() if column not in products]
        columns = [_rough(region.cell(at, column) for at in pairs) for column in others]
        return [column for column in columns if column.any()]

    @cached_property
    def merit(self) -> int:
        """How surely this is a domestic table of flows, from 0 to 3. Coefficients and use tables get 0.

        It is 3 if a column repeats the row of output, and 2 if one repeats any row that is no product.
        It is 1 if the table has more than its square, and its title does not speak against it.
        """
        columns = self._columns_beside()
        output_rows = self._rows("output")
        if any(is_near(column, row) for column, row in product(columns, output_rows)):
            return 3
        if any(is_near(column, row) for column, row in product(columns, self._rows())):
            return 2
        if (columns or output_rows) and self.says_flows and not self.says_imports:
            return 1
        return 0

    @property
    def says_flows(self) -> bool:
        """Whether its title allows it to be a symmetric table of flows."""
        return not _says_no_flows(self.title)

    @property
    def says_imports(self) -> bool:
        """Whether its title speaks of imports, and it has neither output nor value added, as other such tables have."""
        return bool(_OF_IMPORTS.search(self.title)) and not self._rows("output") and not self._rows("value_added")

    @property
    def holds_imports(self) -> bool:
        """Whether it is an import matrix and nothing more, by both its title and its figures."""
        return self.says_imports and self.merit < 2 and not self.region.imported

    def _column_sums(self, keys: Sequence[str]) -> Array:
        """What each product buys within the square, in the order of `keys`."""
        sums = sum(map(self._row, self.region.square.pairs), np.zeros(1))
        by_key = dict(zip(self.keys, sums, strict=True))
        return np.array([by_key[key] for key in keys])

    def _may_hold_imports_of(self, table: "Candidate") -> bool:
        return self is not table and set(self.keys) == set(table.keys) and self.merit < 2

    def _best_fit(self, peers: Sequence["Candidate"], import_rows: Sequence[Array]) -> "Candidate | None":
        """The peer whose columns add up most nearly to one of the rows of imports, or to their sum."""
        stated = [*import_rows, np.sum(import_rows, axis=0)]
        gaps = {}
        for peer in peers:
            bought = peer._column_sums(self.keys)
            if near := [np.abs(bought - row).sum() for row in stated if is_near(bought, row)]:
                gaps[peer] = min(near)
        return min(gaps, key=lambda peer: gaps[peer], default=None)

    def import_matrix(self, candidates: Sequence["Candidate"]) -> "Candidate | None":
        """The candidate that is this table's import matrix, if it needs one and has one.

        Its columns add up to this table's row of imports. Without such a row, it is the only one titled as imports.
        """
        if self.region.imported:
            return None
        peers = [other for other in candidates if other._may_hold_imports_of(self)]
        if import_rows := [row for row in self._rows("imports") if row.any()]:
            return self._best_fit(peers, import_rows)
        titled = [peer for peer in peers if peer.says_imports and peer.says_flows]
        return titled[0] if len(titled) == 1 else None
