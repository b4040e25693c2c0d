from html.parser import HTMLParser

import numpy as np
import pytest

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.vintage_file import write_vintage
from modex_cli.core.data import Series
from modex_cli.core.periods import Period
from modex_cli.models import family
from modex_cli.models.vintage import Vintage


@pytest.fixture
def two(plain):
    """The results low, to 1985, and high, to 1987, in which Norway's costs grow one point faster."""
    plain.run("simuler low\nmodex mr 1987\nexogen V NO shift 1\nsimuler high")
    return plain


@pytest.fixture
def add_vintage(archives):
    """Store made-up history, in which everything grows by `rate` per cent a year from 1990 to 2012."""

    def add(name, base, rate=2, notes=()):
        series = Series(Period.of(1990), 100 * (1 + rate / 100) ** np.arange(23))
        countries = family("modex").build(None).units
        history = {variable: dict.fromkeys(countries, series) for variable in ("V", "R", "PA", "PE", "B")}
        history |= {variable: {"NO": series} for variable in ("KAP", "XEN")}
        vintage = Vintage(name, "modex", Period.of(base), history, notes=notes)
        ArchiveFolder(archives).save_vintage_text(name, write_vintage(vintage), "made up")

    return add


@pytest.fixture
def assumptions():
    return "exogen V all 3\nexogen R all 2\nexogen PA all 3\nexogen KAP 2"


class Page(HTMLParser):
    """What a browser would find: the tags, their attributes, the text by tag, and the rows of tables."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.texts, self.rows = [], [], {}, []
        self._open = None
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        self._open = tag
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        self.texts.setdefault(self._open, []).append(data)
        if self._open in ("td", "th"):
            self.rows[-1].append(data)


@pytest.fixture
def read_page():
    return lambda path: Page(path.read_text(encoding="utf-8"))


@pytest.fixture
def no_charts(monkeypatch):
    """Drawing takes most of a report's time."""
    monkeypatch.setattr("modex_cli.files.figures.figure", lambda charts, form: b"<svg></svg>")
