"""The SIMULER dialogue: simulate, choose another dataset, print."""

from modex_cli.analysis.scenarios.simulation import check_complete
from modex_cli.archive.names import check_name
from modex_cli.commands.verbs.utskrift import print_tables
from modex_cli.core.words import Words
from modex_cli.session.datasets import simulate_and_store
from modex_cli.session.dialogue import WHAT_NOW, Dialogue
from modex_cli.session.session import Session

_MENU = {
    1: Words("Simulate", "SIMULER"),
    2: Words("Choose another dataset", "NYTT DSET"),
    3: Words("Print tables", "UTSKRIFT"),
    4: Words("Done", "FERDIG"),
}
_FAREWELL = Words(
    "Datasets that you do not need can go: delete dset NAME1 NAME2 ...",
    "DSET SLETTES MED KOMMANDOEN DELETE DSET NAVN1 NAVN2 ...;",
)


class _Simuler:
    def __init__(self, session: Session, dialogue: Dialogue) -> None:
        self.session, self.dialogue, self.archive = session, dialogue, session.archive
        self.dataset: str | None = None

    def step(self) -> bool:
        choice = self.dialogue.menu(WHAT_NOW, _MENU)
        if choice == 1:
            self.simulate()
        elif choice == 2:
            known = list(self.archive.datasets())
            self.dataset = self.archive.find(
                self.dialogue.next_word(Words("Name of the dataset:", "NAVN DSET:"), known)
            )[0]
            self.session.say(Words(f"1 now simulates {self.dataset}.", f"1 SIMULERER NU {self.dataset}."))
        elif choice == 3:
            self.print()
        return choice != 4

    def simulate(self) -> None:
        session = self.session
        check_complete(session.model, self.archive.assumptions(self.dataset) if self.dataset else session.scenario)
        word = self.dialogue.ask(
            Words("Name of the result:", "NAVN OUTPUTDSET"), lambda word: check_name(word, "a dataset")
        )
        simulate_and_store(session, word, self.dataset)

    def print(self) -> None:
        model, name = self.session.model, self.archive.result_name()
        home = model.units[model.home].name
        kinds = {
            1: Words(f"A particular {model.unit_kind}", "SPESIELT LAND"),
            2: Words(f"Everything on {home.en}", f"ALT OM {home.within('no').upper()}"),
        }
        if not model.has_units or self.dialogue.menu(Words("Which tables?", "HVA SLAGS UTSKRIFT?"), kinds) == 2:
            print_tables(self.session, name, [model.home])
            return
        prompt = Words(f"Which {model.unit_kind}, or ; to end:", "LAND ELLER ;")
        while units := self.dialogue.units_or_end(prompt, list(model.units)):
            print_tables(self.session, name, units)


def converse(session: Session, dialogue: Dialogue) -> None:
    macro = _Simuler(session, dialogue)
    while dialogue.insist(macro.step):
        pass
    session.say(_FAREWELL)
