"""An EViews program, of which only the statements that append text to a model are read."""

import re

from modex_cli.core.errors import listing, quoted
from modex_cli.models.simultaneous.dialects import eviews
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over
from modex_cli.models.simultaneous.form import Parsed

_OBJECT = r"[\w{}%!]+"
_DECLARATION = rf"(?i)model\s+({_OBJECT})\s*$"
_PROCEDURE = rf"(?i)({_OBJECT})\.(\w+)"
_PROGRAM_VARIABLE = r"[{%]|![A-Za-z_]"  # as in {%name} or !i
_OPENING = ("FOR", "IF", "WHILE", "SUBROUTINE")
_CLOSING = ("NEXT", "ENDIF", "WEND", "ENDSUB")
# These change a model's equations, or which variables are solved for.
_EDITS = (
    *("MERGE", "DROP", "DROPLINK", "REPLACE", "REPLACELINK", "REPLACEVAR"),
    *("ADDASSIGN", "EXCLUDE", "OVERRIDE", "ENDOG", "FLIPTYPE"),
)
_EXPORT = "Run the program in EViews, break the model's links, and save View > Source Text as a file."
_RISK = "A program is not run, so the data that you give must hold whatever it computes."


def recognises(text: str) -> bool:
    """Whether a line of the text appends to an object or merges into one, as in m.append y = c + i."""
    return re.search(rf"(?im)^[ \t]*{_OBJECT}\.(?:append|merge)[ \t]+[^=\s]", text) is not None


class _Program:
    """Takes the lines in order."""

    def __init__(self) -> None:
        self.declared: list[str] = []
        self.texts: dict[str, list[Statement]] = {}  # by the object that they are appended to
        self.faults: dict[str, list[tuple[Statement, str]]] = {}  # likewise
        self.skipped: list[tuple[str, Statement]] = []
        self.open_blocks = 0

    def take(self, line: Statement) -> None:
        """Take the next line: the declaration of a model, a call such as m.append, or anything else."""
        keyword = re.split(r"(?<=.)\W", line.text.upper(), maxsplit=1)[0]
        procedure = re.match(_PROCEDURE, line.text)
        if declaration := re.match(_DECLARATION, line.text):
            self.declared.append(declaration[1].upper())
            self.texts.pop(declaration[1].upper(), None)
        elif procedure:
            self._call(procedure[1].upper(), procedure[2].upper(), line, procedure.end())
        else:
            if keyword in _OPENING and not line.text.upper().endswith("ENDIF"):
                self.open_blocks += 1
            elif keyword in _CLOSING:
                self.open_blocks = max(self.open_blocks - 1, 0)
            if inner := re.search(rf"(?i)\sthen\s+({_OBJECT})\.append\b", line.text):
                self.faults.setdefault(inner[1].upper(), []).append((line, "APPEND under a condition"))
            self.skipped.append((keyword, line))

    def _call(self, owner: str, procedure: str, line: Statement, end: int) -> None:
        faults = self.faults.setdefault(owner, [])
        if procedure in _EDITS:
            faults.append((line, procedure))
        elif procedure != "APPEND":
            self.skipped.append((procedure, line))
        elif self.open_blocks:
            faults.append((line, "APPEND in a loop, condition or subroutine"))
        elif re.search(_PROGRAM_VARIABLE, line.text[end:]):
            faults.append((line, "APPEND with a program variable"))
        elif line.part(end).text:
            self.texts.setdefault(owner, []).append(line.part(end))

    def _built(self) -> list[str]:
        """The objects that the program appends to or edits."""
        return [name for name, faults in self.faults.items() if faults or name in self.texts]

    def models(self) -> list[str]:
        """The objects that were built and declared as models, or all that were built if none was declared."""
        built = self._built()
        return [name for name in built if name in self.declared] or built

    def faults_of(self, model: str) -> list[tuple[Statement, str]]:
        """The lines that keep a model from being read, each with the construct that needs a run."""
        # An object that is named by a program variable may be this very model.
        aliases = [name for name in self._built() if name == model or re.search(_PROGRAM_VARIABLE, name)]
        faults = [fault for name in aliases for fault in self.faults[name]]
        for name in aliases:
            if name != model:
                faults += [(line, "APPEND to a program variable") for line in self.texts.get(name, [])]
        return faults


def read(text: str, source: str, context: Context) -> Parsed:
    """The model that a program builds under the preferred name, or else the last one.

    Systems and texts take APPEND too, so objects that are declared as models go before others.
    """
    program = _Program()
    for line in eviews.lines_of(text, source):
        program.take(line)
    models = program.models()
    if not models:
        return Parsed([], [], notes=[_EXPORT])
    taken = context.prefer if context.prefer in models else models[-1]
    if faults := program.faults_of(taken):
        constructs = listing(dict.fromkeys(construct for _, construct in faults))
        context.refuse(faults[0][0], f"this is an EViews program, and it needs to be run for {constructs}. {_EXPORT}")
    parsed = eviews.read_lines(program.texts.get(taken, []), context)
    notes = list(parsed.notes)
    if others := [name for name in models if name != taken]:
        notes.append(f"The model is {quoted(taken)}. To take {listing(others)} instead, give the vintage that name.")
    unrun = [(keyword, line) for keyword, line in program.skipped if keyword != "SOLVE"]
    return parsed._replace(notes=notes, cautions=[*parsed.cautions, *passed_over(unrun, _RISK)])
