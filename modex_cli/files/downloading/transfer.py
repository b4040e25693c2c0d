"""One HTTP request, with the system's proxy and certificates, limits on time and size, and a few retries."""

import ipaddress
import math
import os
import socket
import ssl
import urllib.request
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager
from datetime import UTC, date, datetime
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, IncompleteRead
from threading import Thread
from time import monotonic, sleep
from typing import Any, NamedTuple, Protocol
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from modex_cli import __version__
from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted

SILENCE_SECONDS = 60
LONG_SILENCE_SECONDS = 300  # for a server that puts the whole reply together before it sends any
UNREMARKED_SECONDS = 5  # a longer wait for an answer is announced
TRANSFER_SECONDS = 900
PAUSES = (2, 4)  # seconds before each new try; three requests stay far below every publisher's stated rate
PAUSES_AFTER_TOO_MANY = (30, 60)  # the OECD may ask for a pause of 0, and then refuse again
LONGEST_PAUSE = 60  # a server that asks for more is left alone

TOO_MANY_REQUESTS = 429
_BUSY = (TOO_MANY_REQUESTS, 500, 502, 503, 504)
_REFUSALS = {
    400: "the server did not understand the request",
    403: "the server refused the request",
    404: "the server has no such data",
    407: "the proxy wants a login",
    429: "the server has had too many requests from your address",
}


class Request(NamedTuple):
    address: str
    body: bytes | None = None  # JSON, which makes it a POST
    is_slow: bool = False

    @property
    def patience(self) -> float:
        """The seconds of silence after which it is given up."""
        return LONG_SILENCE_SECONDS if self.is_slow else SILENCE_SECONDS


class Reply(NamedTuple):
    address: str
    data: bytes
    received: datetime
    modified: date | None


class Watcher(Protocol):
    """Whoever is told how a download is going."""

    def say(self, text: str) -> None: ...

    def warn(self, text: str) -> None: ...

    def progress(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]: ...


class DownloadError(ModexError):
    """A download has failed. The text is a clause, to be put into a sentence.

    `pause` is the least wait in seconds before another try, or None if another try would not help.
    """

    def __init__(self, cause: str, *, status: int | None = None, pause: float | None = None) -> None:
        super().__init__(cause)
        self.status = status
        self.pause = pause


def mirrored(address: str) -> str:
    """The address with the scheme and host of MODEX_MIRROR, if that is set."""
    if not (mirror := os.environ.get("MODEX_MIRROR", "").strip().rstrip("/")):
        return address
    try:
        parts = urlsplit(mirror)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or any(mark in mirror for mark in "@?# ") or not mirror.isascii():
        raise ModexError("MODEX_MIRROR must be a scheme and a host, such as http://127.0.0.1:8000.")
    if address.startswith(f"{mirror}/"):
        return address
    return mirror + urlsplit(address)._replace(scheme="", netloc="").geturl()


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, req: Any, fp: Any, code: int, msg: str, headers: Any, newurl: str) -> Any:
        target = mirrored(newurl)
        if urlsplit(target).scheme not in ("https", req.type):
            raise DownloadError("the server redirects to an address that is not encrypted")
        return super().redirect_request(req, fp, code, msg, headers, target)


def _proxies(address: str) -> dict[str, str]:
    """The system's proxies, or none for a loopback address, which a proxy would take for its own."""
    host = urlsplit(address).hostname or ""
    try:
        is_local = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_local = host.rpartition(".")[2] == "localhost"
    return {} if is_local else urllib.request.getproxies()


def _header_time(text: str | None) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text or "")
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _asked_pause(text: str) -> float:
    """The seconds to wait, from a Retry-After header, which gives either seconds or a time."""
    if text.strip().isdecimal():
        return float(text.strip()[:9])
    moment = _header_time(text)
    return (moment - datetime.now(UTC)).total_seconds() if moment else 0


def _refusal(error: HTTPError) -> DownloadError:
    with error:
        try:
            said = " ".join(error.read(200).decode("utf-8", "replace").split())
        except (OSError, HTTPException):
            said = ""
    detail = f", {quoted(said)}" if said and said.isprintable() and said[0] not in "<{" else ""
    what = _REFUSALS.get(error.code, "the server is out of order" if error.code >= 500 else "the server gave no data")
    pause = _asked_pause(error.headers.get("Retry-After", "")) if error.code in _BUSY else None
    demand = f", and asks for a pause of {pause:.0f} seconds" if pause and pause > LONGEST_PAUSE else ""
    return DownloadError(f"{what} (HTTP {error.code}{detail}){demand}", status=error.code, pause=pause)


def _breakdown(reason: object, request: Request) -> DownloadError:
    parts = urlsplit(request.address)
    where = parts.netloc
    if parts.scheme in _proxies(request.address) and not urllib.request.proxy_bypass(parts.netloc):
        where += " through your proxy"
    match reason:
        case TimeoutError():
            return DownloadError(f"{where} was silent for {request.patience:g} seconds")
        case ssl.SSLCertVerificationError():
            return DownloadError(
                f"the certificate of {where} is not trusted ({reason.verify_message}); "
                "SSL_CERT_FILE can name your organisation's"
            )
        case IncompleteRead() | ConnectionResetError() | ConnectionAbortedError() | ssl.SSLEOFError():
            return DownloadError("the reply was cut off", pause=0)
        case HTTPException():
            return DownloadError(f"{where} did not answer in HTTP")
        case socket.gaierror():
            return DownloadError(f"there is no network, or {where} is unknown to it")
    return DownloadError(f"there is no connection to {where} ({getattr(reason, 'strerror', None) or reason})")


def _receive(response: HTTPResponse, label: str, watcher: Watcher) -> bytes:
    announced = response.length or 0
    data = bytearray()
    deadline = monotonic() + TRANSFER_SECONDS
    with watcher.progress(label, announced) as advance:
        while max(announced, len(data)) <= limits.TABLE_BYTES:
            if not (piece := response.read1(limits.MEGABYTE)):
                break
            data += piece
            advance(len(piece))
            if monotonic() > deadline:
                raise DownloadError(f"the reply was not complete after {TRANSFER_SECONDS / 60:g} minutes")
        else:
            raise DownloadError(f"the reply is too large: the limit is {limits.TABLE_BYTES // limits.MEGABYTE} MB")
    if len(data) < announced:
        raise DownloadError(f"the reply was cut off after {len(data):,} of {announced:,} bytes", pause=0)
    return bytes(data)


def _send(request: Request) -> Future[HTTPResponse]:
    """Send a request from its own thread, so that this one can show progress and heed Ctrl-C, on Windows too."""
    headers = {"User-Agent": f"modex/{__version__}", "Accept-Language": "en"}
    if request.body:
        headers["Content-Type"] = "application/json"
    message = urllib.request.Request(request.address, request.body, headers)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler(_proxies(request.address)), _Redirects)
    answer: Future[HTTPResponse] = Future()

    def ask() -> None:
        try:
            answer.set_result(opener.open(message, timeout=request.patience))
        except Exception as error:  # whoever waits for the answer raises it
            answer.set_exception(error)

    Thread(target=ask, daemon=True).start()  # a daemon, so that the program can end without it
    return answer


def _response(request: Request, label: str, watcher: Watcher) -> HTTPResponse:
    """Wait until the server begins to answer."""
    answer = _send(request)
    if wait([answer], UNREMARKED_SECONDS).not_done:
        watcher.say(f"{label}: no answer yet. Waiting up to {request.patience:g} s; Ctrl-C stops.")
        with watcher.progress("Waiting", math.ceil(request.patience - UNREMARKED_SECONDS)) as advance:
            while wait([answer], 1).not_done:
                advance(1)
    return answer.result()


def _attempt(request: Request, label: str, watcher: Watcher) -> Reply:
    try:
        with _response(request, label, watcher) as response:
            data = _receive(response, label, watcher)
    except HTTPError as error:
        raise _refusal(error) from None
    except URLError as error:
        raise _breakdown(error.reason, request) from None
    except (OSError, HTTPException, ValueError) as error:
        raise _breakdown(error, request) from None
    modified = _header_time(response.headers["Last-Modified"])
    return Reply(request.address, data, datetime.now(UTC), modified.date() if modified else None)


def _pause(seconds: int, watcher: Watcher) -> None:
    with watcher.progress("Waiting", seconds) as advance:
        for _ in range(seconds):
            sleep(1)
            advance(1)


def download(request: Request, label: str, watcher: Watcher) -> Reply:
    """The reply to a request, with further tries if the server is busy or the reply is cut off.

    The request goes to its address as it stands, so pass that through `mirrored` first.
    """
    for usual, after_too_many in zip(PAUSES, PAUSES_AFTER_TOO_MANY, strict=True):
        try:
            return _attempt(request, label, watcher)
        except DownloadError as error:
            if error.pause is None or error.pause > LONGEST_PAUSE:
                raise
            least = after_too_many if error.status == TOO_MANY_REQUESTS else usual
            seconds = math.ceil(max(least, error.pause))
            watcher.say(f"{label}: {error}. Trying again in {seconds} s; Ctrl-C stops.")
        _pause(seconds, watcher)
    return _attempt(request, label, watcher)
