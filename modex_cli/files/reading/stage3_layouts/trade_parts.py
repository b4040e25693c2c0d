"""Flows that a file divides, by product or otherwise: which parts are taken, and their sum with nothing twice."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from modex_cli.core.errors import ModexError, listing, typed
from modex_cli.core.mappings import grouped
from modex_cli.core.numbers import brief
from modex_cli.core.product_codes import wholes_by_part
from modex_cli.core.totals import is_all_goods
from modex_cli.files.reading.stage2_tables.block import Block

_ROUNDING = 0.01  # of a whole


class Division(NamedTuple):
    """A column that divides each flow, such as the product or the mode of transport."""

    headings: Sequence[str]  # those that it may have
    wholes: Sequence[str] = ()  # the publisher's labels for all parts together, beside the usual words for a total
    preferred: Sequence[str] = ()  # the part that is taken unless the user chooses


class Products(NamedTuple):
    """A publisher's column of products, and what their codes do not show."""

    division: Division
    added: bool = False  # the file has no totals, so its products are added up unasked
    wholes_by_part: Mapping[str, Sequence[str]] = {}
    groupings: Mapping[str, str] = {}  # by product; two ways of grouping the same trade overlap


class Figure(NamedTuple):
    """A value, and its cell in the block."""

    value: float
    row: int
    column: int


def codes_under(block: Block, headings: Sequence[str]) -> list[str]:
    """The codes of the first of these columns that has any, or else blanks."""
    for heading in headings:
        column = block.find(heading)
        cells = [] if column is None else block.column(column)
        if any(cells):
            return [cell.partition(": ")[0] for cell in cells]
    return [""] * len(block.rows)


def _heading(block: Block, division: Division) -> str:
    return block.header.cells[block.find(*division.headings) or 0].partition(":")[0]


def _first_of(wanted: Sequence[str], labels: Sequence[str]) -> str | None:
    return next((label for word in wanted for label in labels if label.casefold() == word.casefold()), None)


def take_whole(block: Block, division: Division, *, add_unasked: bool = False) -> bool:
    """Keep only the rows of the whole, where the file has it. Returns whether parts are left, to be added up."""
    labels = codes_under(block, division.headings)
    distinct = list(dict.fromkeys(labels))
    if len(distinct) == 1:
        return False
    heading = _heading(block, division)
    is_chosen = block.find(*division.headings) in block.chosen
    preferred = () if is_chosen else division.preferred
    wanted = [*preferred, *division.wholes, *filter(is_all_goods, distinct)]
    if (whole := _first_of(wanted, distinct)) is not None:
        block.keep([label == whole for label in labels])
        block.choices.append(f"Took {heading} {whole}; --where {heading}=... takes another.")
        return False
    if not (is_chosen or add_unasked):
        raise ModexError(
            f"{block.sheet.source} divides each flow by {heading}: {listing(distinct, 12)}. Choose one, or several "
            f"to add up, as in {typed('--where', f'{heading}={distinct[0]},{distinct[1]}')}."
        )
    return True


def keep_one_grouping(block: Block, products: Products) -> None:
    """For a reader that wants every product: of several ways to group them, keep the one with the most groups."""
    labels = codes_under(block, products.division.headings)
    in_a_grouping = [label for label in dict.fromkeys(labels) if label in products.groupings]
    members = grouped((label, products.groupings[label]) for label in in_a_grouping)
    if len(members) < 2:
        return
    finest = max(members, key=lambda grouping: len(members[grouping]))
    block.keep([products.groupings.get(label, finest) == finest for label in labels])
    others = [label for grouping, labels in members.items() if grouping != finest for label in labels]
    block.choices.append(f"Took the products by {finest}, and not {listing(others, 4)}, which overlap them.")


class Adder:
    """Adds up the parts of one flow at a time. A product is left out of a flow that also has the group it is in."""

    def __init__(self, block: Block, products: Products, divisions: Sequence[Division]) -> None:
        """`divisions` are those whose parts are to be added up."""
        self._block = block
        self._products = products
        self._divisions = divisions
        others = [codes_under(block, division.headings) for division in divisions if division != products.division]
        codes = codes_under(block, products.division.headings if products.division in divisions else ())
        self.parts: list[tuple[str, ...]] = list(zip(codes, *others, strict=True))  # by row, with the product first
        self._wholes = {**wholes_by_part(dict.fromkeys(codes)), **products.wholes_by_part}
        self._added: set[str] = set()
        self._left_out: dict[str, str] = {}

    def _whole_beside(self, part: tuple[str, ...], figures: Mapping[tuple[str, ...], Figure]) -> Figure | None:
        product, *others = part
        for code in self._wholes.get(product, ()):
            if whole := figures.get((code, *others)):
                self._refuse_excess(product, figures[part], code, whole)
                self._left_out.setdefault(product, code)
                return whole
        return None

    def _refuse_excess(self, product: str, part: Figure, code: str, whole: Figure) -> None:
        if part.value > whole.value + _ROUNDING * abs(whole.value):
            raise ModexError(
                f"{self._block.place(part.row, part.column)}: by its code, product {product} is a part of {code}, "
                f"but it is {brief(part.value)} where {code} is {brief(whole.value)}. Has a code lost its leading zero?"
            )

    def _refuse_overlap(self, products: Sequence[str]) -> None:
        groupings = self._products.groupings
        examples = {groupings[product]: product for product in reversed(products) if product in groupings}
        if len(examples) > 1:
            named = " and ".join(f"{product} (by {grouping})" for grouping, product in examples.items())
            raise ModexError(f"{self._block.sheet.source}: {named} may overlap, so they cannot be added up.")

    def total(self, figures: Mapping[tuple[str, ...], Figure]) -> float:
        """One flow, from its figures by part."""
        if not self._divisions:
            (figure,) = figures.values()
            return figure.value
        counted = [part for part in figures if part[0] not in self._wholes or not self._whole_beside(part, figures)]
        products = [part[0] for part in counted]
        self._refuse_overlap(products)
        self._added.update(products)
        return math.fsum(figures[part].value for part in counted)

    def account(self) -> list[str]:
        """Sentences on what the flows so far were made of."""
        sentences = []
        for division in self._divisions:
            labels = list(dict.fromkeys(codes_under(self._block, division.headings)))
            if division == self._products.division:
                labels = [label for label in labels if label in self._added]
            verb = "Added up" if len(labels) > 1 else "Took"
            sentences.append(f"{verb} {_heading(self._block, division)} {listing(labels, 8)}.")
        if self._left_out:
            parts = listing((f"{part} (in {whole})" for part, whole in self._left_out.items()), 6)
            sentences.append(f"Left out {parts}, so as to count nothing twice.")
        return sentences
