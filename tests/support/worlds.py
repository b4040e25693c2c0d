"""Made-up inter-country tables, and the tariff model written a second time, in loops for a general solver."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.optimize import fsolve

from modex_cli.studies.input_output.arithmetic.world import World


def made_up_table(countries, sectors, uses=("HFCE",), seed=1):
    """Products down the side, and products and final uses across. Most is bought at home."""
    random = np.random.default_rng(seed)
    rows = [f"{country}_{sector}" for country in countries for sector in sectors]
    finals = [f"{country}_{use}" for country in countries for use in uses]
    table = pd.DataFrame(random.uniform(1, 9, (len(rows), len(rows) + len(finals))), rows, rows + finals)
    table[finals] *= 2 * len(sectors) / len(uses)
    for country in countries:
        own = [label for label in table.columns if label.startswith(f"{country}_")]
        table.loc[own[: len(sectors)], own] *= 2 * len(countries)
    return table.round(2)


def one_sector_world(flows, tariffs=0.0):
    """Without inputs: all sales are value added, and all purchases final demand."""
    flows = np.array(flows, dtype=float)[None]
    size = flows.shape[1]
    final = (flows * (1 + tariffs)).sum(axis=1)
    countries = [str(number) for number in range(size)]
    return World(countries, ["all"], flows, np.zeros((size, 1, 1)), flows.sum(axis=2), final, 0 * flows, tariffs)


def solved_by_loops(table, tariff, theta):
    """`tariff(importer, exporter, sector)` is a rate, and `theta(sector)` an elasticity. Labour markets must clear."""
    cells = {}
    for row, column in product(table.index, table.columns):
        cells[(*row.split("_", 1), *column.split("_", 1))] = table.loc[row, column]
    countries = list(dict.fromkeys(key[0] for key in cells))
    sectors = list(dict.fromkeys(key[1] for key in cells))
    pairs = list(product(countries, sectors))
    flow = dict.fromkeys(product(countries, sectors, countries), 0.0)
    bought = dict.fromkeys(product(countries, sectors, [*sectors, "final"]), 0.0)
    for (seller, sector, buyer, use), value in cells.items():
        flow[seller, sector, buyer] += value
        bought[buyer, sector, use if use in sectors else "final"] += value
    output = {(i, s): sum(flow[i, s, n] for n in countries) for i, s in pairs}
    spending = {(n, s): sum(flow[i, s, n] for i in countries) for n, s in pairs}
    added = {(n, s): output[n, s] - sum(bought[n, k, s] for k in sectors) for n, s in pairs}
    made = [pair for pair in pairs if output[pair]]
    earned = {n: sum(added[n, s] for s in sectors) for n in countries}
    final = {n: sum(bought[n, s, "final"] for s in sectors) for n in countries}

    def state(guess):
        wage = dict(zip(countries, guess, strict=False))
        price = dict(zip(pairs, guess[len(countries) :], strict=False))
        spent = {pair: spending[pair] * guess[at - len(pairs)] for at, pair in enumerate(pairs)}
        cost = dict.fromkeys(pairs, 1.0)
        for n, s in made:
            inputs = [price[n, k] ** (bought[n, k, s] / output[n, s]) for k in sectors]
            cost[n, s] = wage[n] ** (added[n, s] / output[n, s]) * np.prod(inputs)
        duty = {(i, s, n): 0 if i == n else tariff(n, i, s) for i, s, n in flow}
        share = {
            (i, s, n): flow[i, s, n] / spending[n, s] * (cost[i, s] * (1 + duty[i, s, n]) / price[n, s]) ** -theta(s)
            for i, s, n in flow
        }
        new = {(i, s, n): share[i, s, n] * spent[n, s] / (1 + duty[i, s, n]) for i, s, n in flow}
        sales = {(i, s): sum(new[i, s, n] for n in countries) for i, s in pairs}
        revenue = {n: sum(duty[i, s, n] * new[i, s, n] for i, s in pairs) for n in countries}
        income = {n: wage[n] * earned[n] + revenue[n] + final[n] - earned[n] for n in countries}
        errors = [sum(share[i, s, n] for i in countries) - 1 for n, s in pairs]
        for n, k in pairs:
            inputs = sum(bought[n, k, s] / output[n, s] * sales[n, s] for s in sectors if output[n, s])
            errors.append((inputs + bought[n, k, "final"] / final[n] * income[n]) / spent[n, k] - 1)
        for n in countries[1:]:
            pay = sum(added[n, s] / output[n, s] * sales[n, s] for s in sectors if output[n, s])
            errors.append(pay / earned[n] - wage[n])
        errors.append(sum(wage[n] * earned[n] for n in countries) / sum(earned.values()) - 1)
        return errors, price, cost, new, revenue, income

    answer = fsolve(lambda guess: state(guess)[0], np.ones(len(countries) + 2 * len(pairs)), xtol=1e-11)
    errors, price, cost, new, revenue, income = state(answer)
    assert np.abs(errors).max() < 1e-9

    def change(sellers=countries, kinds=sectors, buyers=countries, at_home=False):
        keys = [(i, s, n) for i, s, n in product(sellers, kinds, buyers) if at_home or i != n]
        return 100 * (sum(new[key] / cost[key[:2]] for key in keys) / sum(flow[key] for key in keys) - 1)

    rows = {}
    for n in countries:
        index = np.prod([price[n, s] ** (bought[n, s, "final"] / final[n]) for s in sectors])
        rows[n] = [
            100 * (income[n] / final[n] / index - 1),
            change([n]),
            change(buyers=[n]),
            100 * revenue[n] / earned[n],
        ]
    effects = pd.DataFrame.from_dict(rows, orient="index", columns=["real_income", "exports", "imports", "revenue"])
    return SimpleNamespace(effects=effects, change=change)
