"""Which of a model's variables, and which country or good, a series' labels name."""

import re
from collections.abc import Iterator

from modex_cli.core.countries import name_key
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import GROWTH_ENDING, Offer


def _without_growth_ending(label: str) -> str:
    return label[: -len(GROWTH_ENDING)] if label.lower().endswith(GROWTH_ENDING) else label


def _halves(label: str, unit_kind: str) -> Iterator[tuple[str, str]]:
    """The ways to part a label into a name and an area, the longest name first: `V NO`, `ADD.B_SV` or `Y45`."""
    for gap in reversed(list(re.finditer("[ ._:]+", label))):
        yield label[: gap.start()], label[gap.end() :]
    if unit_kind != "country" and (numbered := re.fullmatch(r"(.+?)(C?[0-9]+)", label, re.IGNORECASE)):
        yield numbered[1], numbered[2]


class LabelReader:
    """Reads the labels of one file. A download repeats a few names thousands of times, so each is worked out once."""

    def __init__(self, panel: Panel, needs: Needs) -> None:
        self._panel = panel
        self._needs = needs
        self._other_names = set(map(name_key, needs.other_names))
        self._understood: dict[tuple[str, tuple[str, ...], bool], tuple[str, str, str]] = {}

    def _is_known(self, name: str) -> bool:
        return bool(self._needs.variable_called(name)) or name_key(name) in self._other_names

    def _parted(self, label: str) -> tuple[str, str]:
        """The name and the area in a label that may hold both. One that is known on neither side stays whole."""
        if self._is_known(label):
            return label, ""
        halves = list(_halves(label, self._needs.unit_kind))
        with_known_name = [(name, area) for name, area in halves if self._is_known(name)]
        if with_known_name:
            return with_known_name[0]
        with_known_area = [(name, area) for name, area in halves if self._needs.is_area(area)]
        return with_known_area[0] if with_known_area else (label, "")

    def _understand(self, key: SeriesKey) -> tuple[str, str, str]:
        """The variable, the name as written, and any area within that name."""
        needs = self._needs
        if not needs.unit_kind:
            return needs.variable_called(key.variable), key.variable, ""
        if key.qualifiers and (variable := needs.variable_called(" ".join([key.variable, *key.qualifiers]))):
            return variable, key.variable, ""
        name = _without_growth_ending(key.variable)
        area = ""
        if not key.unit:
            name, area = self._parted(name)
        return needs.variable_called(name), name, area

    def offer(self, key: SeriesKey) -> Offer:
        """One series with its variable and area. The user's word counts first, then the publisher's, then the label."""
        labels = (key.variable, key.qualifiers, bool(key.unit))
        if labels not in self._understood:
            self._understood[labels] = self._understand(key)
        variable, name, area = self._understood[labels]
        meaning = self._panel.meaning(key)
        if meaning.name and not meaning.given:
            variable = self._needs.variable_published(self._panel, meaning) or variable
        if self._needs.unit_kind:
            area = key.unit or area
        return Offer(self._panel, key, variable, name, area)
