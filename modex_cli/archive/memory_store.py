"""A store that writes no file, and lasts as long as the program."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from modex_cli.archive.store import Changes, Step, Store
from modex_cli.core import limits
from modex_cli.core.errors import ModexError


class _Undo(NamedTuple):
    """A step, and what takes it back."""

    step: Step
    files: dict[str, str]  # as they were before it
    renamed_from: "MemoryStore | None" = None


class MemoryStore(Store):
    """An archive's files in memory. `name` is empty for the studies that are made while no archive is open."""

    _latest_time = 0  # of any step, since undo compares those of several stores

    def __init__(self, name: str = "") -> None:
        self.name = name
        self._files: dict[str, str] = {}
        self._undos: list[_Undo] = []
        self._log: list[tuple[int, str]] = []
        self._bookmarks: dict[str, list[str]] = {}

    @staticmethod
    def _now() -> int:
        """Nanoseconds since the epoch, and never the same twice, though the clock may tick slowly."""
        MemoryStore._latest_time = max(time.time_ns(), MemoryStore._latest_time + 1)
        return MemoryStore._latest_time

    def read(self, path: str) -> str | None:
        return self._files.get(path)

    def has(self, path: str) -> bool:
        return path in self._files

    def paths(self, folder: str = "") -> list[str]:
        return sorted(path for path in self._files if not folder or path.startswith(folder + "/"))

    def where(self, path: str) -> str:
        return f"{self.name}/{path}" if self.name else path

    def version(self, path: str) -> object:
        return self._files.get(path)

    @contextmanager
    def change(self, label: str, *, beginning: bool = False) -> Iterator[Changes]:
        changes: Changes = {}
        yield changes
        files = {path: text for path, text in {**self._files, **changes}.items() if text is not None}
        if files == self._files:
            return
        step = Step(label, self._now())
        if beginning:
            self._undos.clear()
            self._log.clear()
        else:
            self._undos.append(_Undo(step, self._files))
            del self._undos[: -limits.UNDO_STEPS]
        self._log.append((step.time, label))
        self._files = files

    def last_step(self) -> Step | None:
        return self._undos[-1].step if self._undos else None

    def before_last_step(self) -> Changes:
        """The files that the last step changed, with the texts that undo would give them."""
        earlier = self._undos[-1].files
        paths = {*earlier, *self._files}
        return {path: earlier.get(path) for path in paths if earlier.get(path) != self._files.get(path)}

    def undo(self) -> None:
        if not self._undos:
            raise ModexError("Nothing to undo.")
        step, files, former = self._undos[-1]
        if former is not None:
            former._check_vacant()
            former._files = self._files
            former._log = self._log
            self._log = []
        self._undos.pop()
        self._files = files
        (former or self)._log.append((self._now(), f"undo: {step.label}"))

    def _check_vacant(self) -> None:
        if self._files:
            raise ModexError(f"{self.name} exists already, so no archive can take that name. Nothing was changed.")

    def take_over(self, other: Store, label: str) -> None:
        assert isinstance(other, MemoryStore)
        self._check_vacant()
        step = Step(label, self._now(), other.name)
        self._undos.append(_Undo(step, {}, other))
        self._log = [*other._log, (step.time, label)]
        self._files = other._files
        other._files = {}

    def log(self) -> list[tuple[int, str]]:
        return list(self._log)

    def bookmark(self, name: str) -> list[str]:
        return list(self._bookmarks.get(name, ()))

    def set_bookmark(self, name: str, lines: list[str]) -> None:
        self._bookmarks[name] = list(lines)
