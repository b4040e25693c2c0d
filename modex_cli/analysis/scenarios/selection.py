"""Something to compare: an archive's present scenario, an input dataset or a stored result."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from modex_cli.analysis.scenarios.simulation import simulate, vintage_checksum
from modex_cli.archive.archive import RESULTS, Archive
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Scenario, extended, in_force
from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import Key, flattened, nested
from modex_cli.core.numbers import same_number
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Coefficients, Model


class Case(NamedTuple):
    """A scenario with its model, the name that it goes by, and its result if it has one yet."""

    name: str  # as the user types it
    model: Model
    scenario: Scenario
    owner: Archive  # the archive that it comes from
    dataset: str = ""  # its name there; empty for the archive's present scenario
    stored: Result | None = None  # the result as its archive holds it, if the case is a stored result
    label: str = ""
    pen: int = 0  # its colour and mark, the same in every chart of one command
    simulated: Result | None = None  # kept by `solved`, for a case that has no stored result

    @property
    def title(self) -> str:
        """What tables, charts and reports call it."""
        return self.label or self.name

    @property
    def archive(self) -> Archive | None:
        """The archive, if the case is a whole one and no dataset."""
        return None if self.dataset else self.owner

    @property
    def periods(self) -> list[Period]:
        return (self.model.base + 1).through(self.scenario.horizon)

    @property
    def checksum(self) -> str:
        """The vintage's checksum, as it was when a stored result was made."""
        return self.stored.vintage_checksum if self.stored else vintage_checksum(self.model)

    @property
    def vintage_has_changed(self) -> bool:
        """Whether the vintage has been rebuilt or re-estimated since the result was stored."""
        return self.checksum != vintage_checksum(self.model)

    def coefficients(self) -> Coefficients:
        """All the coefficients that are in force, or were when a stored result was made."""
        return self.stored.coefficients if self.stored else in_force(self.model, self.scenario)

    def chosen_coefficients(self) -> Coefficients:
        """The coefficients that the user had set with elast."""
        return (self.stored.scenario if self.stored else self.scenario).coefficients

    def assumed(self, key: Key, periods: Sequence[Period]) -> tuple[float, ...] | None:
        """An input in consecutive periods after the base. None if it is missing, or the model has no such input."""
        path = self.scenario.path(*key)
        if not path:
            variable = self.model.inputs.get(key[0])
            if variable is None or variable.required:
                return None
            path = variable.default
        from_base = extended(path, periods[-1].since(self.model.base))
        return tuple(from_base[-len(periods) :])

    @property
    def result_at_hand(self) -> Result | None:
        """The result, if it can be had without simulating."""
        return self.stored or self.simulated

    def result(self) -> Result:
        """The result at hand, or else a simulation that is not kept."""
        try:
            return self.result_at_hand or simulate(self.model, self.scenario)
        except ModexError as error:
            raise ModexError(f"{self.name}: {error}") from None

    def solved(self) -> "Case":
        """The case with its result at hand, for a caller that needs it many times."""
        return self if self.result_at_hand else self._replace(simulated=self.result())

    def with_scenario(self, scenario: Scenario) -> "Case":
        """The case with another scenario, and so with no result yet."""
        return self._replace(scenario=scenario, stored=None, simulated=None)


def archive_case(archive: Archive) -> Case:
    """An archive's present scenario."""
    state = archive.state()
    return Case(archive.name, state.model, state.scenario, archive)


def _coefficients_as_then(model: Model, result: Result) -> Coefficients:
    """What must be set for the model to have the result's coefficients, since it may have been re-estimated."""
    then = flattened(result.coefficients)
    changed = {}
    for name, declared in model.coefficients.items():
        for unit, now in declared.values.items():
            # A result leaves out an optional coefficient that was not set.
            value = then.get((name, unit), math.nan if declared.judgement else now)
            if not same_number(value, now):
                changed[name, unit] = value
    return nested(changed)


def dataset_case(archive: Archive, word: str, prefix: str = "") -> Case:
    """The input dataset or stored result that `word` names. `prefix` names its archive, if that is not the open one."""
    name, folder = archive.find(word)
    model = archive.state().model
    scenario = archive.read_assumptions(name, folder)
    if folder != RESULTS:
        return Case(prefix + name, model, scenario, archive, name)
    result = archive.read_result(name)
    scenario = scenario._replace(coefficients=_coefficients_as_then(model, result))
    return Case(prefix + name, model, scenario, archive, name, result, result.label)


def told_apart(cases: Sequence[Case]) -> list[Case]:
    """The cases, each with a pen of its own, and with the name added to any label that two of them share."""
    titles = [case.title for case in cases]
    distinct = []
    for pen, case in enumerate(cases):
        is_shared = case.label and titles.count(case.title) > 1
        distinct.append(case._replace(pen=pen, label=f"{case.label} ({case.name})" if is_shared else case.label))
    return distinct
