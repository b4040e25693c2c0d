"""The one error that users are meant to see."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from modex_cli.core.words import same_name

if TYPE_CHECKING:
    from modex_cli.core.arrays import Mask


class ModexError(Exception):
    """Bad input or an impossible request. The message names the cause and the place."""


class TooLarge(ModexError):
    """Something does not fit in an archive file."""


class Unsolved(ModexError):
    """Some scenarios of a batch have no solution, and it is known which."""

    def __init__(self, message: str, failed: "Mask") -> None:
        super().__init__(message)
        self.failed = failed


def quoted(word: str) -> str:
    """A user's word for a message, shortened so that a pasted file cannot flood the screen."""
    return f"'{word}'" if len(word) <= 70 else f"'{word[:60]}...'"


def typed(option: str, value: str) -> str:
    """An option and its value as they must be typed, with quotes where the value needs them."""
    if not any(character in value for character in " \t;#"):
        return f"{option} {value}"
    mark = "'" if '"' in value else '"'
    return f"{option} {mark}{value}{mark}"


def listing(words: Iterable[object], most: int = 16) -> str:
    """The words with commas between them. Past the `most` first, it says how many more there are."""
    shown = [str(word) for word in words]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def in_prose(words: Iterable[str]) -> str:
    """Words as a sentence lists them: `Sweden, Denmark and Finland`."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """A number with its noun: `1 year` or `1,200 draws`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, naming the nearest known word; empty if none is near."""
    from difflib import get_close_matches

    spellings = {name.casefold(): name for name in known}
    near = get_close_matches(word[:100].casefold(), spellings, n=1, cutoff=0.6)
    return f" Did you mean {spellings[near[0]]}?" if near else ""


def choose(word: str, known: Iterable[str], what: str) -> str:
    """The known name that `word` spells in any letter case."""
    names = list(known)
    if (name := same_name(word, names)) is not None:
        return name
    choices = f" Choose from: {listing(names)}." if names else " There are none yet."
    raise ModexError(f"Unknown {what} {quoted(word)}.{did_you_mean(word, names)}{choices}")
