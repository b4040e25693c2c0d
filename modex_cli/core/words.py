"""Text in the two languages of the prompts, and users' text matched and made safe to show."""

import re
from collections.abc import Iterable
from typing import NamedTuple

LANGUAGES = ("en", "no")

_CONTROL = "[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"


class Words(NamedTuple):
    """A prompt or heading. Without a Norwegian form, the English one serves both."""

    en: str
    no: str = ""

    def within(self, language: str) -> str:
        """The text in a language, `en` or `no`."""
        return self.no if language == "no" and self.no else self.en


def visible(text: str) -> str:
    """Spell out control characters other than newline, so that no escape code reaches a reader."""
    if text.replace("\n", "").isprintable():  # so that most runs need not compile the pattern, which is slow
        return text
    return re.sub(_CONTROL, lambda found: " " if found[0] == "\t" else ascii(found[0])[1:-1], text)


def same_name(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` spells exactly, or else in another letter case."""
    wanted = word.casefold()
    alike = [name for name in known if name.casefold() == wanted]
    return word if word in alike else next(iter(alike), None)


def without_remark(label: str) -> str:
    """A label up to any remark in brackets."""
    return label.partition(" (")[0]


def in_running_text(label: str) -> str:
    """A label without any remark in brackets, and in lower case unless it opens with a code or a country's name."""
    words = without_remark(label)
    first = words.partition(" ")[0]
    keeps_capital = first.endswith("'s") or first[1:] != first[1:].lower()
    return words if keeps_capital else words[:1].lower() + words[1:]
