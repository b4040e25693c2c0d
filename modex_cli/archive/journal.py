"""Changing several files as one step that survives a kill and can be undone.

New files are first staged beside their targets, which is where a full disk or a read-only folder shows
itself. Putting the journal in place is the moment of commit. What remains is renames and deletions,
which any later program can finish. The finished journal, holding the old contents, is the undo record.
"""

import hashlib
import json
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from modex_cli.archive.names import is_name
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.text import read_bytes, write_new

Contents = Mapping[str, bytes | None]


class Record(NamedTuple):
    label: str | None
    time: int
    before: dict[str, str | None]
    after: dict[str, str | None]  # checksums
    undoes: int | None

    def old_contents(self) -> Contents:
        return {
            path: None if text is None else text.encode("utf-8", "surrogateescape")
            for path, text in self.before.items()
        }


def checksum(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()


@lru_cache(maxsize=10_000)  # every listing of an archive asks again
def is_store_path(path: str) -> bool:
    """Whether a path has the form of an archive's own files, and so stays inside it."""
    stem, _, suffix = path.rpartition(".")
    return suffix in ("yaml", "csv") and all(map(is_name, stem.split("/")))


def read_record(file: Path) -> Record:
    try:
        record = Record(**json.loads(read_bytes(file, 4 * limits.TABLE_BYTES)))
        sound = all(map(is_store_path, [*record.old_contents(), *record.after]))
        if sound and isinstance(record.time, int) and isinstance(record.undoes, int | None):
            return record
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise ModexError(f"{file}, line 1: this record of a change is damaged. Delete the file to go on.")


class Journal:
    """Call only while holding the folder's lock."""

    def __init__(self, folder: Path, private: Path) -> None:
        self.folder, self.private = folder, private
        self.pending = private / "journal.json"

    def record_file(self, number: int) -> Path:
        return self.private / f"undo-{number}.json"

    def numbers(self) -> list[int]:
        numbers = (file.name[5:-5] for file in self.private.glob("undo-*.json"))
        return sorted(int(number) for number in numbers if number.isdecimal())

    def _target(self, path: str) -> Path:
        target = self.folder / path
        if any((self.folder / parent).is_symlink() for parent in Path(path).parents[:-1]):
            raise ModexError(f"Cannot write {target}: a link leads out of the archive.")
        return target

    def _staged(self, path: str) -> Path:
        target = self._target(path)
        return target.with_name(f".{target.name}.new")

    def commit(self, label: str | None, before: Contents, after: Contents, undoes: int | None = None) -> int:
        """Returns the time of the step."""
        old = {path: None if data is None else data.decode("utf-8", "surrogateescape") for path, data in before.items()}
        record = Record(label, time.time_ns(), old, {path: checksum(after[path]) for path in after}, undoes)
        draft = self.private / "journal.new"
        try:
            for path, data in after.items():
                self._staged(path).parent.mkdir(parents=True, exist_ok=True)
                # A deletion stages an empty file, to learn now whether the folder can be changed.
                write_new(self._staged(path), data or b"", durably=data is not None)
            # One file changes whole by its rename alone, so only a larger step waits for its journal.
            write_new(draft, json.dumps(record._asdict()).encode(), durably=len(after) > 1)
        except BaseException:
            for leftover in (draft, *map(self._staged, after)):
                with suppress(OSError):
                    leftover.unlink()
            raise
        draft.replace(self.pending)
        self._finish(record)
        return record.time

    def recover(self) -> None:
        """Finish the step of a program that was killed after its commit."""
        if self.pending.exists():
            self._finish(read_record(self.pending))

    def _finish(self, record: Record) -> None:
        for path, content in record.after.items():
            staged = self._staged(path)
            if content is None:
                self._target(path).unlink(missing_ok=True)
                staged.unlink(missing_ok=True)
            elif staged.exists():
                staged.replace(self._target(path))
        if record.undoes is not None:
            self.record_file(record.undoes).unlink(missing_ok=True)
        if record.label is None:
            # A new archive must not inherit the past of one whose folder was removed.
            for number in self.numbers() if record.undoes is None else ():
                self.record_file(number).unlink()
            self.pending.unlink()
            return
        numbers = self.numbers()
        self.pending.replace(self.record_file(max(numbers, default=0) + 1))
        for number in numbers[: 1 - limits.UNDO_STEPS]:
            self.record_file(number).unlink()
