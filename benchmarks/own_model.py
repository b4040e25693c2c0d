"""FRB/US beside ModelFlow, and how the general solver scales. All times are CPU seconds.

    python benchmarks/own_model.py MODEL [DATA]

MODEL is the text of FRB__MODEL in the R package bimets, and DATA its LONGBASE for 2035Q1-2045Q4 as a wide CSV file.
The exercise is the Federal Reserve's: 100 basis points on the policy rule in 2040Q1, solved over 24 quarters.
The comparison needs `pip install ModelFlowIb`, and is left out without it.
"""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core.data import Series
from modex_cli.core.periods import Period, parse_period
from modex_cli.models.simultaneous.algebra import isolated
from modex_cli.models.simultaneous.graph import Row
from modex_cli.models.simultaneous.on_data import residuals
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.solving import Problem, solve
from modex_cli.models.simultaneous.system import System

if TYPE_CHECKING:
    import pandas as pd

FIRST = Period.of(2040, 1)
QUARTERS = 24


def best(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """The fastest run of each job. They take turns, so a busy machine hits them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            start = time.process_time()
            job()
            taken.append(time.process_time() - start)
    return [min(taken) for taken in times]


def read_data(system: System, file: Path) -> dict[str, Series]:
    with file.open() as opened:
        rows = list(csv.DictReader(opened))
    start = parse_period(rows[0]["period"])
    return {name: Series(start, np.array([float(row[name] or "nan") for row in rows])) for name in system.lags}


def shocked(system: System, data: dict[str, Series], quarters: int) -> Problem:
    """The exercise: fiscal policy's switches set, the data reproduced, and then the shock."""
    past = FIRST.since(data["xgdp"].start)
    data["dfpdbt"].values[past:] = 0
    data["dfpsrp"].values[past:] = 1
    added = {name: path[None] for name, path in residuals(system, data, {}, FIRST, FIRST + (quarters - 1)).items()}
    added["rffintay"][0, 0] += 1
    return Problem(FIRST, quarters, data, {}, add_factors=added)


def with_draws(system: System, problem: Problem, draws: int) -> Problem:
    """Normal shocks each quarter: 0.5 % to every equation with a log on the left, and 0.25 points to the rule."""
    random = np.random.default_rng(1)
    added = dict(problem.add_factors)
    for name, equation in system.equations.items():
        if name == "rffintay" or equation.text.startswith(("LOG", "TSDELTALOG")):
            spread = 0.25 if name == "rffintay" else 0.005
            added[name] = added[name] + random.normal(0, spread, (draws, QUARTERS))
    return problem._replace(add_factors=added)


def as_frml(system: System) -> str:
    """Each equation solved for its variable, which spares ModelFlow that work."""
    graph = system.graph

    def text(node: int) -> str:
        operation, *operands = graph.nodes[node]
        if operation == "number":
            return f"({np.format_float_positional(operands[0], trim='0')})"
        if operation == "load":
            row, lag = operands
            name = f"{row.name}_ADD" if row.kind == "add-factor" else row.name
            return f"{name}({-lag:+d})" if lag else name
        if operation == "if" and graph.nodes[operands[2]][0] == "load" and graph.nodes[operands[2]][1].kind == "given":
            return text(operands[1])  # the conditions cover every case
        parts = [text(operand) for operand in operands]
        if operation == "if":
            return f"({parts[0]}*{parts[1]}+(1-{parts[0]})*{parts[2]})"
        if len(parts) == 1:
            return parts[0] if operation == "nonzero" else f"{operation}({parts[0]})"
        return "(" + {"^": "**", "and": "*"}.get(operation, operation).join(parts) + ")"

    formulas = {
        name: isolated(graph, system.residual(name), graph.load(Row("variable", name))) for name in system.sides
    }
    return "\n".join(f"FRML <> {name} = {text(node)} $" for name, node in formulas.items()).upper()


def in_new_process(imports: str, preparation: str, job: str) -> list[float]:
    """The time of the whole, and of the job alone."""
    code = f"import time\n{imports}\n{preparation}\nstart = time.process_time()\n{job}\nend = time.process_time()"
    command = [sys.executable, "-c", code + "\nprint(end, end - start)"]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-2:] for _ in range(3)]
    return np.array(runs, float).min(axis=0).tolist()


def as_frame(problem: Problem) -> "tuple[pd.DataFrame, pd.PeriodIndex]":
    """The data and add-factors as ModelFlow takes them, and the quarters of the forecast."""
    import pandas as pd

    start = problem.data["xgdp"].start
    index = pd.period_range(str(start), periods=len(problem.data["xgdp"].values), freq="Q")
    forecast = index[FIRST.since(start) :][: problem.periods]
    columns = {name: pd.Series(series.values, index) for name, series in problem.data.items()}
    columns |= {f"{name}_ADD": pd.Series(path[0], forecast) for name, path in problem.add_factors.items()}
    return pd.DataFrame(columns).rename(columns=str.upper).fillna(0.0), forecast


def beside_modelflow(file: Path, system: System, problem: Problem, folder: Path) -> None:
    from modelclass import model

    frame, forecast = as_frame(problem)
    frml = as_frml(system)
    frame.to_pickle(folder / "frame")
    (folder / "frml").write_text(frml)
    options = {"silent": True, "relconv": 1e-10, "max_iterations": 500}  # the tolerance that modex has
    peer = model(frml)

    def run(**changes: float) -> "pd.DataFrame":
        return peer(frame, forecast[0], forecast[-1], **options | changes)

    theirs = run().loc[forecast]
    ours = solve(system, problem)
    gap = max((abs(theirs[name.upper()] - path[0]) / np.maximum(abs(path[0]), 1)).max() for name, path in ours.items())
    own_load = in_new_process(
        "from modex_cli.models.simultaneous import plan, reading, solving",
        f"text = open({str(file)!r}).read()",
        "plan.plan_for(reading.read_system({'frbus': text}, 4), ())",
    )
    peer_load = in_new_process(
        "from modelclass import model; import pandas",
        f"text, frame = open({str(folder / 'frml')!r}).read(), pandas.read_pickle({str(folder / 'frame')!r})",
        "model(text)(frame, '2040Q1', '2040Q1', silent=True, max_iterations=1)",
    )
    own, tight, loose = best(lambda: solve(system, problem), run, lambda: run(relconv=1e-7), rounds=7)
    print(f"\n{'':36}{'modex':>8}{'ModelFlow':>11}{'ratio':>7}")
    for title, (mine, other) in {
        "Load in a new process": (own_load[0], peer_load[0]),
        "  without start-up and imports": (own_load[1], peer_load[1]),
        "Warm solve of 24 quarters": (own, tight),
        "  with ModelFlow's own 1e-7": (own, loose),
    }.items():
        print(f"{title:36}{mine:8.3f}{other:11.3f}{other / mine:7.1f}")
    print(f"The solutions differ by at most {gap:.0e}.")


def made_up(blocks: int, periods: int, draws: int, linked: bool = False) -> float:
    """Small Keynesian economies. Linked by trade in a ring, they are one block."""
    trade = "0.1*Y{1}" if linked else "0.1*Y{1}(-1)"
    one = "log(C{0}) = 0.5*log(Y{0}) + 0.4*log(C{0}(-1))\nY{0} = C{0} + G + " + trade
    system = read_system({"made up": "\n".join(one.format(n, (n + 1) % blocks) for n in range(blocks))}, 1)
    data = {name: Series(Period.of(2000), np.array([50.0])) for name in system.endogenous}
    spending = np.random.default_rng(1).uniform(20, 30, (draws, periods))
    problem = Problem(Period.of(2001), periods, data, {}, paths={"G": spending})
    return best(lambda: solve(system, problem), rounds=3)[0]


def scaling() -> None:
    print(f"\n{'Made-up models, warm':36}{'x 1':>8}{'x 4':>8}{'x 16':>8}")
    for title, job in {
        "50 periods": lambda n: made_up(20, 50 * n, 1),
        "250 draws": lambda n: made_up(20, 20, 250 * n),
        "200 blocks of 2": lambda n: made_up(200 * n, 20, 1),
        "One block of 400": lambda n: made_up(200 * n, 20, 1, linked=True),
    }.items():
        print(f"{title:36}" + "".join(f"{job(n):8.3f}" for n in (1, 4, 16)))


def files_to_time(description: str | None, usual_data: str) -> argparse.Namespace:
    """The `model` and `data` on the command line. `usual_data` names the shared folder that serves by default."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    beside = Path(__file__).resolve().parents[2] / "shared/data/models" / usual_data / "data.csv"
    parser.add_argument("data", type=Path, nargs="?", default=beside)
    return parser.parse_args()


def main() -> None:
    arguments = files_to_time(__doc__, "frbus")
    system = read_system({"frbus": arguments.model.read_text()}, 4)
    problem = shocked(system, read_data(system, arguments.data), QUARTERS)
    drawn = with_draws(system, problem, 1000)
    (warm,) = best(lambda: solve(system, problem))
    (many,) = best(lambda: solve(system, drawn), rounds=3)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"24 quarters: {warm:.3f} s. 1,000 draws: {many:.2f} s, and {megabytes:.0f} MB for the whole process.")
    try:
        with tempfile.TemporaryDirectory() as folder:
            beside_modelflow(arguments.model, system, problem, Path(folder))
    except ImportError as error:
        print(f"No comparison with ModelFlow: {error}.")
    scaling()


if __name__ == "__main__":
    main()
