"""A server on loopback that stands in for the publishers, with made-up figures in their layouts.

It needs only the standard library. `python tests/support/mirror.py COMMAND...` runs a command against it.
"""

import csv
import io
import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import zipfile
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

FIFTEEN = ["CAN", "USA", "JPN", "BEL", "NLD", "DEU", "FRA", "ITA", "GBR", "NOR", "SWE", "DNK", "FIN", "AUT", "CHE"]
EVERYONE = [*FIFTEEN, "POL", "CHN"]
EURO = ["BEL", "NLD", "DEU", "FRA", "ITA", "FIN", "AUT"]
FIRST_YEAR = 2008
PATHS = {
    "ameco": "/economy_finance/db_indicators/ameco/documents/ameco0.zip",
    "outlook": "/public/rest/data/OECD.ECO.MAD,DSD_EO@DF_EO,/",
    "trade": "/sti-public/rest/data/OECD.STI.PIE,DSD_BTIGE@DF_BTIGE,1.0/",
    "statbank2": "/api/pxwebapi/v2/tables/08241/data",
    "statbank0": "/api/v0/en/table/08241",
}


class Edition(NamedTuple):
    year: int = 2025
    spring: bool = False
    revision: float = 0  # points added to Sweden's real growth in 2020 and 2026
    first: int = FIRST_YEAR

    @property
    def years(self):
        return range(self.first, self.year + (2 if self.spring else 3))


def growth(series, country, year, edition):
    """Per cent. `rate` is national currency per euro, which the forecasters hold fixed."""
    number = EVERYONE.index(country)

    def wave(phase):
        return math.sin(1.3 * year + 0.4 * number + phase)

    revision = edition.revision if country == "SWE" and year in (2020, 2026) else 0
    real = 1.2 + 0.1 * number + wave(0) + revision
    floats = country not in EURO and year <= edition.year + 1
    return {
        "gdp": real,
        "prices": 2.5 + wave(1),
        "costs": 2.8 + wave(2),
        "imports": 1.6 * real + 0.3 * wave(3),
        "exports": 2.8 + 1.5 * wave(0.3),
        "export prices": 2.2 + wave(1.7),
        "capital": 2 + 0.2 * wave(4),
        "rate": 3 * math.sin(0.9 * year + 2 * number) * floats,
    }[series]


@cache
def level(series, country, year, edition):
    if year == edition.first:
        return 1.0
    return level(series, country, year - 1, edition) * (1 + growth(series, country, year, edition) / 100)


@cache
def whole_accounts(country, year, edition):
    """Under the Outlook's codes."""
    of = {name: level(name, country, year, edition) for name in ("gdp", "prices", "costs", "exports", "rate")}
    export_prices = level("export prices", country, year, edition)
    return {
        "GDPV": 1000 * of["gdp"],
        "GDP": 1000 * of["gdp"] * of["prices"],
        "PGDP": of["prices"],
        "MGSV": 300 * level("imports", country, year, edition),
        "MGS": 300 * level("imports", country, year, edition) * of["prices"],
        "XGSV": 320 * of["exports"],
        "XGS": 320 * of["exports"] * export_prices,
        "PXGS": export_prices,
        "ULC": of["costs"],
        "WSSS": 500 * of["gdp"] * of["costs"],
        "EXCHUD": of["rate"] / level("rate", "USA", year, edition),
        "KTPV": 3000 * level("capital", country, year, edition),
    }


@cache
def accounts(country, year, edition):
    """With the holes of real editions."""
    values = dict(whole_accounts(country, year, edition))
    if country == "CHN" or (country == "CAN" and year > edition.year - 3):
        del values["ULC"], values["WSSS"]
    if country == "CHN" or (country not in EURO and year >= edition.year):
        del values["KTPV"]
    return values


AMECO_CHAPTERS = {
    6: {"1.1.0.0.OVGD": "GDPV", "1.0.0.0.UVGD": "GDP", "1.0.99.0.UVGD": "GDP", "3.1.0.0.PVGD": "PGDP"},
    7: {"1.0.0.0.UWCD": "WSSS", "1.0.99.0.UWCD": "WSSS", "3.1.0.0.PLCD": "ULC"},
    8: {"1.0.0.0.OKND": "KTPV"},
    9: {"1.1.0.0.OMGS": "MGSV", "1.0.0.0.UMGS": "MGS", "1.1.0.0.OXGS": "XGSV", "1.0.0.0.UXGS": "XGS"},
}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name, data in files.items():
            packed.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


class Area(NamedTuple):
    """As AMECO labels it."""

    code: str
    name: str
    unit: str
    like: str  # the country whose figures it has


AMECO_AREAS = [Area(country, country, "Mrd", country) for country in (*FIFTEEN, "POL")]


def ameco_files(edition, areas=AMECO_AREAS, figures=accounts):
    def row(code, measure, area):
        country = area.like
        cells = [f"{area.code}.{code};{area.name};01 Made up;Made up ;{area.unit}"]
        for year in edition.years:
            value = figures(country, year, edition).get(measure)
            rate = level("rate", country, year, edition) if ".99." in code else 1
            cells.append("NA" if value is None else f"{value / rate:.9g}")
        return ";".join(cells) + "   \r\n"

    header = "CODE;COUNTRY;SUB-CHAPTER;TITLE;UNIT;" + "".join(f"{year};" for year in edition.years) + "\r\n"
    return {
        f"AMECO{chapter}.TXT": header + "".join(row(*series, area) for series in codes.items() for area in areas)
        for chapter, codes in AMECO_CHAPTERS.items()
    }


AUTUMN_2026 = Edition(2026, first=1960)


def _accounts_of_autumn_2026(country, year, edition):
    values = dict(whole_accounts(country, year, edition))
    if country == "CAN" and year >= 1991:  # its capital stock starts again, 5 % above that of 1960
        values["KTPV"] *= 1.05 / level("capital", country, 1991, edition)
    if country == "CAN" and year > 2025:
        del values["WSSS"], values["ULC"], values["KTPV"]
    if (country == "CAN" and 1961 <= year <= 1990) or (country == "NOR" and year > 2022):
        del values["KTPV"]
    return values


def ameco_files_of_autumn_2026():
    """Made-up figures with that edition's holes, its break in Canada's capital stock, and its labels."""
    others = [
        Area("EA21", "Euro area", "Mrd ECU/EUR, Standard aggregation", "DEU"),
        Area("BGR", "Bulgaria", "Mrd EURO-BGN", "AUT"),
        Area("ROM", "Romania", "Mrd RON", "POL"),
    ]
    return ameco_files(AUTUMN_2026, [*others, *AMECO_AREAS], _accounts_of_autumn_2026)


def as_csv(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header.split(","), *rows])
    return text.getvalue().encode()


def _chosen(slot, known):
    return [code for code in known if not slot or code in slot.split("+")]


def outlook(key, edition):
    areas, measures, _ = key.split(".")
    number = 2 * (edition.year - 2026) + (119 if edition.spring else 120)
    start = ["DATAFLOW", "OECD.ECO.MAD:DSD_EO@DF_EO(1.5)", f"Economic Outlook {number}", "I"]
    rows = [
        [*start, country, country, measure, f"Made up, {measure}", "A", "Annual", year, "", value, "", 0, "Units"]
        for country in _chosen(areas, EVERYONE)
        for year in reversed(edition.years)
        for measure, value in accounts(country, year, edition).items()
        if _chosen(measures, [measure])
    ]
    header = (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,MEASURE,Measure,FREQ,"
        "Frequency of observation,TIME_PERIOD,Time period,OBS_VALUE,Observation value,UNIT_MULT,Unit multiplier"
    )
    return rows and as_csv(header, rows)


def flow(exporter, importer, year):
    return 1000 + 100 * ((3 * EVERYONE.index(exporter) + 5 * EVERYONE.index(importer) + year) % 11)


def trade(key, first, edition):
    """Only Sweden has reported the latest year. Brazil and the world's total are partners too."""
    _, exporters, direction, use, product, importers, unit = key.split(".")
    rows = []
    for year in range(max(first, edition.year - 3), edition.year):
        for exporter in _chosen(exporters, EVERYONE if year < edition.year - 1 else ["SWE"]):
            flows = {other: flow(exporter, other, year) for other in EVERYONE if other != exporter} | {"BRA": 5000}
            flows["W"] = sum(flows.values())
            start = ["OECD.STI.PIE:DSD_BTIGE@DF_BTIGE(1.0)", "A", exporter, direction, use, product]
            rows += [[*start, importer, unit, year, flows[importer], 3] for importer in _chosen(importers, flows)]
    header = (
        "DATAFLOW,FREQ,REF_AREA,TRADE_FLOW,END_USE,PRODUCT,COUNTERPART_AREA,UNIT_MEASURE,"
        "TIME_PERIOD,OBS_VALUE,UNIT_MULT"
    )
    return rows and as_csv(header, rows)


def statbank(edition):
    """Manufactures grow one per cent a year faster than the totals. The edition's own year has two quarters."""
    quarters = [(year, quarter) for year in range(FIRST_YEAR, edition.year + 1) for quarter in (1, 2, 3, 4)][:-2]
    categories = {
        "ImpEks": ("imports/exports", {"1": "Imports", "2": "Exports"}),
        "ImpEkspGr": ("SITC/commodity group", {"T06": "Manufactured goods except food, beverages and tobacco"}),
        "ContentsCode": ("contents", {"Prisindeks": "Price index", "Volumindeks": "Volume index"}),
        "Tid": ("quarter", {f"{year}K{quarter}": f"{year}K{quarter}" for year, quarter in quarters}),
    }
    dataset = {
        "version": "2.0",
        "class": "dataset",
        "label": "08241: made up",
        "updated": f"{edition.year}-07-15T06:00:00Z",
        "role": {"time": ["Tid"], "metric": ["ContentsCode"]},
        "id": list(categories),
        "size": [len(labels) for _, labels in categories.values()],
        "dimension": {
            name: {"label": label, "category": {"index": {code: at for at, code in enumerate(labels)}, "label": labels}}
            for name, (label, labels) in categories.items()
        },
        "value": [
            100 * level(series, "NOR", year, edition) * 1.01 ** (year - FIRST_YEAR)
            for series in ("prices", "imports", "export prices", "exports")
            for year, _ in quarters
        ],
    }
    return json.dumps(dataset).encode()


class Answer(NamedTuple):
    body: bytes = b""
    status: int = 200
    headers: dict = {}  # a Content-Length of its own makes the reply break off; None leaves it out
    stall: bool = False  # never answer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer = self.server.answer(self.path, self.headers)
        if answer.stall:
            self.server.stalling.set()
            self.rfile.read()  # until the client gives up
            return
        self.send_response(answer.status)
        for name, value in {"Content-Length": len(answer.body), **answer.headers}.items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(answer.body)

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


class Mirror(ThreadingHTTPServer):
    """`answers` overrides a service: one for each request, and the last for all that follow. None is the usual one."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.edition, self.answers, self.asked, self.headers = Edition(), {}, [], None
        self.stalling = threading.Event()  # set when a request is left unanswered

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *details):
        self.shutdown()
        self.server_close()

    def answer(self, address, headers):
        path, query = unquote(urlsplit(address).path), parse_qs(urlsplit(address).query)
        service = next((name for name, start in PATHS.items() if path.startswith(start)), None)
        self.asked.append(service)
        self.headers = headers
        queue = self.answers.get(service, [None])
        if given := queue.pop(0) if queue[1:] else queue[0]:
            return given
        key = path.rpartition("/")[2]
        match service:
            case "ameco":
                body = zipped(ameco_files(self.edition))
            case "outlook":
                body = outlook(key, self.edition)
            case "trade":
                body = trade(key, int(query["startPeriod"][0]), self.edition)
            case _:
                body = service and statbank(self.edition)
        return Answer(body) if body else Answer(b"NoRecordsFound", 404)


if __name__ == "__main__":
    with Mirror() as mirror, tempfile.TemporaryDirectory() as folder:
        settings = {"MODEX_MIRROR": mirror.address, "MODEX_CACHE": folder}
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | settings).returncode)
