"""The settings and data that a user has given the model, as the study keeps them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from modex_cli.archive.study import Study
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.core.numbers import parse_number, parse_whole
from modex_cli.studies.nordhand.arithmetic.cube import UNDATED, Cube, check_cells
from modex_cli.studies.nordhand.arithmetic.iteration import Method
from modex_cli.studies.nordhand.figures import calibrations
from modex_cli.studies.nordhand.model.kinds import KINDS, SEPARATOR, Kind

Entries = Mapping[tuple[str, ...], float]


def parse_tolerance(word: str) -> float:
    if not word.endswith("%"):
        value = parse_number(word)
        if 1e-14 <= value < 1:
            return value
    raise ModexError(f"Give the tolerance as a fraction from 1e-14 up to 1, not {quoted(word)}.")


def parse_rounds(word: str) -> int:
    return parse_whole(word, "the most rounds", 1, 10_000)


SETTINGS: Mapping[str, Callable[[str], Any]] = {
    "calibration": lambda word: choose(word, calibrations.NAMES, "calibration"),
    "year": lambda word: str(parse_whole(word, "the year", 1500, 2500)),
    "countries": str,
    "classification": lambda word: choose(word, ("paper", "own"), "classification"),
    "tolerance": parse_tolerance,
    "max-rounds": parse_rounds,
    "pass-through": lambda word: choose(word, ("on", "off"), "switch"),
}


def _scale_key(kind: str) -> str:
    """The key of the setting that holds a loaded kind's power of ten."""
    return f"scale-of-{kind}"


def _parse_power(word: str) -> int:
    return parse_whole(word, "the power of ten", -99, 99)


def _to_grid(cube: Cube) -> Grid:
    """A cube as a matrix to store. The last axis runs across, and the others are joined into the labels of the rows."""
    given = ~np.isnan(cube.values).all(axis=-1)
    rows = [
        SEPARATOR.join(axis[position] for axis, position in zip(cube.axes, at, strict=False)) or "value"
        for at in np.argwhere(given)
    ]
    return Grid(tuple(rows), cube.axes[-1], cube.values[given])


def _row_key(row: str, kind: Kind) -> tuple[str, ...]:
    """The labels that are joined in a stored row's label, which are those of all axes but the last."""
    if len(kind.axes) == 1:
        return ()
    key = tuple(row.split(SEPARATOR))
    lacks_year = kind.axes[0] == "year" and not (key[0].isdecimal() or key[0] == UNDATED)
    if len(key) != len(kind.axes) - 1 or lacks_year:
        raise ModexError(f"the row {quoted(row)} should be labelled {SEPARATOR.join(kind.axes[:-1])}.")
    return key


def _to_cube(grid: Grid, kind: Kind) -> Cube:
    """A stored matrix as a cube. The file can be edited by hand, so it is checked again."""
    keys = [_row_key(row, kind) for row in grid.rows]
    if len(set(keys)) < len(keys) or len(set(grid.columns)) < len(grid.columns):
        raise ModexError("a row or a column comes twice.")
    if np.isnan(grid.values).all():
        raise ModexError("it holds no figures.")
    kind.check(np.nanmin(grid.values))
    kind.check(np.nanmax(grid.values))
    if len(kind.axes) == 1:
        return Cube((grid.columns,), grid.values[0])
    row_numbers = Cube.of({key: number for number, key in enumerate(keys)})
    axes = (*row_numbers.axes, grid.columns)
    check_cells(axes)
    # Labels that have no row in the file get the number -1, which is an added row of NaN.
    padded = np.vstack([grid.values, np.full(len(grid.columns), np.nan)])
    return Cube(axes, padded[np.nan_to_num(row_numbers.values, nan=-1).astype(int)])


class Inputs:
    """The user's settings and data in a study.

    Changes show at once, so that they can be checked, but are stored only by `commit` or with a result.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.new_settings: dict[str, str | None] = {}
        self._cubes: dict[str, Cube | None] = {}
        self._changed: set[str] = set()

    def setting(self, name: str) -> Any:
        """The parsed value of one of the SETTINGS, or None if it is not set."""
        if name not in self.new_settings:
            return self.study.setting(name, SETTINGS[name])
        text = self.new_settings[name]
        return None if text is None else SETTINGS[name](text)

    def calibration(self) -> str:
        """The built-in model that serves while the user has no trade data."""
        return self.setting("calibration") or calibrations.TWO_GOODS

    def method(self) -> Method:
        """How to iterate: by the user's settings, and as usual for the rest."""
        usual = Method()
        return Method(
            self.setting("tolerance") or usual.tolerance,
            self.setting("max-rounds") or usual.rounds,
            self.setting("pass-through") != "off",
        )

    def cube(self, kind: str) -> Cube | None:
        """The figures of one kind, or None if none are loaded."""
        if kind not in self._cubes:
            grid = self.study.grid(kind)
            try:
                self._cubes[kind] = None if grid is None else _to_cube(grid, KINDS[kind])
            except ModexError as error:
                raise ModexError(f"The archive's table of NORDHAND {kind} is damaged: {error}") from None
        return self._cubes[kind]

    def figures(self, kind: str) -> Cube:
        """As `cube`, with NaN everywhere if nothing is loaded."""
        return self.cube(kind) or Cube.empty(len(KINDS[kind].axes))

    def power(self, kind: str) -> int | None:
        """The power of ten that a kind's stored amounts are counted in, if their file stated it."""
        return self.study.setting(_scale_key(kind), _parse_power) if self.cube(kind) else None

    def put(self, kind: str, cube: Cube | None, power: int | None = None) -> None:
        """Replace a kind's figures, or with None remove them."""
        if power is not None:
            self.new_settings[_scale_key(kind)] = str(power)
        elif _scale_key(kind) in self.study.settings():
            self.new_settings[_scale_key(kind)] = None
        if cube:
            KINDS[kind].check(np.nanmin(cube.values))
            KINDS[kind].check(np.nanmax(cube.values))
        self._cubes[kind] = cube
        self._changed.add(kind)

    def merge(self, kind: str, entries: Entries, shared_labels: int | None = None) -> None:
        """Add figures to a kind. An old one goes if its first `shared_labels` labels, or else all, are a new one's."""
        replaced = {key[:shared_labels] for key in entries}
        kept = {key: old for key, old in self.figures(kind).entries().items() if key[:shared_labels] not in replaced}
        self.put(kind, Cube.of({**kept, **entries}))

    def new_grids(self) -> dict[str, Grid | None]:
        """The kinds that have changed, as matrices to store. None removes one."""
        return {kind: cube and _to_grid(cube) for kind, cube in self._cubes.items() if kind in self._changed}

    def commit(self, label: str) -> None:
        """Store the changes as one step, which has this label in the archive's log."""
        self.study.update(label, settings=self.new_settings, grids=self.new_grids())
