"""The tariff model against others' results on real data: KITE, Stata's ge_gravity and two papers' own code."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modex_cli.studies.input_output.arithmetic.equilibrium import solve
from modex_cli.studies.input_output.arithmetic.world import World, abroad
from tests.support.worlds import one_sector_world

CLOSE = 1e-6


@pytest.fixture(scope="module")
def read(shared):
    def frame(name, stubs=1):
        return pd.read_csv(
            shared / f"data/{name}.csv", index_col=list(range(stubs)), keep_default_na=False, na_values=""
        )

    return frame


def load_final_demand(io, flows, path):
    """Load flows by (sector, exporter) and importer as a table in which nothing is an input."""
    products = [f"{exporter}_{sector}" for sector, exporter in flows.index]
    final = flows.set_axis(products).add_suffix("_FD")
    pd.concat([pd.DataFrame(0, products, products), final], axis=1).to_csv(path, index_label="row")
    io(f"load {path}")


def assert_prices(found, reference):
    ratios = 1 + found.loc[reference.index, ["wage", "price"]] / 100
    assert len(found) == len(reference)
    assert_allclose(ratios, reference[["wage", "price"]], rtol=CLOSE)


def assert_exports(io, theta, flows):
    """`flows` are by sector and exporter, and by importer."""
    for country in ("NOR", "USA"):
        _, markets, sectors = io(f"world --theta {theta} --for {country}")
        sold = flows.xs(country, level="exporter")
        for found, key, expected in (
            (markets, "exports", sold.sum().drop(country)),
            (sectors, "exports", sold.drop(columns=country).sum(axis=1)),
            (sectors, "output", sold.sum(axis=1)),
        ):
            values = found[f"{key}_base"] * (1 + found[f"{key}_value_change"].fillna(0) / 100)
            assert_allclose(values[expected.index], expected, rtol=CLOSE)


def icio_world(table, linked):
    cells = table.to_numpy()
    used, final = cells[:, :231].reshape(77, 3, 77, 3), cells[:, 231:].reshape(77, 3, 77)
    flows = (used.sum(axis=3) + final).transpose(1, 0, 2)
    inputs = used.sum(axis=0).transpose(1, 0, 2) if linked else np.zeros((77, 3, 3))
    countries = [label[:3] for label in table.index[::3]]
    value_added = flows.sum(axis=2) - inputs.sum(axis=1).T
    final = flows.sum(axis=1) - inputs.sum(axis=2).T
    return World(countries, ["PRIM", "MANU", "SERV"], flows, inputs, value_added, final, 0 * flows)


@pytest.mark.parametrize(("case", "theta"), [("linked_theta4", 4), ("unlinked_theta2", 2)])
def test_three_sectors_in_77_economies(read, io, shared, tmp_path, case, theta):
    flows = read(f"tariffs/icio_2020_reference_flows_{case}", 2)
    world = icio_world(read("tariffs/icio_2020_3_sectors"), linked=theta == 4)
    tariffs = np.zeros((3, 77, 77))
    tariffs[:2, :, world.countries.index("USA")] = 0.15
    assert_allclose(solve(world, abroad(tariffs), np.full(3, theta)).flows.reshape(231, 77), flows, rtol=CLOSE)

    if case == "linked_theta4":
        io(f"load {shared / 'data/tariffs/icio_2020_3_sectors.csv'}")
    else:
        load_final_demand(
            io, pd.DataFrame(world.flows.reshape(231, 77), flows.index, flows.columns), tmp_path / "t.csv"
        )
    io("tariff US all 15 for PRIM,MANU")
    assert_prices(io(f"world --theta {theta}")[0], read("tariffs/icio_2020_reference_prices", 2).loc[case])
    assert_exports(io, theta, flows)


def wiod(read, year):
    return read("bilateral/wiod_total_2000_2014", 3).loc[year, "value_musd"].unstack()


def as_one_sector(flows):
    return pd.concat({"ALL": flows}, names=["sector", "exporter"])


@pytest.mark.parametrize("theta", [2, 4])
def test_one_sector_in_44_regions(read, io, tmp_path, theta):
    base, case = wiod(read, 2014), f"us15_theta{theta}"
    flows = read("tariffs/wiod_2014_reference_flows", 2).loc[case]
    tariffs = abroad(np.where(base.columns == "USA", 0.15, 0) * np.ones((1, 44, 1)))
    assert_allclose(solve(one_sector_world(base), tariffs, np.array([theta])).flows[0], flows, rtol=CLOSE)

    load_final_demand(io, as_one_sector(base), tmp_path / "wiod.csv")
    io("tariff US all 15 for all")
    assert_prices(io(f"world --theta {theta}")[0], read("tariffs/wiod_2014_reference_prices", 2).loc[case])
    assert_exports(io, theta, as_one_sector(flows))


def test_a_trade_war_from_initial_tariffs(read):
    base = wiod(read, 2014)
    after = pd.DataFrame(0.03, base.index, base.columns)
    after["USA"] = 0.18
    after.loc["USA"] = 0.18
    after.loc["USA", "CHN"] = after.loc["CHN", "USA"] = 0.63
    world = one_sector_world(base, abroad(np.full((1, 44, 44), 0.03)))
    found = solve(world, abroad(after.to_numpy()[None]), np.array([4.0]))
    prices = read("tariffs/wiod_2014_reference_prices", 2).loc["war_theta4"]
    assert_allclose([found.wage, found.price], prices.T, rtol=CLOSE)
    assert_allclose(found.flows[0], read("tariffs/wiod_2014_reference_flows", 2).loc["war_theta4"], rtol=CLOSE)


def test_the_enlargement_of_the_eu_as_lower_trade_costs(read):
    reference = read("tariffs/wiod_2000_enlargement_reference", 2)
    world = one_sector_world(wiod(read, 2000))
    costs = np.exp(-reference["partial_effect"].unstack().to_numpy() / 4)
    found = solve(world, 0 * world.flows, np.array([4.0]), costs[None])
    assert_allclose(found.flows[0], reference["new_value_musd"].unstack(), rtol=CLOSE)
    welfare = reference["exporter_welfare"].unstack().iloc[:, 0]
    assert_allclose(found.income / found.price / world.income, welfare, rtol=CLOSE)


def test_the_tariffs_of_april_2025_in_194_economies(read, io, tmp_path):
    given, reference = read("tariffs/gdp_and_us_tariffs_2023"), read("tariffs/baci_2023_reference")
    flows = read("replies/baci_2023_goods").loc[given.index, given.index].fillna(0) * (1 - np.eye(194))
    flows += np.diag((given["gdp_kusd"] - flows.sum(axis=1)).clip(lower=0))
    load_final_demand(io, as_one_sector(flows), tmp_path / "baci.csv")
    schedule = {"importer": "USA", "exporter": given.index, "sector": "all", "percent": 100 * given["us_tariff"]}
    pd.DataFrame(schedule).to_csv(tmp_path / "april.csv", index=False)
    io("tariff load april.csv")
    found = io("world --theta 4")[0]
    assert_prices(found, reference)
    assert_allclose(found.loc[reference.index, "real_income"], reference["welfare_pct"], atol=CLOSE)

    world = one_sector_world(flows)
    tariffs = np.where(flows.columns == "USA", given["us_tariff"].to_numpy()[None, :, None], 0)
    solved = solve(world, abroad(tariffs), np.array([4.0]))
    for axis, column in ((1, "exports_to_gdp_pct"), (0, "imports_to_gdp_pct")):
        growth = abroad(solved.flows[0]).sum(axis=axis) / abroad(world.flows[0]).sum(axis=axis)
        assert_allclose(100 * (growth / solved.wage - 1), reference[column], atol=CLOSE)


@pytest.fixture(scope="module")
def nafta(read):
    """The world of 1993, the tariffs of 2005, and theta."""
    flows, before = read("tariffs/nafta/flows", 2), read("tariffs/nafta/tariffs_1993", 2)
    after = before.copy()
    after.update(read("tariffs/nafta/tariffs_2005", 2))
    theta = read("tariffs/nafta/elasticities")["theta"]
    world = World(
        list(flows.columns),
        list(theta.index),
        flows.to_numpy().reshape(40, 31, 31),
        read("tariffs/nafta/inputs", 2).to_numpy().reshape(40, 40, 31).transpose(2, 0, 1),
        read("tariffs/nafta/value_added").to_numpy(),
        read("tariffs/nafta/final_demand").to_numpy(),
        np.zeros((40, 31, 31)),
        before.to_numpy().reshape(40, 31, 31),
    )
    return world, after.to_numpy().reshape(40, 31, 31), theta.to_numpy()


def test_nafta(read, nafta):
    found = solve(*nafta)
    assert_allclose([found.wage, found.price], read("tariffs/nafta/reference").T, rtol=CLOSE)


class WithoutDeficits(World):
    deficits = 0.0


@pytest.mark.parametrize("deficits", ["kept", "zero"])
def test_the_welfare_effects_of_nafta_as_published(read, nafta, deficits):
    """The paper compares two solutions, since the data of 1993 are no equilibrium."""
    world, tariffs, theta = nafta
    world = world if deficits == "kept" else WithoutDeficits(*world)
    old, new = solve(world, world.tariffs, theta), solve(world, tariffs, theta)
    cost = (new.cost / old.cost)[:, :, None]
    gains = old.flows * (cost - 1)
    terms_of_trade = 100 * (gains.sum(axis=(0, 2)) - gains.sum(axis=(0, 1))) / old.income
    volume = 100 * (world.tariffs * (new.flows - old.flows * cost)).sum(axis=(0, 1)) / old.income
    real_wage = 100 * (new.wage / new.price / (old.wage / old.price) - 1)
    found = pd.DataFrame(np.transpose([terms_of_trade, volume, terms_of_trade + volume, real_wage]), world.countries)
    published = read("tariffs/nafta/welfare", 2).loc[deficits]
    rounded = found.round(2) if deficits == "kept" else found.map(lambda value: float(f"{value:.3g}"))
    assert_allclose(rounded.loc[published.index], published, rtol=CLOSE)
