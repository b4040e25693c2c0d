"""A download that fails or falls short must not make a vintage poorer."""

import shutil
from pathlib import Path

import pytest

from tests.support.mirror import Answer, Edition, ameco_files, outlook, statbank, trade, zipped

FETCH = "fetch v --countries NO,SV,GE,CHN"
REPLACE = f"{FETCH} --refresh --replace"
GONE = [Answer(b"", 404)]
REVISED = Edition(revision=0.5)
SPRING = Edition(2026, spring=True)

# The answers, and what a vintage would lose by them.
SHORTFALLS = {
    "no indices": ({"statbank2": GONE, "statbank0": GONE}, "its indices for manufactures"),
    "old indices": ({"statbank2": [Answer(statbank(Edition(2023)))]}, "its indices for manufactures"),
    "no trade": ({"trade": GONE}, "its trade weights and CHN"),
    "trade without China": ({"trade": [Answer(trade("A.NOR+SWE+DEU.X.TOTAL.C..USD", 2020, Edition()))]}, "CHN"),
    "no outlook": ({"outlook": GONE}, "CHN"),
    "outlook without China": ({"outlook": [Answer(outlook("POL..A", Edition()))]}, "CHN"),
}


@pytest.mark.parametrize("case", SHORTFALLS)
def test_the_good_copy_serves_under_refresh_and_stays_in_the_cache(mirror, modex, stored, age_cache, case):
    modex(FETCH)
    first = stored("v")
    age_cache()
    mirror.edition = REVISED
    mirror.answers = dict(SHORTFALLS[case][0])
    for _ in range(2):
        (warning,) = modex(REPLACE).err.splitlines()
        assert "The copy from 2020-01-02 is used" in warning
    second = stored("v")
    assert second.origins[0].sha256 != first.origins[0].sha256
    assert [origin.date for origin in second.origins].count("2020-01-02") == 1
    assert second.series["XEN"]["NO"].values.tolist() == first.series["XEN"]["NO"].values.tolist()
    assert second.grids["trade"].values.tolist() == first.grids["trade"].values.tolist()


@pytest.mark.parametrize("case", SHORTFALLS)
def test_without_a_copy_the_vintage_stays_and_the_loss_is_named(mirror, modex, cache, snapshot, case):
    answers, loss = SHORTFALLS[case]
    modex(FETCH)
    before = snapshot()
    shutil.rmtree(cache)
    mirror.answers = dict(answers)
    assert f"would lose {loss}. " in modex(REPLACE, status=2).err
    replayed = modex(f"{FETCH} --refresh").err
    assert f"would lose {loss}. " in replayed and "To take them" not in replayed
    assert snapshot() == before


def test_the_poorer_vintage_can_be_asked_for_as_the_message_says(mirror, modex, cache, stored):
    modex(FETCH)
    shutil.rmtree(cache)
    mirror.answers = {"outlook": GONE}
    assert "leave out CHN with --countries" in modex(REPLACE, status=2).err
    assert "Replaced" in modex("fetch v --countries NO,SV,GE --replace").out
    shutil.rmtree(cache)
    mirror.answers = {"statbank2": GONE, "statbank0": GONE}
    assert "another name, or first type: delete vintage v" in modex(REPLACE, status=2).err
    modex("delete vintage v", REPLACE)
    assert "08241" not in " ".join(origin.title for origin in stored("v").origins)


def test_a_copy_that_is_too_old_is_not_said_to_be_used(mirror, modex, age_cache):
    modex(FETCH)
    age_cache()
    mirror.edition = SPRING
    mirror.answers = {"statbank2": GONE, "statbank0": GONE}
    message = modex(REPLACE, status=2).err
    assert "The copy from 2020-01-02 does not cover all of 2025" in message and "02 is used" not in message


def test_a_copy_of_an_older_edition_does_not_replace_a_newer_one(mirror, modex, cache, age_cache, snapshot):
    modex("fetch autumn --countries NO,SV,GE")
    age_cache()
    shutil.copytree(cache, "old cache")
    mirror.edition = SPRING
    modex("fetch v --countries NO,SV,GE")
    before = snapshot()
    shutil.copytree("old cache", cache, dirs_exist_ok=True)
    mirror.answers["ameco"] = GONE
    assert "would lose its outturns for 2025. " in modex("fetch v --countries NO,SV,GE --replace", status=2).err
    assert snapshot() == before


@pytest.mark.parametrize(
    ("country", "loss"), [(b"", "its forecasts for 2025-2027"), (b"CHN", "the forecasts for 2025-2027 of CHN")]
)
def test_a_reply_without_forecasts_replaces_neither_vintage_nor_copy(mirror, modex, snapshot, cache, country, loss):
    def is_forecast(line):
        return country in line and any(year in line for year in (b",2025,", b",2026,", b",2027,"))

    modex(f"{FETCH} --source oecd")
    before = snapshot(), snapshot(cache)
    lines = outlook("NOR+SWE+DEU+CHN..A", Edition()).splitlines(keepends=True)
    mirror.answers["outlook"] = [Answer(b"".join(line for line in lines if not is_forecast(line)))]
    assert f"would lose {loss}. " in modex(f"{REPLACE} --source oecd", status=2).err
    assert (snapshot(), snapshot(cache)) == before


def test_a_vintage_from_files_is_guarded_too(mirror, modex):
    Path("ameco0.zip").write_bytes(zipped(ameco_files(Edition())))
    Path("08241.json").write_bytes(statbank(Edition()))
    Path("flows.csv").write_bytes(trade("A..X.TOTAL.C..USD", 2020, Edition()))
    modex("hjelp v --base 2024 ameco0.zip 08241.json --trade flows.csv --trade-year 2023 --countries NO,SV,GE")
    mirror.answers = {"statbank2": GONE, "statbank0": GONE, "trade": GONE}
    message = modex("fetch v --countries NO,SV,GE --replace", status=2).err
    assert "would lose its indices for manufactures and its trade weights. " in message


@pytest.mark.parametrize("options", ["--home SV", "--base 2020", "--source oecd"])
def test_what_the_user_asks_for_is_no_loss(mirror, modex, options):
    modex(FETCH)
    assert "Replaced" in modex(f"fetch v --countries NO,SV,GE --replace {options}").out


def test_a_vintage_that_is_poor_already_is_replaced(mirror, modex):
    mirror.answers = {"statbank2": GONE, "statbank0": GONE, "trade": GONE, "outlook": GONE}
    modex(FETCH)
    mirror.edition = SPRING
    assert "Replaced the vintage v: base 2025" in modex(REPLACE).out
