"""Going through the countries one by one, as EXOGEN and ELAST both do, and taking it up again later."""

from collections.abc import Sequence
from typing import Protocol

from modex_cli.core.errors import ModexError
from modex_cli.core.words import Words
from modex_cli.models.declaration import Model
from modex_cli.session.dialogue import WHAT_NOW, Dialogue

RESTART = Words("Is this a restart?", "ER DETTE RESTART?")
NOTHING_TO_RESTART = Words("Nothing was interrupted, so we start afresh.", "INTET ER AVBRUTT; VI BEGYNNER FORFRA.")
METHOD = Words("Method?", "KONSTRUKSJONSMÅTE")

PRINT, CHANGE_LAST, NEXT, GROUP, REST, DONE = range(1, 7)


def which_unit(model: Model) -> Words:
    """The question for a country or a good, whichever the model has."""
    return Words(f"Which {model.unit_kind}?", "HVILKET LAND:" if model.unit_kind == "country" else "HVILKEN VARE:")


def _menu(model: Model, with_rest: bool) -> dict[int, Words]:
    kind = model.unit_kind
    is_country = kind == "country"
    menu = {
        PRINT: Words(f"Print a {kind}", "UTSKRIFT" if with_rest else "SKRIV UT LAND"),
        CHANGE_LAST: Words("Change the last one", "ENDRE SISTE"),
        NEXT: Words(f"Next {kind}", "NESTE LAND" if is_country else "NESTE VARE"),
        GROUP: Words(
            f"A group, or one particular {kind}",
            "GRUPPE AV LAND/SPESIELT LAND" if is_country else "GRUPPE AV VARER/SPESIELL VARE",
        ),
        REST: Words("The rest", "RESTEN AV LANDENE" if is_country else "RESTEN AV VARENE"),
        DONE: Words("Done", "FERDIG"),
    }
    if not with_rest:
        del menu[REST]
    return menu


class Topic(Protocol):
    """What is being entered for each unit."""

    name: str
    units: Sequence[str]
    has_rest: bool  # the menu offers to enter all the remaining units at once

    def print(self, unit: str) -> None:
        """Show what is stored for a unit."""

    def construct(self, units: Sequence[str]) -> None:
        """Ask how to make these units' figures, and store them."""

    def change(self, unit: str) -> None:
        """Ask how to change a unit's figures, and store them."""

    def copy(self, unit: str, source: str) -> None:
        """Give a unit the figures of `source`."""


class Round:
    """One pass over a topic's units. A bookmark in the archive keeps the topic and the units done."""

    def __init__(self, dialogue: Dialogue, topic: Topic, bookmark: str, resume: bool) -> None:
        self.dialogue = dialogue
        self.topic = topic
        self.bookmark = bookmark
        self.session = dialogue.session
        self.model = dialogue.session.model
        self.done: list[str] = []
        interrupted, *done = self.session.archive.store.bookmark(bookmark) or [""]
        if resume and interrupted == topic.name:
            self.done = [unit for unit in done if unit in topic.units]
        self.printed: str | None = None

    def _mark(self, *units: str) -> None:
        """Count these units as the last ones done, and store the bookmark."""
        self.done = [unit for unit in self.done if unit not in units] + list(units)
        self.session.archive.store.set_bookmark(self.bookmark, [self.topic.name, *self.done])

    def _remaining(self) -> list[str]:
        order = dict.fromkeys([*self.model.asking_order, *self.topic.units])
        return [unit for unit in order if unit in self.topic.units and unit not in self.done]

    def run(self) -> None:
        """Ask what to do next, until the user is done or no unit remains."""
        self._mark()
        while self.dialogue.insist(self._step):
            pass

    def _step(self) -> bool:
        """Ask what now, and do it. False when the round is over."""
        choice = self.dialogue.menu(WHAT_NOW, _menu(self.model, self.topic.has_rest))
        remaining = self._remaining()
        if choice == DONE or (choice in (NEXT, REST) and not remaining):
            return False
        if choice == PRINT:
            self.printed = self.dialogue.unit(which_unit(self.model), self.topic.units)
            self.topic.print(self.printed)
        elif choice == CHANGE_LAST:
            self._change_last()
        elif choice == NEXT:
            name = self.model.units[remaining[0]].name
            self.session.say(Words(f"Next is {name.en}.", f"NESTE LAND ER {name.within('no').upper()}"))
            self.topic.construct(remaining[:1])
            self._mark(remaining[0])
        elif choice == GROUP:
            self._group()
        else:
            self.topic.construct(remaining)
        return choice != REST

    def _change_last(self) -> None:
        """Change the last unit entered or, as in the paper's section 4.5, the one just printed if none has been."""
        unit = self.done[-1] if self.done else self.printed
        if unit is None:
            raise ModexError("Nothing has been entered in this round, so there is no last one to change.")
        name = self.model.units[unit].name
        self.session.say(Words(f"Changing {name.en}.", f"VI ENDRER {name.within('no').upper()}"))
        self.topic.change(unit)

    def _group(self) -> None:
        """The first unit is constructed, and the others get the same."""
        prompt = Words(f"Next {self.model.unit_kind}, or ; to end:", "NESTE LAND ELLER ;")
        first = None
        while units := self.dialogue.units_or_end(prompt, self.topic.units):
            for unit in units:
                if first is None:
                    first = unit
                    self.topic.construct([unit])
                else:
                    self.topic.copy(unit, first)
                self._mark(unit)
