"""A service's data, from the cache or the network. A reply counts only once it has been read."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from modex_cli.core.errors import ModexError
from modex_cli.files.downloading import cache
from modex_cli.files.downloading.transfer import (
    TOO_MANY_REQUESTS,
    DownloadError,
    Reply,
    Request,
    Watcher,
    download,
    mirrored,
)
from modex_cli.files.reading.stage1_sheets.packed import Unpacker
from modex_cli.models.vintage import Origin

T = TypeVar("T")

_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<")  # a tag comes first, perhaps after a byte-order mark


class Service(NamedTuple, Generic[T]):
    """A publisher's data set: how to ask for it, read it and credit it."""

    title: str
    requests: Sequence[Request]  # the next is tried if the server does not know the one before
    file: str  # what notes and messages call the reply
    read: Callable[[bytes], T]  # raises ModexError if the reply lacks what was asked for
    describe: Callable[[T, Reply], tuple[str, str]]  # the edition, and the credit
    by_hand: str  # how to get the same in a browser
    rate_limit: str = ""
    # What a readable reply lacks for the vintage at hand, such as `does not cover all of 2025`; empty if nothing.
    shortfall: Callable[[T], str] = lambda content: ""


class Obtained(NamedTuple, Generic[T]):
    """A service's data as read, with where they came from."""

    content: T
    origin: Origin
    reply: Reply
    remember: Callable[[], None] | None  # puts it in the cache; None if it came from there
    has_copy: bool = False  # whether `remember` would overwrite an earlier reply
    failure: str = ""  # if it is a copy in place of a download: a sentence on what went wrong


class _Unreadable(DownloadError):
    pass


def _read(service: Service[T], reply: Reply) -> T:
    if not reply.data.strip():
        raise _Unreadable("the reply is empty")
    if _WEB_PAGE.match(reply.data):
        raise _Unreadable("the reply is a web page (HTML or XML) in place of data, perhaps a login or an error page")
    try:
        return service.read(reply.data)
    except ModexError as error:
        raise _Unreadable(f"the reply was cut off, or its layout has changed. {str(error).rstrip('.')}") from None


def _unpacked(reply: Reply) -> Reply:
    """The reply unpacked, since some servers and proxies compress unasked, and the checksum is that of the file."""
    if not reply.data.startswith(b"\x1f\x8b"):
        return reply
    try:
        return reply._replace(data=Unpacker(len(reply.data)).gunzip(reply.data, "The reply"))
    except ModexError as error:
        raise _Unreadable(f"the reply was cut off, or is too large. {str(error).rstrip('.')}") from None


def _obtained(service: Service[T], reply: Reply, remember: Callable[[], None] | None = None) -> Obtained[T]:
    content = _read(service, reply)
    edition, credit = service.describe(content, reply)
    day = reply.received.date().isoformat()
    origin = Origin(service.title, edition, reply.address, day, cache.digest(reply.data), credit)
    return Obtained(content, origin, reply, remember)


def _from_network(service: Service[T], requests: Sequence[Request], watcher: Watcher) -> Obtained[T]:
    request, *others = requests
    try:
        reply = _unpacked(download(request, service.title, watcher))
        return _obtained(service, reply, lambda: cache.remember(request, service.file, reply))
    except DownloadError as error:
        if others and (isinstance(error, _Unreadable) or error.status not in (None, TOO_MANY_REQUESTS)):
            with suppress(DownloadError):
                return _from_network(service, others, watcher)
        raise


def _from_cache(service: Service[T], copy: Reply | None, failure: str = "") -> Obtained[T] | None:
    """None if there is no copy, or it can no longer be read."""
    if copy is None:
        return None
    try:
        return _obtained(service, copy)._replace(failure=failure)
    except DownloadError:
        return None


def _failure(service: Service[T], error: DownloadError) -> str:
    sentence = f"Could not fetch {service.title}: {error}."
    if error.status == TOO_MANY_REQUESTS and service.rate_limit:
        return f"{sentence} {service.rate_limit}"
    return sentence


def _latest_copy(service: Service[T], requests: Sequence[Request]) -> Reply | None:
    copies = filter(None, (cache.recall(request, service.file) for request in requests))
    return max(copies, key=lambda reply: reply.received, default=None)


def _fuller_copy(service: Service[T], downloaded: Obtained[T], copy: Reply | None) -> Obtained[T] | None:
    """The copy, if the download falls short and the copy does not."""
    shortfall = service.shortfall(downloaded.content)
    if not shortfall:
        return None
    spare = _from_cache(service, copy, f"{service.title} now {shortfall}.")
    return spare if spare and not service.shortfall(spare.content) else None


def obtain(service: Service[T], watcher: Watcher, *, refresh: bool, is_main_source: bool) -> Obtained[T]:
    """A service's data. A copy in the cache serves for a day, unless the user wants to `refresh` it.

    A copy of any age also serves if the download fails, or falls short where the copy does not. The exception is a
    refresh of the main source, whose new edition is what the user asked for.
    """
    requests = [request._replace(address=mirrored(request.address)) for request in service.requests]
    copy = _latest_copy(service, requests)
    if copy and cache.is_fresh(copy) and not refresh and (fresh := _from_cache(service, copy)):
        return fresh
    try:
        downloaded = _from_network(service, requests, watcher)
    except DownloadError as error:
        failure = _failure(service, error)
        spare = _from_cache(service, copy, failure)
        if spare is None:
            raise DownloadError(failure) from None
        if refresh and is_main_source:
            raise DownloadError(f"{failure} Without --refresh, the copy from {spare.origin.date} serves.") from None
        return spare
    return _fuller_copy(service, downloaded, copy) or downloaded._replace(has_copy=copy is not None)
