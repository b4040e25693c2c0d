"""Slow and busy servers, Ctrl-C and a full disk."""

import errno
import os
import signal
import socket
from contextlib import contextmanager
from pathlib import Path

import pytest

from modex_cli.files.downloading import transfer
from modex_cli.shell.console import Terminal
from tests.support.mirror import Answer, Edition

FETCH = "fetch v --countries NO,SV,GE"
REVISED = Edition(revision=0.5)


def busy(status, seconds=None):
    return Answer(b"", status, {"Retry-After": seconds})


@pytest.fixture
def bars(monkeypatch):
    """The length of each progress bar of a wait, and how far it came."""
    shown = []

    @contextmanager
    def progress(self, label, total):
        steps = []
        yield steps.append
        if label == "Waiting":
            shown.append((total, sum(steps)))

    monkeypatch.setattr(Terminal, "progress", progress)
    return shown


@pytest.mark.parametrize(
    ("answers", "waits"),
    [
        ([busy(429, 0), busy(429, 0)], [30, 60]),
        ([busy(429)], [30]),
        ([busy(429, 45), busy(429, 7)], [45, 60]),
        ([busy(429, 60)], [60]),
        ([busy(503, 7), busy(503, 0)], [7, 4]),
    ],
)
def test_a_busy_server_gets_the_pause_that_it_asks_for_or_a_longer_one(mirror, modex, pauses, bars, answers, waits):
    mirror.answers["trade"] = [*answers, None]
    shown = modex(FETCH)
    assert shown.err == "" and mirror.headers["User-Agent"].startswith("modex/")
    assert sum(pauses) == sum(waits) and bars == [(seconds, seconds) for seconds in waits]
    assert f"Trying again in {waits[0]} s" in " ".join(shown.out.split())


def test_the_oecd_gets_five_minutes_and_the_others_one(mirror, modex, monkeypatch):
    timeouts = []
    connect = socket.create_connection

    def noting(address, timeout, *rest):
        timeouts.append(timeout)
        return connect(address, timeout, *rest)

    monkeypatch.setattr(socket, "create_connection", noting)
    modex(f"{FETCH},CHN")
    assert dict(zip(mirror.asked, timeouts, strict=True)) == {
        "ameco": 60,
        "outlook": 300,
        "statbank2": 60,
        "trade": 300,
    }


def test_a_long_wait_is_announced_and_shown(mirror, modex, monkeypatch, bars):
    monkeypatch.setattr(transfer, "UNREMARKED_SECONDS", 0)
    monkeypatch.setattr(transfer, "LONG_SILENCE_SECONDS", 0.2)
    mirror.answers["outlook"] = [Answer(stall=True)]
    shown = modex(f"{FETCH} --source oecd", status=2)
    assert "no answer yet. Waiting up to 0.2 s" in shown.out and len(bars) == 1
    assert "was silent for 0.2 seconds" in shown.err


def test_ctrl_c_in_a_pause_leaves_the_vintage_and_the_copies(mirror, modex, monkeypatch, snapshot, cache):
    def press(seconds):
        raise KeyboardInterrupt

    modex(FETCH)
    before = snapshot(), snapshot(cache)
    monkeypatch.setattr(transfer, "sleep", press)
    mirror.edition = REVISED
    mirror.answers["trade"] = [busy(429)]
    assert "Interrupted" in modex(f"{FETCH} --refresh --replace", status=130).err
    assert (snapshot(), snapshot(cache)) == before


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_ends_the_wait_for_an_answer_and_keeps_what_has_come(mirror, modex, start, snapshot):
    mirror.answers["trade"] = [Answer(stall=True), None]
    mirror.stalling.clear()
    prelude = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)"
    running = start(*FETCH.split(), prelude=prelude)
    assert mirror.stalling.wait(120)
    running.send_signal(signal.SIGINT)
    _, complaint = running.communicate(timeout=120)
    assert (running.returncode, complaint, snapshot()) == (130, b"Error: Interrupted.\n", {})
    modex(FETCH)
    assert mirror.asked == ["ameco", "statbank2", "trade", "trade"]


@pytest.fixture
def fill_disk(monkeypatch):
    """From now on, the disk is full for the files in a folder whose names hold a word."""

    def fill(folder, word=""):
        opened = Path.open

        def failing(path, mode="r", *rest, **options):
            if "r" not in mode and folder in path.absolute().parents and word in path.name:
                raise OSError(errno.ENOSPC, "No space left on device")
            return opened(path, mode, *rest, **options)

        monkeypatch.setattr(Path, "open", failing)

    return fill


@pytest.mark.parametrize("file", ["earlier.json", "reply.json", "ameco0.zip"])
def test_a_full_disk_names_the_cache_and_spares_the_earlier_copy(mirror, modex, stored, cache, fill_disk, file):
    modex(FETCH)
    fill_disk(cache, file)
    mirror.edition = REVISED
    for name in ("second", "third"):
        warning = modex(f"fetch {name} --countries NO,SV,GE --refresh").err
        assert str(cache) in warning and "No space left" in warning
    mirror.asked.clear()
    modex("fetch again --countries NO,SV,GE")
    assert mirror.asked == [] and stored("again").origins[0] == stored("v").origins[0] != stored("third").origins[0]


def test_a_full_disk_names_the_folder_of_vintages_and_costs_no_download(mirror, modex, archives, snapshot, fill_disk):
    modex(FETCH)
    before = snapshot()
    fill_disk(archives)
    mirror.edition = REVISED
    message = modex(f"{FETCH} --refresh --replace", status=2).err
    assert f"Cannot write in {archives / '_vintages'}: No space left" in message and snapshot() == before
    mirror.asked.clear()
    assert "the downloads now differ" in modex(FETCH).err and mirror.asked == []
