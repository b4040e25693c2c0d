import numpy as np
import pytest

from modex_cli.archive.folder import ArchiveFolder

WEIGHTS = """row,column,value
a 45,consumption,0.1
a 45,investment,0.5
b 45,SWE,0.4
b 45,Germany,0.2
c 45,SWE,0.1
c 45,Germany,0.02
e 45,SWE,0.7
e 45,Germany,0.3
u 45,raw,0.2
u 45,finished,0.8
v 30,SWE,0.25
v 30,Germany,0.5
wu,SWE,1
wu,Germany,3
"""
NAMES = "S_consumption S_investment VS_consumption VS_investment V PZ_raw PZ_finished T LAG C PC"
BUILD = "hjelp own --model kvarts --base 1976Q4 --abroad abroad.csv --weights weights.csv"


@pytest.fixture
def abroad(write_series, walk, archives):
    series = {
        f"{name} {country}": 5 * np.exp(walk(8, 0.02, 0.05)) for name in NAMES.split() for country in ("SWE", "DEU")
    }
    series["LAG SWE"] -= 6
    write_series("abroad.csv", "1975Q1", series)
    (archives.parent / "weights.csv").write_text(WEIGHTS)
    return series


def index(values):
    return values / values[:4].mean()


def test_the_indicators_follow_equations_4_4_to_4_12(modex, abroad, archives):
    assert "with 1975 as the base year" in " ".join(modex(BUILD).out.split())
    model, x = ArchiveFolder(archives).model(None, "own"), abroad
    volume = value = prices = 0
    for j, bc, e in (("SWE", 0.04, 0.7), ("DEU", 0.004, 0.3)):
        rate = x[f"V {j}"]
        volume += bc * rate[:4].mean() * (0.1 * x[f"S_consumption {j}"] + 0.5 * x[f"S_investment {j}"])
        value += bc * rate * (0.1 * x[f"VS_consumption {j}"] + 0.5 * x[f"VS_investment {j}"])
        in_kroner = 0.2 * index(rate * x[f"PZ_raw {j}"]) + 0.8 * index(rate * x[f"PZ_finished {j}"])
        prices += e * in_kroner * (1 + x[f"T {j}"] / 100)
    expected = {
        ("M", "45"): 100 * index(volume),
        ("PM", "45"): index(value / volume),
        ("PW", "45"): index(prices),
        ("LA", "30"): 0.25 * x["LAG SWE"] + 0.5 * x["LAG DEU"],
        ("UTV", "C70"): index(x["C SWE"] ** 0.25 * x["C DEU"] ** 0.75),
        ("UTP", "C70"): index(x["PC SWE"] ** 0.25 * x["PC DEU"] ** 0.75),
    }
    for key, values in expected.items():
        assert model.observed(*key).values == pytest.approx(values), key


def test_tourism_has_the_papers_weights_unless_the_user_gives_others(modex, write_series, archives):
    flat = {f"C {country}": [1] * 5 for country in ("DNK", "FRA", "NLD", "GBR", "DEU", "USA")}
    write_series("abroad.csv", "2001Q1", flat | {"C SWE": [1, 1, 1, 1, 2]})
    modex("hjelp own --model kvarts --base 2002Q1 --abroad abroad.csv")
    assert ArchiveFolder(archives).model(None, "own").observed("UTV", "C70").values[-1] == pytest.approx(2**0.2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("c 45,Germany", "c 45,France", "same countries"),
        ("e 45,Germany", "e 45,France", "for FRA, which has a weight"),
        ("u 45,raw,0.2\nu 45,finished,0.8\n", "", "needs all of the rows e, u"),
        ("v 30,SWE", "stocks,SWE", "cannot tell what the row 'stocks' holds"),
        ("wu,SWE,1", "wu,SWE,-1", "no negative ones"),
    ],
)
def test_weights_that_do_not_fit_are_refused(old, new, message, modex, abroad, archives):
    (archives.parent / "weights.csv").write_text(WEIGHTS.replace(old, new))
    assert message in modex(BUILD, status=2).err


def test_other_mistakes_are_refused(modex, abroad, write_series):
    write_series("own.csv", "1975Q1", {"M 45": [1, 2]}, "good")
    assert "Keep one source" in modex(f"{BUILD} own.csv", status=2).err
    assert "needs --abroad" in modex("hjelp own --model kvarts --weights weights.csv", status=2).err
    write_series("abroad.csv", "1975", abroad)
    assert "needs quarters" in modex(BUILD, status=2).err
    write_series("abroad.csv", "1976Q2", abroad)
    assert "needs all of 1976" in modex(BUILD, status=2).err
