"""Other people's models, through the commands. CONTRIBUTING.md says how to fill the folder MODEX_MODELS."""

import gzip
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def models():
    if not (folder := os.environ.get("MODEX_MODELS")):
        pytest.skip("needs the real equation files in the folder MODEX_MODELS: see CONTRIBUTING.md")
    return Path(folder)


@pytest.fixture
def data(shared):
    return shared / "data/models"


def worst_difference(result, reference, count):
    found = result.pivot(index="period", columns="variable", values="level").rename(columns=str.lower)
    reference = reference.rename(columns=str.lower, index=str).loc[found.index]
    names = [name for name in reference if name in found]
    assert len(names) >= count
    found, reference = found[names].to_numpy(), reference[names].to_numpy()
    return (np.abs(found - reference) / np.maximum(np.abs(reference), 1)).max()


def table(path):
    return pd.read_csv(path, index_col=0)


@pytest.mark.parametrize("estimated", [True, False])
def test_klein(workspace, models, data, estimated):
    given = None if estimated else data / "klein/coefficients.csv"
    workspace.usemod("m", models / "klein.mdl", data / "klein/data.csv", base=1922, coefficients=given)
    workspace.open("m", 1941, vintage="m").run("estimate" * estimated)
    assert worst_difference(workspace.simulate("a"), table(data / "klein/reference.csv"), 6) < 1e-8


def test_frbus_answers_100_basis_points_as_in_bimets(workspace, models, data):
    workspace.usemod("m", models / "frbus.mdl", data / "frbus/data.csv", base="2039Q4")
    workspace.open("m", 2045, vintage="m").run("exogen dfpdbt 0\nexogen dfpsrp 1\nadjust data")
    assert (
        worst_difference(workspace.simulate("base"), table(data / "frbus/data.csv").filter(regex="^(?!dfp)"), 284)
        < 1e-8
    )
    workspace.run("adjust rffintay shift 1 2040Q1")
    assert worst_difference(workspace.simulate("shock"), table(data / "frbus/reference.csv"), 284) < 1e-6


def test_klein_with_a_lead(workspace, models, data):
    Path("end.csv").write_text("period,i\n1931,2\n")
    files = models / "klein-lead.mdl", data / "klein/data.csv", "end.csv"
    workspace.usemod("m", *files, base=1923, coefficients=data / "klein/coefficients.csv")
    workspace.open("m", 1930, vintage="m")
    assert worst_difference(workspace.simulate("a"), table(data / "klein-lead/reference.csv"), 6) < 1e-8


@pytest.mark.parametrize(("horizon", "quarters"), [("2042Q1", 9), ("2045Q4", 24)])
def test_frbus_with_expectations_answers_as_in_bimets(workspace, models, data, horizon, quarters):
    workspace.usemod("m", models / "frbus-mce.mdl", data / "frbus-mce/data.csv", base="2039Q4", show="xgdp")
    workspace.open("m", horizon, vintage="m")
    workspace.run(
        "exogen dfpdbt 0\nexogen dfpsrp 1\nexogen drstar 0 0 0 0 1\nadjust data\nadjust rffintay shift 1 2040Q1"
    )
    reference = table(data / f"frbus-mce/reference_{quarters}.csv")
    assert worst_difference(workspace.simulate("shock"), reference, 284) < 1e-6


def test_martin_as_written(workspace, models, data):
    workspace.usemod("m", models / "martin/MARTINMOD.txt", data / "martin/data.csv", base="2009Q4")
    workspace.open("m", "2019Q3", vintage="m")
    assert worst_difference(workspace.simulate("a"), table(data / "martin/reference.csv"), 154) < 1e-6


@pytest.mark.parametrize("estimated", [True, False])
def test_martin_with_its_restrictions(workspace, models, data, estimated):
    folder = data / "martin"
    given = None if estimated else folder / "coefficients.csv"
    workspace.usemod("m", models / "martin/MARTINMOD_AF.txt", folder / "data.csv", base="2009Q4", coefficients=given)
    workspace.open("m", "2019Q3", vintage="m").run("estimate" if estimated else "")
    reference = table(folder / "reference_estimated.csv")
    # bimets leaves these two equations unsolved, since each has its own variable on the right. All others must agree.
    for name in ("WY", "KIDC"):
        workspace.hold(name, "at", reference[name].tolist())
    assert worst_difference(workspace.simulate("a"), reference, 156) < 1e-6


@pytest.mark.parametrize(
    ("country", "base", "horizon"),
    [("bol", 2020, 2030), ("irq", 2020, 2030), ("NPL", 2023, 2029), ("pak", 2019, 2030), ("tur", 2020, 2030)],
)
def test_a_world_bank_model_gives_the_solution_that_modelflow_stored(workspace, models, country, base, horizon):
    content = (models / f"worldbank/{country}.pcim").read_bytes()
    saved = json.loads(content if content.startswith(b"{") else gzip.decompress(content))
    Path("model.frm").write_text(saved["frml"])
    solution = pd.DataFrame(json.loads(saved["lastdf"]))
    solution.to_csv("data.csv", index_label="year")
    workspace.usemod("m", "model.frm", "data.csv", base=base)
    workspace.open("m", horizon, vintage="m")
    assert worst_difference(workspace.simulate("a"), solution, 500) < 1e-5


@pytest.mark.parametrize("files", [["doc/modele_complet.txt"], ["macro2ch.txt", "macro3ch.txt"]])
def test_opale_returns_its_data_and_answers_world_demand(workspace, models, data, files):
    folder = data / "opale"
    paths = [*(models / "opale" / file for file in files), folder / "data.csv", folder / "add_factors.csv"]
    workspace.usemod("m", *paths, base="2013Q4", coefficients=folder / "coefficients.csv")
    workspace.open("m", 2016, vintage="m")
    assert worst_difference(workspace.simulate("base"), table(folder / "data.csv"), 572) < 1e-9
    workspace.exogen("demmon", "percent", 1)
    assert worst_difference(workspace.simulate("shock"), table(folder / "reference.csv"), 484) < 1e-8


def test_qjem_answers_a_weaker_yen_as_in_eviews(workspace, models):
    folder, quarters = models / "qjem", pd.period_range("2000Q1", periods=40, freq="Q").astype(str)
    # Its files count quarters from the year 1, and keep each equation's coefficients apart.
    base, wanted = (
        table(folder / file).set_axis(quarters) for file in ("input/basecase.csv", "output/sim_result/result.csv")
    )
    base.to_csv("data.csv", index_label="period")
    vectors = {file.name: file.read_text() for file in (folder / "input/coeff").glob("C_*")}
    rows = [
        f"{name}({at}),{value}"
        for name, text in vectors.items()
        if "%" not in text
        for at, value in enumerate(text.split(), 1)
    ]
    Path("values.csv").write_text("\n".join(["name,value", *rows]))
    workspace.usemod("m", folder / "input/qjem_plain.txt", "data.csv", base="2004Q4", coefficients="values.csv")
    workspace.open("m", 2009, vintage="m").target("FXYEN", 1.1 * base["fxyen"][20:], using="V_FXYEN")
    assert worst_difference(workspace.simulate("shock"), wanted, 871) < 1e-6


@pytest.mark.parametrize(
    ("file", "base", "equations", "largest"), [("adam.txt", 2017, 4124, 1716), ("obr.txt", "2024Q4", 372, 84)]
)
def test_a_model_without_data_is_read_and_ordered(workspace, models, file, base, equations, largest):
    workspace.usemod("m", models / file, base=base)
    sizes = workspace.open("m", 2026, vintage="m").table("equations", "blocks")["size"]
    assert (sizes.sum(), sizes.max()) == (equations, largest)
