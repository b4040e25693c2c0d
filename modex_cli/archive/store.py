"""A set of text files that change together or not at all, and remember how to go back."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from functools import cached_property
from typing import NamedTuple

from modex_cli.core.data import Grid

# New text by path within the store, with / between folders. None deletes.
Changes = dict[str, str | None]


class Step(NamedTuple):
    """The latest change that can be undone."""

    label: str
    time: int  # nanoseconds since the epoch
    renamed_from: str | None = None


class Store(ABC):
    """The files of one archive, or of all vintages, on disk or in memory."""

    @abstractmethod
    def read(self, path: str) -> str | None:
        """A file's text, or None if there is no such file."""

    @abstractmethod
    def has(self, path: str) -> bool:
        """Whether there is such a file, even one that cannot be read."""

    @abstractmethod
    def paths(self, folder: str = "") -> list[str]:
        """The files below a folder, sorted."""

    @abstractmethod
    def where(self, path: str) -> str:
        """The file as messages name it."""

    @abstractmethod
    def change(self, label: str, *, beginning: bool = False) -> AbstractContextManager[Changes]:
        """Read and fill in changes inside the block; no one else writes meanwhile.

        `label` is what `undo` will call the step. A `beginning` cannot be undone, and forgets whatever once had
        this name.
        """

    @abstractmethod
    def version(self, path: str) -> object:
        """A value that changes whenever a large file does, and costs no reading. None if there is no such file."""

    @cached_property
    def large_grids(self) -> dict[str, tuple[object, Grid]]:
        """The large matrices that are parsed already, by path, each with the version of its file."""
        return {}

    @abstractmethod
    def last_step(self) -> Step | None:
        """The step that `undo` would take back, if any."""

    @abstractmethod
    def undo(self) -> None:
        """Take back the last step. Raises if there is none, or if that would lose other work."""

    @abstractmethod
    def take_over(self, other: "Store", label: str) -> None:
        """Give another store of the same kind this name. Its undo records stay behind, for when the step is undone."""

    @abstractmethod
    def log(self) -> list[tuple[int, str]]:
        """The time and the command of each change, oldest first."""

    @abstractmethod
    def bookmark(self, name: str) -> list[str]:
        """The lines kept under a name, such as where a dialogue was. Empty if they are lost or unreadable."""

    @abstractmethod
    def set_bookmark(self, name: str, lines: list[str]) -> None:
        """Keep lines for `bookmark`, outside the steps that undo sees."""

    def tidy_up(self) -> str:
        """Clear away what a deleted archive leaves. Gives the folder if files of the user's own remain there."""
        return ""

    def names(self, folder: str, suffix: str = ".yaml") -> list[str]:
        """The files directly in a folder, without their suffix."""
        inside = (path.removeprefix(f"{folder}/") for path in self.paths(folder))
        return [name.removesuffix(suffix) for name in inside if name.endswith(suffix) and "/" not in name]
