"""The part of the declaration that follows from an equation file. Both quarterly models build on it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.arrays import Array, Mask
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, flattened, grouped
from modex_cli.core.meaning import PRICE, VOLUME, Meaning, stated_in
from modex_cli.core.periods import Period
from modex_cli.models.declaration import ADD_FACTOR, Batch, Coefficients, Model, Past, Variable, add_factor
from modex_cli.models.equation_files.coefficients import declare_coefficients, lag_groups
from modex_cli.models.equation_files.form import EquationFile
from modex_cli.models.equation_files.history import History
from modex_cli.models.equation_files.reading import read_equations
from modex_cli.models.equation_files.recursion import is_stable
from modex_cli.models.equation_files.solver import Drivers, Run
from modex_cli.models.levels import past_from_levels

if TYPE_CHECKING:
    from modex_cli.core.output import Table
    from modex_cli.models.regression import Regression
    from modex_cli.models.vintage import Vintage

_PRINTED_QUARTERS = 8


def stored_series(vintage: "Vintage | None", file: EquationFile) -> dict[Key, Series]:
    """A vintage's series by variable and unit. Raises if the file lacks the variable, or a log cannot be taken."""
    found = flattened(vintage.series) if vintage else {}
    for (name, unit), series in found.items():
        if name not in file.variables:
            raise ModexError(f"The series {name} is not among the variables of {file.source}.")
        if file.variables[name].kind != "level" and (series.values <= 0).any():
            raise ModexError(f"The levels of {name} {unit} must be positive.")
    return found


class EquationModel(Model):
    """A quarterly model whose equations stand in a file.

    `file` is the one in force. `original` is the publication's, and the same unless the user brought a variant.
    """

    published_equations: Path
    adjusted_data: bool  # whether its equations were fitted to seasonally adjusted series

    @classmethod
    def equations_for(cls, vintage: "Vintage | None", constants: tuple[tuple[Key, float], ...] = ()) -> EquationFile:
        """The vintage's own equations, or else the published ones."""
        if vintage and "equations" in vintage.texts:
            source = vintage.texts.get("equations source", "the vintage's equations")
            return read_equations(vintage.texts["equations"], source, cls.name, constants)
        text = cls.published_equations.read_text(encoding="utf-8")
        return read_equations(text, "the published equations", cls.name, constants)

    def __init__(
        self,
        vintage: "Vintage | None",
        base: Period,
        file: EquationFile,
        original: EquationFile,
        series: Mapping[Key, Series],
    ) -> None:
        self.vintage = vintage
        self.base = vintage.base if vintage else base
        self.file = file
        if self.base.per_year != 4:
            raise ModexError(f"The model {self.name} is quarterly, so its base is a quarter, not {self.base}.")
        self.equation_file = file.text
        self.is_variant = file.text != original.text
        self.history = History(file, self.base, series, flattened(vintage.samples) if vintage else {})
        self.coefficients = declare_coefficients(file, original, self.source, vintage)
        self.groups = lag_groups(file)
        solved = dict.fromkeys(name for name, _ in file.equations)
        self.results = {name: Variable(name, file.variables[name].label, file.units_of(name)) for name in solved}

    def measure_of(self, name: str) -> Meaning:
        """What a file's series must be to serve for a variable, going by the variable's label and other names."""
        declared = self.file.variables.get(name)
        if declared is None or declared.kind == "level":
            return Meaning()
        volume = next((text for text in declared.spellings if text.endswith("_real")), "")
        kind = stated_in(declared.label.en, volume).kind
        return Meaning(kind if kind in (VOLUME, PRICE) else "", adjusted=self.adjusted_data, name=volume)

    def _keys_read(self) -> list[Key]:
        """All that the equations read. Raises if one reads a result for a unit that has no equation for it."""
        keys = []
        for equation in self.file.equations.values():
            for name, unit in equation.reads:
                if name in self.results and (name, unit) not in self.file.equations:
                    raise ModexError(f"{equation.place}: it reads {name} {unit}, which has no equation.")
                keys.append((name, unit))
        return keys

    def _assumption(self, name: str, units: Iterable[str], *, required: bool) -> Variable:
        """One of the file's variables as an input, with its `units` in the model's order."""
        order = {code: position for position, code in enumerate(self.units)}
        codes = tuple(sorted(units, key=lambda code: order.get(code, 0)))
        declared = self.file.variables[name]
        if declared.kind != "level":
            return Variable(name, declared.label, codes, required=required)
        # A level with history must be stated, or it would drop to zero in the first quarter.
        has_history = any((name, unit) in self.history.series for unit in codes)
        return Variable(name, declared.label, codes, kind="level", required=has_history)

    def declare_inputs(self, extra: Iterable[Key] = (), required: Collection[str] = ()) -> dict[str, Variable]:
        """The inputs by name: the variables that are read but have no equation, and an add-factor for each result.

        `extra` is what the model's own code reads, beside the equations.
        """
        keys = dict.fromkeys([*self._keys_read(), *extra])
        units = grouped((unit, name) for name, unit in keys)
        inputs = {}
        for name, declared in self.file.variables.items():
            if name in units and name not in self.results and declared.kind != "derived":
                inputs[name] = self._assumption(name, units[name], required=name in required)
        for name in dict.fromkeys(name for name, _ in self.file.equations):
            inputs[ADD_FACTOR + name] = add_factor(name, f"Add-factor on {name}", self.file.units_of(name))
        return inputs

    def input_column(self, batch: Batch, key: Key, source: Mapping[str, Array] | None) -> Array:
        """One unit of an input or innovation, as (periods, scenarios or 1). Zero where there is none."""
        name, unit = key
        declared = self.inputs.get(name) if source is batch.inputs else self.inputs[ADD_FACTOR + name]
        if declared is None or source is None or name not in source or unit not in declared.units:
            return np.zeros((batch.periods, 1))
        return source[name][:, :, declared.units.index(unit)].T

    def start_run(
        self,
        batch: Batch,
        derived: Callable[[Key], Array | None] = lambda key: None,
        steady_growth: Callable[[Key], Array] = lambda key: np.zeros(1),
    ) -> Run:
        """A run of the equations on a batch, which solves each of them when it is first asked for.

        `derived` gives the changes of a variable that the model computes, and None for any other.
        """

        def given(key: Key) -> Array:
            computed = derived(key)
            return self.input_column(batch, key, batch.inputs) if computed is None else computed

        drivers = Drivers(
            given,
            partial(self._coefficient, batch.coefficients),
            lambda key: self.input_column(batch, (ADD_FACTOR + key[0], key[1]), batch.inputs),
            lambda key: self.input_column(batch, key, batch.innovations),
            steady_growth,
        )
        return Run(self.history, batch.periods, drivers)

    def _coefficient(self, coefficients: Mapping[str, Array], key: Key) -> Array:
        return coefficients[key[0]][:, list(self.coefficients[key[0]].values).index(key[1])]

    def stable(self, coefficients: Mapping[str, Array]) -> Sequence[Mask]:
        """Whether each equation is stable in its own lags. That is enough, since they form a one-way chain."""
        coefficient = partial(self._coefficient, coefficients)
        stable = []
        for equation in self.file.equations.values():
            own = equation.own_weights(equation.net_weights(coefficient))
            stable.append(is_stable(own[1:] / own[0]))
        return stable

    def by_unit(self, name: str, changes: Callable[[Key], Array]) -> Array:
        """A result in the shape that `simulate` returns."""
        columns = np.broadcast_arrays(*(changes((name, unit)) for unit in self.results[name].units))
        return np.stack(columns).transpose(2, 1, 0)

    def observed(self, variable: str, unit: str) -> Series | None:
        return self.history.series.get((variable, unit))

    def past(self, variable: str, unit: str) -> Past | None:
        return past_from_levels(self.observed(variable, unit), self.base, _PRINTED_QUARTERS)

    def regressions(self, coefficients: Coefficients) -> "Sequence[Regression]":
        from modex_cli.models.equation_files.regressions import regression

        with_terms = [equation for equation in self.file.equations.values() if equation.simulated]
        return [regression(self.history.of(equation), equation) for equation in with_terms]

    def equation_tables(self, coefficients: Coefficients) -> "Mapping[Key, Table]":
        from modex_cli.models.equation_files.description import equation_table

        return {
            key: equation_table(self.history, equation, self.coefficients, coefficients, self.unit_kind)
            for key, equation in self.file.equations.items()
        }

    def own_notes(self) -> list[str]:
        """What is published, what is inferred and what the user must bring."""
        return []

    @cached_property
    def notes(self) -> Sequence[str]:  # type: ignore[override]
        variant = [f"The equations are a variant, from {self.file.source}."] if self.is_variant else []
        return [*variant, *self.own_notes(), *self._start_notes(), *(self.vintage.notes if self.vintage else ())]

    def _start_notes(self) -> list[str]:
        """Which equations start from the user's history, and which on a steady path."""
        equations = [equation for equation in self.file.equations.values() if equation.anchor and equation.simulated]
        anchored = [equation.key for equation in equations if self.history.of(equation).anchor(equation)]
        if not anchored:
            extent = "complete history" if self.history.series else "history"
            return [f"There is no {extent} up to {self.base}, so every equation starts on a steady path."]
        notes = [f"Anchored on your history: {name_keys(anchored)}."]
        if steady := [equation.key for equation in equations if equation.key not in anchored]:
            notes.append(f"On a steady path, for lack of history up to {self.base}: {name_keys(steady)}.")
        return notes


def name_keys(keys: Iterable[Key]) -> str:
    """Variables and their units in words, such as `Y for 15, 25; Q for 45`."""
    units = grouped((unit, name) for name, unit in keys)
    return "; ".join(f"{name} for {listing(codes)}" for name, codes in units.items())
