"""One ten-year simulation against a general solver on appendix D's 97 level equations.

The peer is optional: pip install ssb-model-solver==1.4.6
"""

import contextlib
import io
import sys
from collections.abc import Iterable

import numpy as np
import pandas as pd
from timing import best_times

from modex_cli.analysis.scenarios.simulation import simulate
from modex_cli.archive.scenario import Scenario, in_force
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.periods import Period
from modex_cli.models.modex.model import Modex
from modex_cli.models.vintage import Vintage

PAST = 6
AHEAD = 10
BASE = Period.of(2000)


def total(weights: Array, terms: Iterable[str]) -> str:
    return "+".join(f"({weight:.17f})*{term}" for weight, term in zip(weights, terms, strict=True) if weight)


def autoregressive(level: str, explained: str, rho: float) -> str:
    """Equations 31-45, 76-90, 93 and 95."""
    last, before = (f"(log({level}(-{lag}))-{explained}(-{lag}))" for lag in (1, 2))
    return f"exp({explained}+{last}+({rho})*({last}-{before}))"


def level_equations(model: Modex, scenario: Scenario) -> dict[str, str]:
    """Right sides by variable. pe_no is the auxiliary price, and pn the one that tables show."""
    given = in_force(model, scenario)
    weights = model.weights
    home = model.countries.index("NO")
    scalar = {name: values[""] for name, values in given.items() if "" in values}
    codes = [country.lower() for country in model.countries]
    prices = [f"log(pe_{code})" for code in codes]

    def substitution(code: str) -> str:
        return f"({given['D2'][code.upper()]})*(log(pa_{code})-pb_{code}+0.5*(log(pa_{code}(-1))-pb_{code}(-1)))"

    sides = {}
    for at, code in enumerate(codes):
        own = {name: values.get(code.upper(), 0.0) for name, values in given.items()}
        sides[f"wp_{code}"] = total(weights.competitors[at], prices)
        sides[f"hpe_{code}"] = f"({own['A1']})*log(v_{code})+({own['A2']})*wp_{code}"
        sides[f"pe_{code}"] = autoregressive(f"pe_{code}", f"hpe_{code}", own["RO"])
        sides[f"pb_{code}"] = total(weights.import_shares[at], prices)
        sides[f"hb_{code}"] = f"({own['D1']})*log(r_{code})+{substitution(code)}"
        sides[f"b_{code}"] = autoregressive(f"b_{code}", f"hb_{code}", own["ROB"])
    lags = np.array([scalar[f"ALFA{lag}"] for lag in range(4)]) * scalar["SIGMA"] * weights.own_price[home]
    relative = ["(log(pn)-wp_no)", *(f"(log(pn(-{lag}))-wp_no(-{lag}))" for lag in (1, 2, 3))]
    return sides | {
        "ben": total(weights.export_shares[home], [f"log(b_{code})" for code in codes]),
        "hen": f"{total(lags, relative)}+({scalar['ETABEN']})*ben",
        "xen_no": autoregressive("xen_no", "hen", scalar["RONE"]),
        "hpn": f"({scalar['ETAX']})*log(xen_no)+({scalar['ETAK']})*log(kap_no)+({scalar['ETAV']})*log(v_no)",
        "pn": autoregressive("pn", "hpn", scalar["RONP"]),
        "mnb": f"exp({substitution('no')})",
        "mne": "exp(log(xen_no)-ben)",
    }


def made_up_case() -> tuple[Modex, Scenario]:
    """A flat history, so that every helper variable starts at zero, and then random growth."""
    published = Modex(None)
    random = np.random.default_rng(1)
    variables = {**published.inputs, **published.results}
    flat = Series(BASE + (1 - PAST), np.ones(PAST))
    history = {name: dict.fromkeys(variables[name].units, flat) for name in ("V", "R", "PA", "KAP", "PE", "B", "XEN")}
    paths = {
        name: {unit: tuple(random.normal(3, 1, AHEAD).tolist()) for unit in variables[name].units}
        for name in ("V", "R", "PA", "KAP")
    }
    return Modex(Vintage("made-up", "modex", BASE, history)), Scenario(BASE + AHEAD, paths, {})


def main() -> None:
    try:
        import model_solver.model_solver as peer
        import symengine
    except ImportError:
        sys.exit(__doc__)
    peer.log = symengine.log
    peer.exp = symengine.exp
    model, scenario = made_up_case()
    recalibrated = [scenario._replace(coefficients={"SIGMA": {"": 1 + step / 100}}) for step in range(100)]
    sides = level_equations(model, scenario)
    with contextlib.redirect_stdout(io.StringIO()):
        solver = peer.ModelSolver([f"{name} = {side}" for name, side in sides.items()], list(sides))
        past = np.ones(solver.max_lag)
        columns = {
            name: np.full(len(past) + AHEAD, float(side.startswith("exp")))  # the others are logs
            for name, side in sides.items()
        }
        for name, paths in scenario.paths.items():
            for unit, path in paths.items():
                columns[f"{name}_{unit}".lower()] = np.append(past, np.cumprod(1 + np.array(path) / 100))
        data = pd.DataFrame(columns)
        theirs = solver.solve_model(data)[-AHEAD:]
        peer_time, same_time, new_time = best_times(
            lambda: solver.solve_model(data),
            lambda: [simulate(model, scenario).base for _ in range(100)],
            lambda: [simulate(model, changed).base for changed in recalibrated],
            rounds=15,
        )
    ours = simulate(model, scenario)
    compared = {f"{name}_{unit}".lower(): (name, unit) for name in ("PE", "B") for unit in model.countries}
    compared["pn"] = compared.pop("pe_no")
    compared |= {"xen_no": ("XEN", "NO"), "mne": ("MNE", "NO"), "mnb": ("MNB", "NO")}
    gap = max(np.abs(100 * theirs[name] / ours.level_of(*key) - 1).max() for name, key in compared.items())
    print(f"{len(sides)} equations; the answers differ by at most {gap:.1e}")
    print(f"ssb-model-solver: {peer_time * 1000:.1f} ms")
    for label, seconds in (("warm (goal: 100 times)", same_time / 100), ("new coefficients each time", new_time / 100)):
        print(f"modex, {label}: {seconds * 1000:.3f} ms, {peer_time / seconds:.0f} times faster")
    if gap > 1e-5:
        sys.exit("The answers disagree.")


if __name__ == "__main__":
    main()
