"""Time io world on made-up inter-country tables, in processor seconds.

Usage: OPENBLAS_NUM_THREADS=1 python benchmarks/world.py [TABLE SECTORS]

With a table of your own, and the sectors that the United States is to tax, that is timed instead.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from modex_cli.api import Workspace
from modex_cli.core.countries import countries

SIZES = ((77, 3), (81, 50))
USES = ("HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR")
REPEATS = 5


def write_table(path, economies, sectors):
    """Every cell is filled. Economies differ widely in size, and the small ones trade the most."""
    random = np.random.default_rng(2015)
    codes = ["USA", "NOR", *(code for code in countries() if code not in ("USA", "NOR"))][:economies]
    sizes = np.exp(random.normal(0, 1.5, economies))
    sizes[0] = sizes.max()
    between = 0.25 * np.outer(sizes, sizes) / sizes.sum() + np.diag(sizes)
    products = [f"{code}_S{number + 1}" for code in codes for number in range(sectors)]
    with path.open("w", encoding="utf-8") as file:
        print("V1", *products, *(f"{code}_{use}" for code in codes for use in USES), sep=",", file=file)
        for at, product in enumerate(products):
            buyers = 1e5 * between[at // sectors] / sectors
            usual = np.concatenate([np.repeat(buyers / sectors, sectors), np.repeat(buyers / len(USES), len(USES))])
            row = (usual * random.uniform(0.1, 1.9, len(usual))).round(4)
            print(product, ",".join(map(str, row.tolist())), sep=",", file=file)


def seconds(workspace, line):
    start = time.process_time()
    workspace.run(line)
    return time.process_time() - start


def measure(table, taxed, archives):
    """Each io world solves twice, at theta 1 and 4, and stores its result."""
    workspace = Workspace(archives).open(table.stem[:20], 1985)
    loading = seconds(workspace, f'io load "{table}"')
    workspace.run(f"io tariff US all 15 for {taxed}")
    best = min(seconds(workspace, "io world --for NO") for _ in range(REPEATS))
    reopened = seconds(Workspace(archives).open(table.stem[:20]), "io world --for NO")
    print(f"{table.name}: io load {loading:.2f} s; io world {best:.3f} s, and {reopened:.2f} s after reopening")


def main(arguments):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments:
            measure(Path(arguments[0]), arguments[1], folder / "archives")
            return
        for economies, sectors in SIZES:
            table = folder / f"made-up-{economies}x{sectors}.csv"
            write_table(table, economies, sectors)
            measure(table, ",".join(f"S{number + 1}" for number in range(sectors // 2 + 1)), folder / "archives")


if __name__ == "__main__":
    main(sys.argv[1:])
