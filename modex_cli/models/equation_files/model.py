"""The part of the declaration that follows from an equation file. Both quarterly models build on it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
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
    found = flattened(vintage.series) if vintage else {}
    for (name, unit), series in found.items():
        if name not in file.variables:
            raise ModexError(f"The series {name} is not among the variables of {file.source}.")
        if file.variables[name].kind != "level" and (series.values <= 0).any():
            raise ModexError(f"The levels of {name} {unit} must be positive.")
    return found


class EquationModel(Model):
    """`file` is in force; `original` is the publication's, and the same unless the user brought a variant."""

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
        self.vintage, self.base, self.file = vintage, vintage.base if vintage else base, file
        if self.base.per_year != 4:
            raise ModexError(f"The model {self.name} is quarterly, so its base is a quarter, not {self.base}.")
        self.equation_file, self.is_variant = file.text, file.text != original.text
        self.history = History(file, self.base, series, flattened(vintage.samples) if vintage else {})
        self.coefficients = declare_coefficients(file, original, self.source, vintage)
        self.groups = lag_groups(file)
        solved = dict.fromkeys(name for name, _ in file.equations)
        self.results = {name: Variable(name, file.variables[name].label, file.units_of(name)) for name in solved}

    def measure_of(self, name: str) -> Meaning:
        """Going by the variable's label and other names."""
        declared = self.file.variables.get(name)
        if declared is None or declared.kind == "level":
            return Meaning()
        volume = next((text for text in declared.spellings if text.endswith("_real")), "")
        kind = stated_in(declared.label.en, volume).kind
        return Meaning(kind if kind in (VOLUME, PRICE) else "", adjusted=self.adjusted_data, name=volume)

    def declare_inputs(self, extra: Iterable[Key] = (), required: Iterable[str] = ()) -> dict[str, Variable]:
        """Whatever is read but has no equation, and `extra`, which the model's own code reads."""
        file, units = self.file, dict[str, dict[str, None]]()
        for equation in file.equations.values():
            for name, unit in equation.reads:
                if name in self.results and (name, unit) not in file.equations:
                    raise ModexError(f"{equation.place}: it reads {name} {unit}, which has no equation.")
                units.setdefault(name, {})[unit] = None
        for name, unit in extra:
            units.setdefault(name, {})[unit] = None
        order = {code: position for position, code in enumerate(self.units)}
        inputs = {}
        for name, declared in file.variables.items():
            if name in units and name not in self.results and declared.kind != "derived":
                codes = tuple(sorted(units[name], key=lambda code: order.get(code, 0)))
                variable = Variable(name, declared.label, codes, required=name in required)
                # A level with history must be stated, or it would drop to zero in the first quarter.
                known = any((name, unit) in self.history.series for unit in codes)
                inputs[name] = variable._replace(kind="level", required=known) if declared.kind == "level" else variable
        for name in dict.fromkeys(name for name, _ in file.equations):
            inputs[ADD_FACTOR + name] = add_factor(name, f"Add-factor on {name}", file.units_of(name))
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
        """`derived` gives the changes of a variable that the model computes, and None for any other."""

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
        """The equations form a one-way chain, so each need only be stable in its own lags."""
        coefficient = partial(self._coefficient, coefficients)
        owns = (each.own_weights(each.net_weights(coefficient)) for each in self.file.equations.values())
        return [is_stable(own[1:] / own[0]) for own in owns]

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

        return [regression(self.history.of(each), each) for each in self.file.equations.values() if each.simulated]

    def equation_tables(self, coefficients: Coefficients) -> "Mapping[Key, Table]":
        from modex_cli.models.equation_files.description import equation_table

        return {
            key: equation_table(self.history, each, self.coefficients, coefficients, self.unit_kind)
            for key, each in self.file.equations.items()
        }

    def own_notes(self) -> list[str]:
        """What is published, what is inferred and what the user must bring."""
        return []

    @cached_property
    def notes(self) -> Sequence[str]:  # type: ignore[override]
        variant = [f"The equations are a variant, from {self.file.source}."] if self.is_variant else []
        return [*variant, *self.own_notes(), *self._start_notes(), *(self.vintage.notes if self.vintage else ())]

    def _start_notes(self) -> list[str]:
        equations = [each for each in self.file.equations.values() if each.anchor and each.simulated]
        anchored = [each for each in equations if self.history.of(each).anchor(each)]
        if not anchored:
            extent = "complete history" if self.history.series else "history"
            return [f"There is no {extent} up to {self.base}, so every equation starts on a steady path."]
        notes = [f"Anchored on your history: {name_keys(each.key for each in anchored)}."]
        if steady := [each.key for each in equations if each not in anchored]:
            notes.append(f"On a steady path, for lack of history up to {self.base}: {name_keys(steady)}.")
        return notes


def name_keys(keys: Iterable[Key]) -> str:
    """Such as `Y for 15, 25; Q for 45`."""
    units = grouped((unit, name) for name, unit in keys)
    return "; ".join(f"{name} for {listing(codes)}" for name, codes in units.items())
