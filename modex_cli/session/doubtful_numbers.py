"""Numbers that are read one way, but that in a model in levels may well be meant another."""

import re
from collections.abc import Iterable

from modex_cli.core.numbers import brief, parse_number
from modex_cli.session.session import Session

_COMMA_AND_THREE_DIGITS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUP_OF_THOUSANDS = re.compile(r"0[0-9]{2}")  # the 000 of 20 000
_PER_CENT = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?%")


def warn_of_doubtful_levels(session: Session, words: Iterable[str]) -> None:
    """Say how 20,000, 20 000 or 10% among a command's words was read. After growth or percent, rates are meant."""
    previous = ""
    for word in words:
        if word.lower() in ("growth", "percent", "pct", "--growth"):
            return
        figure = word.rpartition("=")[2]
        if _COMMA_AND_THREE_DIGITS.fullmatch(figure):
            reading = brief(parse_number(figure))
            thousands = figure.replace(",", "")
            session.warn(f"{figure} is read as {reading}, with a decimal comma. For thousands, write {thousands}.")
        elif _GROUP_OF_THOUSANDS.fullmatch(figure) and previous.lstrip("+-").isdigit():
            session.warn(f"{previous} {figure} is read as two figures. For one, leave out the space.")
        elif _PER_CENT.fullmatch(figure):
            session.warn(f"{figure} is read as {figure[:-1]}, since this model is in levels.")
        previous = figure
