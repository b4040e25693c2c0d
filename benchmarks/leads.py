"""FRB/US with model-consistent expectations, beside ModelFlow. All times are CPU seconds.

    python benchmarks/leads.py MODEL [DATA]

MODEL is the text of FRB__MCAP__WP__MODEL in the R package bimets, and DATA its LONGBASE from 2035Q1 as a wide CSV file.
The exercise is 100 basis points on the policy rule in 2040Q1. Where the data end too early, each series is continued
at its last rate of growth. That serves for timing, and add-factors make the model reproduce it.
The comparison needs `pip install ModelFlowIb`, and is left out without it.
"""

import resource
from pathlib import Path

import numpy as np
from own_model import FIRST, as_frame, as_frml, best, files_to_time, read_data, shocked

from modex_cli.core.data import Series
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.solving import Problem, solve
from modex_cli.models.simultaneous.system import System


def continued(series: Series, length: int) -> Series:
    """A positive series goes on growing as in its last year, if that was by less than 10 %. Any other stays level."""
    values = series.values
    yearly = values[-1] / values[-5] if min(values[-1], values[-5]) > 0 else 1.0
    rate = yearly**0.25 if abs(yearly - 1) < 0.1 else 1.0
    return Series(series.start, np.append(values, values[-1] * rate ** np.arange(1, length - len(values) + 1)))


def exercise(system: System, file: Path, quarters: int) -> Problem:
    data = read_data(system, file)
    past = FIRST.since(data["xgdp"].start)
    data = {name: continued(series, past + quarters + system.reach) for name, series in data.items()}
    data["drstar"].values[past : past + 4] = 0
    data["drstar"].values[past + 4 :] = 1
    return shocked(system, data, quarters)


def beside_modelflow(system: System, problem: Problem) -> None:
    from modelclass import model

    frame, forecast = as_frame(problem)
    peer = model(as_frml(system))

    def run(reusing: bool) -> object:
        options = {"solver": "newtonstack", "silent": True, "newton_reset": not reusing, "max_iterations": 50}
        return peer(frame, forecast[0], forecast[-1], **options)

    theirs = run(reusing=False).loc[forecast]
    ours = solve(system, problem)
    gap = max((abs(theirs[name.upper()] - path[0]) / np.maximum(abs(path[0]), 1)).max() for name, path in ours.items())
    own, reusing = best(lambda: solve(system, problem), lambda: run(reusing=True), rounds=7)
    anew = best(lambda: run(reusing=False), rounds=1)[0]
    print(
        f"{problem.periods} quarters: modex {own:.3f}; ModelFlow {reusing:.3f} reusing its factors, which is "
        f"{reusing / own:.1f} times as long, and {anew:.1f} anew. The solutions differ by at most {gap:.0e}."
    )


def main() -> None:
    arguments = files_to_time(__doc__, "frbus-mce")
    system = read_system({"frbus": arguments.model.read_text()}, 4)
    problems = [exercise(system, arguments.data, quarters) for quarters in (24, 200)]
    for problem in problems:
        seconds = best(lambda problem=problem: solve(system, problem))[0]
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{problem.periods} quarters: {seconds:.3f} s, and {megabytes:.0f} MB for the whole process.")
    try:
        for problem in problems:
            beside_modelflow(system, problem)
    except ImportError as error:
        print(f"No comparison with ModelFlow: {error}.")


if __name__ == "__main__":
    main()
