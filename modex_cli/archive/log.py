"""What was done to an archive, and when. Unlike the undo records, it reaches back to the start."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.text import read_bytes

_LATEST = 2**62  # nanoseconds; beyond it no calendar can print the time


class Log:
    """The file of an archive's log. A line that cannot be written or read is passed over, and stops no change."""

    def __init__(self, file: Path) -> None:
        self.file = file

    def entries(self) -> dict[int, str]:
        """Commands by their time, in nanoseconds since the epoch."""
        found = {}
        with suppress(ModexError):
            for line in read_bytes(self.file, limits.TABLE_BYTES).splitlines():
                with suppress(ValueError, TypeError, RecursionError):
                    time, command = json.loads(line)
                    if isinstance(time, int) and 0 < time < _LATEST:
                        found[time] = str(command)
        return found

    def add(self, entries: Iterable[tuple[int, str]], *, afresh: bool = False) -> None:
        """Append times with their commands. `afresh` drops what was there."""
        with suppress(OSError):
            if afresh or self.file.is_symlink():
                self.file.unlink(missing_ok=True)
            with self.file.open("a", encoding="utf-8") as file:
                file.writelines(json.dumps(entry) + "\n" for entry in entries)
