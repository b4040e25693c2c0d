"""Archives and vintages that are kept in memory, for a program that wants no files."""

from pathlib import Path

from modex_cli.archive.folder import VINTAGES, ArchiveFolder
from modex_cli.archive.memory_store import MemoryStore
from modex_cli.archive.store import Store


class _VintageStore(MemoryStore):
    """Its undo does not pull a vintage from under the archives that have come to use it."""

    def __init__(self, owner: ArchiveFolder) -> None:
        super().__init__(VINTAGES)
        self._owner = owner

    def undo(self) -> None:
        step = self.last_step()
        if step is not None:
            self._owner.check_vintage_undo(step, self.before_last_step())
        super().undo()


class MemoryFolder(ArchiveFolder):
    on_disk = False

    def __init__(self) -> None:
        self._stores: dict[str, MemoryStore] = {}
        super().__init__(Path("memory"))  # which is how messages name it

    def _open_vintages(self) -> Store:
        return _VintageStore(self)

    def _store(self, name: str) -> Store:
        if name not in self._stores:
            self._stores[name] = MemoryStore(name)
        return self._stores[name]

    def _folders(self) -> list[str]:
        return sorted(name for name, store in self._stores.items() if store.paths())
