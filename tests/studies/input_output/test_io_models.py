"""Each model against the paper's equations, written out with explicit inverses."""

import numpy as np
import pandas as pd
import pytest
from numpy.linalg import inv
from numpy.testing import assert_allclose
from scipy.optimize import fsolve, linprog

from modex_cli.api import ModexError, ModexWarning


@pytest.fixture
def run(example):
    """Run lines on the example, with textiles non-competing, and give the last one's tables."""
    example("threshold 60")
    return lambda *lines: [example(line) for line in lines][-1]


def one(position, amount):
    return np.eye(6)[position] * amount


def check(table, output, imports):
    assert_allclose(table.output[:6], output, rtol=1e-9)
    assert_allclose(table.competing_imports[:6], imports, atol=1e-6)


@pytest.mark.parametrize("threshold", [100, 60, 0])
def test_every_model_gives_back_the_base_year(example, paper, threshold):
    for line in (f"threshold {threshold}", "set k1 all 0.3", "set k2 all 1", "set utilisation all 80"):
        example(line)
    example("shift output energy 0")
    for number in range(1, 8):
        found = example(f"model {number}")[0]
        assert_allclose(found.output[:6], paper.g)
        assert_allclose(found.competing_imports + found.noncompeting_imports, paper.imported.sum(axis=1))


def test_model_1(run, paper):
    found = run("shift exports fishing 30", "set imports machinery 400", "set demand crude 7", "model 1")[0]
    m = paper.m - one(3, 40)
    g = inv(paper.I - paper.A) @ (paper.e + paper.x + one(1, 30) - m)
    check(found, g, m)
    assert_allclose(found.noncompeting_imports[["textiles", "crude"]], paper.N @ g + paper.e_n + paper.x_n + [0, 7])


def test_model_2(run, paper):
    found = run("shift use Investment 20%", "set imports total 770", "set exports fishing 1", "model 2")[0]
    growth, m = np.array([1, 1, 1.2, 1]), paper.m / paper.m.sum() * 770
    g = inv(paper.I - paper.A) @ (paper.final @ growth - m)
    check(found, g, m)
    assert_allclose(found.noncompeting_imports[["textiles", "crude"]], paper.N @ g + paper.final_n @ growth)


def test_model_3(run, paper):
    found, totals = run("set surplus 10", "model 3")
    a = paper.m / paper.m.sum()
    room = paper.x.sum() - paper.e_n.sum() - 10
    g = inv(paper.I - paper.A - np.outer(a, paper.N.sum(axis=0))) @ (paper.e + paper.x - a * room)
    n = paper.N @ g + paper.e_n + paper.x_n
    check(found, g, a * (paper.x.sum() + paper.x_n.sum() - n.sum() - 10))
    assert totals.result["surplus"] == pytest.approx(10)


def solve_model_4(paper, e, price):
    """(10) to (12), with k1 = 0.3, k2 = 0.5 and 90 % capacity use in the base year."""
    k0 = (paper.m - paper.x) / (paper.g + paper.m - paper.x) - 0.3 * 0.9 - 0.5

    def output(net):
        return inv(paper.I - paper.A) @ (e - net)

    def gap(net):
        return net / (output(net) + net) - k0 - 0.3 * 0.9 * output(net) / paper.g - 0.5 * price

    net = fsolve(gap, paper.m - paper.x, xtol=1e-12)
    return output(net), net


def test_model_4(run, paper):
    run("set k1 all 0.3", "set k2 all 0.5", "set utilisation all 90", "set price all 104", "shift demand energy 25")
    g, net = solve_model_4(paper, paper.e + one(4, 25), 1.04)
    fine, rough = run("model 4")[0], run("model 4 --tolerance 1e-3")[0]
    check(fine, g, net + paper.x)
    assert 1e-8 < np.abs(rough.output[:6] / g - 1).max() < 2e-3


def test_model_4_exports_what_imports_cannot_give_up(run):
    found, totals, _ = run("set k2 all 1", "set price fishing 50", "model 4")
    assert found.competing_imports["fishing"] == 0 and found.exports["fishing"] > 140
    assert found.competing_imports.min() >= 0 and totals.change["surplus"] > 0


def test_model_4_leaves_a_product_that_is_only_exported(load, io):
    load("row,a,b,Households,Exports\na,10,20,70,0\nb,0,0,0,50\n")
    for line in ("set k1 all 0.2", "shift exports b 10"):
        io(line)
    assert io("model 4")[0].output["b"] == pytest.approx(60)


@pytest.mark.parametrize(
    ("line", "message"),
    [("set k0 energy 1.5", "exceed all home use for energy"), ("set k0 all -9", "grows without bound")],
)
def test_model_4_without_a_solution(run, line, message):
    with pytest.raises(ModexError, match=message):
        run(line, "model 4")


def test_model_5(run, paper):
    found = run("shift demand services 100", "set share farming 50", "model 5")[0]
    u = (paper.m - paper.reexports) / (paper.g + paper.m - paper.x)
    u[0], e = 0.5, paper.e + one(5, 100)
    home = paper.I - np.diag(u)
    g = inv(paper.I - home @ paper.A) @ (home @ e + paper.x - paper.reexports)
    check(found, g, u * (paper.A @ g + e) + paper.reexports)


def test_model_6(run, paper):
    found = run("set output energy 280", "shift demand services 100", "model 6")[0]
    flows, imports = paper.domestic + paper.imported[:6], paper.imported[:6].sum(axis=1)
    # One system in g and m: the balances, and what is given.
    given = np.hstack([np.diag(one(4, 1)), np.diag(1 - one(4, 1))])
    system = np.vstack([np.hstack([paper.I - flows[:, :6] / paper.g, paper.I]), given])
    sides = np.append(flows[:, 6:].sum(axis=1) + one(5, 100), np.where(one(4, 1), 280, imports))
    check(found, *(inv(system) @ sides).reshape(2, 6))


def plain_programme(paper, net_imports, labour, capital):
    rows = np.block([[paper.A - paper.I, (paper.e / paper.e.sum())[:, None]], [paper.l, 0], [paper.k, 0]])
    return linprog([0] * 6 + [-1], rows, [*net_imports, labour, capital])


@pytest.mark.parametrize(("labour", "capital", "farm_imports"), [(2500, 7000, 80), (3000, 5500, 80), (2410, 9000, 700)])
def test_model_7(run, paper, labour, capital, farm_imports):
    found, _, prices, resources, gain = run(
        f"set labour {labour}", f"set capital {capital}", f"set imports farming {farm_imports}", "model 7"
    )
    net = paper.m - paper.x + one(0, farm_imports - 80)
    trade, autarky = (plain_programme(paper, imports, labour, capital) for imports in (net, np.zeros(6)))
    assert_allclose(found.output[:6], trade.x[:6], atol=1e-6)
    assert (prices.unused["farming"] > 1) == (farm_imports == 700)
    assert_allclose([*prices.shadow_price, *resources.shadow_price], -trade.ineqlin.marginals, atol=1e-7)
    assert_allclose([*prices.autarky_price, *resources.autarky_price], -autarky.ineqlin.marginals, atol=1e-7)
    correction = -net.sum() - paper.N.sum(axis=0) @ (trade.x - autarky.x)[:6]
    assert gain.gain["C + surplus"] == pytest.approx(autarky.fun - trade.fun + correction)


def test_gain_from_trade_in_closed_form(load, io):
    """Cloth takes 2 workers a unit and wine 1, and they are used one to one. 200 workers give C = 133.3 alone."""
    load("row,cloth,wine,Households,Exports,Imports\ncloth,0,0,80,0,-40\nwine,0,0,80,40,0\nEmployment,80,120,,,\n")
    gain = io("model 7")[-1]
    assert list(gain.loc["C + surplus"]) == pytest.approx([160, 400 / 3, 160 - 400 / 3])


def test_an_infeasible_programme(run):
    with pytest.raises(ModexError, match=r"infeasible.*too little labour \(10\) to"):
        run("set labour 10", "model 7")


def test_an_unbounded_programme(load, io, small):
    load(small.replace("Employment,5,4", "Employment,0,0"))
    with pytest.raises(ModexError, match="unbounded: final demand needs no labour"):
        io("model 7")


def test_a_surplus_needs_competing_imports(load, io, small):
    load(small)
    io("set surplus 50")
    with pytest.raises(ModexError, match="the table has none"):
        io("model 3")


def test_negative_output_is_named(run):
    with pytest.warns(ModexWarning, match="Output is negative for fishing"):
        run("set imports fishing 500", "model 1")


def test_multipliers_in_closed_form(load, io, small):
    """inv(I - A) = [[0.8, 0.15], [0.1, 0.8]] / 0.625."""
    load(small)
    found = io("multipliers")[0]
    assert_allclose(found.output, [1.44, 1.52])
    assert_allclose(found.employment, [0.0672, 0.0376])
    assert_allclose(found.imports + found.value_added, 1)
    assert_allclose(io("multipliers --ratios")[0].employment, [0.0672 / 0.05, 0.0376 / 0.02])


def test_multipliers_by_method_3(run, paper):
    assert_allclose(run("multipliers --method 3")[0].output, inv(paper.I - paper.A).sum(axis=0))


def test_import_content(run, paper):
    found, leontief = run("content")[0], inv(paper.I - paper.domestic[:, :6] / paper.g)
    assert_allclose(
        found.indirect[:4], (paper.imported[:, :6] / paper.g @ leontief @ paper.domestic[:, 6:]).sum(axis=0)
    )
    assert list(found.loc["Total", ["imports", "noncompeting_imports"]]) == pytest.approx([1020, 320])


def test_employment_in_three_senses(run, paper):
    found, x = run("employment")[0][:6], paper.x - paper.reexports
    u = np.diag((paper.m - paper.reexports) / (paper.g + paper.m - paper.x))
    assert_allclose(found.direct, paper.l * x)
    assert_allclose(found.total, paper.l * (inv(paper.I - (paper.I - u) @ paper.A) @ x))
    assert_allclose(found.all_at_home, paper.l * (inv(paper.I - paper.A) @ x))
    observed = run("employment --observed")[0][:6]
    assert_allclose(observed.total, paper.l * (inv(paper.I - paper.domestic[:, :6] / paper.g) @ x))


def test_the_example_script(workspace, repository, io):
    workspace.run("example io")
    study = workspace._session.study("io")
    expected = pd.read_csv(repository / "scenarios/io.expected.csv")
    assert len(expected) == 48
    for result, product, output in expected.itertuples(index=False):
        found = {row["product"]: row["output"] for row in study.result(result)[0].records()}
        assert found[product] == pytest.approx(output, abs=1e-6)


def test_the_expected_file_follows_from_the_papers_equations(paper, repository):
    """Each model as its equations stand, solved by a general solver. The script raises households' use by 5 %."""
    A, g, m, x, N = paper.A, paper.g, paper.m, paper.x, paper.N.sum(axis=0)
    e, e_n = paper.e + 0.05 * paper.final[:, 0], paper.e_n.sum() + 0.05 * paper.final_n[:, 0].sum()
    u = (m - paper.reexports) / (A @ g + paper.e)

    def output(imports):
        return fsolve(lambda new: A @ new + e + x - imports(new) - new, g, xtol=1e-12)

    def net_share(new):
        return (m - x) / (g + m - x) + 0.3 * 0.9 * (new / g - 1) + 0.5 * 0.04

    # In model 6 textile imports compete too, and machinery's imports take the place of its output as an unknown.
    whole, is_fixed = paper.domestic + paper.imported[:6], np.arange(6) == 3
    net_demand = whole[:, 6:] @ [1.05, 1, 1, 1] - paper.imported[:6].sum(axis=1)
    sixth = np.where(is_fixed[:, None], paper.I, paper.I - whole[:, :6] / g)
    limits = np.block(
        [[(paper.e / paper.e.sum())[:, None], A - paper.I], [np.zeros((2, 1)), np.array([paper.l, paper.k])]]
    )
    outputs = {
        "multipliers": inv(paper.I - paper.domestic[:, :6] / g).sum(axis=0),
        "model1": output(lambda new: m),
        "model2": output(lambda new: m),
        "model3": output(lambda new: m * (1 - (N @ (new - g) + e_n - paper.e_n.sum()) / m.sum())),
        "model4": output(lambda new: x + net_share(new) * (A @ new + e)),
        "model5": output(lambda new: u * (A @ new + e) + paper.reexports),
        "model6": inv(sixth) @ np.where(is_fixed, 800, net_demand),
        "model7": linprog([-1, *[0] * 6], limits, [*(m - x), 1.02 * paper.l @ g, 1.1 * paper.k @ g]).x[1:],
    }
    expected = pd.read_csv(repository / "scenarios/io.expected.csv")
    assert list(expected.result.unique()) == list(outputs)
    assert_allclose(expected.output, np.concatenate(list(outputs.values())), rtol=0, atol=1e-6)
