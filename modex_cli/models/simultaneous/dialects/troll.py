"""TROLL input files: programs that declare symbols, add and replace equations, and save models by name."""

import re
from collections.abc import Iterator, Mapping

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.periods import Window, match_period
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over, refuse_open_comment, uncommented
from modex_cli.models.simultaneous.dialects.troll_grammar import KINDS, SUFFIXES, UNDECLARED, Troll, as_parsed
from modex_cli.models.simultaneous.dialects.troll_model import WILDCARD, TrollModel, matching
from modex_cli.models.simultaneous.form import MOST_EQUATIONS, Equation, Parsed

# From // on, and /* ... */, unless within quotes. One that is never closed stays, to be refused.
_COMMENT = r'("[^"\n]*")|//.*|/\*(?s:.*?)(?:\*/|(\Z))'
# What may say where new equations go: TOP, BOTTOM, or a number or label before a comma or a name.
_PLACE = r"(?i)(?:top|bottom)\b(?!\s*[:=])|[\w.]+(?=\s*,|\s+[^\W\d])"
_EDITS = ("ADDSYM", "CHANGESYM", "DELSYM", "ADDEQ", "REPEQ", "DELEQ")
_UNSUPPORTED = ("CHANGEQ", "CHANGEEQ", "RENAMESYM", "RENAME", "MOVEEQ", "ADDMOD", "MERGEMOD", "ADDLABEL")
_MAY_MATTER = ("DO", "DOFILE", "DOCORE", "DOSAVE", "INPUT")  # and any macro
_RISK = "These are not run, so the files that you give must hold whatever data, coefficients or equations they make."
_MOST_SWITCHES = 500


def _statements(file: Statement) -> Iterator[Statement]:
    """Split at the semicolons outside quotes."""
    return file.split(found.span() for found in re.finditer(r'"[^"\n]*"|;', file.text) if found[0] == ";")


def _items(statement: Statement) -> Iterator[Statement]:
    """Split at the commas outside brackets."""
    depth = 0
    cuts = []
    for found in re.finditer(r"[(),]", statement.text):
        if found[0] == "(":
            depth += 1
        elif found[0] == ")":
            depth -= 1
        elif depth <= 0:
            cuts.append(found.span())
    return statement.split(cuts)


def _words(statement: Statement) -> list[str]:
    return statement.text.upper().replace(",", " ").split()


def _kind_named(word: str, may_be_cut_short: bool) -> str:
    """The kind of symbol that a word names, as ENDOGENOUS and 'N do, and perhaps ENDO. Empty if it names none."""
    if word in KINDS:
        return KINDS[word]
    if word.startswith("'"):
        return SUFFIXES.get(word[1:], "")
    if may_be_cut_short and len(word) > 3:
        return next((kind for name, kind in KINDS.items() if name.startswith(word)), "")
    return ""


def _place_word(statement: Statement) -> str:
    """The word after ADDEQ or REPEQ that says where the equations go. Empty if there is none."""
    found = re.match(_PLACE, statement.text)
    word = found[0].upper() if found else ""
    return "" if word == "IF" else word


def _sample(words: list[str], per_year: int) -> Window | None:
    """The periods in the words after BOUNDS, such as 1990A TO 2020A. None unless both are in the model's calendar."""
    ends = [match_period(word.removesuffix("A")) for word in words if word != "TO"]
    if len(ends) != 2:
        return None
    first, last = ends
    if first and last and first.per_year == per_year and last.per_year == per_year:
        return first, last
    return None


class _Program:
    """Runs the statements in order."""

    def __init__(self, parser: Troll) -> None:
        self.parser = parser
        self.model = TrollModel()  # the one being edited
        self.name = ""  # of that model
        self.saved: dict[str, TrollModel] = {}
        self.latest = self.model  # the one whose equations were last written
        self.unsaved = True
        self.skipped: list[tuple[str, Statement]] = []
        self.unknown: dict[str, str] = {}  # models that were resumed without having been saved, and where
        self.bounds: Window | None = None
        self.samples: dict[str, Window] = {}
        self.switches = 0

    def run(self, statement: Statement) -> None:
        """Carry out a statement that opens, edits or saves a model. Any other is refused or passed over."""
        first_word = re.split(r"(?<=.)[^\w&]", statement.text, maxsplit=1)[0]
        keyword = first_word.upper()
        rest = statement.part(len(first_word))
        match keyword:
            case "MODEDIT" if rest.text.upper().startswith(_EDITS):
                self.run(rest)
            case "USEMOD" | "MODEDIT":
                self._open(keyword, rest)
            case "FILEMOD" | "SAVEMOD":
                self._save(keyword, rest)
            case "ADDSYM" | "CHANGESYM":
                self._declare(rest, changing=keyword == "CHANGESYM")
            case "DELSYM":
                self._delete_symbols(rest)
            case "ADDEQ" | "REPEQ" | "DELEQ":
                self._edit_equations(keyword, rest)
            case _:
                self._pass_over(keyword, statement, rest)

    def _pass_over(self, keyword: str, statement: Statement, rest: Statement) -> None:
        """Keep a statement for a note, unless leaving it out would lose some of the model."""
        if keyword in _UNSUPPORTED:
            raise statement.error(f"{keyword} is not supported. Use REPEQ, or edit the equations themselves.")
        if edit := re.search(rf"(?im)^[ \t]*({'|'.join(_EDITS)}|USEMOD)\b", statement.text):
            if keyword[0] != "&":
                raise statement.error(f"a ; is missing between {quoted(keyword)} and {edit[1]}.")
            self.skipped.append((keyword, statement))  # a macro needs no semicolon
            self.run(statement.part(edit.start()))
            return
        if re.match(r"\w+\s*:.*=|\w+\s*=", statement.text, re.DOTALL):
            raise statement.error("this equation stands outside ADDEQ. A comma separates equations, and ; ends them.")
        if keyword == "BOUNDS":
            self.bounds = _sample(rest.text.upper().split(), self.parser.per_year)
        elif keyword == "OLSMOD" and self.bounds:
            self.samples |= dict.fromkeys(rest.text.upper().split(), self.bounds)
        self.skipped.append((keyword, statement))

    def _model_name(self, keyword: str, rest: Statement) -> str:
        """The name, if any, after a keyword that opens or saves a model. Each call counts towards the limit."""
        name = rest.text.upper()
        self.switches += 1
        if len(name.split()) > 1:
            raise rest.error(f"{keyword} takes one name. Is a ; missing?")
        if self.switches > _MOST_SWITCHES:
            too_often = f"models are opened and saved too often: the limit is {_MOST_SWITCHES} times."
            raise ModexError(f"{rest.place}: {too_often}")
        return name

    def _open(self, keyword: str, rest: Statement) -> None:
        """Without a name, USEMOD starts a new model, and MODEDIT goes on with the one that is open."""
        name = self._model_name(keyword, rest)
        if not name and keyword == "MODEDIT":
            return
        self.name = name
        self.model = TrollModel()
        if name and name in self.saved:
            self.model = self.saved[name].copy()
        elif name:
            self.unknown.setdefault(name, rest.place)

    def _save(self, keyword: str, rest: Statement) -> None:
        self.name = self._model_name(keyword, rest) or self.name
        replaced = self.saved.get(self.name)
        self.saved[self.name] = self.model.copy()
        if self.unsaved and self.latest is self.model:
            self.latest = self.saved[self.name]
            self.unsaved = False
        elif self.latest is replaced:
            self.latest = self.saved[self.name]

    def _missing(self, statement: Statement, what: str) -> ModexError:
        return statement.error(" ".join([f"the model has no {what}.", *self.hints()]))

    def hints(self) -> list[str]:
        """Up to three sentences on models that were opened without having been saved, which may explain a fault."""
        return [
            f"USEMOD {name} ({place}) began with an empty model. If another file saves it, give that file first."
            for name, place in self.unknown.items()
        ][:3]

    def _delete_symbols(self, statement: Statement) -> None:
        kinds = self.model.kinds
        for word in _words(statement):
            has_wildcard = WILDCARD in word and self.parser.context.heeds("wildcards in DELSYM")
            names = matching(word, kinds) if has_wildcard else [word]
            for name in names:
                kinds.pop(name, None)

    def _declare(self, statement: Statement, changing: bool) -> None:
        """Each word names a kind, or a symbol of the kind that was last named."""
        kind = ""
        for item in _items(statement):
            for found in re.finditer(r"\S+", item.text):
                word = found[0].upper()
                heads_others = found.start() == 0 and found.end() < len(item.text)
                if named := _kind_named(word, may_be_cut_short=heads_others):
                    kind = named
                elif word in _EDITS:
                    raise item.part(found.start()).error(f"a ; is missing before {word}.")
                elif not kind:
                    raise item.error(f"expected endogenous, exogenous or coefficient before {quoted(word)}.")
                else:
                    self._set_kind(word, kind, changing, item, found.start())

    def _set_kind(self, word: str, kind: str, changing: bool, item: Statement, start: int) -> None:
        """Declare a name, or change the kind of those that a word stands for. The word is at `start` in the item."""
        kinds = self.model.kinds
        if changing and WILDCARD in word:
            kinds.update(dict.fromkeys(matching(word, kinds), kind))
            return
        try:
            self.parser.checked(word)
        except ModexError as error:
            raise item.part(start).error(str(error)) from None
        if changing and word not in kinds:
            raise self._missing(item.part(start), f"symbol {word}")
        if not changing and kinds.get(word, kind) not in (kind, UNDECLARED):
            raise item.part(start).error(f"{word} is already declared as something else. Use CHANGESYM.")
        kinds[word] = kind

    def _position(self, word: str, statement: Statement) -> int:
        position = self.model.position(word)
        if position is None:
            raise self._missing(statement, f"equation {quoted(word)}")
        return position

    def _edit_equations(self, keyword: str, statement: Statement) -> None:
        if keyword == "ADDEQ":
            self._add_equations(statement)
        elif keyword == "REPEQ":
            self._replace_equation(statement)
        else:
            self._delete_equations(statement)
        if len(self.model.equations) > MOST_EQUATIONS:
            raise ModexError(f"{statement.place}: there are too many equations: the limit is {MOST_EQUATIONS:,}.")
        self.latest = self.model
        self.unsaved = True

    def _add_equations(self, statement: Statement) -> None:
        word = _place_word(statement)
        if word == "TOP":
            position = 0
        elif word in ("", "BOTTOM"):
            position = len(self.model.equations)
        else:
            position = self._position(word, statement) + 1
        self.model.splice(position, position, self._read_equations(statement.part(len(word))))

    def _replace_equation(self, statement: Statement) -> None:
        """The first new equation takes over the old one's label, unless it has its own."""
        word = _place_word(statement)
        position = self._position(word, statement)
        new = self._read_equations(statement.part(len(word)))
        if new and not new[0].name:
            new[0] = new[0]._replace(name=self.model.labels[position])
        self.model.splice(position, position + 1, new)

    def _delete_equations(self, statement: Statement) -> None:
        if statement.text.upper() == "ALL" and self.model.equations:
            self.model.splice(0, len(self.model.equations), [])
            return
        gone: set[int] = set()
        for word in _words(statement):
            if WILDCARD in word:
                gone.update(self.model.positions_matching(word))
            else:
                gone.add(self._position(word, statement))
        for position in sorted(gone, reverse=True):
            self.model.splice(position, position + 1, [])

    def _read_equations(self, statement: Statement) -> list[Equation]:
        """The equations between a statement's commas. Their new names join the model's symbols."""
        self.parser.kinds = self.model.kinds
        equations = []
        for item in _items(statement):
            with self.parser.context.reading_on():
                equations.append(self.parser.equation(item))
            for name in self.parser.names:
                self.model.kinds.setdefault(name, UNDECLARED)
        return equations


def _may_matter(keyword: str) -> bool:
    return keyword in _MAY_MATTER or keyword.startswith("&")


def _notes_and_cautions(skipped: list[tuple[str, Statement]]) -> tuple[list[str], list[str]]:
    """Notes on the harmless statements that were passed over, and cautions on those that may matter."""
    harmless = [(keyword, statement) for keyword, statement in skipped if not _may_matter(keyword)]
    risky = [(keyword, statement) for keyword, statement in skipped if _may_matter(keyword)]
    return passed_over(harmless), passed_over(risky, _RISK)


def _choice_notes(chosen: TrollModel, saved: Mapping[str, TrollModel]) -> list[str]:
    """A note on which model was taken, if the program saves others."""
    others = [name for name, model in saved.items() if name and model is not chosen]
    if not others:
        return []
    taken = next((name for name, model in saved.items() if model is chosen), "the one last edited")
    return [f"The model is {taken}. To take {listing(others)} instead, give the vintage that name."]


def recognises(text: str) -> bool:
    """Whether a statement of the text opens or edits a model."""
    start = rf"(?im)(?:^|;|\*/)[ \t]*(?:{'|'.join(_EDITS)}|USEMOD|MODEDIT)(?:[ \t]*(?:;|$)|[ \t]+[\w/])"
    return re.search(start, text) is not None


def read(texts: Mapping[str, str], context: Context) -> Parsed:
    """The model that these files save under the preferred name, or else the one whose equations they write last."""
    files = [Statement(uncommented(text, _COMMENT), source, 1) for source, text in texts.items()]
    program = _Program(Troll("\n".join(file.text for file in files), context))
    for file in files:
        refuse_open_comment(file)
        for statement in _statements(file):
            with context.reading_on():
                program.run(statement)
    model = program.saved.get(context.prefer, program.latest) if context.prefer else program.latest
    notes, cautions = _notes_and_cautions(program.skipped)
    notes += _choice_notes(model, program.saved)
    equations = [equation._replace(sample=program.samples.get(equation.name)) for equation in model.equations]
    return as_parsed(equations, model.kinds, notes)._replace(hints=program.hints(), cautions=cautions)
