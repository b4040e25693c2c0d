"""MODEX through the general solver, against its own engine."""

import csv
from pathlib import Path

import numpy as np
import pytest

from modex_cli.core.data import Series
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.solving import Problem, solve

EVERYTHING = """exogen V SV 9 -2
devalue UK 10 from 1982
tariff US all 20 from 1981
adjust PE NO,GE 1 0
adjust PEH 0.5
adjust B UK 0 2
adjust XEN -1
elast ALFA 0.4 0.3 0.2 0.1
elast D2 NO 0.7"""


def rows(name):
    with Path(name).open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("changes", ["", EVERYTHING, "adjust residuals off"], ids=["plain", "everything", "off"])
def test_the_written_equations_repeat_the_forecast(changes, plain):
    plain.run(f"{changes}\nequations write m.inp\nsimuler a\nexport special.csv")
    system, table = read_system({"m.inp": Path("m.inp").read_text()}, 1), rows("m-data.csv")
    start = Period.of(int(table[0]["period"]))
    data = {name: Series(start, np.array([float(row[name] or "nan") for row in table])) for name in table[0]}
    coefficients = {row["name"]: float(row["value"]) for row in rows("m-coefficients.csv")}
    levels = solve(system, Problem(Period.of(1980), 6, data, coefficients))
    assert len(system.equations) == 97 and sorted(map(len, system.blocks))[-3:] == [1, 2, 30]
    compared = 0
    for row in rows("special.csv"):
        path = levels.get(f"{row['variable']}_{row['country']}", levels.get(row["variable"]))
        if path is not None and int(row["period"]) > 1979:
            assert path[0, int(row["period"]) - 1980] == pytest.approx(float(row["index"]), abs=1e-9, rel=0)
            compared += 1
    assert compared == 6 * 64


def test_an_equation_is_shown_with_what_it_uses_and_what_uses_it(plain):
    plain.run("elast ETAX 0.25")
    text, uses, coefficients, users = plain.command("equations", "PE", "Norway")
    assert text.loc[0, "text"].startswith("DEL(LOG(PE_NO)) = ETAX*DEL(LOG(XEN))")
    assert uses["variable"].tolist() == ["KAP", "PE_NO", "UPE_NO", "V_NO", "XEN"]
    assert coefficients.set_index("coefficient").loc["ETAX", "value"] == 0.25
    assert users[["equation", "lags"]].values.tolist() == [["XEN", "0 to 4"]]
    assert plain.table("equations", "kap")["equation"].tolist() == ["PE_NO"]
    assert plain.table("equations", "blocks")["size"].sum() == len(plain.table("equations")) == 97


def test_writing_says_what_the_data_lack_and_replaces_no_edited_file(modex):
    assert "no forecast of V, R, PA" in modex("equations write m.inp --model modex").out
    Path("m.inp").unlink()
    Path("m-data.csv").write_text("mine")
    assert "may hold your changes" in modex("equations write m.inp --model modex", status=2).err
    assert Path("m-data.csv").read_text() == "mine" and not Path("m.inp").exists()
