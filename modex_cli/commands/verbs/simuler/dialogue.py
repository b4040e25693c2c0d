"""The SIMULER dialogue: simulate, choose another dataset, print."""

from modex_cli.analysis.scenarios.simulation import check_complete
from modex_cli.archive.names import check_name
from modex_cli.commands.verbs.utskrift import print_tables
from modex_cli.core.words import Words
from modex_cli.session.datasets import simulate_and_store
from modex_cli.session.dialogue import WHAT_NOW, Dialogue
from modex_cli.session.session import Session

_SIMULATE, _CHOOSE_DATASET, _PRINT, _DONE = range(1, 5)
_MENU = {
    _SIMULATE: Words("Simulate", "SIMULER"),
    _CHOOSE_DATASET: Words("Choose another dataset", "NYTT DSET"),
    _PRINT: Words("Print tables", "UTSKRIFT"),
    _DONE: Words("Done", "FERDIG"),
}
_NAMED_UNITS, _HOME = range(1, 3)  # whose tables to print
_FAREWELL = Words(
    "Datasets that you do not need can go: delete dset NAME1 NAME2 ...",
    "DSET SLETTES MED KOMMANDOEN DELETE DSET NAVN1 NAVN2 ...;",
)


class _Simuler:
    def __init__(self, session: Session, dialogue: Dialogue) -> None:
        self.session = session
        self.dialogue = dialogue
        self.archive = session.archive
        self.dataset: str | None = None  # what to simulate, if not the present assumptions

    def step(self) -> bool:
        """Ask what now, and do it. False when the user is done."""
        choice = self.dialogue.menu(WHAT_NOW, _MENU)
        if choice == _SIMULATE:
            self.simulate()
        elif choice == _CHOOSE_DATASET:
            self.choose_dataset()
        elif choice == _PRINT:
            self.print()
        return choice != _DONE

    def choose_dataset(self) -> None:
        word = self.dialogue.next_word(Words("Name of the dataset:", "NAVN DSET:"), list(self.archive.datasets()))
        self.dataset, _ = self.archive.find(word)
        self.session.say(Words(f"1 now simulates {self.dataset}.", f"1 SIMULERER NU {self.dataset}."))

    def simulate(self) -> None:
        session = self.session
        check_complete(session.model, self.archive.assumptions(self.dataset) if self.dataset else session.scenario)
        word = self.dialogue.ask(
            Words("Name of the result:", "NAVN OUTPUTDSET"), lambda word: check_name(word, "a dataset")
        )
        simulate_and_store(session, word, self.dataset)

    def print(self) -> None:
        model = self.session.model
        name = self.archive.result_name()
        home = model.units[model.home].name
        kinds = {
            _NAMED_UNITS: Words(f"A particular {model.unit_kind}", "SPESIELT LAND"),
            _HOME: Words(f"Everything on {home.en}", f"ALT OM {home.within('no').upper()}"),
        }
        if not model.has_units or self.dialogue.menu(Words("Which tables?", "HVA SLAGS UTSKRIFT?"), kinds) == _HOME:
            print_tables(self.session, name, [model.home])
            return
        prompt = Words(f"Which {model.unit_kind}, or ; to end:", "LAND ELLER ;")
        while units := self.dialogue.units_or_end(prompt, list(model.units)):
            print_tables(self.session, name, units)


def converse(session: Session, dialogue: Dialogue) -> None:
    """Offer the menu until the user is done."""
    macro = _Simuler(session, dialogue)
    while dialogue.insist(macro.step):
        pass
    session.say(_FAREWELL)
