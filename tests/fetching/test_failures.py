"""Every way a download can go wrong."""

import gzip
import json
import socket

import pytest

from modex_cli.core import limits
from modex_cli.files.downloading import transfer
from tests.support.mirror import Answer, Edition, Mirror, ameco_files, outlook, statbank, trade, zipped

FETCH = "fetch v --countries NO,SV,GE"
FILES = ameco_files(Edition())
ZIP = zipped(FILES)
OUTLOOK = outlook("NOR+SWE+DEU..A", Edition())
PAGE = Answer(b"\n<!DOCTYPE html><html><body>Please log in</body></html>")


def changed(old, new):
    return Answer(zipped({name: text.replace(old, new) for name, text in FILES.items()}))


FAILURES = {
    "missing": ("ameco", Answer(b"NoRecordsFound", 404), "HTTP 404, 'NoRecordsFound'", 1),
    "busy": ("outlook", Answer(b"Slow down", 429, {"Retry-After": 0}), "60 downloads an hour", 3),
    "busy for long": ("ameco", Answer(b"", 429, {"Retry-After": 3600}), "a pause of 3600 seconds", 1),
    "broken": ("ameco", Answer(PAGE.body, 503), "out of order (HTTP 503)", 3),
    "cut": ("ameco", Answer(ZIP[:500], headers={"Content-Length": len(ZIP)}), "cut off after 500 of", 3),
    "cut zip of no length": ("ameco", Answer(ZIP[:500], headers={"Content-Length": None}), "cut off", 1),
    "cut csv of no length": ("outlook", Answer(OUTLOOK[:-14], headers={"Content-Length": None}), "cut off", 1),
    "cut chunks": ("ameco", Answer(b"ff\r\nPK", headers={"Transfer-Encoding": "chunked"}), "cut off", 3),
    "empty": ("ameco", Answer(), "empty", 1),
    "page": ("ameco", PAGE, "web page", 1),
    "new codes": ("ameco", changed("OVGD", "GDP1"), "layout has changed. ameco0.zip has no series OVGD", 1),
    "new columns": ("outlook", Answer(OUTLOOK.replace(b"TIME_PERIOD", b"WHEN")), "layout has changed", 1),
    "no exchange rates": ("ameco", changed(".99.", ".98."), "with exchange rates", 1),
    "huge": ("ameco", Answer(headers={"Content-Length": limits.TABLE_BYTES + 1}), "too large", 1),
    "silent": ("ameco", Answer(stall=True), "was silent", 1),
}


@pytest.mark.parametrize("case", FAILURES)
def test_a_failure_names_its_cause_and_the_manual_route_and_stores_nothing(
    case, mirror, modex, snapshot, cache, monkeypatch
):
    service, answer, cause, tries = FAILURES[case]
    mirror.answers[service] = [answer]
    monkeypatch.setattr(transfer, "SILENCE_SECONDS", 0.05 if answer.stall else 60)
    source = " --source oecd" if service == "outlook" else ""
    message = modex(FETCH + source, status=2).err
    assert "--gaps" not in message  # fetch has no such option
    assert cause in message and "download https://" in message and "hjelp v --base" in message
    assert mirror.asked.count(service) == tries
    assert snapshot() == {} and not cache.exists()


def test_a_reply_of_no_stated_length_meets_the_size_limit(mirror, modex, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 1000)
    mirror.answers["ameco"] = [Answer(ZIP, headers={"Content-Length": None})]
    assert "the reply is too large" in modex(FETCH, status=2).err


def test_no_connection(mirror, modex, monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setenv("MODEX_MIRROR", f"http://127.0.0.1:{unanswered.getsockname()[1]}")
        assert "no connection to 127.0.0.1" in modex(FETCH, status=2).err


def test_a_mirror_on_loopback_bypasses_the_proxy_and_keeps_redirects_to_itself(mirror, modex, monkeypatch):
    with Mirror() as other:
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("http_proxy", other.address)
        moved = f"{other.address}/economy_finance/db_indicators/ameco/documents/ameco0.zip?moved"
        mirror.answers["ameco"] = [Answer(status=302, headers={"Location": moved}), None]
        modex(FETCH)
        assert other.asked == [] and mirror.asked.count("ameco") == 2
        assert transfer._proxies("https://publisher.example")["http"] == other.address


@pytest.mark.parametrize("address", ["{host}", "ftp://{host}", "http://me:secret@{host}"])
def test_a_malformed_mirror_is_refused(mirror, modex, monkeypatch, address):
    monkeypatch.setenv("MODEX_MIRROR", address.format(host=mirror.address.removeprefix("http://")))
    message = modex(FETCH, status=2).err
    assert "MODEX_MIRROR must be" in message and "secret" not in message and mirror.asked == []


def test_without_weights_or_indices_it_goes_on_and_warns(mirror, modex, stored):
    mirror.answers = {"trade": [PAGE], "statbank2": [Answer(b"", 404)], "statbank0": [Answer(b"{}")]}
    warnings = modex(f"{FETCH},CHN --source oecd").err
    assert "Norway's totals are used" in warnings and "published weights of the 1970s are used, without CHN" in warnings
    assert [origin.title for origin in stored("v").origins] == ["OECD Economic Outlook"]
    assert "do not cover POL" in modex("fetch w --home POL", status=2).err


def test_weights_that_lack_a_country(mirror, modex, stored):
    mirror.answers["trade"] = [Answer(trade("A.NOR+SWE+DEU.X.TOTAL.C..USD", 2020, Edition()))]
    assert "POL, left out" in modex(f"{FETCH},POL").err and stored("v").grids["trade"].rows == ("GE", "NO", "SV")
    assert "imports of DA. The published weights" in modex("fetch w --countries NO,SV,GE,DA").err


def test_weights_with_many_holes_are_not_used(mirror, modex, stored):
    lines = trade("A.NOR+SWE+DEU.X.TOTAL.C..USD", 2020, Edition()).splitlines(keepends=True)
    mirror.answers["trade"] = [Answer(b"".join(line for line in lines if not (b"NOR" in line and b"SWE" in line)))]
    assert "only 4 of the 6 flows" in modex(FETCH).err and len(stored("v").origins) == 2


def test_a_compressed_reply_with_codes_and_no_labels_gives_the_same(mirror, modex, stored):
    modex(FETCH)
    dataset = json.loads(statbank(Edition()))
    for dimension in dataset["dimension"].values():
        del dimension["label"], dimension["category"]["label"]
    for name, body in (("statbank2", json.dumps(dataset | {"label": ""}).encode()), ("ameco", ZIP)):
        mirror.answers[name] = [Answer(gzip.compress(body), headers={"Content-Encoding": "gzip"})]
    assert modex("fetch w --countries NO,SV,GE --refresh").err == ""
    usual, packed = stored("v"), stored("w")
    assert (packed.origins[0], packed.origins[1].edition) == (usual.origins[0], usual.origins[1].edition)
    assert packed.coefficients == usual.coefficients


def test_the_older_interface_of_statbank_is_tried_next(mirror, modex, stored):
    mirror.answers["statbank2"] = [Answer(b"", 400)]
    modex(FETCH)
    assert stored("v").origins[1].address.endswith("/api/v0/en/table/08241")


def test_an_old_copy_serves_when_the_download_fails_but_a_damaged_one_never(mirror, modex, cache, age_cache):
    modex(FETCH)
    age_cache()
    mirror.answers["ameco"] = [PAGE]
    assert "The copy from 2020-01-02 is used" in modex(FETCH).err
    refreshed = modex(f"{FETCH} --refresh", status=2).err
    assert "web page" in refreshed and "Without --refresh, the copy from 2020-01-02 serves" in refreshed
    (file,) = cache.glob("*/ameco0.zip")
    file.write_bytes(changed("1000", "1001").body)
    assert "web page" in modex(FETCH, status=2).err


def test_a_cache_that_cannot_be_written_is_only_a_warning(mirror, modex, cache):
    cache.write_text("a file in the folder's place")
    assert "could not be cached" in modex(FETCH).err
