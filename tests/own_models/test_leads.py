"""Models that look ahead, against closed forms and a direct linear solution."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from modex_cli.api import ModexWarning
from modex_cli.core.errors import ModexError

PRICE = "p = a*p(+1) + 0.25*p(-1) + x"
DIALECTS = [
    PRICE,
    "FRML _I p = a*p[+1] + 0.25*p[-1] + x;",
    "ADDSYM endogenous p; ADDEQ p = a'c*p(1) + 0.25*p(-1) + x;",
    "IDENTITY> P\nEQ> P = a*TSLEAD(P) + 0.25*TSLAG(P) + X",
]
DATA = "year,p,x\n2020,4,1\n2021,4,2\n2022,4,1\n2023,4,1\n2024,4,1\n2025,5,1\n"


def prices(x, a=0.5, terminal=5.0):
    """From 2021 on. A terminal value of None is the last level."""
    matrix = np.eye(len(x)) - a * np.eye(len(x), k=1) - 0.25 * np.eye(len(x), k=-1)
    known = np.array(x, float)
    known[0] += 0.25 * 4
    if terminal is None:
        matrix[-1, -1] -= a
    else:
        known[-1] += a * terminal
    return np.linalg.solve(matrix, known)


@pytest.fixture
def price(use):
    return use(PRICE, DATA, 2020, 2024, "a,0.5\n")


@pytest.fixture
def ending(workspace):
    """As `use`, from 2020 and with a terminal condition."""

    def opened(equations, data, horizon, terminal):
        Path("m.txt").write_text(equations)
        Path("d.csv").write_text(data)
        workspace.usemod("m", "m.txt", "d.csv", base=2020, terminal=terminal)
        return workspace.open("m", horizon, vintage="m")

    return opened


@pytest.mark.parametrize("text", DIALECTS)
def test_leads_work_in_every_dialect(text, use, solved):
    use(text, DATA, 2020, 2024, "a,0.5\n")
    assert solved()["P"] == approx(prices([2, 1, 1, 1]))


def test_simuler_and_the_note_say_what_is_foreseen_and_which_terminal_condition_applied(price, modex):
    said = " ".join(modex("modex m", "simuler a", "report note.html a").out.split())
    for text in (said, Path("note.html").read_text()):
        assert "All shocks are foreseen from 2021" in text and "terminal condition: data" in text


def test_a_constant_level_needs_no_terminal_data(ending, solved):
    work = ending(PRICE.replace("a*", "0.5*"), "year,p,x\n2020,4,1\n", 2030, "level")
    work.exogen("x", 2, 1)
    assert solved()["P"] == approx(prices([2] + [1] * 9, terminal=None))


def test_constant_growth_keeps_a_balanced_path(ending, solved):
    work = ending("log(p) = 0.5*log(p(+2)) + 0.5*log(x)", "year,p,x\n2020,1,1\n", 2026, "growth")
    work.exogen("x", "growth", 3)
    assert solved()["P"] == approx(1.03 ** np.arange(3, 9))


@pytest.mark.parametrize("terminal", ["data", "level", "growth"])
def test_adjust_data_reproduces_the_data_under_any_terminal_condition(terminal, ending, solved):
    data = "year,p,x\n2020,4,1\n2021,5,2\n2022,7,1\n2023,6,3\n"
    ending("p = 0.5*p(+1) + x(+1)", data, 2022, terminal).run("adjust data")
    assert solved()["P"] == approx([5, 7])


def test_missing_terminal_data_are_named_with_the_way_out(price, modex):
    assert "missing P" in modex("modex m 2025").out
    price.open("m")
    with pytest.raises(ModexError, match="Data are missing: P in 2026. .*--terminal level"):
        price.simulate("a")


def test_hold_target_and_sweep(price, solved):
    price.hold("p", 2023, "at", 10)
    assert solved()["P"] == approx([*prices([2, 1], terminal=10), 10, 2.5 + 2.5 + 1])
    price.run("hold p clear\ntarget p 6 6 6 6 using x")
    assert solved()["X"] == approx([2, 1.5, 1.5, 2])
    price.run("exogen x clear")
    swept = price.table("sweep", "P", "a", 0.1, 0.5)
    assert swept.iloc[0, -1] == approx(prices([2, 1, 1, 1], a=0.1)[-1])


def test_multipliers_diff_and_explain_show_effects_before_their_cause(price):
    base = prices([2, 1, 1, 1])
    assert price.table("multipliers", "P").iloc[0, 1:].tolist() == approx(prices([3, 2, 2, 2]) - base)
    price.run("simuler base\nexogen x shift 1 2024\nsimuler late")
    parts = price.table("explain", "P", "base", "late").set_index("cause")
    assert list(parts.index) == ["X", "total"]
    assert parts.loc["X"].tolist() == approx(prices([2, 1, 1, 2]) - base)


def test_explain_tells_another_horizon_from_a_shock(price):
    price.run("simuler long\nmodex m 2023\nsimuler short")
    parts = price.table("explain", "P", "long", "short").set_index("cause")
    assert list(parts.index) == ["horizon", "total"]
    assert parts.loc["horizon"].tolist() == approx(prices([2, 1, 1], terminal=4) - prices([2, 1, 1, 1])[:3])


def test_an_assumption_with_a_lead_holds_past_the_horizon(use, solved):
    work = use("y = x + 10*x(+1)", "year,x\n2021,1\n2022,2\n2023,3\n", 2020, 2022)
    assert solved()["Y"] == [21, 32]
    assert work.table("multipliers", "Y").iloc[0, 1:].tolist() == approx([11, 11])
    work.exogen("x", 5)
    assert solved()["Y"] == [55, 55]
    work.run("target y 0 0 using x")
    assert solved()["Y"] == approx([0, 0], abs=1e-9)


def test_a_floor_that_binds_is_solved_from_a_flat_start(use, solved):
    text = "y = 0.9*y(+1) - 0.5*(r - 1) + d\nr = @pmax(0, 1 + 2*y)"
    shocks = [-2.0] * 3 + [0.0] * 27
    rows = "".join(f"{2021 + step},,{shock}\n" for step, shock in enumerate(shocks))
    use(text, f"year,y,d\n{rows}2051,0,0\n", 2020, 2050)
    expected = [0.0]
    for shock in reversed(shocks):
        free = (0.9 * expected[0] + shock) / 2
        expected.insert(0, free if free > -0.5 else 0.9 * expected[0] + 0.5 + shock)
    assert solved()["Y"] == approx(expected[:-1])


@pytest.mark.parametrize(
    ("text", "horizon", "warning"),
    [
        ("y = 1.2*y(+1) + 1", 2200, "The solution explodes: Y is .* in 2021"),
        ("y = 1.2*y(+1) + 1", 2040, "hangs on the horizon: Y in 2021 .* explodes as the horizon grows"),
        ("y = 0.95*y(+1) + 1", 2028, "hangs on the horizon: .* only to 2026. Lengthen"),
        ("y = 0.5*y(+1) + 1", 2060, None),
    ],
)
def test_a_result_that_explodes_or_hangs_on_the_horizon_gets_a_warning(text, horizon, warning, use):
    work = use(text, f"year,y\n2020,0\n{horizon + 1},0\n", 2020, horizon)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModexWarning)
        work.simulate("a")
    if warning:
        assert len(caught) == 1 and re.search(warning, str(caught[0].message))
    else:
        assert not caught


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "p = 0.5*p(+1) + log(1.5 - x)",
            r"in 2021: .* The worst equation, P \(model.txt, line 1\), takes the log of -0.5",
        ),
        ("p = q + p(+1)\nq = p - p(+1)", r"is singular: its equations do not determine .* hold Q"),
    ],
)
def test_a_failure_names_the_period_and_the_equation(text, message, use):
    with pytest.raises(ModexError, match=message):
        use(text, DATA, 2020, 2024).simulate("a")


def test_a_fan_draws_coefficients_and_other_commands_say_why_they_cannot_serve(price):
    bands = price.table("fan", "P", "--sd", "a=0.02", "--draws", 2000, "--percentiles", "15.87", "--no-plot")
    assert bands.iloc[0, 2] == approx(prices([2, 1, 1, 1], a=0.48)[0], abs=0.03)
    for line in ("fan P --sd x=1", "track", "backtest"):
        with pytest.raises(ModexError, match="This model looks ahead, so"):
            price.run(line)
