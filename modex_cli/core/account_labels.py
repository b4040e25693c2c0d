"""What the labels of input-output tables mean, going by the lists in `account_vocabulary.py`.

Labels are compared without case, accents, spaces and any word for total.
"""

import fnmatch
import re
from collections.abc import Mapping
from functools import cache, lru_cache

from modex_cli.core.account_vocabulary import (
    CODES_AFTER_AREA,
    COLUMN_ROLES,
    EXCEPTIONS,
    NO_PRODUCTS,
    ROW_ROLES,
    WHOLES,
    Labels,
)
from modex_cli.core.countries import name_key
from modex_cli.core.totals import total_word

# Such as `Imports: fish`, `Non-competing imports: fish` or `IMP_03`.
_IMPORT_OF = re.compile(
    r"(?:(?:non|ikke)[- ]?)?(?:competing |konkurrerende )?(?:imports?\s*:\s*|imp_)(.+)", re.IGNORECASE
)
_PRODUCT_PREFIXES = ("cpa_", "ttl_", "dom_", "imp_")
_DIVISION_MARK = re.compile("^d(?=[0-9]{2})")  # the OECD's D, as in D10T12
_AREA_AND_CODE = re.compile(r"[A-Z][A-Z0-9]{1,4}_(.+)")  # such as NOR_HFCE


@cache
def _pattern(labels: Labels) -> re.Pattern[str]:
    return re.compile("|".join(fnmatch.translate(label.replace(" ", "")) for label in labels))


def _is_among(key: str, labels: Labels) -> bool:
    return bool(labels) and _pattern(labels).match(key) is not None


def _keys(label: str) -> list[str]:
    """The forms in which a label is looked up: without any remark in brackets, and then each side of `CODE: name`."""
    bare = re.sub(r"(?<=\S)\s*[(\[].*", "", label[:200])
    return [name_key(total_word().sub("", part)) for part in (bare, *bare.split(":", 1))]


def says_total(label: str) -> bool:
    """Whether the label holds a word for total."""
    return bool(total_word().search(label[:200]))


def _role(label: str, roles: Mapping[str, Labels]) -> str:
    keys = _keys(label)
    with_area = _AREA_AND_CODE.fullmatch(label)
    if with_area and _is_among(name_key(with_area[1]), CODES_AFTER_AREA):
        keys.append(name_key(with_area[1]))
    for key in dict.fromkeys(keys):
        for role, labels in roles.items():
            if _is_among(key, labels) and not _is_among(key, EXCEPTIONS.get(role, ())):
                return role
    return "total" if says_total(label) else ""


@lru_cache(maxsize=50_000)
def row_role(label: str) -> str:
    """What a row of this label holds, such as `imports` or `wages`. Empty if the label is unknown."""
    return "imports" if import_of(label) else _role(label, ROW_ROLES)


@lru_cache(maxsize=50_000)
def column_role(label: str) -> str:
    """What a column of this label holds, such as `exports`. Empty if the label is unknown."""
    return _role(label, COLUMN_ROLES)


def may_be_whole(label: str) -> bool:
    """Whether the label names a total or an aggregate, whose parts may stand beside it."""
    return says_total(label) or any(_is_among(key, WHOLES) for key in _keys(label))


def import_of(label: str) -> str:
    """The good in `Imports: fish` or `IMP_03`; empty for any other label."""
    found = _IMPORT_OF.fullmatch(label)
    return found[1] if found else ""


def is_no_product(label: str) -> bool:
    """Whether a label that heads both a row and a column is a total or the like. `Export services` is a product."""
    if says_total(label):
        return True
    key = _keys(label)[0]
    # P1 and Production also name products.
    return not key.startswith("p") and _is_among(key, NO_PRODUCTS)


def product_key(label: str) -> str:
    """A form of a product's label in which its row and its column agree.

    It is the same for CPA_A01 and A01, and for 01 and the 1 that a spreadsheet made of it.
    """
    key = label.casefold()
    if key.startswith(_PRODUCT_PREFIXES):
        key = key.partition("_")[2]
    key = _DIVISION_MARK.sub("", key).replace("_cpa_", "_")
    if key.isdigit():
        return key.lstrip("0")
    if any(map(str.isdigit, key)):
        return key
    return name_key(key) or key  # a name may be hyphenated on one side


def says_noncompeting(label: str) -> bool:
    """Whether a row of imports calls them non-competing."""
    return name_key(label).startswith(("noncompet", "ikkekonkurrerende"))
