"""Reading countries and goods from a command's words."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice

from modex_cli.commands.command import Arguments
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import looks_numeric
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import find_unit, match_unit

_LONGEST_NAME = 4  # words
_ACTIONS = ("like", "shift", "clear", "annual")


def join_name(model: Model, words: deque[str]) -> str:
    """Take one word, or the several that spell a name such as United States."""
    for count in range(min(_LONGEST_NAME, len(words)), 1, -1):
        parts = list(islice(words, count))
        if all(part.isalpha() and len(part) > 1 for part in parts) and match_unit(model, " ".join(parts)):
            return " ".join(words.popleft() for _ in parts)
    return words.popleft()


def _take_list(model: Model, words: deque[str]) -> list[str]:
    """Names with commas between them, and perhaps spaces too."""
    names = []
    while words:
        # Set the next comma apart, so that a name of several words can end at it.
        for position, word in enumerate(islice(words, _LONGEST_NAME)):
            if "," in word:
                pieces = [piece for piece in word.partition(",") if piece]
                if position == 0 or match_unit(model, " ".join([*islice(words, position), pieces[0]])):
                    del words[position]
                    for piece in reversed(pieces):
                        words.insert(position, piece)
                break
        names.append(join_name(model, words))
        if not words or words[0] != ",":
            break
        words.popleft()
    return names


def take_units(
    model: Model,
    arguments: Arguments,
    among: Sequence[str],
    owner: str,
    keywords: Mapping[str, Sequence[str]] | None = None,
) -> list[str]:
    """A comma-separated list, `all`, or one of `keywords`. It may be left out if there is only one unit."""
    named = {"all": among, "alle": among, **(keywords or {})}
    if keyword := arguments.take_if(*named):
        return list(named[keyword])
    word = arguments.peek()
    # A good's code is a number too. Where there is only one good, it is the code if something follows it.
    is_good = word.upper() in among and len(arguments.words) > 1
    is_value = looks_numeric(word) and not (is_good if len(among) == 1 else model.unit_kind != "country")
    if not word or word in _ACTIONS or is_value:
        if len(among) == 1:
            return list(among)
        raise ModexError(
            f"Say which {model.unit_kind} {owner} is for: a code, a list such as {','.join(among[:2])}, or all."
        )
    return list(dict.fromkeys(find_unit(model, name, among, owner) for name in _take_list(model, arguments.words)))


def take_unit(model: Model, arguments: Arguments, among: Sequence[str], owner: str) -> str:
    if not arguments.words:
        raise arguments.misuse(f"Give a {model.unit_kind}.")
    return find_unit(model, join_name(model, arguments.words), among, owner)
