"""Languages for models that modex does not read, known so that they are not mistaken for one that it does."""

import re

# A language is recognised if each of its patterns begins some line.
_MARKS = {
    # model(linear); and a declaration or an end
    "Dynare": (r"model[ \t]*(?:\([^()]*\))?[ \t]*;", r"(?:var|varexo|parameters|end)\b"),
    # !transition-variables and !transition-equations, or their short forms
    "IRIS": (
        r"!(?:transition[-_])?variables[ \t]*(?:$|[%'\"]|\w+[ \t]*(?:[,;]|$))",
        r"!(?:transition[-_])?equations\b",
    ),
    # ident y = or param a 0.5, and an ident or frml that a semicolon ends
    "isismdl": (r"(?:ident[ \t]+\w[^=;\n]*=|param\s+\w+\s+[-+]?[0-9.])", r"(?:ident|frml)[ \t]+\w[^;]{0,5000};"),
}


def language_of(text: str) -> str:
    """The program that this text is written for, if it is one of those that modex does not read."""
    for language, marks in _MARKS.items():
        if all(re.search(rf"(?m)^[ \t]*{mark}", text) for mark in marks):
            return language
    return ""
