"""Which products are parts of others, going by their codes in SITC, HS, CPA and the like."""

import re
from collections.abc import Collection

from modex_cli.core.totals import is_all_goods

_CODE = re.compile(
    r"(?:(?:sitc|hs|cn|cpa|nace|isic|s[1-4](?=-))(?:_[0-9]_[0-9](?=_))?[-_ ]?)?"  # a prefix, as in CPA_2_1_C10
    r"(?P<section>[a-z]?)(?P<first>[0-9][0-9.]*)?"
    r"(?:(?:-|\u2013|t)[a-z]?(?P<last>[0-9]+))?"  # a range, as in 5-8 or C10T12
    r"(?:[_: ].*)?",  # a name
    re.IGNORECASE,
)
_LONGEST_RANGE = 100


def _branches(label: str) -> list[str]:
    """The plain codes that a label covers: 781 for `SITC 78.1`, and 5, 6, 7 and 8 for `5-8`. A name covers none."""
    found = _CODE.fullmatch(label)
    if not found or not (found["first"] or found["section"]):
        return []
    section = found["section"].lower()
    first = (found["first"] or "").replace(".", "")
    if not first:  # a section such as C, but not a name that opens with one letter
        return [section] if found.end("section") == len(label) else []
    last = found["last"] or first
    if len(last) != len(first) or not 0 <= int(last) - int(first) < _LONGEST_RANGE:
        return []
    return [f"{section}{number:0{len(first)}}" for number in range(int(first), int(last) + 1)]


def with_leading_zero(hs_code: str) -> str:
    """A spreadsheet turns HS chapter 01 into 1, which would seem to hold chapter 10. This puts the zero back."""
    digits = hs_code.removesuffix(".0")
    return digits.zfill(len(digits) + len(digits) % 2) if digits.isdecimal() else hs_code


def _is_numbering(labels: Collection[str]) -> bool:
    """Whether goods are merely numbered 1, 2, 3 and so on, so that 10 is no part of 1."""
    return any(set(labels) == set(map(str, range(start, start + len(labels)))) for start in (0, 1))


def wholes_by_part(labels: Collection[str]) -> dict[str, list[str]]:
    """Each of the products that is a part of others among them, with those others: 78 is in 7, and both in TOTAL."""
    totals = [label for label in labels if is_all_goods(label)]
    products = [label for label in labels if label not in totals]
    # pandas writes 7 as 7.0 once a column has a gap. Only among other decimals is that a code of its own.
    are_floats = all(label.endswith(".0") for label in products)
    written = {label: label.removesuffix(".0") if are_floats else label for label in products}
    is_numbered = _is_numbering(written.values())
    branches = {} if is_numbered else {label: _branches(code[:200]) for label, code in written.items()}
    covering: dict[str, list[str]] = {}
    for label, codes in branches.items():
        for code in codes:
            covering.setdefault(code, []).append(label)

    def holders(code: str) -> list[str]:
        return [label for length in range(1, len(code) + 1) for label in covering.get(code[:length], ())]

    found = {}
    for label in products:
        codes = branches.get(label, [])
        # Whatever holds both ends of a range holds all of it.
        wholes = [whole for whole in holders(codes[0]) if whole in holders(codes[-1])] if codes else []
        found[label] = totals + [whole for whole in wholes if branches[whole] != codes]
    return {part: wholes for part, wholes in found.items() if wholes}
