"""Time a made-up table of the size and layout of the OECD's inter-country table: 81 economies by 50 sectors.

Usage: OPENBLAS_NUM_THREADS=1 python benchmarks/inter_country.py

Each line is a fresh process, in processor seconds and peak megabytes. It needs Linux, and 2 GB of disk.
"""

import tempfile
import zipfile
from itertools import product
from pathlib import Path

import numpy as np
from timing import in_own_process

from modex_cli.core.numbers import exact

AREAS = [f"A{number:02}" for number in range(80)] + ["ROW"]
SECTORS = [f"C{number:02}" for number in range(50)]
USES = ["HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR"]
YEARS = range(2016, 2021)


def made_up_table(zeros, decimals):
    """The products' rows, and then taxes, value added and output. `zeros` is the share of foreign flows that are 0."""
    random = np.random.default_rng(2025)
    size = len(AREAS) * len(SECTORS)
    sellers = np.repeat(np.arange(len(AREAS)), len(SECTORS))
    buyers = np.append(sellers, np.repeat(np.arange(len(AREAS)), len(USES)))
    flows = random.lognormal(-2, 1.5, (size, len(buyers))) * (random.random((size, len(buyers))) >= zeros)
    at_home = sellers[:, None] == buyers
    flows[at_home] = random.lognormal(4, 1, at_home.sum())
    flows[:, size:] *= 25
    flows[:, size + USES.index("INVNT") :: len(USES)] *= random.uniform(-0.05, 0.1, (size, len(AREAS)))
    output = flows.sum(axis=1)
    purchases = flows.sum(axis=0)
    taxes = 0.03 * purchases
    value_added = np.append(output - purchases[:size] - taxes[:size], np.zeros(len(buyers) - size))
    rows = np.vstack([flows, taxes, value_added, purchases + taxes + value_added])
    return np.column_stack([rows, np.append(output, [0, 0, 0])]).round(decimals)


def write_table(path, zeros, decimals):
    products = [f"{area}_{sector}" for area, sector in product(AREAS, SECTORS)]
    uses = [f"{area}_{use}" for area, use in product(AREAS, USES)]
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(["V1", *products, *uses, "OUT"]) + "\n")
        for label, row in zip([*products, "TLS", "VA", "OUT"], made_up_table(zeros, decimals), strict=True):
            cells = ",".join(map(exact, row.tolist()))
            file.write(f"{label},{cells}\n")


def write_files(folder):
    write_table(folder / "table.csv", zeros=0.5, decimals=4)
    write_table(folder / "dense.csv", zeros=0, decimals=10)
    with zipfile.ZipFile(folder / "years.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for year in YEARS:
            packed.write(folder / "table.csv", f"{year}_SML.csv")


def report(folder, archive, command):
    """Run one command on an archive in a fresh process, and print its time and memory."""
    script = f"modex {archive} 1985\n{command}\n".replace("FOLDER", str(folder))
    seconds, megabytes = in_own_process(str(folder / "archives"), script)
    print(f"{archive:<7}{command.replace('FOLDER/', ''):<36}{seconds:>6.1f} s{megabytes:>7,.0f} MB")


def main(folder):
    print(", ".join(f"{path.name} {path.stat().st_size / 1e6:.0f} MB" for path in folder.glob("*.*")))
    report(folder, "usual", "inspect FOLDER/table.csv")
    report(folder, "usual", "io load FOLDER/years.zip --sheet 2019")
    for command in ("status", "io", "io multipliers", "io load FOLDER/dense.csv", "undo"):
        report(folder, "usual", command)
    report(folder, "plain", "io load FOLDER/table.csv")
    for command in ("io load FOLDER/dense.csv", "io multipliers", "io load FOLDER/table.csv", "undo"):
        report(folder, "dense", command)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        write_files(Path(name))
        main(Path(name))
