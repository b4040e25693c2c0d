"""The EXOGEN dialogue: assumptions, variable by variable, as growth rates or as levels."""

from collections.abc import Sequence

from modex_cli.analysis.views.result_tables import assumption_table
from modex_cli.analysis.views.scenario_tables import assumptions_table
from modex_cli.archive import edits
from modex_cli.archive.edits import Edit
from modex_cli.archive.scenario import describe_missing, missing_assumptions
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import parse_number
from modex_cli.core.words import Words
from modex_cli.models.declaration import SCALAR, Variable
from modex_cli.models.exchange_rates import currency_notes, inputs_in_use
from modex_cli.models.lookup import find_name, forecast_steps
from modex_cli.session.datasets import freeze
from modex_cli.session.dialogue import Dialogue
from modex_cli.session.doubtful_numbers import warn_of_doubtful_levels
from modex_cli.session.editing import edit_paths
from modex_cli.session.path_syntax import parse_level, setting
from modex_cli.session.rounds import METHOD, NOTHING_TO_RESTART, RESTART, Round, which_unit
from modex_cli.session.session import Session
from modex_cli.session.tokens import END

_BOOKMARK = "exogen"
_NAMING = "(naming the dataset)"  # the bookmark after the last variable

_COPY, _CHANGED_COPY, _FROM_NEW = range(1, 4)
_METHODS = {
    _COPY: Words("Copy of another", "KOPI AV ANNET LAND"),
    _CHANGED_COPY: Words("Change of another", "ENDRING AV ANNET LAND"),
    _FROM_NEW: Words("From new", "FRA NYTT"),
}
_HOW = Words("How?", "HVORLEDES?")
_ALL_YEARS, _SINGLE_YEARS = range(1, 3)
_CHANGES = {
    _ALL_YEARS: Words("Change all years", "ENDRING ALLE ÅR"),
    _SINGLE_YEARS: Words("Change single years", "ENDRING ENKELTE ÅR"),
}
_POINTS = Words("Change in growth, percentage points:", "ENDRING I VEKSTRATE, PROSENTPOENG")
_MORE = Words("Growth, or ; to hold the last:", "VEKST ELLER ;")
_TREATMENT = Words("What now?", "BEHANDLINGSMÅTE?")
_PRINT, _ENTER, _DONE = range(1, 4)
_TREATMENTS = {
    _PRINT: Words("Print", "UTSKRIFT"),
    _ENTER: Words("Enter anew", "LES INN NYTT"),
    _DONE: Words("Done", "FERDIG"),
}
_VARIABLE = Words("Variable, or ; to end:", "VARIABEL ELLER ;")
_LEVELS = Words("Levels, period by period; end with ; to hold the last:", "NIVÅ PR. PERIODE, AVSLUTT MED ;")
_AFTERWARDS = Words(
    "Next: exogen for more datasets, elast to change coefficients, or simuler.",
    "DU KAN NU VELGE MELLOM FØLGENDE: EXOGEN, ELAST, SIMULER.",
)


class _Assumption:
    """One variable's growth rates, as the topic of a round through the countries."""

    has_rest = True

    def __init__(self, dialogue: Dialogue, variable: Variable) -> None:
        self.dialogue = dialogue
        self.session = dialogue.session
        self.name = variable.name
        self.units: Sequence[str] = variable.units

    def _store(self, units: Sequence[str], edit: Edit) -> None:
        edit_paths(self.session, f"exogen {self.name} {','.join(units)}", self.name, units, edit)

    def print(self, unit: str) -> None:
        session = self.session
        session.show(assumption_table(session.model, session.scenario, self.name, unit, session.language))

    def construct(self, units: Sequence[str]) -> None:
        self.dialogue.insist(lambda: self._construct(units))

    def _construct(self, units: Sequence[str]) -> None:
        method = self.dialogue.menu(METHOD, _METHODS)
        if method == _FROM_NEW:
            self.enter(units)
            return
        self._copy(units, self.dialogue.unit(which_unit(self.session.model), self.units))
        if method == _CHANGED_COPY:
            self._change(units)

    def enter(self, units: Sequence[str]) -> None:
        """Ask for the rates, period by period, and give them to all these units."""
        noun = self.session.model.base.noun
        first = Words(
            f"Growth in per cent, {noun} by {noun}; end with ; to hold the last:",
            "VEKSTPROSENT FRA ÅR TIL ÅR, OM SISTE SKAL BEHOLDES HELT UT SKRIV ;"
            if noun == "year"
            else "VEKSTPROSENT PR. KVARTAL, OM SISTE SKAL BEHOLDES HELT UT SKRIV ;",
        )

        def read() -> None:
            rates: list[float] = []
            while (word := self.dialogue.next_word(_MORE if rates else first)) != END:
                rates.append(parse_number(word))
                # At once, or a forgotten ; would swallow the answers to later questions.
                edits.check_length(self.session.model, self.session.scenario, self.name, len(rates))
            self._store(units, lambda model, scenario: edits.set_path(model, scenario, self.name, units, rates))

        self.dialogue.insist(read)

    def copy(self, unit: str, source: str) -> None:
        self._copy([unit], source)

    def _copy(self, units: Sequence[str], source: str) -> None:
        self._store(units, lambda model, scenario: edits.copy_path(model, scenario, self.name, units, source))

    def change(self, unit: str) -> None:
        self._change([unit])

    def _change(self, units: Sequence[str]) -> None:
        if self.dialogue.menu(_HOW, _CHANGES) == _ALL_YEARS:
            self._shift(units, [])
            return
        model = self.session.model
        horizon = self.session.scenario.horizon
        prompt = Words(f"Which {model.base.noun}, or ; to end:", "ÅR ELLER ;")
        while steps := self.dialogue.ask(
            prompt, lambda word: [] if word == END else forecast_steps(model, horizon, word)
        ):
            self._shift(units, steps)

    def _shift(self, units: Sequence[str], steps: Sequence[int]) -> None:
        def shift(word: str) -> None:
            points = parse_number(word)
            self._store(
                units,
                lambda model, scenario: edits.shift_path(model, scenario, self.name, units, points, steps),
            )

        self.dialogue.ask(_POINTS, shift)


def _single(dialogue: Dialogue, topic: _Assumption) -> None:
    """A variable with one unit, such as capacity, has its own short menu."""
    dialogue.session.archive.store.set_bookmark(_BOOKMARK, [topic.name])
    while (choice := dialogue.menu(_TREATMENT, _TREATMENTS)) != _DONE:
        if choice == _PRINT:
            topic.print(topic.units[0])
        else:
            topic.enter(topic.units)


def _ask_restart(session: Session, dialogue: Dialogue, variables: Sequence[Variable]) -> int | None:
    """How many of the variables an interrupted dialogue had finished, or None to start afresh."""
    stages = [*(variable.name for variable in variables), _NAMING]
    interrupted = next(iter(session.archive.store.bookmark(_BOOKMARK)), "")
    if not dialogue.confirm(RESTART):
        return None
    if interrupted not in stages:
        session.say(NOTHING_TO_RESTART)
        return None
    return stages.index(interrupted)


def _opening(variable: Variable) -> Words:
    return variable.opening or Words(*(f"{text} ({variable.name})" for text in variable.label if text))


def _ask_dataset_name(session: Session, dialogue: Dialogue) -> None:
    store = session.archive.store
    store.set_bookmark(_BOOKMARK, [_NAMING])
    if missing := missing_assumptions(session.model, session.scenario):
        session.warn(f"Still missing: {describe_missing(missing)}. Name the dataset, or end with ; to make none.")
    prompt = Words("Name of the dataset:", "NAVN DSET:")
    dialogue.ask(prompt, lambda word: None if word == END else freeze(session, word), hint="; for none")
    store.set_bookmark(_BOOKMARK, [])


def ask_rates(session: Session, dialogue: Dialogue) -> None:
    """The paper's dialogue: every variable's growth rates in turn, and then a name for the dataset."""
    variables = [
        variable for variable in inputs_in_use(session.model, ()) if variable.required or variable.kind == "growth"
    ]
    finished = _ask_restart(session, dialogue, variables)
    for variable in variables[finished or 0 :]:
        session.say(_opening(variable))
        if variable is variables[0]:
            for note in currency_notes(session.model, session.scenario.paths):
                session.warn(note)
        topic = _Assumption(dialogue, variable)
        if len(variable.units) == 1:
            _single(dialogue, topic)
        else:
            Round(dialogue, topic, _BOOKMARK, resume=finished is not None).run()
    _ask_dataset_name(session, dialogue)
    session.say(_AFTERWARDS)


def _ask_one_variable(session: Session, dialogue: Dialogue, names: Sequence[str]) -> bool:
    """Ask for a variable and its levels, and store them. False when the user names no more."""
    model = session.model
    word = dialogue.next_word(_VARIABLE, names)
    if word == END:
        return False
    name = find_name(model, word, names, "assumption")
    session.show(assumptions_table(model, session.scenario, [name]))
    typed = []
    levels = []
    while (word := dialogue.next_word(_LEVELS)) != END:
        typed.append(word)
        levels.append(parse_level(word))
        edits.check_length(model, session.scenario, name, len(levels))
    if levels:
        edit_paths(session, f"exogen {name}", name, [SCALAR], setting(name, [SCALAR], levels, None))
        warn_of_doubtful_levels(session, typed)
    return True


def ask_levels(session: Session, dialogue: Dialogue) -> None:
    """The dialogue for a model in levels: the user names each variable to set."""
    names = [name for name, variable in session.model.inputs.items() if variable.kind == "level"]
    if not names:
        raise ModexError("The model has no exogenous variables. See: help adjust")
    while dialogue.insist(lambda: _ask_one_variable(session, dialogue, names)):
        pass
