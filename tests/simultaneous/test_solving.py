import csv
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, Unsolved
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous import ordering
from modex_cli.models.simultaneous.on_data import residuals
from modex_cli.models.simultaneous.regressions import regressions
from modex_cli.models.simultaneous.solving import Problem, solve

NAN = np.nan
KEYNES = "C = 10 + B(1)*(Y - T)\nY = C + G\nDEBT = DEBT(-1) + G - T"
GIVEN = {"coefficients": {"B(1)": 0.5}, "G": [0, 20, 20], "T": [0, 10, 10], "DEBT": [0]}
KLEIN = """ADDSYM endogenous cn i w1 y p k, coefficient a1 a2 a3 a4 b1 b2 b3 b4 c1 c2 c3 c4;
ADDEQ bottom,
cn = a1 + a2*p + a3*p(-1) + a4*(w1 + w2), i = b1 + b2*p + b3*p(-1) + b4*k(-1),
w1 = c1 + c2*(y + t - w2) + c3*(y + t - w2)(-1) + c4*time, y + t = cn + i + g, y = p + w1 + w2, i = DEL(k);"""


def troll(variables, equations):
    return f"ADDSYM endogenous {variables};\nADDEQ bottom,\n{equations};"


def test_klein_is_estimated_and_solved_as_in_the_reference(shared, system):
    def table(name):
        with (shared / "data/models/klein" / name).open() as file:
            return list(csv.DictReader(file))

    rows, model = table("data.csv"), system(KLEIN)
    data = {key.upper(): Series(Period.of(1920), np.array([float(row[key] or NAN) for row in rows])) for key in rows[0]}
    fitted = {}
    for regression in regressions(model, data, Period.of(1921), Period.of(1941))[0]:
        values = np.linalg.lstsq(np.column_stack(list(regression.terms.values())), regression.left)[0]
        fitted |= {name: value for (name, _), value in zip(regression.terms, values, strict=True)}
    assert fitted == pytest.approx({row["name"].upper(): float(row["value"]) for row in table("coefficients.csv")})
    for name, levels in solve(model, Problem(Period.of(1923), 19, data, fitted)).items():
        assert levels[0] == pytest.approx([float(row[name.lower()]) for row in table("reference.csv")], abs=1e-8)


def test_supply_and_demand_share_a_left_side_and_need_no_starting_values(run, system):
    text = troll("p q", "demand: LOG(q) = 5 - 2*LOG(p), supply: LOG(q) = 0.5*LOG(p - cost)")
    costs = np.array([0.0, 1, 30])
    prices = [brentq(lambda p, c=c: 5 - 2 * np.log(p) - 0.5 * np.log(p - c), c + 1e-12, 1e4) for c in costs]
    assert run(text, paths={"COST": costs[:, None]})["P"][:, 0] == pytest.approx(prices, rel=1e-9)
    assert system(text).blocks == [("DEMAND", "SUPPLY")]


@pytest.mark.parametrize(
    ("left", "value", "expected"),
    [
        ("DEL(LOG(x))", 0.1, 2 * np.exp(0.1)),
        ("3 - 8/x", 1, 4),
        ("EXP(x/2)*3", 6, 2 * np.log(2)),
        ("x**3", 1e-6, 0.01),
        ("x**x", 27, 3),
        ("x + LOG(x)", -30, np.exp(-30)),
        ("x/(1 + ABS(x))", 0, 0),  # plain Newton steps run away from 2
        ("MAX(x, 2*x) + MIN(x, 0)", -4, -2),
        ("x*SIN(x)/COS(x/2)/x", 2 * np.sin(0.9), 1.8),
        ("x*x", 4e24, 2e12),
    ],
)
def test_any_left_side_is_solved(left, value, expected, run):
    assert run(troll("x", f"{left} = z"), X=[2], Z=[0, value])["X"][0, 0] == pytest.approx(
        expected, 1e-9, 0 if expected else 1e-13
    )


def test_a_batch_gives_what_its_scenarios_give_alone(run):
    text = "R = @pmax(0, 0.5*(Y - 100))\nlog(C) = B(1)*log(Y) - 0.02*R + 0.2*log(C(-1)/80)\nY = C + G"
    random = np.random.default_rng(1)
    spending, slopes = random.uniform(1, 90, (40, 3)), random.uniform(0.6, 0.95, 40)
    together = run(text, 3, {"B(1)": slopes}, paths={"G": spending}, C=[80])
    assert 0.2 < (together["R"] == 0).mean() < 0.8
    for draw in range(0, 40, 5):
        alone = run(text, 3, {"B(1)": slopes[draw]}, paths={"G": spending[draw]}, C=[80])
        assert together["Y"][draw] == pytest.approx(alone["Y"][0], rel=1e-9)


def test_scenarios_beyond_one_chunk_keep_their_places(run):
    spending = np.arange(50_000.0)[:, None]
    assert np.allclose(run(KEYNES, **GIVEN, paths={"G": spending})["Y"], 10 + 2 * spending)


def test_a_large_block_is_solved_sparsely_and_a_singular_one_named(run):
    def ring(weight):
        return "\n".join(f"log(X{n}) = {weight}*log(X{(n + 1) % 200}) + {n}/100*Z" for n in range(200))

    expected = np.linalg.solve(np.eye(200) - 0.9 * np.roll(np.eye(200), 1, axis=1), np.arange(200) / 100)
    levels = run(ring(0.9), paths={"Z": [[0.1], [0.5]]})
    assert np.log([levels[f"X{n}"][:, 0] for n in range(200)]) == pytest.approx(np.outer(expected, [0.1, 0.5]))
    with pytest.raises(ModexError, match="block 1 .* is singular"):
        run(ring(1), Z=[0, 1])


def test_the_residuals_are_the_add_factors_that_reproduce_the_data(run, system):
    text, data = "dlog(C) = 0.5*dlog(Y)\nY = C + G", {"C": [60, 70, 65], "Y": [100, 105, 99], "G": [40, 35, 30]}
    series = {name: Series(Period.of(2000), np.array(values, float)) for name, values in data.items()}
    added = residuals(system(text), series, {}, Period.of(2001), Period.of(2002))
    assert added["Y"].tolist() == [0, 4] and added["C"][0] == pytest.approx(np.log(7 / 6) - np.log(1.05) / 2)
    assert run(text, 2, add_factors=added, C=[60], Y=[100], G=data["G"])["C"][0] == pytest.approx([70, 65])


def test_a_held_variable_sets_its_equation_aside_for_those_periods_only(run):
    levels = run(KEYNES, 2, **GIVEN, held={"C": [100, NAN]})
    assert levels["Y"][0] == pytest.approx([120, 50])


def test_missing_data_are_named_by_variable_and_period(run):
    with pytest.raises(ModexError) as refusal:
        run(KEYNES, 4, G=[0, 1, NAN, 1], T=[0, 1])
    assert str(refusal.value) == (
        "Data are missing: DEBT in 2000; T in 2002-2004; G in 2002, 2004. These coefficients have no value: B(1)."
    )


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (
            "x = LOG(2 - z), y = x",
            "in block 1 (X), solved for X, the equation X (m.txt, line 3) takes the log of -1, from Z",
        ),
        ("x/(z - 3) = 1, y = x", "divides by zero, from Z"),
        ("x = (2 - z)**0.5, y = x", "raises -1 to the power 0.5"),
        ("x = IF LOG(2 - z) > 0 THEN 1 ELSE 2, y = x", "takes the log of -1"),
        ("x = EXP(z**6.5), y = x", "too large a number"),
        ("y = z, x*x = 2 - y", "block 2 (X) does not converge"),
        ("y = z, EXP(x) + 0*x = IF y > 2 THEN 0 ELSE 1", "block 2 (X) does not converge"),
        ("x = y + 1, y = (z - 1)/2*x", "block 1 (X, Y) is singular: its equations do not determine X, Y. If the"),
        ("y = z, x = 0.1*y*x + 0.7*x + 1", "block 2 (X) is singular"),
        ("x = 0.7*y + 1, y = 0.1*z*x/0.21", "is singular"),
        ("y*y = z, x*x = 2 - z", "block 2 (X) does not converge"),
        ("x = LOG(2 - z - y*y), y = x/9", "is undefined wherever the search starts. The worst equation, X "),
    ],
)
def test_a_failure_names_the_period_the_block_and_the_equation(equations, message, run):
    with pytest.raises(ModexError, match="No solution in 2002: .*" + re.escape(message)) as refusal:
        run(troll("x y", equations), 2, Z=[0, 0.5, 3])
    assert "(m.txt, line 3)" in str(refusal.value)


def test_a_failure_in_a_batch_names_the_scenario(run):
    with pytest.raises(Unsolved, match="in 2001, in scenario 3 of 4") as refusal:
        run(
            "X*X = Z\nY = log(5 - X)", 2, X=[1], find_all_failures=True, paths={"Z": [[1, 36], [4, 4], [-1, 1], [9, 9]]}
        )
    assert refusal.value.failed.tolist() == [True, False, True, False]


@pytest.mark.parametrize("scale", [1, 1e9])
def test_a_variable_that_is_exactly_zero_stays_so(scale, run):
    text = "A = 0.9*A(-1) + S*Y - B\nB = 0.3*A\nC = 0.7*Y - 3*A\nY = C + G + B - 11*A\nALARM = A <> 0"
    spending = scale * np.random.default_rng(1).uniform(200, 400, (30, 8))
    for paths in (spending, spending[0]):
        levels = run(text, 8, A=[0], Y=[1000 * scale], S=[0] * 9, paths={"G": paths})
        assert not levels["ALARM"].any() and not levels["B"].any()


def test_a_small_variable_beside_large_ones_is_not_taken_for_zero(run):
    assert run("R = 1e-28*Y\nY = G + R", G=[0, 1e14])["R"][0, 0] == pytest.approx(1e-14, abs=0)
    levels = run("K = 2e-14*Y*K^0.5\nY = G + K", K=[3], Y=[1e14], G=[0, 1e14])
    assert levels["K"][0, 0] == pytest.approx(4)


@pytest.mark.parametrize("before", [0, 7])
def test_an_infinite_slope_at_the_solution_is_no_failure(before, run):
    text = "W = S*Y\nL = 2*(1 - W^0.4)\nY = G - L + @sqrt(W)"
    levels = run(text, 2, W=[before], L=[2], Y=[90], S=[0, 0, 0], G=[0, 51, 52])
    assert levels["W"].tolist() == [[0, 0]] and levels["Y"][0] == pytest.approx([49, 50], abs=1e-9)


def test_a_failure_blames_the_equation_that_bars_the_way(run):
    text = "Y = C + G + 0.001*W\nC = 0.5*Y\nW = log(Y)"
    with pytest.raises(ModexError, match=r"the equation W \(m.txt, line 3\), takes the log of -"):
        run(text, Y=[100], C=[50], W=[4], G=[0, -1000])


@pytest.mark.parametrize("size", [3, 700])
def test_a_redundant_identity_is_found_in_a_block_of_any_size(size, run):
    ring = "".join(f"X{n} = 0.5*X{(n + 1) % size} + 0.001*TOTAL\n" for n in range(size))
    with pytest.raises(ModexError, match=r"do not determine TOTAL, REST\. If the equation REST .*: hold REST$"):
        run(ring + "TOTAL = REST + X0\nREST = TOTAL - X0")


def test_only_equations_linear_in_their_coefficients_become_regressions(system):
    text = troll("x y w", "LOG(x) = z + a'c*y + (1 - a)*z(-1) - b'c, y = c'c*(z - d'c*x), w = z**e'c")
    data = {
        name: Series(Period.of(2000), np.array(values)) for name, values in zip("XYZ", np.eye(3, 2) + 2, strict=True)
    }
    [laid_out], refused = regressions(system(text), data, Period.of(2000), Period.of(2001))
    assert refused == {"Y": "it is not linear in C, D", "W": "it is not linear in E"}
    assert np.isnan(laid_out.left[0]) and laid_out.left[1] == pytest.approx(np.log(2) - 4)
    assert {name: values[1] for (name, _), values in laid_out.terms.items()} == {"A": 1, "B": -1}
    assert not laid_out.endogenous and laid_out.log_scale == 1
    assert regressions(system("X = C(1)*Z"), data, Period.of(2000), Period.of(2001))[0][0].log_scale == 0


@settings(max_examples=40)
@given(st.lists(st.lists(st.integers(0, 7), max_size=3), min_size=8, max_size=8), st.permutations(range(8)))
def test_a_hidden_matching_is_found_and_the_blocks_are_in_order(extra, hidden):
    holds = [[*others, own] for others, own in zip(extra, hidden, strict=True)]
    owner = ordering.match(holds, extra)
    assert sorted(owner.values()) == list(range(8)) and all(unknown in holds[owner[unknown]] for unknown in owner)
    needs = [[owner[unknown] for unknown in held] for held in holds]
    blocks = ordering.blocks(needs)
    position = {equation: number for number, block in enumerate(blocks) for equation in block}
    assert all(position[other] <= position[equation] for equation in range(8) for other in needs[equation])
    matrix = np.array([[other in needed for other in range(8)] for needed in needs])
    assert len(blocks) == connected_components(matrix, connection="strong")[0]
