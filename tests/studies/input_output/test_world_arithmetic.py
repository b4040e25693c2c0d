"""The tariff model against closed forms, on made-up data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modex_cli.core.errors import ModexError
from modex_cli.studies.input_output.arithmetic import equilibrium
from modex_cli.studies.input_output.arithmetic.equilibrium import solve
from modex_cli.studies.input_output.arithmetic.world import Places, abroad, world_of
from modex_cli.studies.input_output.arithmetic.world_effects import effects_of
from tests.support.worlds import made_up_table, one_sector_world

BALANCED = np.array([[50.0, 10, 5], [10, 200, 30], [5, 30, 400]])


def everywhere(rate, size, sectors=1):
    return abroad(np.full((sectors, size, size), rate))


def three_by_two(table):
    return world_of(table.to_numpy(), Places([0, 0, 1, 1, 2, 2], [0, 1] * 3, [0, 1, 2]), "ABC", "XY")


@pytest.mark.parametrize(("size", "rate", "theta"), [(2, 0.25, 1), (2, 1.5, 8), (5, 0.1, 4), (3, -0.2, 0.3)])
def test_symmetric_countries_in_a_trade_war(size, rate, theta):
    """Wages stay equal, so P^-theta = home + (1 - home)(1 + t)^-theta, and income is wages and revenue."""
    home = 0.7
    world = one_sector_world(np.where(np.eye(size), home, (1 - home) / (size - 1)))
    effects = effects_of(world, solve(world, everywhere(rate, size), np.array([theta])))

    index = home + (1 - home) * (1 + rate) ** -theta
    imported = 1 - home / index
    income = 1 / (1 - imported * rate / (1 + rate))
    assert_allclose(effects.wage, 0, atol=1e-8)
    assert_allclose(effects.real_income, 100 * (income * index ** (1 / theta) - 1), rtol=1e-7)
    assert_allclose(effects.revenue, 100 * (income - 1), rtol=1e-7)
    assert_allclose(effects.exports, 100 * (imported * income / (1 + rate) / (1 - home) - 1), rtol=1e-7)


@pytest.mark.parametrize("labour_share", [1, 0.4])
@pytest.mark.parametrize("theta", [2, 5])
def test_the_gains_from_trade_in_one_sector(theta, labour_share):
    """Autarky leaves (home share)^(1 / (theta b)) of real income: Arkolakis, Costinot and Rodriguez-Clare (2012)."""
    sales = BALANCED.sum(axis=1)
    world = one_sector_world(BALANCED)._replace(
        inputs=(1 - labour_share) * sales[:, None, None],
        value_added=labour_share * sales[None],
        final=labour_share * sales[None],
    )
    found = solve(world, everywhere(0, 3), np.array([theta]), trade_costs=1 + everywhere(1e6, 3))
    expected = (np.diag(BALANCED) / sales) ** (1 / (theta * labour_share))
    assert_allclose(found.income / found.price / world.income, expected, rtol=1e-8)


def test_any_trade_cost_moves_real_income_with_the_home_share():
    world = one_sector_world(BALANCED)
    costs = 1 + abroad(np.array([[[0, 0.3, 0.1], [0, 0, -0.1], [0.5, 0.2, 0]]]))
    found = solve(world, everywhere(0, 3), np.array([3.0]), costs)
    before, after = (np.diag(flows) / flows.sum(axis=0) for flows in (BALANCED, found.flows[0]))
    assert_allclose(found.income / found.price / world.income, (after / before) ** (-1 / 3), rtol=1e-9)


def test_a_small_country_does_best_with_a_tariff_of_one_over_theta():
    world = one_sector_world([[3, 1], [1, 1e6]])
    rates = [0.2, 0.24, 0.25, 0.26, 0.3]
    solutions = [solve(world, np.array([[[0, 0], [rate, 0]]]), np.array([4.0])) for rate in rates]
    assert rates[np.argmax([found.income[0] / found.price[0] for found in solutions])] == 0.25


def test_tariffs_that_the_base_year_has_already_change_nothing():
    world = one_sector_world(BALANCED, everywhere(0.2, 3))
    assert_allclose(solve(world, world.tariffs, np.array([4.0])).flows, world.flows, rtol=1e-10)


@pytest.fixture
def awkward():
    """B makes no X. A's stocks of Y fall by more than it buys at home, and C's of X by more than its final demand."""
    table = made_up_table("ABC", "XY")
    table.loc["B_X"] = 0
    table["B_X"] = 0.0
    table.loc["A_Y", "A_HFCE"] = -table.loc["A_Y", ["A_X", "A_Y"]].sum() - 5
    table.loc["C_X", "C_HFCE"] = -table.loc["A_X", "C_HFCE"] - 3
    return table


def test_an_awkward_table_comes_back_unchanged(awkward):
    world = three_by_two(awkward)
    found = solve(world, everywhere(0, 3, 2), np.array([1.0, 6]))
    assert found.flows[1, 0, 0] == pytest.approx(-5)
    assert_allclose(found.flows.sum(axis=2).T.ravel(), awkward.sum(axis=1), atol=1e-9)
    assert_allclose(found.income, awkward.iloc[:, 6:].sum())
    assert not effects_of(world, found).real_income.any()


def test_an_awkward_table_keeps_its_accounts_in_a_trade_war(awkward):
    world = three_by_two(awkward)
    tariffs = everywhere(0.8, 3, 2)
    found = solve(world, tariffs, np.array([1.0, 6]))
    trade = abroad(found.flows).sum(axis=0)
    output = found.flows.sum(axis=2)
    pay = (world.value_added * output / np.maximum(world.net_flows.sum(axis=2), 1e-9)).sum(axis=0)
    assert output.min() == output[0, 1] == 0
    assert_allclose(trade.sum(axis=0) - trade.sum(axis=1), world.deficits, rtol=1e-9)
    assert_allclose(pay, found.wage * world.value_added.sum(axis=0), rtol=1e-9)
    assert_allclose(found.revenue, (tariffs * found.flows).sum(axis=(0, 1)), rtol=1e-9)
    assert pay.sum() == pytest.approx(world.value_added.sum())


def test_a_surplus_that_cannot_be_earned_is_no_equilibrium():
    world = one_sector_world([[100, 1], [40, 10]])
    with pytest.raises(ModexError, match="No equilibrium was found: the trade surplus of 1 is held fixed"):
        solve(world, np.array([[[0, 0], [5.0, 0]]]), np.array([4.0]))


def test_costs_that_feed_on_themselves_are_no_equilibrium():
    """X in A buys twice its sales' worth of X. Cheaper imports then cut its cost, round after round."""
    table = np.array([[2.0, 0, 0, 0, 3, 0], [0, 0, 0, 0, 90, 10], [8, 0, 0, 0, 0, 20], [0, 0, 0, 0, 2, 90]])
    world = world_of(table, Places([0, 0, 1, 1], [0, 1, 0, 1], [0, 1]), "AB", "XY")
    with pytest.raises(ModexError, match="grow without limit. A likely cause is that X in A buys more than it sells"):
        solve(world, everywhere(-0.6, 2, 2), np.array([4.0, 4]))


def test_what_has_not_converged_is_never_returned(monkeypatch):
    monkeypatch.setattr(equilibrium, "_MOST_ROUNDS", 12)
    with pytest.raises(ModexError, match="after 12 rounds, the wage and prices of . had not settled"):
        solve(one_sector_world(BALANCED), everywhere(0.2, 3), np.array([4.0]))
