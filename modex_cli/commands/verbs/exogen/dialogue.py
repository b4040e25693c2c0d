"""The EXOGEN dialogue: growth assumptions, variable by variable."""

from collections.abc import Sequence

from modex_cli.analysis.views.result_tables import assumption_table
from modex_cli.archive import edits
from modex_cli.archive.edits import Edit
from modex_cli.archive.scenario import describe_missing, missing_assumptions
from modex_cli.core.numbers import parse_number
from modex_cli.core.words import Words
from modex_cli.models.declaration import Variable
from modex_cli.models.exchange_rates import currency_notes, inputs_in_use
from modex_cli.models.lookup import forecast_steps
from modex_cli.session.datasets import freeze
from modex_cli.session.dialogue import Dialogue
from modex_cli.session.editing import edit_paths
from modex_cli.session.rounds import METHOD, NOTHING_TO_RESTART, RESTART, Round, which_unit
from modex_cli.session.session import Session
from modex_cli.session.tokens import END

_BOOKMARK, _NAMING = "exogen", "(naming the dataset)"

_METHODS = {
    1: Words("Copy of another", "KOPI AV ANNET LAND"),
    2: Words("Change of another", "ENDRING AV ANNET LAND"),
    3: Words("From new", "FRA NYTT"),
}
_HOW = Words("How?", "HVORLEDES?")
_CHANGES = {
    1: Words("Change all years", "ENDRING ALLE ÅR"),
    2: Words("Change single years", "ENDRING ENKELTE ÅR"),
}
_POINTS = Words("Change in growth, percentage points:", "ENDRING I VEKSTRATE, PROSENTPOENG")
_MORE = Words("Growth, or ; to hold the last:", "VEKST ELLER ;")
_TREATMENT = Words("What now?", "BEHANDLINGSMÅTE?")
_TREATMENTS = {
    1: Words("Print", "UTSKRIFT"),
    2: Words("Enter anew", "LES INN NYTT"),
    3: Words("Done", "FERDIG"),
}
_AFTERWARDS = Words(
    "Next: exogen for more datasets, elast to change coefficients, or simuler.",
    "DU KAN NU VELGE MELLOM FØLGENDE: EXOGEN, ELAST, SIMULER.",
)


class _Assumption:
    has_rest = True

    def __init__(self, dialogue: Dialogue, variable: Variable) -> None:
        self.dialogue, self.session = dialogue, dialogue.session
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
        if method == 3:
            self.enter(units)
            return
        self._copy(units, self.dialogue.unit(which_unit(self.session.model), self.units))
        if method == 2:
            self._change(units)

    def enter(self, units: Sequence[str]) -> None:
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
        if self.dialogue.menu(_HOW, _CHANGES) == 1:
            self._shift(units, [])
            return
        model, horizon = self.session.model, self.session.scenario.horizon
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
    while (choice := dialogue.menu(_TREATMENT, _TREATMENTS)) != 3:
        if choice == 1:
            topic.print(topic.units[0])
        else:
            topic.enter(topic.units)


def converse(session: Session, dialogue: Dialogue) -> None:
    store = session.archive.store
    variables = [
        variable for variable in inputs_in_use(session.model, ()) if variable.required or variable.kind == "growth"
    ]
    stages = [*(variable.name for variable in variables), _NAMING]
    interrupted = next(iter(store.bookmark(_BOOKMARK)), "")
    resume = dialogue.confirm(RESTART)
    if resume and interrupted not in stages:
        session.say(NOTHING_TO_RESTART)
        resume = False
    for variable in variables[stages.index(interrupted) if resume else 0 :]:
        session.say(variable.opening or Words(*(f"{text} ({variable.name})" for text in variable.label if text)))
        for note in currency_notes(session.model, session.scenario.paths) if variable is variables[0] else ():
            session.warn(note)
        topic = _Assumption(dialogue, variable)
        if len(variable.units) == 1:
            _single(dialogue, topic)
        else:
            Round(dialogue, topic, _BOOKMARK, resume).run()
    store.set_bookmark(_BOOKMARK, [_NAMING])
    if missing := missing_assumptions(session.model, session.scenario):
        session.warn(f"Still missing: {describe_missing(missing)}. Name the dataset, or end with ; to make none.")
    prompt = Words("Name of the dataset:", "NAVN DSET:")
    dialogue.ask(prompt, lambda word: None if word == END else freeze(session, word), hint="; for none")
    store.set_bookmark(_BOOKMARK, [])
    session.say(_AFTERWARDS)
