import csv
from typing import NamedTuple

import pytest


class Subject(NamedTuple):
    model: str
    base: int
    unit_kind: str
    result: str
    assumption: str
    coefficient: str
    equation: str


SUBJECTS = [
    Subject("indicator", 2010, "country", "MII NOR", "GDP USA", "DGDP0 USA", "IMP USA"),
    Subject("kvarts", 1978, "good", "Y 45", "M 45", "Y_LAG 45", "Y 45"),
]
each_model = pytest.mark.parametrize("it", SUBJECTS, ids=lambda subject: subject.model)


def exported(modex, archive, series):
    rows = modex(f"modex {archive}", "export -", format="csv").rows
    return [row for row in rows if " ".join(list(row.values())[:2]) == series]


@each_model
def test_every_command_works(it, modex, archives, snapshot):
    variable, horizon = it.assumption.split()[0], f"{it.base + 2}Q4"
    modex(f"modex q {horizon} --model {it.model}", f"exogen {variable} all 0.5", "dset start", "simuler a")
    first = exported(modex, "q", it.result)
    assert list(first[0]) == ["variable", it.unit_kind, "period", "index", "growth"]
    assert [first[0]["period"], first[-1]["period"]] == [f"{it.base + 1}Q1", horizon]

    def rows(line):
        return modex("modex q", line, format="csv").rows

    modex("modex q", f"exogen {it.assumption} shift 1 {it.base + 1}", f"elast {it.coefficient} 0.4")
    modex("modex q", f"adjust {it.equation} 1 0", "simuler b")
    second = exported(modex, "q", it.result)
    assert rows(f"utskrift {it.result.split()[1]}")[-1][it.result.split()[0]] == second[-1]["index"]
    assert it.coefficient.split()[0] in modex("modex q", "diff a b").out
    causes = {row["cause"]: float(row[horizon]) for row in rows(f"explain {it.result} a b")}
    assert causes["total"] == pytest.approx(100 * float(second[-1]["index"]) / float(first[-1]["index"]) - 100)
    assert {variable, it.coefficient.split()[0], "ADD." + it.equation.split()[0]} <= set(causes)
    assert float(rows(f"multipliers {it.result}")[0][horizon]) > 1
    spread = rows(f"fan {it.result} --sd {variable}=1 --sd {it.coefficient.split()[0]}=0.02 --draws 200")[-1]
    assert float(spread["p5"]) < float(spread["baseline"]) < float(spread["p95"])
    assert len(modex("modex q", f"sweep {it.result} {it.coefficient} 0.1 0.5", format="csv").rows) >= 5
    assert it.result.split()[0] in modex("modex q", f"plot {it.result} a b").out
    modex("modex q", "report q.html", "export q.xlsx", "show", "status", "list", "equations", "exogen template q.csv")
    assert "steady path" in (archives.parent / "q.html").read_text(encoding="utf-8")

    modex("modex q", f"target {it.result} 1 2 using {variable} all", "simuler c", "save q.txt")
    assert [float(row["growth"]) for row in exported(modex, "q", it.result)] == pytest.approx([1] + [2] * 7)
    saved = snapshot()
    modex("modex q --fresh --model " + it.model, "run q.txt")
    assert snapshot() == saved
    modex("modex q", "export c.csv", f"modex copy {horizon} --model {it.model}", "exogen load c.csv")
    modex("modex copy", f"elast {it.coefficient} 0.4", f"adjust {it.equation} 1 0", "simuler c")
    assert [float(row["growth"]) for row in exported(modex, "copy", it.result)] == pytest.approx([1] + [2] * 7)


@each_model
def test_a_vintage_is_built_estimated_tracked_and_its_residuals_drawn(it, modex, us_history, machinery_history):
    us_history(0.02), machinery_history(0.02)
    file, assumed = ("us.csv", "GDP all 0.5") if it.model == "indicator" else ("goods.csv", "TN all 1")
    lines = (f"hjelp own --model {it.model} --base 1997Q4 {file}", "modex q 1999Q4 --vintage own", f"exogen {assumed}")
    modex(*lines, "estimate 1982Q1 1997Q4")
    for manner in ("", "--static"):
        score = modex("modex q", f"track {it.equation} 1998Q1 1999Q4 {manner}", format="csv").rows[0]
        assert 0.5 < float(score["rmse"]) < 5
    first = modex("modex q", f"fan {it.equation} --draws 2000", format="csv").rows[0]
    assert (float(first["growth_p95"]) - float(first["growth_p5"])) / 3.29 == pytest.approx(2, rel=0.3)


@pytest.mark.parametrize(
    ("model", "dialogue", "echo"),
    [("indicator", "exogen", "Gross domestic product"), ("kvarts", "exogen", "Export market")],
)
def test_the_dialogue_asks_for_the_models_own_assumptions(model, dialogue, echo, cli, archives):
    (archives.parent / "ask.txt").write_text(f"modex q 2012Q4 --model {model}\n{dialogue}\nno\n")
    assert echo in cli("run", "ask.txt").out


@pytest.mark.parametrize(
    ("model", "line", "message"),
    [
        ("indicator", "exogen V all 3", "V belongs to the model modex"),
        ("indicator", "elast SUBST0 15 1", "SUBST0 belongs to the model kvarts"),
        ("indicator", "exogen IMP all 1", "IMP is a result"),
        ("indicator", "exogen GDP NOR 1", "does not exist for NOR"),
        ("kvarts", "exogen GDP all 1", "GDP belongs to the model indicator"),
        ("kvarts", "elast SIGMA 1", "SIGMA belongs to the model modex"),
        ("kvarts", "explain XEN q q", "XEN belongs to the model modex"),
        ("kvarts", "exogen M USA 1", "Unknown good"),
        ("kvarts", "tariff US all 5", "no bilateral tariffs"),
        ("kvarts", "exogen TN all annual 5", "not a growth rate"),
        ("kvarts", "modex q --model indicator", "uses the model kvarts"),
        ("kvarts", "hjelp x --model kvarts --exports years.csv", "--exports belongs to the model indicator"),
        ("indicator", "exogen load years.csv", "by year, but the model indicator counts in quarters"),
        ("modex", "exogen GDP all 1", "GDP belongs to the model indicator"),
        ("modex", "modex q 2012Q4", "counts in years"),
    ],
)
def test_mixing_models_or_periods_gets_a_clear_error(model, line, message, modex, write_series):
    write_series("years.csv", "2011", {"GDP USA": [2, 3]})
    assert message in modex(f"modex q 2012 --model {model}", line, status=2).err


@each_model
def test_the_example_gives_its_expected_result(it, modex, repository):
    modex(f"example {it.model}")
    with (repository / f"scenarios/{it.model}.expected.csv").open(encoding="utf-8") as file:
        expected = {tuple(row[:3]): float(row[3]) for row in list(csv.reader(file))[1:]}
    rows = modex(f"modex example-{it.model}", "export -", format="csv").rows
    found = {tuple(row.values())[:3]: float(row["index"]) for row in rows}
    assert expected and {key: found[key] for key in expected} == pytest.approx(expected)
