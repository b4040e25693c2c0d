"""Which products are parts of others, going by their codes in SITC, HS, CPA and the like."""

import re
from collections.abc import Collection, Mapping

from modex_cli.core.totals import is_all_goods

_CLASSIFICATIONS = ("sitc", "hs", "cn", "cpa", "nace", "isic")
_PREFIX = "|".join([*_CLASSIFICATIONS, "s[1-4](?=-)"])  # or a revision of SITC, as in S3-78
_CODE = re.compile(
    rf"(?:(?:{_PREFIX})(?:_[0-9]_[0-9](?=_))?[-_ ]?)?"  # a prefix, perhaps with a version, as in CPA_2_1_C10
    r"(?P<section>[a-z]?)(?P<first>[0-9][0-9.]*)?"  # the code itself, as in C10 or 78.1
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
    """An HS code with the zero that a spreadsheet dropped. As 1, chapter 01 would seem to hold chapter 10."""
    digits = hs_code.removesuffix(".0")
    return digits.zfill(len(digits) + len(digits) % 2) if digits.isdecimal() else hs_code


def _is_numbering(labels: Collection[str]) -> bool:
    """Whether goods are merely numbered 1, 2, 3 and so on, so that 10 is no part of 1."""
    return any(set(labels) == set(map(str, range(start, start + len(labels)))) for start in (0, 1))


def _branches_by_label(products: Collection[str]) -> dict[str, list[str]]:
    """The plain codes that each product covers. Products that have no code are left out."""
    written = {label: label for label in products}
    # pandas writes 7 as 7.0 once a column has a gap. Only among other decimals is that a code of its own.
    if all(label.endswith(".0") for label in products):
        written = {label: label.removesuffix(".0") for label in products}
    if _is_numbering(written.values()):
        return {}
    branches = {label: _branches(code[:200]) for label, code in written.items()}
    return {label: codes for label, codes in branches.items() if codes}


def _holders(code: str, labels_by_code: Mapping[str, list[str]]) -> list[str]:
    """The labels that cover a code or its start, the widest first: for 781, those that cover 7, 78 or 781."""
    holders = []
    for length in range(1, len(code) + 1):
        holders += labels_by_code.get(code[:length], [])
    return holders


def _wholes_by_code(products: Collection[str]) -> dict[str, list[str]]:
    """For each product that has a code, the other products whose codes hold it."""
    branches = _branches_by_label(products)
    labels_by_code: dict[str, list[str]] = {}
    for label, codes in branches.items():
        for code in codes:
            labels_by_code.setdefault(code, []).append(label)
    wholes = {}
    for label, codes in branches.items():
        # Whatever holds both ends of a range holds all of it.
        hold_first = _holders(codes[0], labels_by_code)
        hold_last = _holders(codes[-1], labels_by_code)
        wholes[label] = [whole for whole in hold_first if whole in hold_last and branches[whole] != codes]
    return wholes


def wholes_by_part(labels: Collection[str]) -> dict[str, list[str]]:
    """Each of the products that is a part of others among them, with those others: 78 is in 7, and both in TOTAL."""
    totals = [label for label in labels if is_all_goods(label)]
    products = [label for label in labels if label not in totals]
    by_code = _wholes_by_code(products)
    found = {label: totals + by_code.get(label, []) for label in products}
    return {part: wholes for part, wholes in found.items() if wholes}
