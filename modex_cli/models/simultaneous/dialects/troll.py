"""TROLL input files: programs that declare symbols, add and replace equations, and save models by name."""

import fnmatch
import glob
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.periods import Window, match_period
from modex_cli.models.expressions import Expression, applied
from modex_cli.models.simultaneous.dialects import grammar
from modex_cli.models.simultaneous.dialects.context import Context
from modex_cli.models.simultaneous.dialects.functions import MATHEMATICS, Function, difference, plain
from modex_cli.models.simultaneous.dialects.statements import Statement, passed_over, refuse_open_comment, uncommented
from modex_cli.models.simultaneous.form import LONGEST_LAG, MOST_EQUATIONS, Equation, Parsed

_COMMENT = r'("[^"\n]*")|//.*|/\*(?s:.*?)(?:\*/|(\Z))'
_EDITS = ("ADDSYM", "CHANGESYM", "DELSYM", "ADDEQ", "REPEQ", "DELEQ")
_UNSUPPORTED = ("CHANGEQ", "CHANGEEQ", "RENAMESYM", "RENAME", "MOVEEQ", "ADDMOD", "MERGEMOD", "ADDLABEL")
_MAY_MATTER = ("DO", "DOFILE", "DOCORE", "DOSAVE", "INPUT")  # and any macro
_RISK = "These are not run, so the files that you give must hold whatever data, coefficients or equations they make."
_MOST_SWITCHES = 500
_WILDCARD = ">"  # stands for any characters

ENDOGENOUS, EXOGENOUS, COEFFICIENT = "N", "X", "C"
_UNDECLARED = "?"  # in an equation, and exogenous unless declared later
KINDS = {
    "ENDOGENOUS": ENDOGENOUS,
    "DEFINITION": ENDOGENOUS,
    "EXOGENOUS": EXOGENOUS,
    "POLICY": EXOGENOUS,
    "COEFFICIENT": COEFFICIENT,
    "PARAMETER": COEFFICIENT,
    "FUNCTION": "F",
}
_SUFFIXES = {"N": ENDOGENOUS, "D": ENDOGENOUS, "X": EXOGENOUS, "C": COEFFICIENT, "P": COEFFICIENT}


class Troll(grammar.Grammar):
    pattern = grammar.symbols(grammar.NAME + r"'[A-Za-z]\b")
    functions = {**MATHEMATICS, "ABSV": plain("abs"), "DEL": Function("X", difference)}
    comparisons = grammar.COMPARISONS | grammar.WORD_COMPARISONS
    kinds: dict[str, str]  # of the model being edited, which a suffix such as 'c adds to

    def word(self, word: str) -> Expression:
        name, _, suffix = word.partition("'")
        if name == "IF":
            condition = self.whole_expression()
            self.expect("THEN")
            then = self.whole_expression()
            self.expect("ELSE")
            return applied("if", condition, then, self.whole_expression())
        if name in ("THEN", "ELSE"):
            self.symbols.append(word)
            raise self.fail("a number, a variable or a function")
        if suffix and suffix != "F":
            if suffix not in _SUFFIXES:
                raise ModexError(f"the suffix in {quoted(word)} is not supported.")
            if self.kinds.get(name, _UNDECLARED) not in (_UNDECLARED, _SUFFIXES[suffix]):
                raise ModexError(f"{word} does not agree with how {name} was declared.")
            self.kinds[name] = _SUFFIXES[suffix]
        return super().word(name)

    def call(self, name: str) -> Expression:
        if name != "DEL" or ":" not in self.symbols[-4:-2]:
            return super().call(name)
        self.expect("(")
        if self.symbols[-1] == "-":
            raise ModexError("DEL over a negative number of periods is not supported. Write it out, as X(+1) - X.")
        periods = self.whole("a number of periods", LONGEST_LAG)
        self.expect(":")
        inner = self.whole_expression()
        self.expect(")")
        return difference(inner, periods)

    def equation(self, statement: Statement) -> Equation:
        """Only declarations say what is endogenous. A number in front is no label."""
        numbered = re.match(r"[0-9]+\s*:", statement.text)
        return super().equation(statement.part(numbered.end()) if numbered else statement)._replace(variable="")


def as_parsed(equations: list[Equation], kinds: Mapping[str, str], notes: list[str]) -> Parsed:
    endogenous, coefficients = ([name for name in kinds if kinds[name] == each] for each in (ENDOGENOUS, COEFFICIENT))
    if equations and not endogenous:
        raise ModexError(f"{equations[0].place}: no variable is endogenous. Declare some, as in ADDSYM endogenous y;")
    return Parsed(equations, endogenous, coefficients, notes)


def _matching(word: str, names: Iterable[str]) -> list[str]:
    """The names that a word with wildcards stands for."""
    pattern = re.compile(fnmatch.translate(glob.escape(word).replace(_WILDCARD, "*")))
    return [name for name in names if pattern.match(name)]


@dataclass(eq=False)
class _Model:
    kinds: dict[str, str] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # of the equations
    _last_seen: dict[str, int] = field(default_factory=dict)  # saves a search, unless the equation has moved

    def copy(self) -> "_Model":
        return _Model(dict(self.kinds), list(self.equations), list(self.labels), dict(self._last_seen))

    def splice(self, start: int, end: int, new: Sequence[Equation]) -> None:
        """Put new equations in the place of those from `start` up to `end`."""
        self.equations[start:end] = new
        self.labels[start:end] = [equation.name for equation in new]
        for position, equation in enumerate(new, start):
            self._last_seen.setdefault(equation.name, position)

    def position(self, label: str) -> int | None:
        """Of the equation with this label, if there is one."""
        position = self._last_seen.get(label, 0)
        if self.labels[position : position + 1] == [label]:
            return position
        try:
            return self.labels.index(label)
        except ValueError:
            return None


def _items(statement: Statement) -> Iterator[Statement]:
    """Split at the commas outside brackets."""
    depth, cuts = 0, []
    for found in re.finditer(r"[(),]", statement.text):
        depth += (found[0] == "(") - (found[0] == ")")
        if found[0] == "," and depth <= 0:
            cuts.append(found.span())
    return statement.split(cuts)


class _Program:
    def __init__(self, parser: Troll) -> None:
        self.parser, self.model, self.name = parser, _Model(), ""
        self.saved: dict[str, _Model] = {}
        self.latest = self.model  # the one whose equations were last written
        self.unsaved = True
        self.skipped: list[tuple[str, Statement]] = []
        self.unknown: dict[str, str] = {}  # models that were resumed without having been saved, and where
        self.bounds: Window | None = None
        self.samples: dict[str, Window] = {}
        self.switches = 0

    def run(self, statement: Statement) -> None:
        keyword = re.split(r"(?<=.)[^\w&]", statement.text, maxsplit=1)[0]
        keyword, rest = keyword.upper(), statement.part(len(keyword))
        if keyword == "MODEDIT" and rest.text.upper().startswith(_EDITS):
            self.run(rest)
        elif keyword in ("USEMOD", "MODEDIT", "FILEMOD", "SAVEMOD"):
            self._switch(keyword, rest)
        elif keyword in ("ADDSYM", "CHANGESYM"):
            self._declare(rest, keyword == "CHANGESYM")
        elif keyword == "DELSYM":
            self._delete_symbols(rest)
        elif keyword in _EDITS:
            self._edit(keyword, rest)
            self.latest, self.unsaved = self.model, True
        elif keyword in _UNSUPPORTED:
            raise statement.error(f"{keyword} is not supported. Use REPEQ, or edit the equations themselves.")
        elif found := re.search(rf"(?im)^[ \t]*({'|'.join(_EDITS)}|USEMOD)\b", statement.text):
            if keyword[0] != "&":
                raise statement.error(f"a ; is missing between {quoted(keyword)} and {found[1]}.")
            self.skipped.append((keyword, statement))  # a macro needs no semicolon
            self.run(statement.part(found.start()))
        elif re.match(r"\w+\s*:.*=|\w+\s*=", statement.text, re.DOTALL):
            raise statement.error("this equation stands outside ADDEQ. A comma separates equations, and ; ends them.")
        else:
            self._note_sample(keyword, rest.text.upper().split())
            self.skipped.append((keyword, statement))

    def _note_sample(self, keyword: str, words: list[str]) -> None:
        if keyword == "BOUNDS":
            ends = [match_period(word.removesuffix("A")) for word in words if word != "TO"]
            known = [each for each in ends if each and each.per_year == self.parser.per_year]
            self.bounds = (known[0], known[1]) if len(known) == len(ends) == 2 else None
        elif keyword == "OLSMOD" and self.bounds:
            self.samples |= dict.fromkeys(words, self.bounds)

    def _switch(self, keyword: str, rest: Statement) -> None:
        name = rest.text.upper()
        self.switches += 1
        if len(name.split()) > 1:
            raise rest.error(f"{keyword} takes one name. Is a ; missing?")
        if self.switches > _MOST_SWITCHES:
            too_often = f"models are opened and saved too often: the limit is {_MOST_SWITCHES} times."
            raise ModexError(f"{rest.place}: {too_often}")
        if keyword in ("FILEMOD", "SAVEMOD"):
            self.name = name or self.name
            replaced, self.saved[self.name] = self.saved.get(self.name), self.model.copy()
            if self.unsaved and self.latest is self.model:
                self.latest, self.unsaved = self.saved[self.name], False
            elif self.latest is replaced:
                self.latest = self.saved[self.name]
        elif name or keyword == "USEMOD":
            self.model, self.name = self.saved.get(name, _Model()).copy() if name else _Model(), name
            if name and name not in self.saved:
                self.unknown.setdefault(name, rest.place)

    def _missing(self, statement: Statement, what: str) -> ModexError:
        return statement.error(" ".join([f"the model has no {what}.", *self.hints()]))

    def hints(self) -> list[str]:
        return [
            f"USEMOD {name} ({place}) began with an empty model. If another file saves it, give that file first."
            for name, place in self.unknown.items()
        ][:3]

    def _delete_symbols(self, statement: Statement) -> None:
        kinds = self.model.kinds
        for word in statement.text.upper().replace(",", " ").split():
            has_wildcard = _WILDCARD in word and self.parser.context.heeds("wildcards in DELSYM")
            for name in _matching(word, kinds) if has_wildcard else [word]:
                kinds.pop(name, None)

    def _declare(self, statement: Statement, changing: bool) -> None:
        kind = ""
        for item in _items(statement):
            for position, found in enumerate(re.finditer(r"\S+", item.text)):
                word = found[0].upper()
                short = [each for each in KINDS if each.startswith(word)] if len(word) > 3 and not position else []
                if word in KINDS or (short and found.end() < len(item.text)):
                    kind = KINDS[word if word in KINDS else short[0]]
                    continue
                if word[0] == "'" and word[1:] in _SUFFIXES:
                    kind = _SUFFIXES[word[1:]]
                    continue
                if word in _EDITS:
                    raise item.part(found.start()).error(f"a ; is missing before {word}.")
                if not kind:
                    raise item.error(f"expected endogenous, exogenous or coefficient before {quoted(word)}.")
                self._set_kind(word, kind, changing, item, found.start())

    def _set_kind(self, word: str, kind: str, changing: bool, item: Statement, start: int) -> None:
        """Declare a name, or change the kind of those that a word stands for. The word is at `start` in the item."""
        kinds = self.model.kinds
        if changing and _WILDCARD in word:
            kinds.update(dict.fromkeys(_matching(word, kinds), kind))
            return
        try:
            self.parser.checked(word)
        except ModexError as error:
            raise item.part(start).error(str(error)) from None
        if changing and word not in kinds:
            raise self._missing(item.part(start), f"symbol {word}")
        if not changing and kinds.get(word, kind) not in (kind, _UNDECLARED):
            raise item.part(start).error(f"{word} is already declared as something else. Use CHANGESYM.")
        kinds[word] = kind

    def _position(self, word: str, statement: Statement) -> int:
        equations = self.model.equations
        if re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= len(equations):
            return int(word) - 1
        if (position := self.model.position(word.upper())) is None:
            raise self._missing(statement, f"equation {quoted(word)}")
        return position

    def _delete_equations(self, statement: Statement) -> None:
        labels, gone = self.model.labels, set[int]()
        if statement.text.upper() == "ALL" and labels:
            self.model.splice(0, len(labels), [])
            return
        for word in statement.text.upper().replace(",", " ").split():
            if _WILDCARD in word:
                matching = set(_matching(word, filter(None, labels)))
                gone.update(position for position, label in enumerate(labels) if label in matching)
            else:
                gone.add(self._position(word, statement))
        for position in sorted(gone, reverse=True):
            self.model.splice(position, position + 1, [])

    def _edit(self, keyword: str, statement: Statement) -> None:
        equations = self.model.equations
        if keyword == "DELEQ":
            self._delete_equations(statement)
            return
        where = re.match(r"(?i)(?:top|bottom)\b(?!\s*[:=])|[\w.]+(?=\s*,|\s+[^\W\d])", statement.text)
        word = where[0].upper() if where and where[0].upper() != "IF" else ""
        if keyword == "REPEQ":
            start = self._position(word, statement)
        elif word in ("", "BOTTOM", "TOP"):
            start = 0 if word == "TOP" else len(equations)
        else:
            start = self._position(word, statement) + 1
        self.parser.kinds, new = self.model.kinds, []
        for item in _items(statement.part(len(word))):
            with self.parser.context.reading_on():
                new.append(self.parser.equation(item))
            for name in self.parser.names:
                self.model.kinds.setdefault(name, _UNDECLARED)
        if keyword == "REPEQ" and new:
            new[0] = new[0]._replace(name=new[0].name or equations[start].name)
        self.model.splice(start, start + 1 if keyword == "REPEQ" else start, new)
        if len(equations) > MOST_EQUATIONS:
            raise ModexError(f"{statement.place}: there are too many equations: the limit is {MOST_EQUATIONS:,}.")


def _may_matter(keyword: str) -> bool:
    return keyword in _MAY_MATTER or keyword.startswith("&")


def recognises(text: str) -> bool:
    start = rf"(?im)(?:^|;|\*/)[ \t]*(?:{'|'.join(_EDITS)}|USEMOD|MODEDIT)(?:[ \t]*(?:;|$)|[ \t]+[\w/])"
    return re.search(start, text) is not None


def read(texts: Mapping[str, str], context: Context) -> Parsed:
    """The model is the one saved under the preferred name, or else the one whose equations were written last."""
    files = [Statement(uncommented(text, _COMMENT), source, 1) for source, text in texts.items()]
    program = _Program(Troll("\n".join(each.text for each in files), context))
    for file in files:
        refuse_open_comment(file)
        ends = (found.span() for found in re.finditer(r'"[^"\n]*"|;', file.text) if found[0] == ";")
        for statement in file.split(ends):
            with context.reading_on():
                program.run(statement)
    model = program.saved.get(context.prefer, program.latest) if context.prefer else program.latest
    notes = passed_over(skipped for skipped in program.skipped if not _may_matter(skipped[0]))
    cautions = passed_over((skipped for skipped in program.skipped if _may_matter(skipped[0])), _RISK)
    if others := [name for name, each in program.saved.items() if name and each is not model]:
        taken = next((name for name, each in program.saved.items() if each is model), "the one last edited")
        notes.append(f"The model is {taken}. To take {listing(others)} instead, give the vintage that name.")
    equations = [each._replace(sample=program.samples.get(each.name)) for each in model.equations]
    return as_parsed(equations, model.kinds, notes)._replace(hints=program.hints(), cautions=cautions)
