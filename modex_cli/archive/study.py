"""A structural model's part of an archive: its settings, its data and its latest results."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar
from weakref import WeakKeyDictionary

from modex_cli.archive import study_files
from modex_cli.archive.archive import STUDIES
from modex_cli.archive.folder_store import FolderStore
from modex_cli.archive.names import check_name
from modex_cli.archive.store import MemoryStore, Store
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Table
from modex_cli.core.yaml_node import Node

T = TypeVar("T")

# Parsing a large matrix takes ten times as long as solving with it. A file of this many cells also takes longer to
# write than a tick of the file system's clock, so its times tell its versions apart.
_LARGE = 100_000
_LARGE_GRIDS: WeakKeyDictionary[Store, dict[str, tuple[object, Grid]]] = WeakKeyDictionary()


class _Held(str):
    """Stands for a large grid's text in memory, where nothing would read the text but its parser."""

    grid: Grid


def _grid_content(store: Store, grid: Grid) -> str:
    if not isinstance(store, MemoryStore) or grid.values.size < _LARGE:
        return study_files.write_grid(grid)
    held = _Held(id(grid))
    held.grid, grid.values.flags.writeable = grid, False
    return held


def study_names(store: Store) -> list[str]:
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
    """`guard` raises if the archive around the study must not be written to."""

    def __init__(self, store: Store, name: str, guard: Callable[[], object] = lambda: None) -> None:
        self.store, self.name, self._guard = store, name, guard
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
        return self.store.where(self._grid_path(name))

    def _version(self, name: str) -> object:
        """Differs whenever a grid's file does, and costs no reading. None if there is no such file."""
        if not isinstance(self.store, FolderStore) or name not in self.grid_names():
            return None
        try:
            facts = (self.store.folder / self._grid_path(name)).stat()
        except OSError:
            return None
        return facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns

    def _remember(self, name: str, version: object, grid: Grid | None) -> None:
        remembered = _LARGE_GRIDS.setdefault(self.store, {})
        remembered.pop(self._grid_path(name), None)
        if grid is not None and version is not None and grid.values.size >= _LARGE:
            grid.values.flags.writeable = False
            remembered[self._grid_path(name)] = version, grid

    def grid(self, name: str) -> Grid | None:
        """A large grid is parsed once, and its values are then read-only."""
        if isinstance(self.store, MemoryStore) and isinstance(held := self.grid_text(name), _Held):
            return held.grid
        version = self._version(name)
        known, grid = _LARGE_GRIDS.get(self.store, {}).get(self._grid_path(name), (None, None))
        if version is None or version != known:
            grid = self._read(f"data/{name}.csv", study_files.read_grid)
            self._remember(name, version, grid)
        return grid

    def grid_text(self, name: str) -> str | None:
        return self.store.read(self._grid_path(name))

    def result_names(self) -> list[str]:
        return self.store.names(f"{self._folder}/results")

    def result(self, name: str) -> list[Table] | None:
        return self._read(f"results/{name}.yaml", study_files.read_tables)

    def update(
        self,
        label: str,
        *,
        settings: Mapping[str, str | None] | None = None,
        grids: Mapping[str, Grid | None] | None = None,
        results: Mapping[str, Sequence[Table] | None] | None = None,
    ) -> None:
        """One step that `undo` takes back. None removes an entry; entries not named stay."""
        with self.store.change(label) as changes:
            self._guard()
            merged = {**self.settings(), **(settings or {})}
            kept = {key: value for key, value in sorted(merged.items()) if value is not None}
            if settings:
                changes[f"{self._folder}/settings.yaml"] = study_files.write_settings(kept) if kept else None
            for name, grid in (grids or {}).items():
                path = self._grid_path(check_name(name, "a table"))
                changes[path] = None if grid is None else _grid_content(self.store, grid)
            for name, tables in (results or {}).items():
                path = f"{self._folder}/results/{check_name(name, 'a result')}.yaml"
                changes[path] = None if tables is None else study_files.write_tables(tables, kept)
        for name, grid in (grids or {}).items():
            self._remember(name, self._version(name), grid)
