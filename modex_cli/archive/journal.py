"""Changing several files as one step that survives a kill and can be undone.

New files are first staged beside their targets, which is where a full disk or a read-only folder shows
itself. Putting the journal in place is the moment of commit. What remains is renames and deletions,
which any later program can finish. The finished journal, holding the old contents, is the undo record.
"""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from modex_cli.archive.names import is_name
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.text import patiently, read_bytes, remove, write_new

Contents = Mapping[str, bytes | None]


class Record(NamedTuple):
    """One step, as the journal holds it. `before` has the old texts by path, and None stands for no file."""

    label: str | None  # None for a step that cannot be undone
    time: int
    before: dict[str, str | None]
    after: dict[str, str | None]  # checksums
    undoes: int | None  # the number of the record that this step takes back
    renamed_from: str | None = None  # the folder's name before this step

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
    """The record in a file. Raises if it is damaged, or names a path outside the archive."""
    try:
        record = Record(**json.loads(read_bytes(file, 4 * limits.MATRIX_BYTES)))
        sound = all(map(is_store_path, [*record.old_contents(), *record.after]))
        sound = sound and (record.renamed_from is None or is_name(record.renamed_from))
        if sound and isinstance(record.time, int) and isinstance(record.undoes, int | None):
            return record
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise ModexError(f"{file}, line 1: this record of a change is damaged. Delete the file to go on.")


def _discard(files: Iterable[Path]) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()


class Journal:
    """The steps of one folder. Call it only while holding the folder's lock."""

    def __init__(self, folder: Path, private: Path) -> None:
        self.folder = folder
        self.private = private
        self.pending = private / "journal.json"

    def record_file(self, number: int) -> Path:
        return self.private / f"undo-{number}.json"

    def numbers(self) -> list[int]:
        """The numbers of the undo records, oldest first."""
        numbers = (file.stem.removeprefix("undo-") for file in self.private.glob("undo-*.json"))
        return sorted(int(number) for number in numbers if number.isdecimal())

    def latest_first(self) -> Iterator[tuple[int, Record]]:
        """The steps that undo can take back, with their numbers."""
        for number in reversed(self.numbers()):
            yield number, read_record(self.record_file(number))

    def _target(self, path: str) -> Path:
        target = self.folder / path
        if any((self.folder / parent).is_symlink() for parent in Path(path).parents[:-1]):
            raise ModexError(f"Cannot write {target}: a link leads out of the archive.")
        return target

    def _staged(self, path: str) -> Path:
        target = self._target(path)
        return target.with_name(f".{target.name}.new")

    def commit(
        self,
        label: str | None,
        before: Contents,
        after: Contents,
        undoes: int | None = None,
        renamed_from: str | None = None,
    ) -> int:
        """Give the files their contents `after`, all or none, and return the time of the step."""
        old = {path: None if data is None else data.decode("utf-8", "surrogateescape") for path, data in before.items()}
        # Only a file that exists can be held by another program, so those go first, while we can still turn back.
        existing = [path for path in after if self._target(path).exists()]
        checksums = {path: checksum(after[path]) for path in [*existing, *after]}
        record = Record(label, time.time_ns(), old, checksums, undoes, renamed_from)
        self._stage(record, after)
        try:
            self._finish(record)
        except OSError:
            if existing and self._is_untouched(existing[0]):
                remove(self.pending)
                _discard(map(self._staged, after))
            raise
        return record.time

    def _is_untouched(self, path: str) -> bool:
        """Whether an existing file is still there, with its replacement still waiting beside it."""
        return self._staged(path).exists() and self._target(path).exists()

    def _stage(self, record: Record, after: Contents) -> None:
        """Write the new files beside their targets, and then the journal. A failure before that leaves nothing."""
        unfinished = self.private / "journal.new"
        try:
            for path, data in after.items():
                self._staged(path).parent.mkdir(parents=True, exist_ok=True)
                # A deletion stages an empty file, to learn now whether the folder can be changed.
                write_new(self._staged(path), data or b"", durably=data is not None)
            # One file changes whole by its rename alone, so only a larger step waits for its journal.
            write_new(unfinished, json.dumps(record._asdict()).encode(), durably=len(after) != 1)
            patiently(unfinished.replace, self.pending)
        except BaseException:
            if not self.pending.exists():
                _discard([unfinished, *map(self._staged, after)])
            raise

    def recover(self) -> None:
        """Finish the step of a program that was killed after its commit."""
        if self.pending.exists():
            self._finish(read_record(self.pending))

    def _finish(self, record: Record) -> None:
        """Put the staged files in place, and keep the journal as an undo record if the step has a label."""
        for path, content in record.after.items():
            staged = self._staged(path)
            if content is None:
                remove(self._target(path))
                remove(staged)
            elif staged.exists():
                patiently(staged.replace, self._target(path))
        if record.undoes is not None:
            remove(self.record_file(record.undoes))
        elif record.label is None:
            # A new archive must not inherit the past of one whose folder was removed.
            for number in self.numbers():
                remove(self.record_file(number))
        if record.label is None:
            remove(self.pending)
            return
        numbers = self.numbers()
        patiently(self.pending.replace, self.record_file(max(numbers, default=0) + 1))
        _discard(map(self.record_file, numbers[: 1 - limits.UNDO_STEPS]))
