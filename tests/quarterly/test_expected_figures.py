"""The examples' expected figures, worked out anew without the program: plain loops over the printed equations.

Each equation is run for centuries before the base, until it has settled on its steady path.
"""

import csv

import numpy as np
import pytest

BEFORE, AFTER = 1600, 16  # quarters; the base is a fourth quarter
SEASON = np.arange(BEFORE + AFTER) % 4

# Appendix A and table 2.1: weight, steady GDP growth, lags of imports, lags of GDP, LIMP, LGDP.
PARTNERS = {
    "EUR": (41.5, 1.4, {2: 0.140636}, {0: 2.202940, 1: 0.703235, 5: -0.773476}, -0.176656, 0.489014),
    "USA": (11.6, 1.6, {}, {0: 1.278551, 1: 1.683736, 4: 0.306983}, -0.144477, 0.324871),
    "GBR": (9.5, 1.6, {}, {0: 2.421059, 5: -0.579847}, -0.189426, 0.418967),
    "SWE": (13.0, 2.4, {1: 0.215079}, {1: 1.298209}, -0.111899, 0.196908),
    "DNK": (5.9, 1.7, {5: -0.186126}, {0: 1.126631, 2: 0.297946}, -0.047361, 0.134103),
    "POL": (3.1, 3.0, {1: -0.322897, 3: 0.362966}, {0: 2.229079, 4: 1.609951}, -0.267989, 0.656546),
    "RUS": (2.5, 7.0, {1: 0.574452, 5: 0.258347}, {0: 2.239800, 3: 2.575163}, -1.302924, 2.940795),
    "JPN": (3.5, 1.1, {1: 0.188407, 3: 0.140982}, {0: 1.105022, 1: 0.530705, 3: -0.503206}, -0.056445, 0.141496),
    "KOR": (4.5, 5.2, {4: -0.166827}, {0: 1.804396, 4: 0.576357}, -0.107597, 0.184233),
    "CHN": (4.9, 11.1, {1: 0.371706, 3: 0.376719, 4: 0.343249}, {2: -2.464774, 4: -2.130490}, -0.409586, 0.596567),
}


def assert_expected(repository, name, first_year, logs):
    with (repository / f"scenarios/{name}.expected.csv").open(encoding="utf-8") as file:
        for variable, unit, period, index in list(csv.reader(file))[1:]:
            path, at = logs[variable, unit], -AFTER + 4 * (int(period[:4]) - first_year) + int(period[5]) - 1
            assert 100 * np.exp(path[at] - path[-AFTER - 1]) == pytest.approx(float(index), abs=1e-6), (variable, unit)


def error_correction(gdp, own, income, on_imports, on_gdp):
    imports = np.zeros(len(gdp))
    for t in range(6, len(gdp)):
        change = on_imports * imports[t - 1] + on_gdp * gdp[t - 1]
        change += sum(value * (imports[t - lag] - imports[t - lag - 1]) for lag, value in own.items())
        change += sum(value * (gdp[t - lag] - gdp[t - lag - 1]) for lag, value in income.items())
        imports[t] = imports[t - 1] + change
    return imports


def test_the_recession_in_europe(repository):
    logs = {}
    for unit, (_, steady, *equation) in PARTNERS.items():
        yearly = [9, 8, 8, 8] if unit == "CHN" else [3.5 if unit in ("POL", "RUS", "KOR") else 1.8] * 4
        growth = (1 + np.repeat([steady] * (BEFORE // 4) + yearly, 4) / 100) ** 0.25
        if unit in ("EUR", "GBR", "SWE", "DNK", "POL"):
            growth[BEFORE + 4 : BEFORE + 8] -= 0.007
        if unit == "CHN":
            years = error_correction(np.log(growth.cumprod().reshape(-1, 4).mean(axis=1)), *equation)
            within = np.exp(np.outer(np.diff(years), range(4)) / 4)
            logs["IMP", unit] = (years[1:, None] + np.log(within / within.mean(axis=1, keepdims=True))).ravel()
        else:
            logs["IMP", unit] = error_correction(np.log(growth).cumsum(), *equation)
    growth = sum(
        partner[0] / 100 * np.exp(np.diff(logs["IMP", unit][-AFTER - 2 :])) for unit, partner in PARTNERS.items()
    )
    assert_expected(repository, "indicator", 2011, {**logs, ("MII", "NOR"): np.log(growth).cumsum()})


def lags(values, *weights):
    return np.convolve(values, weights)[: len(values)]


def seasons(*first_three):
    return np.array([*first_three, 0])[SEASON]


def with_own_lag(weight, values):
    for t in range(1, len(values)):
        values[t] += weight * values[t - 1]
    return values


def test_the_rise_in_norwegian_costs(repository):
    """Tables 3.1-3.3, 4.1 and 4.2. Constants matter only in the linear equations, where prices start at 1."""
    years = np.maximum(np.arange(1 - BEFORE, AFTER + 1), 0) / 4
    market, demand, costs = np.log(1.03) * years, np.log(1.02) * years, np.log(1.1) * (years > 0)
    price = {
        "15": lags(costs, 0.1307, 0.0653) + seasons(-0.0081, 0.0113, -0.0128),
        "25": lags(costs, 0.1258, 0.3166) + seasons(0.0072, 0.0090, 0.0107) - (0.0072 + 0.0090 + 0.0107) / 4,
        "45": lags(costs, 0.6805, 0.2491, 0.0220) + seasons(0.0189, 0.0165, 0.0207),
        **dict.fromkeys(("30", "60"), 0 * costs),
        **dict.fromkeys(("70", "80", "C70"), costs),
    }
    food = lags(price["15"], -0.1168, -0.1022, -0.0876, -0.0730, -0.0584, -0.0438, -0.0292, -0.0146)
    wood = 195.44 + lags(np.exp(price["25"]), -157.28, -107.71, -64.98, -29.07) + 666.8 * np.exp(market)
    machinery = lags(price["45"], -0.0388, -0.0437, -0.0450, -0.0450, -0.0415, -0.0353, -0.0263, -0.0145)
    volume = {
        "15": food + 0.9938 * market + seasons(-0.0759, -0.0758, -0.0948),
        "25": np.log(with_own_lag(0.4781, wood + seasons(-170.03, -75.60, -180.10))),
        "30": np.log(with_own_lag(0.5593, 573.98 + 1504 * np.exp(market) + seasons(-498.84, -310.17, -932.04))),
        "45": with_own_lag(0.4988, machinery + 1.2283 * market + seasons(-0.2043, -0.1774, -0.2773)),
        "60": 0.0118 * 4 * years,
        "70": 2.9071 * market,
        "80": lags(costs, -0.1113, -0.0835, -0.0556, -0.0278) + 3.2237 * market,
        "C70": -0.5568 * costs,
    }
    imports = {
        "15": 0.593 * lags(costs, 0.2930, 0.2564, 0.2197, 0.1831, 0.1465, 0.1099, 0.0732, 0.0366),
        "25": 0.629 * lags(costs, 0.4856, 0.4249, 0.3642, 0.3035, 0.2428, 0.1821, 0.1214, 0.0607),
        "30": 0,
        "45": 0.495 * lags(costs, 0.3453, 0.3021, 0.2590, 0.2158, 0.1726, 0.1295, 0.0863, 0.0432),
    }
    # Only fourth quarters are kept, so seasons are left out where they cancel.
    logs = {("Q", good): path for good, path in price.items()} | {("Y", good): path for good, path in volume.items()}
    assert_expected(repository, "kvarts", 1979, logs | {("I", good): demand + path for good, path in imports.items()})
