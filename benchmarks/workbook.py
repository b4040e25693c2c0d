"""Time made-up files of the largest real sizes, in processor seconds: AMECO, and an input-output table.

Usage: OPENBLAS_NUM_THREADS=1 python benchmarks/workbook.py
"""

import csv
import tempfile
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from openpyxl import Workbook

from modex_cli.api import Workspace

YEARS = range(1960, 2028)
AREAS = ["CAN", "USA", "JPN", "BEL", "NLD", "DEU", "FRA", "ITA", "GBR", "NOR", "SWE", "DNK", "FIN", "AUT", "CHE"]
AREAS += [f"A{number}" for number in range(25)]
CODES = ["OVGD", "UVGD", "UWCD", "OXGS", "UXGS", "OMGS", "OKND", *(f"Q{number}" for number in range(443))]


def write_workbook(path):
    """Write a workbook in AMECO's layout, where every series lacks its first twenty years."""
    random = np.random.default_rng(1981)
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["SERIES", "CNTRY", "TRN", "AGG", "UNIT", "REF", "CODE", "COUNTRY", "TITLE", "UNIT", *YEARS])
    for code, unit, area in product(CODES, (0, 99), AREAS):
        figures = (100 + random.random(len(YEARS) - 20).cumsum()).round(5).tolist()
        labels = [f"{area}.1.0.{unit}.0.{code}", area, 1, 0, unit, 0, code, area, f"Title of {code}", "Mrd"]
        sheet.append([*labels, *["NA"] * 20, *figures])
    book.save(path)


def write_table(folder, size=2000):
    """Write one input-output table as CSV and xlsx. Every cell is filled, and products have codes and labels."""
    flows = np.random.default_rng(1973).uniform(0, 10, (size, size + 1)).round(4)
    flows[:, size] += 5 * size
    codes = [f"P{number:04}" for number in range(size)]
    rows = [["code", "label", *codes, "Exports"]]
    rows += [[code, f"Product {code}", *row] for code, row in zip(codes, flows.tolist(), strict=True)]
    rows.append(["P1", "Output", *flows.sum(axis=1).tolist(), None])
    with (folder / "table.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(folder / "table.xlsx")


def report(what, action):
    """Print the best of three times for an action, which gets a new name for its vintage or archive each time."""
    times = []
    for name in ("a", "b", "c"):
        start = time.process_time()
        action(name)
        times.append(time.process_time() - start)
    print(f"{what}: {min(times):.1f} s, the best of 3")


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_workbook(folder / "ameco.xlsx")
        write_table(folder)
        workspace = Workspace(folder / "archives")
        size = f"{2 * len(CODES) * len(AREAS):,} series by {len(YEARS)} years"
        report(size, lambda name: workspace.hjelp(name, folder / "ameco.xlsx", base=2024))
        report("2,000 products, CSV", lambda name: workspace.open(name, 1985).io("load", folder / "table.csv"))
        report("2,000 products, xlsx", lambda name: workspace.open(name * 2, 1985).io("load", folder / "table.xlsx"))


if __name__ == "__main__":
    main()
