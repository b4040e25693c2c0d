"""A structural model's part of an archive: its settings, its data and its latest results."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from modex_cli.archive import study_files
from modex_cli.archive.archive import STUDIES
from modex_cli.archive.names import check_name
from modex_cli.archive.store import Changes, Store
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Table
from modex_cli.core.strict_yaml.node import Node

T = TypeVar("T")

_LARGE = 100_000  # cells; parsing such a matrix takes several times as long as solving with it


def study_names(store: Store) -> list[str]:
    """The studies that have files in a store."""
    return sorted({path.split("/")[1] for path in store.paths(STUDIES) if path.count("/") > 1})


def check_study_file(path: str, text: str, source: str) -> None:
    """Raise unless `text` is sound content for this path in an archive."""
    match path.split("/"):
        case [top, _, "settings.yaml"] if top == STUDIES:
            study_files.read_settings(text, source)
        case [top, _, "data", name] if top == STUDIES and name.endswith(".csv"):
            study_files.read_grid(text, source)
        case [top, _, "results", name] if top == STUDIES and name.endswith(".yaml"):
            study_files.read_tables(text, source)
        case _:
            raise ModexError(f"{path} is not a file that an archive holds.")


class Study:
    """One study's files in a store. `guard` raises if the archive around it must not be written to."""

    def __init__(self, store: Store, name: str, guard: Callable[[], object] = lambda: None) -> None:
        self.store = store
        self.name = name
        self._guard = guard
        self._folder = f"{STUDIES}/{name}"

    def _read(self, path: str, read: Callable[[str, str], T]) -> T | None:
        text = self.store.read(f"{self._folder}/{path}")
        return None if text is None else read(text, self.store.where(f"{self._folder}/{path}"))

    def setting_nodes(self) -> dict[str, Node]:
        """The settings with their places, for a caller that checks many."""
        return dict(self._read("settings.yaml", study_files.read_settings) or {})

    def settings(self) -> dict[str, str]:
        return {key: node.text() for key, node in self.setting_nodes().items()}

    def setting(self, key: str, parse: Callable[[str], T]) -> T | None:
        """One setting, parsed so that a complaint names its file and line."""
        node = self.setting_nodes().get(key)
        return None if node is None else node.attempt(parse, node.text())

    def grid_names(self) -> list[str]:
        return self.store.names(f"{self._folder}/data", ".csv")

    def _grid_path(self, name: str) -> str:
        return f"{self._folder}/data/{name}.csv"

    def grid_place(self, name: str) -> str:
        """A grid's file as messages name it."""
        return self.store.where(self._grid_path(name))

    def _remember(self, path: str, version: object, grid: Grid | None) -> None:
        self.store.large_grids.pop(path, None)
        if grid is not None and version is not None and grid.values.size >= _LARGE:
            grid.values.flags.writeable = False
            self.store.large_grids[path] = version, grid

    def grid(self, name: str) -> Grid | None:
        """The stored matrix of this name, or None. A large one is parsed once, and its values are read-only."""
        path = self._grid_path(name)
        version = self.store.version(path)
        known, grid = self.store.large_grids.get(path, (None, None))
        if version is None or version != known:
            grid = self._read(f"data/{name}.csv", study_files.read_grid)
            self._remember(path, version, grid)
        return grid

    def grid_text(self, name: str) -> str | None:
        return self.store.read(self._grid_path(name))

    def result_names(self) -> list[str]:
        return self.store.names(f"{self._folder}/results")

    def result(self, name: str) -> list[Table] | None:
        return self._read(f"results/{name}.yaml", study_files.read_tables)

    def _grid_changes(self, grids: Mapping[str, Grid | None]) -> Changes:
        changes: Changes = {}
        for name, grid in grids.items():
            path = self._grid_path(check_name(name, "a table"))
            changes[path] = None if grid is None else study_files.write_grid(grid)
        return changes

    def _result_changes(self, results: Mapping[str, Sequence[Table] | None], settings: Mapping[str, str]) -> Changes:
        changes: Changes = {}
        for name, tables in results.items():
            path = f"{self._folder}/results/{check_name(name, 'a result')}.yaml"
            changes[path] = None if tables is None else study_files.write_tables(tables, settings)
        return changes

    def update(
        self,
        label: str,
        *,
        settings: Mapping[str, str | None] | None = None,
        grids: Mapping[str, Grid | None] | None = None,
        results: Mapping[str, Sequence[Table] | None] | None = None,
        revised_grids: Callable[[], Mapping[str, Grid | None]] | None = None,
    ) -> None:
        """Store changes as one step that `undo` takes back. None removes an entry; entries not named stay.

        `revised_grids` is called under the lock, so that an edit of a stored grid loses no other session's.
        """
        with self.store.change(label) as changes:
            self._guard()
            grids = dict(grids or {})
            if revised_grids:
                grids.update(revised_grids())
            merged = {**self.settings(), **(settings or {})}
            kept = {key: value for key, value in sorted(merged.items()) if value is not None}
            if settings:
                changes[f"{self._folder}/settings.yaml"] = study_files.write_settings(kept) if kept else None
            changes.update(self._grid_changes(grids))
            changes.update(self._result_changes(results or {}, kept))
        for name, grid in grids.items():
            self._remember(self._grid_path(name), self.store.version(self._grid_path(name)), grid)
