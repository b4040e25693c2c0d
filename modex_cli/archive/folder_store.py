"""A store in a folder, shared safely between programs."""

import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from modex_cli.archive.journal import Contents, Journal, Record, checksum, is_store_path, read_record
from modex_cli.archive.log import Log
from modex_cli.archive.store import Changes, Step, Store
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.text import decode, patiently, read_bytes, remove, too_large

if TYPE_CHECKING:
    from filelock import BaseFileLock

_LOCK_SECONDS = 30
_CONFLICT_MARKER = re.compile("^<{7}( |$)", re.MULTILINE)


def _limit(path: str) -> int:
    return limits.MATRIX_BYTES if path.endswith(".csv") else limits.YAML_BYTES


class FolderStore(Store):
    """An archive's files on disk. Locks, undo records and bookmarks live apart, in ROOT/.modex."""

    def __init__(self, root: Path, name: str) -> None:
        self.folder = root / name
        self.private = root / ".modex" / name
        self._journal = Journal(self.folder, self.private)
        self._log = Log(self.private / "log.jsonl")
        self._opened = time.time_ns()
        self._own_steps: set[int] = set()
        self._holding = False

    def _bytes(self, path: str) -> bytes | None:
        file = self.folder / path
        return read_bytes(file, _limit(path)) if os.path.lexists(file) else None

    def _settle(self) -> None:
        """Wait for, or finish, a step that is half applied."""
        if not self._holding and os.path.lexists(self._journal.pending):
            with self._locked():
                pass

    def has(self, path: str) -> bool:
        with suppress(ModexError):  # reading the file will say what is wrong
            self._settle()
        return os.path.lexists(self.folder / path)

    def read(self, path: str) -> str | None:
        self._settle()
        data = self._bytes(path)
        if data is None:
            return None
        text = decode(data, self.where(path))
        if "<<<<<<<" in text and (marker := _CONFLICT_MARKER.search(text)):
            line = text.count("\n", 0, marker.start()) + 1
            raise ModexError(
                f"{self.where(path)}, line {line}: these are git's conflict markers, from an unfinished merge. "
                "Keep one side of each conflict, and delete the lines with <<<<<<<, ======= and >>>>>>>."
            )
        return text

    def paths(self, folder: str = "") -> list[str]:
        self._settle()
        found = []
        for parent, _, files in os.walk(self.folder / folder):
            inside = Path(parent).relative_to(self.folder).as_posix()
            found += [name if inside == "." else f"{inside}/{name}" for name in files]
        return sorted(filter(is_store_path, found))

    def where(self, path: str) -> str:
        return str(self.folder / path)

    def version(self, path: str) -> object:
        """A large file takes longer to write than a tick of the file system's clock, so its times tell it apart."""
        self._settle()
        try:
            facts = (self.folder / path).stat()
        except OSError:
            return None
        return facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns

    @cached_property
    def _lock(self) -> "BaseFileLock":
        """The system releases it when its holder dies, so a kill leaves nothing that blocks."""
        from filelock import FileLock

        return FileLock(self.private / "lock", timeout=_LOCK_SECONDS)

    def _make_private(self) -> None:
        if not self.private.is_dir():
            self.private.mkdir(parents=True, exist_ok=True)
            (self.private / ".gitignore").write_text("*\n", encoding="utf-8")

    @contextmanager
    def _locked(self) -> Iterator[None]:
        from filelock import Timeout

        try:
            self._make_private()
            with self._lock:
                self._holding = True
                self._journal.recover()
                yield
        except Timeout:
            raise ModexError(f"Another program has kept {self.folder} busy for {_LOCK_SECONDS} s.") from None
        except OSError as error:
            if self._holding and os.path.lexists(self._journal.pending):
                self._own_steps.add(read_record(self._journal.pending).time)
                outcome = "The change is recorded, and will be completed when that is put right: do not repeat it."
            else:
                outcome = "Nothing was changed."
            place = f" ({error.filename})" if error.filename else ""
            raise ModexError(f"Cannot write in {self.folder}: {error.strerror}{place}. {outcome}") from None
        finally:
            self._holding = False

    def _differences(self, changes: Changes) -> tuple[Contents, Contents]:
        """The old and the new contents of the files that really change. Raises if one may not be written."""
        before = {}
        after = {}
        for path, text in changes.items():
            old = self._bytes(path)
            new = None if text is None else text.encode()
            if new and len(new) > _limit(path):
                raise too_large(self.where(path), _limit(path))
            if old == new:
                continue
            # A rename would replace even a file that its owner has protected.
            if old is not None and not (self.folder / path).stat().st_mode & stat.S_IWUSR:
                raise ModexError(f"{self.where(path)} is read-only. Nothing was changed.")
            before[path] = old
            after[path] = new
        return before, after

    @contextmanager
    def change(self, label: str, *, beginning: bool = False) -> Iterator[Changes]:
        with self._locked():
            changes: Changes = {}
            yield changes
            before, after = self._differences(changes)
            if after:
                moment = self._journal.commit(None if beginning else label, before, after)
                self._own_steps.add(moment)
                self._log.add([(moment, label)], afresh=beginning)

    def _next_to_undo(self) -> tuple[int, Record] | None:
        return next(self._journal.latest_first(), None)

    def last_step(self) -> Step | None:
        self._settle()
        if (last := self._next_to_undo()) is None:
            return None
        record = last[1]
        return Step(str(record.label), record.time, record.renamed_from)

    def undo(self) -> None:
        with self._locked():
            if (last := self._next_to_undo()) is None:
                raise ModexError("Nothing to undo.")
            number, record = last
            if record.time > self._opened and record.time not in self._own_steps:
                raise ModexError(
                    f"The last change ({record.label}) came from another program. "
                    "If you mean to undo that one, open the archive again first."
                )
            for path, expected in record.after.items():
                if checksum(self._bytes(path)) != expected:
                    raise ModexError(f"{self.where(path)} has been edited since; undo would lose that edit.")
            undoing = f"undo: {record.label}"
            if record.renamed_from is None:
                moment = self._journal.commit(None, {}, record.old_contents(), undoes=number)
                self._log.add([(moment, undoing)])
            else:
                self._rename_back(record.renamed_from, number, undoing)

    def _rename_back(self, name: str, number: int, label: str) -> None:
        """Give the folder its former name, and drop the record `number` of its renaming."""
        earlier = FolderStore(self.folder.parent, name)
        with earlier._locked():
            earlier._check_vacant()
            patiently(self.folder.rename, earlier.folder)
            remove(self._journal.record_file(number))
            earlier._log.add([*self.log(), (time.time_ns(), label)], afresh=True)

    def _check_vacant(self) -> None:
        if self.tidy_up():
            raise ModexError(f"{self.folder} exists already, so no archive can take that name. Nothing was changed.")

    def take_over(self, other: Store, label: str) -> None:
        assert isinstance(other, FolderStore)
        with self._locked(), other._locked():
            self._check_vacant()
            # The rename is the moment of commit: without its folder, the record counts for nothing.
            moment = self._journal.commit(label, {}, {}, renamed_from=other.folder.name)
            try:
                patiently(other.folder.rename, self.folder)
            except OSError:
                remove(self._journal.record_file(self._journal.numbers()[-1]))
                raise
            self._own_steps.add(moment)
            self._log.add([*other.log(), (moment, label)], afresh=True)

    def tidy_up(self) -> str:
        for parent, _, _ in os.walk(self.folder, topdown=False):
            with suppress(OSError):
                Path(parent).rmdir()
        return str(self.folder) if os.path.lexists(self.folder) else ""

    def log(self) -> list[tuple[int, str]]:
        """The undo records supply those made by a modex that kept no log."""
        entries = self._log.entries()
        for number in self._journal.numbers():
            record = read_record(self._journal.record_file(number))
            if record.time in entries:
                break
            entries[record.time] = str(record.label)
        return sorted(entries.items())

    def bookmark(self, name: str) -> list[str]:
        try:
            return read_bytes(self.private / f"{name}.txt", limits.MEGABYTE).decode().splitlines()
        except (ModexError, UnicodeDecodeError):
            return []

    def set_bookmark(self, name: str, lines: list[str]) -> None:
        with suppress(OSError):
            self._make_private()
            file = self.private / f"{name}.txt"
            file.unlink(missing_ok=True)
            if lines:
                file.write_text("\n".join(lines), encoding="utf-8")
