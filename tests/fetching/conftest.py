import json

import pytest

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.files.downloading import transfer
from tests.support.mirror import Edition


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MODEX_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def pauses(monkeypatch):
    """The seconds of waiting between tries, which are noted and not spent."""
    asked = []
    monkeypatch.setattr(transfer, "sleep", asked.append)
    return asked


@pytest.fixture
def mirror(publishers, cache, pauses, archives):
    """The suite's server, with an empty log and an empty cache."""
    publishers.asked = []
    yield publishers
    publishers.edition, publishers.answers = Edition(), {}


@pytest.fixture
def age_cache(cache):
    """Date every copy in the cache to 2 January 2020."""

    def age():
        for note in cache.glob("*/reply.json"):
            note.write_text(json.dumps(json.loads(note.read_text()) | {"received": "2020-01-02T12:00:00+00:00"}))

    return age


@pytest.fixture
def stored(archives):
    return lambda name: ArchiveFolder(archives).model(None, name).vintage
