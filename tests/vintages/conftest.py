"""Made-up worlds whose truth is known, computed here without the model's code."""

import shutil
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from modex_cli.api import ModexWarning, Workspace
from modex_cli.archive.folder import ArchiveFolder

COUNTRIES = ("NO", "SV", "DA", "POL")
FLOWS = np.array([[0, 5, 3, 1], [6, 0, 4, 3], [2, 5, 0, 2], [1, 2, 4, 0]], dtype=float)
TRUTH = {
    "A1": (0.3, 0.6, 0.5, 0.7),
    "A2": (0.6, 0.3, 0.4, 0.2),
    "RO": (0.2, 0.5, -0.3, 0.4),
    "D1": (1.5, 2.0, 1.2, 2.5),
    "D2": (0.3, 0.6, 0.2, 0.9),
    "ROB": (0.4, -0.2, 0.6, 0.1),
    "SIGMA": 1.8,
    "ETABEN": 0.9,
    "RONE": 0.4,
    "ETAX": 0.7,
    "ETAK": -0.5,
    "ETAV": 0.4,
    "RONP": 0.3,
}


class World(NamedTuple):
    growth: dict  # changes in the log, years by countries
    own_price: float
    truth: dict


@cache
def simulate_world(years, noise, seed=5):
    """Norway's two equations are solved together with the others' prices, in which its actual price counts."""
    random, true = np.random.default_rng(seed), {name: np.array(value) for name, value in TRUTH.items()}
    shares, markets = (FLOWS / FLOWS.sum(axis=0)).T, FLOWS / FLOWS.sum(axis=1)[:, None]
    substitution = markets @ shares - np.eye(4)
    own = substitution.diagonal()
    competitors = (substitution - np.diag(own)) / -own[:, None]
    given = {name: random.normal(0.01, 0.04, (years, 4)) for name in ("V", "R", "PA")}
    given["KAP"] = random.normal(0.01, 0.08, (years, 1))
    rho = np.concatenate([true["RO"][1:], true["ROB"], [true["RONE"], true["RONP"]]])
    residuals, earlier, solved = np.zeros(9), np.zeros(4), []
    for v, r, pa, kap in zip(*given.values(), strict=True):
        residuals = rho * residuals + random.normal(0, noise, 9)

        def equations(unknown, v=v, r=r, pa=pa, kap=kap, u=residuals, earlier=earlier):
            pe, b, xen = unknown[:4], unknown[4:8], unknown[8]
            wp = competitors @ pe
            prices = true["A1"] * v + true["A2"] * wp + np.append(0, u[:3])
            prices[0] = true["ETAX"] * xen + true["ETAK"] * kap[0] + true["ETAV"] * v[0] + u[8]
            imports = true["D1"] * r + true["D2"] * (pa - shares @ pe + earlier / 2) + u[3:7]
            demand = true["SIGMA"] * own[0] * (pe[0] - wp[0]) + true["ETABEN"] * markets[0] @ b + u[7]
            return np.concatenate([prices, imports, [demand]]) - unknown

        offset = equations(np.zeros(9))
        solved.append(np.linalg.solve(np.array([offset - equations(unit) for unit in np.eye(9)]).T, offset))
        earlier = pa - shares @ solved[-1][:4]
    pe, b, xen = np.split(np.array(solved), [4, 8], axis=1)
    derived = {"WP": pe @ competitors.T, "PB": pe @ shares.T, "BEN": b @ markets[:1].T}
    return World(given | {"PE": pe, "B": b, "XEN": xen} | derived, own[0], TRUTH)


def write_world(folder, years=40, noise=0.01):
    """Writes own.csv, with levels up to 2020, and flows.csv."""
    made = simulate_world(years, noise)
    rows = [
        (name, country, 2020 - years + step, level)
        for name in ("V", "R", "PA", "PE", "B", "KAP", "XEN")
        for country, changes in zip(COUNTRIES, made.growth[name].T, strict=False)
        for step, level in enumerate(100 * np.exp(np.append(0, changes.cumsum())))
    ]
    pd.DataFrame(rows, columns=["variable", "country", "year", "value"]).to_csv(folder / "own.csv", index=False)
    pd.DataFrame(FLOWS, pd.Index(COUNTRIES, name="exporter"), COUNTRIES).to_csv(folder / "flows.csv")
    return made


@pytest.fixture
def world(archives):
    return partial(write_world, archives.parent)


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    made, workspace = write_world(folder), Workspace(folder / "archives")
    with pytest.warns(ModexWarning):
        workspace.command("hjelp", "w", folder / "own.csv", base=2014, trade=folder / "flows.csv")
    workspace.open("mr", 2020, vintage="w")
    return folder, made


@pytest.fixture
def made_up(built_once, archives):
    """The vintage w, with base 2014, and the archive mr on it."""
    shutil.copytree(built_once[0], archives.parent, dirs_exist_ok=True)
    return built_once[1]


@pytest.fixture
def accounts(archives):
    """National accounts for 2000-2012 in which everything grows at a steady, known rate."""

    def area(country, years, per_euro, size=1.0):
        step = np.array(years) - 2000
        real, nominal = size * 1000 * 1.02**step, size * 800 * 1.05**step
        return pd.DataFrame(
            {
                "country": country,
                "year": years,
                "gdp_real": real,
                "gdp_nominal": nominal,
                "gdp_nominal_eur": nominal / (8 * per_euro**step),
                "exports_real": size * 300 * 1.04**step,
                "exports_nominal": size * 250 * 1.05**step,
                "imports_real": size * 280 * 1.06**step,
                "compensation": size * 400 * 1.07**step,
            }
        )

    everything = range(2000, 2013)
    frame = pd.concat(
        [
            area("NOR", everything, 1.01),
            area("SWE", everything, 1.03),
            area("DEU_WEST", range(2000, 2006), 1),
            area("DEU", range(2005, 2013), 1, size=1.25),
        ],
        ignore_index=True,
    )
    frame.to_csv("accounts.csv", index=False)
    return frame


@pytest.fixture
def stored(archives):
    """A vintage as it is on disk."""
    return lambda name: ArchiveFolder(archives).model(None, name).vintage
