"""Input that is not on disk, such as a download or a pandas frame, but is read as if it were a file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple


class Supplied(NamedTuple):
    data: bytes
    is_frame: bool = False  # it is a frame as CSV, so messages give places as its owner knows them


_IN_FORCE: ContextVar[Mapping[str, Supplied]] = ContextVar("supplied", default=MappingProxyType({}))


@contextmanager
def supplying(files: Mapping[str, Supplied]) -> Iterator[None]:
    """Within the block, whoever reads a file of one of these names gets its content, and not what is on disk."""
    token = _IN_FORCE.set({**_IN_FORCE.get(), **files})
    try:
        yield
    finally:
        _IN_FORCE.reset(token)


def supplied(path: Path) -> Supplied | None:
    """The content that stands for a file of this name, if any does."""
    return _IN_FORCE.get().get(str(path))


def is_frame(path: Path) -> bool:
    """Whether a name stands for a pandas frame."""
    content = supplied(path)
    return content is not None and content.is_frame
