"""Time the io commands on a dense made-up table, against one numpy.linalg.solve of its size.

Usage: python benchmarks/input_output.py [PRODUCTS]

On a busy machine, set OPENBLAS_NUM_THREADS=1: the times are then processor time, which others disturb less.
"""

import os
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from modex_cli.api import Workspace

REPEATS = 7
CLOCK = time.process_time if os.environ.get("OPENBLAS_NUM_THREADS") == "1" else time.perf_counter
COMMANDS = ["multipliers", "content", "employment", *(f"model {number}" for number in (1, 2, 3, 5, 6, 7, 4))]


def write_tables(folder, size):
    """Every cell is filled, to four decimals."""
    random = np.random.default_rng(1973)
    scale = np.append(np.ones(size), [0.7 * size, 0.3 * size])
    domestic, imports = ((random.uniform(0, top, (size, size + 2)) * scale).round(4) for top in (10, 2))
    domestic[:, size] += 2 * size
    products = [f"{number:04}" for number in range(1, size + 1)]
    output = domestic.sum(axis=1)
    extras = {"Output": output, "Employment": output * random.uniform(0.005, 0.02, size)}
    for name, flows, rows in (("domestic", domestic, extras), ("imports", imports, {})):
        lines = [",".join(["row", *products, "Households", "Exports"])]
        lines += [",".join([label, *map(str, row)]) for label, row in zip(products, flows.tolist(), strict=True)]
        lines += [",".join([label, *map(str, row.tolist()), "", ""]) for label, row in rows.items()]
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return np.eye(size) - domestic[:, :size] / output


def seconds(action):
    start = CLOCK()
    action()
    return CLOCK() - start


def main(size):
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        solve = partial(np.linalg.solve, write_tables(folder, size), np.ones(size))
        workspace = Workspace(folder / "archives").open("bench", 1985)
        loading = seconds(lambda: workspace.io("load", folder / "domestic.csv", folder / "imports.csv"))
        print(f"{size} products: reading, checking and storing take {loading:.1f} s")
        reopened = Workspace(folder / "archives").open("bench")
        print(f"the first command after reopening the archive takes {seconds(lambda: reopened.io('show')):.1f} s")
        workspace.run("io shift use Households 3%\nio shift output 0001 5%")
        print(f"{'command':<14}{'seconds':>8}{'solve':>8}{'ratio':>8}   (best of {REPEATS}, taken in turn)")
        for command in COMMANDS:
            if command == "model 4":
                workspace.run("io set k1 all 0.2\nio set k2 all 0.3\nio shift price 0001 5")
            run = partial(workspace.io, *command.split())
            own, reference = map(min, zip(*((seconds(run), seconds(solve)) for _ in range(REPEATS)), strict=True))
            print(f"{command:<14}{own:>8.3f}{reference:>8.3f}{own / reference:>8.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
