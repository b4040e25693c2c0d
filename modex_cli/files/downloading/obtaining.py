"""A service's data, from the cache or the network. A reply counts only once it has been read."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from modex_cli.core.errors import ModexError
from modex_cli.files.downloading import cache
from modex_cli.files.downloading.transfer import DownloadError, Reply, Request, Watcher, download, mirrored
from modex_cli.files.reading.stage1_sheets.packed import Unpacker
from modex_cli.models.vintage import Origin

T = TypeVar("T")

_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<")


class Service(NamedTuple, Generic[T]):
    title: str
    requests: Sequence[Request]  # the next is tried if the server does not know the one before
    file: str  # what notes and messages call the reply
    read: Callable[[bytes], T]  # raises ModexError if the reply lacks what was asked for
    describe: Callable[[T, Reply], tuple[str, str]]  # the edition, and the credit
    by_hand: str  # how to get the same in a browser
    rate_limit: str = ""


class Obtained(NamedTuple, Generic[T]):
    content: T
    origin: Origin
    reply: Reply
    remember: Callable[[], None] | None  # puts it in the cache; None if it came from there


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
    """Some servers and proxies compress unasked. The checksum is that of the file itself."""
    if not reply.data.startswith(b"\x1f\x8b"):
        return reply
    try:
        return reply._replace(data=Unpacker(len(reply.data)).gunzip(reply.data, "The reply"))
    except ModexError as error:
        raise _Unreadable(f"the reply was cut off, or is too large. {str(error).rstrip('.')}") from None


def _obtained(service: Service[T], reply: Reply, remember: Callable[[], None] | None = None) -> Obtained[T]:
    content = _read(service, reply)
    edition, credit = service.describe(content, reply)
    day, checksum = reply.received.date().isoformat(), cache.digest(reply.data)
    return Obtained(content, Origin(service.title, edition, reply.address, day, checksum, credit), reply, remember)


def _from_network(service: Service[T], requests: Sequence[Request], watcher: Watcher) -> Obtained[T]:
    request, *others = requests
    try:
        reply = _unpacked(download(request, service.title, watcher))
        return _obtained(service, reply, lambda: cache.remember(request, service.file, reply))
    except DownloadError as error:
        if others and (isinstance(error, _Unreadable) or error.status not in (None, 429)):
            with suppress(DownloadError):
                return _from_network(service, others, watcher)
        raise


def obtain(service: Service[T], watcher: Watcher, *, refresh: bool) -> Obtained[T]:
    """Without `refresh`, a cached reply serves for a day, and after that only if the download fails."""
    requests = [request._replace(address=mirrored(request.address)) for request in service.requests]
    copies = [] if refresh else [reply for request in requests if (reply := cache.recall(request, service.file))]
    copy = max(copies, key=lambda reply: reply.received, default=None)
    if copy and cache.is_fresh(copy):
        with suppress(DownloadError):
            return _obtained(service, copy)
    try:
        return _from_network(service, requests, watcher)
    except DownloadError as error:
        limit = f" {service.rate_limit}" if error.status == 429 and service.rate_limit else ""
        failure = f"Could not fetch {service.title}: {error}.{limit}"
    if copy:
        with suppress(DownloadError):
            stale = _obtained(service, copy)
            watcher.warn(f"{failure} The copy from {stale.origin.date} is used, and may be an old edition.")
            return stale
    raise DownloadError(failure)
