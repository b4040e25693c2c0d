"""Users' text for files made of XML or HTML."""

from modex_cli.core.words import visible


def markup_safe(text: str) -> str:
    """Spell out control characters, and the two other characters that XML forbids."""
    return visible(text).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")
