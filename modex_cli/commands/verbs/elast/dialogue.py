"""The ELAST dialogue: coefficients, group by group."""

import math
from collections.abc import Sequence
from itertools import product

from modex_cli.archive import edits
from modex_cli.archive.edits import Edit
from modex_cli.archive.scenario import in_force
from modex_cli.core.numbers import brief
from modex_cli.core.words import Words
from modex_cli.models.declaration import SCALAR, CoefficientGroup
from modex_cli.models.lookup import coefficient_groups, find_name, label, units_of
from modex_cli.session.dialogue import Dialogue
from modex_cli.session.editing import edit_coefficients
from modex_cli.session.rounds import METHOD, RESTART, Round, which_unit
from modex_cli.session.session import Session
from modex_cli.session.tokens import END

_COPY, _FROM_NEW = range(1, 3)
_METHODS = {_COPY: Words("Copy of another", "KOPI ANNET LAND"), _FROM_NEW: Words("From new", "FRA NYTT")}


def store_group(session: Session, step: str, group: CoefficientGroup, units: Sequence[str], edit: Edit) -> None:
    """Apply an edit of a group's coefficients for these units, and echo them. `step` is what undo will call it."""
    declared = session.model.coefficients
    keys = [(name, unit) for name, unit in product(group.members, units) if unit in declared[name].values]
    edit_coefficients(session, step, keys, edit)


class _Coefficients:
    """One group of coefficients, as the topic of a round through the countries."""

    has_rest = False

    def __init__(self, dialogue: Dialogue, group: CoefficientGroup) -> None:
        self.dialogue = dialogue
        self.session = dialogue.session
        self.group = group
        self.name = group.name
        self.units: Sequence[str] = units_of(self.session.model, group)

    def _store(self, units: Sequence[str], edit: Edit) -> None:
        store_group(self.session, f"elast {label(self.name, ','.join(units))}", self.group, units, edit)

    def print(self, unit: str) -> None:
        present = in_force(self.session.model, self.session.scenario)
        stored = {name: present[name][unit] for name in self.group.members if unit in present[name]}
        self.session.say(
            ", ".join(
                f"{label(name, unit)} = {'missing' if math.isnan(value) else brief(value)}"
                for name, value in stored.items()
            )
        )
        if self.group.from_members and not any(map(math.isnan, stored.values())):
            for prompt, value in zip(self.group.prompts, self.group.from_members(unit, present), strict=True):
                self.session.say(f"{self.session.words(prompt).removesuffix(':')} = {brief(value)}")

    def enter(self, units: Sequence[str]) -> None:
        """Ask for the group's numbers, and give them to all these units."""

        def read() -> None:
            values = [self.dialogue.number(prompt) for prompt in self.group.prompts]
            self._store(units, lambda model, scenario: edits.set_group(model, scenario, self.group, units, values))

        self.dialogue.insist(read)

    def construct(self, units: Sequence[str]) -> None:
        if self.dialogue.menu(METHOD, _METHODS) == _FROM_NEW:
            self.enter(units)
        else:
            self.copy(units[0], self.dialogue.unit(which_unit(self.session.model), self.units))

    def change(self, unit: str) -> None:
        self.construct([unit])

    def copy(self, unit: str, source: str) -> None:
        self._store([unit], lambda model, scenario: edits.copy_group(model, scenario, self.group, [unit], source))


def _visit(dialogue: Dialogue, group: CoefficientGroup) -> None:
    """Ask for one group's values: unit by unit, or just once if it has no units."""
    topic = _Coefficients(dialogue, group)
    if topic.units != [SCALAR]:
        bookmark = f"elast-{list(coefficient_groups(dialogue.session.model)).index(group.name)}"
        Round(dialogue, topic, bookmark, dialogue.confirm(RESTART)).run()
        dialogue.session.archive.store.set_bookmark(bookmark, [])
        return
    if group.confirm:
        topic.print(SCALAR)
        if not dialogue.confirm(Words("Change it?", "SKAL DEN ENDRES?")):
            return
    topic.enter([SCALAR])


def _visit_named(session: Session, dialogue: Dialogue) -> None:
    """For a model with no groups to go through, the user names each coefficient to change."""
    model = session.model
    groups = coefficient_groups(model)
    prompt = Words("Coefficient, or ; to end:", "KOEFFISIENT ELLER ;")

    def read(word: str) -> str | None:
        return None if word == END else find_name(model, word, groups, "coefficient")

    while name := dialogue.ask(prompt, read, list(groups)):
        _visit(dialogue, groups[name])


def converse(session: Session, dialogue: Dialogue) -> None:
    """Go through the model's groups of coefficients, and ask for those that the user wants to change."""
    model = session.model
    if not model.groups:
        _visit_named(session, dialogue)
        return
    for group in model.groups:
        if group.opening:
            session.say(group.opening)
        if group.joint:
            _Coefficients(dialogue, group).print(units_of(model, group)[0])
        if dialogue.confirm(group.question):
            _visit(dialogue, group)
