"""Replies in the user's cache folder: each is a file that hjelp could read, beside a note of where it came from."""

import hashlib
import json
import os
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from platformdirs import user_cache_path

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.downloading.transfer import Reply, Request
from modex_cli.files.text import read_bytes, write_atomically

_FRESH_FOR = timedelta(days=1)
_NOTE = "reply.json"
_EARLIER_NOTE = "earlier.json"  # describes the file until a new reply has taken its place


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _folder(request: Request) -> Path:
    """Where the reply to a request is kept. The host counts, so a mirror's replies never pass for the publisher's."""
    root = os.environ.get("MODEX_CACHE") or user_cache_path("modex", appauthor=False)
    return Path(root).expanduser() / digest(request.address.encode() + (request.body or b""))[:16]


def is_fresh(reply: Reply) -> bool:
    """Whether a reply is less than a day old."""
    return timedelta(0) <= datetime.now(UTC) - reply.received < _FRESH_FOR


def _described(data: bytes, request: Request, note_file: Path) -> Reply | None:
    """The data as a reply, if the note is sound and is about these data."""
    try:
        note = json.loads(read_bytes(note_file, limits.MEGABYTE))
        if note["sha256"] != digest(data):
            return None
        modified = date.fromisoformat(note["modified"]) if note["modified"] else None
        return Reply(request.address, data, datetime.fromisoformat(note["received"]).astimezone(UTC), modified)
    except (ModexError, ValueError, KeyError, TypeError):
        return None


def recall(request: Request, file: str) -> Reply | None:
    """The copy of the reply to a request; None if there is none, or it is damaged."""
    folder = _folder(request)
    try:
        data = read_bytes(folder / file, limits.TABLE_BYTES)
    except ModexError:
        return None
    return _described(data, request, folder / _NOTE) or _described(data, request, folder / _EARLIER_NOTE)


def _note(reply: Reply) -> bytes:
    note = {
        "address": reply.address,
        "received": reply.received.isoformat(),
        "modified": reply.modified and reply.modified.isoformat(),
        "sha256": digest(reply.data),
    }
    return json.dumps(note, indent=1).encode()


def remember(request: Request, file: str, reply: Reply) -> None:
    """Keep a copy of a reply. If a full disk or Ctrl-C stops this at any point, the earlier copy still serves."""
    folder = _folder(request)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ModexError(f"Cannot write {folder}: {error.strerror}.") from None
    if earlier := recall(request, file):
        write_atomically(folder / _EARLIER_NOTE, _note(earlier))
    write_atomically(folder / _NOTE, _note(reply))
    write_atomically(folder / file, reply.data)
