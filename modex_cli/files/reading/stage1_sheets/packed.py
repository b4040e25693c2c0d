"""Zip and gzip files, unpacked in memory and under a cap."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.sheet import check_size
from modex_cli.files.text import too_large

# How such files begin.
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
GZIP = b"\x1f\x8b"

_MOST_MEMBERS = 2_000
_MOST_SWELLING = 100  # real tables shrink to between a third and a thirtieth
_ALWAYS_ALLOWED = 8 * limits.MEGABYTE
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".px", ".dta", ".xlsx", ".xlsm", ".xls", ".ods", ".zip", ".gz")
_ABOUT_THE_DATA = ("metadata", "readme", "licence", "license")


@contextmanager
def _damage_reported(source: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise ModexError(f"{source} is damaged or incomplete: it cannot be unpacked.") from None


def is_hidden(member: str) -> bool:
    """Whether a file in a zip is one that a system or a spreadsheet left there."""
    return PurePosixPath(member).name.startswith((".", "~$"))


def may_be_table(member: str) -> bool:
    """Whether a file in a zip may hold figures, by its name."""
    name = PurePosixPath(member).name.lower()
    is_about_data = any(word in name for word in _ABOUT_THE_DATA)
    return name.endswith(_TABLE_SUFFIXES) and not is_about_data and not is_hidden(member)


def gunzipped(data: bytes, source: str, most: int) -> bytes:
    """At most so many bytes from the start of a gzip file."""
    with _damage_reported(source), gzip.open(io.BytesIO(data)) as file:
        return file.read(most)


class Zip:
    """A zip's files, listed but not yet unpacked. `earlier` counts those of the zips around and beside it."""

    def __init__(self, data: bytes, source: str, earlier: int = 0) -> None:
        if earlier + data.count(b"PK\x01\x02") > _MOST_MEMBERS:  # counted first, as listing them is the cost
            raise ModexError(f"{source} holds too many files: the limit is {_MOST_MEMBERS:,}.")
        self.source = source
        with _damage_reported(source):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        self.entries: dict[str, zipfile.ZipInfo] = {}
        for entry in self._archive.infolist():
            if entry.filename in self.entries:
                raise ModexError(f"{source} holds two files named {quoted(entry.filename)}.")
            if not entry.filename.endswith("/"):
                self.entries[entry.filename] = entry
        self.is_workbook = "[Content_Types].xml" in self.entries or "mimetype" in self.entries

    def tables(self) -> list[str]:
        """The names of the files that may hold figures."""
        return list(filter(may_be_table, self.entries))

    def size(self, name: str) -> int:
        """The bytes in a file once it is unpacked, as the zip declares them."""
        return self.entries[name].file_size

    def read(self, name: str, most: int) -> bytes:
        """At most so many bytes from the start of a file."""
        entry = self.entries[name]
        if entry.flag_bits & 1:
            raise ModexError(f"{self.source} has a password. Unpack it first.")
        # The other methods unpack without a bound, whatever size the zip declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ModexError(f"{self.source} uses an unusual kind of compression. Unpack it first.")
        with _damage_reported(self.source), self._archive.open(entry) as member:
            return member.read(min(most, entry.file_size + 1))


class Unpacker:
    """Unpacks a file of `size` bytes and the zips within it, which all share one allowance."""

    def __init__(self, size: int) -> None:
        self.allowed = max(_ALWAYS_ALLOWED, _MOST_SWELLING * size)
        self.unpacked = self.members = self.cells = 0

    def count_cells(self, cells: int, source: str) -> None:
        """Add a workbook's cells to the file's count, and refuse too many. A few bytes can stand for millions."""
        self.cells += cells
        check_size(source, cells=self.cells)

    def _count(self, size: int, limit: int, source: str) -> None:
        self.unpacked += size
        if size > limit:
            raise too_large(f"{source}, once unpacked,", limit)
        if self.unpacked > limits.WORKBOOK_BYTES:
            raise too_large(f"{source}, once unpacked,", limits.WORKBOOK_BYTES)
        if self.unpacked > self.allowed:
            raise ModexError(
                f"{source} is too large once unpacked: the limit is {_MOST_SWELLING} times its packed size."
            )

    def unpack(self, packed: Zip, names: list[str]) -> dict[str, bytes]:
        """These files of a zip, by name."""
        self.members += len(packed.entries)
        limit = limits.WORKBOOK_BYTES if packed.is_workbook else limits.TABLE_BYTES
        self._count(sum(map(packed.size, names)), limit, packed.source)
        return {name: packed.read(name, limit + 1) for name in names}

    def unzip(self, data: bytes, source: str) -> dict[str, bytes]:
        """Every file in a zip, by name."""
        packed = Zip(data, source, self.members)
        return self.unpack(packed, list(packed.entries))

    def gunzip(self, data: bytes, source: str) -> bytes:
        """The content of a gzip file, if it is within the allowance."""
        content = gunzipped(data, source, min(limits.TABLE_BYTES, self.allowed - self.unpacked) + 1)
        self._count(len(content), limits.TABLE_BYTES, source)
        return content
