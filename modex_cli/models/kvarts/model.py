"""The trade equations of KVARTS, declared for the layers above."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Batch, Outcome
from modex_cli.models.equation_files.coefficients import declare_coefficients, values_of
from modex_cli.models.equation_files.model import EquationModel, stored_series
from modex_cli.models.kvarts import variables
from modex_cli.models.kvarts.history import completed
from modex_cli.models.kvarts.imports import AggregateImports, SectorImports, base_season
from modex_cli.models.kvarts.sectors import stored_sectors

if TYPE_CHECKING:
    from modex_cli.core.output import Table
    from modex_cli.models.vintage import Vintage

BASE = Period.of(1978, 4)
_EXPORTS: Sequence[str] = ("Y", "Q")
_IMPORTS: Sequence[str] = ("I", "H", "IS", "IQ")


def _changes(logs: Array) -> Array:
    return np.diff(logs, axis=0, prepend=0.0)


class Kvarts(EquationModel):
    """One vintage of KVARTS, or the published figures.

    A vintage may bring series by good, the grids "domestic", "imports" and "taxes", and a variant of the equations.
    """

    name = "kvarts"
    title = "The trade equations of KVARTS, Statistics Norway's quarterly model"
    source = "Reymert, Import- og eksportlikninger i KVARTS (1984)"
    unit_kind = "good"
    adjusted_data = False
    published_equations = Path(__file__).with_name("equations.yaml")

    def __init__(self, vintage: "Vintage | None") -> None:
        self.sectors = sectors = stored_sectors(vintage)
        original = self.equations_for(None)
        file = self.equations_for(vintage, sectors.average_shares() if sectors else ())
        variables.check_file(file, sectors)
        values = values_of(declare_coefficients(file, original, self.source, vintage))
        series = completed(stored_series(vintage, file), file, sectors, values, vintage.base if vintage else BASE)
        super().__init__(vintage, BASE, file, original, series)
        self.imported_goods = file.units_of("IQ")
        self.units = variables.units(file, sectors)
        self.inputs = self.declare_inputs(variables.read_by_imports(file, sectors)) | variables.sector_inputs(sectors)
        self.results = {**self.results, **variables.import_results(file, sectors)}
        self.headline = ("Y", "45") if ("Y", "45") in file.equations else next(iter(file.equations))
        self.home = self.headline[1]

    def simulate(self, batch: Batch, wanted: Collection[str] | None = None) -> dict[str, Array]:
        # The equations read I0 from `imports`, which reads the equations' IQ. So each is worked out when asked for.
        def logs(key: Key) -> Array:
            changes = run.changes(key) if key in self.file.equations else self.input_column(batch, key, batch.inputs)
            return changes.cumsum(axis=0)

        def derived(key: Key) -> Array | None:
            return _changes(imports.before_seasons(key[1])) if key[0] == "I0" else None

        def solve(name: str) -> Array:
            if isinstance(imports, SectorImports) and name == "PS":
                return _changes(imports.prices()).transpose(1, 0, 2)
            if isinstance(imports, SectorImports) and name not in (*self.file.variables, "IS"):
                return _changes(imports.deliveries(name[1:], imported=name[0] == "I")).transpose(1, 0, 2)
            if self.imported_goods and name in ("D", "H", "IS", "IQ"):
                return self.by_unit(name, lambda key: _changes(imports.result(*key)))
            return self.by_unit(name, run.changes)

        run = self.start_run(batch, derived)
        imports: AggregateImports | SectorImports
        if self.sectors:
            activity = batch.inputs.get("A", np.zeros((1, batch.periods, len(self.sectors.codes))))
            imports = SectorImports(run, logs, self.sectors, activity.cumsum(axis=1).transpose(1, 0, 2))
        else:
            imports = AggregateImports(self.file, logs)
        return {name: solve(name) for name in wanted or self.results}

    def observed(self, variable: str, unit: str) -> Series | None:
        if variable != "IS":
            return super().observed(variable, unit)
        imports = self.history.series.get(("I", unit))
        demand = self.history.series.get(("D", unit))
        if imports is None or demand is None:
            return None
        return Series(imports.start, imports.values / demand.over(imports.start, imports.end))

    def tables(self, unit: str) -> Sequence[Sequence[Key]]:
        """Exports, imports, anything else, and then the assumptions behind them."""
        results = [name for name, variable in self.results.items() if unit in variable.units]
        exports = [(name, unit) for name in _EXPORTS if name in results]
        imports = [(name, unit) for name in _IMPORTS if name in results]
        others = [(name, unit) for name in results if name not in (*_EXPORTS, *_IMPORTS)]
        return [table for table in (exports, imports, others, self._assumptions_behind(unit)) if table]

    def _assumptions_behind(self, unit: str) -> list[Key]:
        """The assumptions on growth that are a unit's own, or that its equations read."""
        read: set[Key] = set()
        for equation in self.file.equations.values():
            if equation.unit == unit:
                read.update(equation.reads)
        assumed = []
        for name, variable in self.inputs.items():
            if variable.kind == "growth":
                assumed += [(name, owner) for owner in variable.units if owner == unit or (name, owner) in read]
        return assumed

    def extra_tables(self, unit: str, outcome: Outcome) -> "Sequence[Table]":
        from modex_cli.models.kvarts.tables import deliveries_table

        if not self.sectors or unit not in self.imported_goods:
            return []
        season = base_season(self.file, unit, self.base, lambda key: np.array([outcome.coefficients[key[0]][key[1]]]))
        return [deliveries_table(self.sectors, unit, float(season[0]), outcome)]

    def own_notes(self) -> list[str]:
        published = [
            "Published: eight equations for export volumes, three for export prices, and those for imports.",
            "Inferred: a few figures that the scan garbles, and the seasons of imports as a share of their level.",
        ]
        return [
            *([] if self.is_variant else published),
            "You bring the assumptions; one that you leave out stays unchanged. History, data from abroad and "
            "tables by receiving sector come in with hjelp.",
            *self._unit_cautions(),
        ]

    def _unit_cautions(self) -> list[str]:
        """A caution for each linear equation that runs on the user's data, whose units its coefficients may not fit."""
        from modex_cli.models.equation_files.description import long_run_figures
        from modex_cli.models.stored_notes import CAUTION

        notes = []
        for key, equation in self.file.equations.items():
            if equation.in_logs or key in self.history.estimated or not self.history.of(equation).anchor(equation):
                continue
            figures = long_run_figures(self.history, equation, values_of(self.coefficients))
            found = [
                f"{value:.3g} for {what.removeprefix('long run ')}"
                for what, value in figures.items()
                if what.startswith("long run")
            ]
            notes.append(
                f"{CAUTION}{' '.join(key)} is linear, so its coefficients hold only in the units they were "
                f"estimated in. On your data the long-run elasticities are {', '.join(found) or 'undefined'}. "
                "Run estimate if your units differ."
            )
        return notes
