"""The publishers: what to ask each for, what its reply must hold, and how it wants to be credited."""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from modex_cli.core.data import Grid, Panel, Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period
from modex_cli.files.downloading.obtaining import Service
from modex_cli.files.downloading.transfer import Reply, Request
from modex_cli.files.editions import AMECO, OUTLOOK, Edition, editions_of
from modex_cli.files.reading import read_flows, read_panel
from modex_cli.files.reading.publishers.ameco import SERIES as AMECO_SERIES
from modex_cli.files.reading.stage1_sheets.packed import Unpacker
from modex_cli.files.supplied import Supplied, supplying
from modex_cli.models.levels import yearly_means
from modex_cli.models.modex.building.needs import MANUFACTURES, index_name

Flows = Mapping[Period | None, Grid]

# What notes and messages call each reply.
_AMECO_FILE = "ameco0.zip"
_OUTLOOK_FILE = "outlook.csv"
_TRADE_FILE = "btige.csv"
_STATBANK_FILE = "08241.json"

_AMECO_NEEDS = ("OVGD", "UVGD", "OMGS", "OXGS", "UXGS")
# A line of one of the series that we know, which starts with a code such as NOR.1.1.0.0.OVGD.
_AMECO_ROW = re.compile(rb'^"?\w+(?:\.\d+){4}\.(?:%b)\b.*' % "|".join(AMECO_SERIES).encode(), re.MULTILINE)
_AMECO_ADDRESS = "https://ec.europa.eu/economy_finance/db_indicators/ameco/documents/ameco0.zip"

_OUTLOOK_NEEDS = ("GDPV", "MGSV", "XGSV", "EXCHUD")
_OUTLOOK_MEASURES = "GDPV+GDP+PGDP+MGSV+MGS+XGSV+XGS+PXGS+ULC+WSSS+EXCHUD+KTPV"
_OECD_LIMIT = "The OECD allows 60 downloads an hour, and none through a VPN."
_TRADE_YEARS = 5  # trade by partner lags the national accounts

_STATBANK_QUERY = {"ImpEks": "1,2", "ImpEkspGr": "T06", "ContentsCode": "Prisindeks,Volumindeks", "Tid": "*"}
_INDICES = ("manufactures_exports", "manufactures_price", "manufactures_imports")
_UPDATED = re.compile(rb'"updated"\s*:\s*"([0-9]{4}-[0-9]{2}-[0-9]{2})')


def _panel(file: str, data: bytes) -> Panel:
    with supplying({file: Supplied(data)}):
        return read_panel(Path(file))


def _holding(panel: Panel, needs: Sequence[str]) -> Panel:
    if absent := [code for code in needs if code not in {key.variable for key in panel.series}]:
        raise ModexError(f"{panel.source} has no series {listing(absent)}.")
    if editions_of([panel]) == [None]:
        raise ModexError(f"{panel.source} does not say which database it is from.")
    return panel


def _refuse_half_a_line(file: str, data: bytes) -> None:
    """A reply of no stated length can break off inside its last number."""
    header = data.partition(b"\n")[0]
    if data.endswith(b"\n") or not header.startswith((b"STRUCTURE", b"DATAFLOW")):
        return
    last_line = data.rstrip().rpartition(b"\n")[2]
    if last_line.count(b",") < header.count(b","):
        raise ModexError(f"{file} ends in the middle of a line.")


def edition_in(panel: Panel, reply: Reply) -> Edition:
    """The edition of AMECO or the Outlook that a reply holds. `panel` is that reply as read."""
    (edition,) = editions_of([panel], reply.modified)
    assert edition  # reading has checked
    return edition


def _wanted_rows(data: bytes, source: str, unpacker: Unpacker, depth: int = 2) -> Iterator[bytes]:
    for member in unpacker.unzip(data, source).values():
        if member.startswith(b"PK") and depth:
            yield from _wanted_rows(member, source, unpacker, depth - 1)
        elif rows := _AMECO_ROW.findall(member):
            yield b"\n".join([member.partition(b"\n")[0], *rows, b""])


def _read_ameco(data: bytes) -> Panel:
    """The series of AMECO that we know. They are a few in a hundred, and the rest should cost and stop nothing."""
    extract = io.BytesIO()
    with suppress(ModexError):  # the whole file then gives the right line for the message
        with zipfile.ZipFile(extract, "w") as packed:
            for number, chapter in enumerate(_wanted_rows(data, _AMECO_FILE, Unpacker(len(data)))):
                packed.writestr(f"{number}.txt", chapter)
        return _holding(_panel(_AMECO_FILE, extract.getvalue()), _AMECO_NEEDS)._replace(locate=None)
    return _holding(_panel(_AMECO_FILE, data), _AMECO_NEEDS)


def ameco() -> Service[Panel]:
    """The European Commission's AMECO database, in one zip."""

    def describe(panel: Panel, reply: Reply) -> tuple[str, str]:
        name = edition_in(panel, reply).name
        return name, f"European Commission, DG ECFIN, AMECO database, {name}"

    by_hand = f"download {_AMECO_ADDRESS}"
    return Service(AMECO, [Request(_AMECO_ADDRESS)], _AMECO_FILE, _read_ameco, describe, by_hand)


def economic_outlook(countries: Sequence[str]) -> Service[Panel]:
    """The yearly series of the OECD Economic Outlook for these countries, given by ISO3."""
    address = (
        "https://sdmx.oecd.org/public/rest/data/OECD.ECO.MAD,DSD_EO@DF_EO,/"
        f"{'+'.join(countries)}.{_OUTLOOK_MEASURES}.A?format=csvfilewithlabels"
    )

    def read(data: bytes) -> Panel:
        _refuse_half_a_line(_OUTLOOK_FILE, data)
        return _holding(_panel(_OUTLOOK_FILE, data), _OUTLOOK_NEEDS)

    def describe(panel: Panel, reply: Reply) -> tuple[str, str]:
        edition = edition_in(panel, reply)
        half = f"{edition.year}/{1 if edition.spring else 2}"
        return edition.name, f"OECD ({edition.year}), {OUTLOOK} {edition.name} (Edition {half})"

    request = Request(address, is_slow=True)
    return Service(OUTLOOK, [request], _OUTLOOK_FILE, read, describe, f"download {address}", _OECD_LIMIT)


def bilateral_trade(exporters: Sequence[str], base: Period) -> Service[Flows]:
    """Exports of manufactures to every partner, so that the share which the chosen countries take is known."""
    address = (
        "https://sdmx.oecd.org/sti-public/rest/data/OECD.STI.PIE,DSD_BTIGE@DF_BTIGE,1.0/"
        f"A.{'+'.join(exporters)}.X.TOTAL.CPA_2_1_C..USD?startPeriod={base + 1 - _TRADE_YEARS}&format=csvfile"
    )

    def read(data: bytes) -> Flows:
        _refuse_half_a_line(_TRADE_FILE, data)
        with supplying({_TRADE_FILE: Supplied(data)}):
            flows = read_flows(Path(_TRADE_FILE))
        if not all(period and period.per_year == 1 for period in flows):
            raise ModexError(f"{_TRADE_FILE} is not by year.")
        return flows

    def describe(flows: Flows, reply: Reply) -> tuple[str, str]:
        credit = f"OECD ({reply.received.year}), Bilateral Trade in Goods by End-use (BTIGE)"
        return f"to {max(filter(None, flows))}", credit

    request = Request(address, is_slow=True)
    return Service("OECD bilateral trade", [request], _TRADE_FILE, read, describe, f"download {address}", _OECD_LIMIT)


def manufactures(panel: Panel) -> list[Series | None]:
    """The yearly means of the indices that MODEX takes from Statistics Norway."""
    found = {index_name(panel, key, MANUFACTURES): series for key, series in panel.series.items()}
    return [yearly_means(found[name]) if name in found else None for name in _INDICES]


def norwegian_indices() -> Service[Panel]:
    """Statistics Norway's indices of trade in manufactures: from version 2 of StatBank's interface, else version 0."""
    codes = "".join(f"&valueCodes[{code}]={values}" for code, values in _STATBANK_QUERY.items())
    query = [
        {"code": code, "selection": {"filter": "all" if values == "*" else "item", "values": values.split(",")}}
        for code, values in _STATBANK_QUERY.items()
    ]
    requests = [
        Request(f"https://data.ssb.no/api/pxwebapi/v2/tables/08241/data?lang=en&outputFormat=json-stat2{codes}"),
        Request(
            "https://data.ssb.no/api/v0/en/table/08241",
            json.dumps({"query": query, "response": {"format": "json-stat2"}}).encode(),
        ),
    ]

    def read(data: bytes) -> Panel:
        panel = _panel(_STATBANK_FILE, data)
        if not all(manufactures(panel)):
            raise ModexError(f"{_STATBANK_FILE} lacks the price and volume indices of manufactures (T06).")
        return panel

    def describe(panel: Panel, reply: Reply) -> tuple[str, str]:
        updated = _UPDATED.search(reply.data)
        return updated[1].decode() if updated else "undated", "Statistics Norway, table 08241 (CC BY 4.0)"

    by_hand = "save the indices for manufactures at https://www.ssb.no/en/statbank/table/08241 as JSON-stat"
    limit = "Statistics Norway allows 30 requests a minute."
    return Service("Statistics Norway's table 08241", requests, _STATBANK_FILE, read, describe, by_hand, limit)
