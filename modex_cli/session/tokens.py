"""A line as words."""

import re
from collections import deque
from itertools import islice

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import match_unit

END = ";"
LONGEST_NAME = 4  # words

# A token is a comment, a semicolon, text in one of three kinds of quotation marks, or a plain word.
# Backslashes are ordinary characters, so Windows paths need no escaping. A quote opens only at a word's start.
_TOKEN = re.compile(r"""#.*|;|"[^"]*"?|'[^']*'?|“[^”]*”?|[^\s;#]+""")
_NEEDS_QUOTES = re.compile(r"""[\s;#]|^["'“]""")  # a space, ; or # anywhere, or a quotation mark at the start
_CLOSING = {'"': '"', "'": "'", "“": "”"}


def split_words(line: str) -> list[str]:
    """Words, quoted or not, and each semicolon on its own. `#` starts a comment."""
    if len(line) > limits.SCRIPT_LINE_LENGTH:
        raise ModexError(f"The line is too long: the limit is {limits.SCRIPT_LINE_LENGTH:,} characters.")
    if "\0" in line:
        raise ModexError("The line holds a NUL character.")
    words = []
    for token in _TOKEN.findall(line.lstrip("\ufeff")):
        if token[0] == "#":
            break
        if token[0] in _CLOSING:
            if len(token) < 2 or token[-1] != _CLOSING[token[0]]:
                raise ModexError(f"A quotation mark ({token[0]}) is not closed.")
            token = token[1:-1]
            if not token.strip():
                raise ModexError("There is nothing between the quotation marks.")
        words.append(token)
    return words


def join_name(model: Model, words: deque[str]) -> str:
    """Take one word, or the several that spell a name such as United States."""
    for count in range(min(LONGEST_NAME, len(words)), 1, -1):
        parts = list(islice(words, count))
        are_words = all(part.removeprefix("-").isalpha() and len(part) > 1 for part in parts)
        if are_words and match_unit(model, " ".join(parts)):
            return " ".join(words.popleft() for _ in parts)
    return words.popleft()


def as_typed(word: str) -> str:
    """A word as it must be typed for `split_words` to give it back, if any quotation marks can hold it."""
    if not _NEEDS_QUOTES.search(word):
        return word
    for opening, closing in _CLOSING.items():
        if closing not in word:
            return opening + word + closing
    return f'"{word}"'
