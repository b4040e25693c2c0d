"""A loop in Python: change one assumption, and solve. Times are milliseconds on the clock.

    python benchmarks/api.py [MODEL [DATA]]

MODEL and DATA are FRB/US, as for own_model.py. Without them, only MODEX is timed.
"""

import sys
import tempfile
from collections.abc import Callable
from itertools import count

import pandas as pd
from own_model import FIRST, QUARTERS, files_to_time, read_data, shocked
from timing import best_times

from modex_cli.api import Workspace
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.solving import solve


def modex_loop(work: Workspace) -> Callable[[], object]:
    """One round on the published model, over ten years."""
    work.open("mr", 1989)
    for name, rate in (("V", 4), ("R", 2.5), ("PA", 5), ("KAP", 3)):
        work.exogen(name, "all", rate)
    rounds = count()

    def one_round() -> pd.DataFrame:
        work.exogen("R", "SV", {1981: next(rounds) / 1000})
        return work.solve()

    return one_round


def frbus() -> None:
    """The Federal Reserve's exercise, with another size of shock in each round."""
    arguments = files_to_time(__doc__, "frbus")
    text = arguments.model.read_text()
    system = read_system({"frbus": text}, 4)
    problem = shocked(system, read_data(system, arguments.data), QUARTERS)

    work = Workspace.in_memory()
    work.usemod("frbus", text, pd.read_csv(arguments.data), base=str(FIRST - 1))
    work.open("mr", str(FIRST + (QUARTERS - 1)), vintage="frbus")
    work.exogen("dfpdbt", 0)
    work.exogen("dfpsrp", 1)
    work.adjust("data")
    rounds = count()
    shock = problem.add_factors["rffintay"][0, 0]

    def one_round() -> pd.DataFrame:
        work.adjust("rffintay", {str(FIRST): shock + next(rounds) * 1e-9})
        return work.solve()

    gap = abs(one_round()["xgdp"].to_numpy() / solve(system, problem)["xgdp"][0] - 1).max()
    bare, whole = best_times(lambda: solve(system, problem), one_round, rounds=30)
    print(f"FRB/US: {1000 * whole:.1f} ms, and {1000 * bare:.1f} for the bare solution: {whole / bare:.2f} times.")
    print(f"Their output differs by at most {gap:.0e}.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        in_memory, on_disk = best_times(modex_loop(Workspace.in_memory()), modex_loop(Workspace(folder)), rounds=300)
    print(f"MODEX: {1000 * in_memory:.2f} ms in memory, and {1000 * on_disk:.2f} in a folder.")
    if sys.argv[1:]:
        frbus()


if __name__ == "__main__":
    main()
