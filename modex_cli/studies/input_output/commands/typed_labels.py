"""Products and final uses as they are typed at the prompt."""

from collections.abc import Sequence

from modex_cli.core.errors import choose
from modex_cli.session.session import Session
from modex_cli.studies.input_output.readers.products import match_labels
from modex_cli.studies.input_output.storage import STUDY, stored_labels


def pick(word: str, known: Sequence[str], what: str) -> list[str]:
    """The known labels that a word names: one, `all`, or several with commas between."""
    if word.casefold() == "all" and word not in known:
        return list(known)
    spellings = {label.casefold(): label for label in known} | {label: label for label in known}
    is_one_label = word.casefold() in spellings  # a label may hold commas
    parts = [word] if is_one_label else [part.strip() for part in word.split(",")]
    for at, place in match_labels(parts, known).items():
        spellings.setdefault(parts[at], known[place])
    found = (spellings.get(part) or spellings.get(part.casefold()) or choose(part, known, what) for part in parts)
    return list(dict.fromkeys(found))


def completions(session: Session, over: str) -> list[str]:
    """The products or the final uses, as they must be typed."""
    if over == "whole":
        return []
    products, uses = stored_labels(session.study(STUDY))
    labels = uses if over == "uses" else products
    return [f'"{label}"' if set(label) & set(" ;#") else label for label in labels]
