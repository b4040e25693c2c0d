"""Bytes on disk to text, and back without ever leaving half a file."""

import codecs
import os
import re
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.limits import MEGABYTE
from modex_cli.files.supplied import supplied

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.4, 0.5)  # seconds
T = TypeVar("T")


def patiently(action: Callable[..., T], *arguments: Any) -> T:
    """Call `action`, and try again for about two seconds if it is denied.

    Windows refuses to rename or delete a file that another program has open, if only for a moment.
    """
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action(*arguments)
        time.sleep(pause)
    try:
        return action(*arguments)
    except PermissionError as error:
        cause = "it is protected, or open in another program such as a spreadsheet or a virus scanner"
        raise PermissionError(error.errno, cause, error.filename2 or error.filename) from None


def remove(path: Path) -> None:
    """Delete a file, if it exists."""
    with suppress(FileNotFoundError):
        patiently(path.unlink)


def too_large(name: object, limit: int) -> ModexError:
    return ModexError(f"{name} is too large: the limit is {limit // MEGABYTE} MB.")


@contextmanager
def _reading(path: Path) -> Iterator[int]:
    """Yield the size of an ordinary file, and turn any failure to read it into a message for the user."""
    try:
        facts = path.stat()
        if not stat.S_ISREG(facts.st_mode):
            raise ModexError(f"Cannot read {path}: it is not an ordinary file.")
        yield facts.st_size
    except OSError as error:
        raise ModexError(f"Cannot read {path}: {error.strerror}.") from None


def size_of(path: Path) -> int:
    """The number of bytes in a file."""
    if content := supplied(path):
        return len(content.data)
    with _reading(path) as size:
        return size


def read_bytes(path: Path, limit: int) -> bytes:
    """A whole file, unless it has more bytes than the limit."""
    if size_of(path) > limit:
        raise too_large(path, limit)
    if content := supplied(path):
        return content.data
    with _reading(path):
        return patiently(path.read_bytes)


def read_start(path: Path, most: int) -> bytes:
    """At most so many bytes from the start of a file."""
    if content := supplied(path):
        return content.data[:most]
    with _reading(path) as size, patiently(lambda: path.open("rb")) as file:
        return file.read(min(most, size))


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Latin text in unmarked UTF-16 has a zero in every other byte.
    even = data[0:400:2]
    odd = data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return ("utf-16-le",)
    if even.count(0) > len(even) / 2 > odd.count(0):
        return ("utf-16-be",)
    return ("utf-8", "cp1252")


def _decode_as(data: bytes, name: object, encoding: str) -> str:
    try:
        codec = codecs.lookup(encoding).name
        if codec in ("idna", "punycode") or "escape" in codec:  # not character sets, and slow on large input
            raise LookupError
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModexError(f"{name}, line {line}: this is not text in {encoding}.") from None
    except (LookupError, ValueError):
        raise ModexError(f"Unknown encoding {quoted(encoding)}. Try utf-8, cp1252, cp850 or mac-roman.") from None


def _detect_and_decode(data: bytes, name: object) -> str:
    line = 1
    for encoding in _encodings(data):
        # Letters that only UTF-8 writes this way would come out garbled.
        if encoding == "cp1252" and re.search(rb"\xc3[\x85\x86\x96\x98\xa0-\xbf]|\xe2[\x80\x88][\x80-\xbf]", data):
            raise ModexError(f"{name}, line {line}: the file mixes UTF-8 with another encoding here.")
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
    raise _not_text(name, line)


def _not_text(name: object, line: int) -> ModexError:
    return ModexError(f"{name}, line {line}: this is not text in UTF-8, UTF-16 or Windows-1252.")


def decode(data: bytes, name: object, encoding: str | None = None) -> str:
    """A file's bytes as text, with every kind of line end as a newline. `name` is for messages.

    Unless the `encoding` is given, it is found among UTF-8, UTF-16, UTF-32 and cp1252.
    """
    text = _decode_as(data, name, encoding) if encoding else _detect_and_decode(data, name)
    if "\0" in text:
        raise _not_text(name, text.count("\n", 0, text.index("\0")) + 1)
    # Tools that add to a file may leave a second byte-order mark, or DOS's end-of-file sign.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)


def write_new(path: Path, data: bytes, *, durably: bool = True) -> None:
    """Write a new file, after deleting any of that name.

    `durably` waits for the disk, so that the file outlives a power cut and a full disk shows itself at once.
    """
    if os.path.lexists(path):
        remove(path)
    with path.open("xb") as file:
        file.write(data)
        if durably:
            file.flush()
            os.fsync(file.fileno())


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` with `data`, or leave it as it was."""
    if path.exists() and not path.is_file():
        raise ModexError(f"Cannot write {path}: it is not an ordinary file.")
    staged = path.with_name(f".{path.name}.{os.getpid()}.new")
    try:
        try:
            write_new(staged, data)
            patiently(staged.replace, path)
        finally:
            remove(staged)
    except OSError as error:
        raise ModexError(f"Cannot write {path}: {error.strerror}. Nothing was overwritten.") from None
