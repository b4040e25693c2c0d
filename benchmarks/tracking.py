"""The tracking errors in docs/estimation.md.

    python benchmarks/tracking.py FOLDER

FOLDER holds, at any depth, the three data files named below. They are not part of the project.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from modex_cli.api import ModexWarning, Workspace

ACCOUNTS = ("ameco_1960_2023.csv", "ameco_spring2022_labour_costs.csv")
INDICES = "norway_trade_price_volume_indices.csv"
WORLD = {"Imports, 15 countries": ("B", "all"), "Export prices, 14 abroad": ("PE", "all but NO")}
NORWAY = {"Norway's export volume": ("XEN", "NO"), "Norway's export price": ("PE", "NO")}
TRIALS = (
    ("2013", 2013, ("1983-2013",), ACCOUNTS, WORLD | NORWAY),
    ("2013, manufactures", 2013, ("1983-2013",), (*ACCOUNTS, INDICES), NORWAY),
    ("1979", 1979, (), ACCOUNTS, WORLD | NORWAY),
)
YEARS_AHEAD = 6


def rows(folder: Path) -> Iterator[str]:
    found = {file.name: file for file in folder.rglob("*.csv")}
    if missing := [name for name in (*ACCOUNTS, INDICES) if name not in found]:
        sys.exit(f"{folder} lacks {', '.join(missing)}.")
    for title, base, sample, files, shown in TRIALS:
        with tempfile.TemporaryDirectory() as archives:
            workspace = Workspace(archives)
            workspace.command("hjelp", "trial", *(found[name] for name in files), base=base)
            workspace.command("estimate", *sample)
            refitted, published = (
                workspace.table("track", base + 1, base + YEARS_AHEAD, published=flag).set_index(
                    ["variable", "country"]
                )
                for flag in (False, True)
            )
        for series, key in shown.items():
            new, old = refitted["rmse"][key], published["rmse"][key]
            figures = new, old, *(refitted[column][key] for column in ("naive_rmse", "theil_u", "bias"))
            yield f"| {title} | {series} | {' | '.join(f'{figure:.2f}' for figure in figures)} |"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", ModexWarning)
    print("| Base | Series | Refitted | Published | Naive | U, refitted | Bias, refitted |")
    print("|---|---|--:|--:|--:|--:|--:|")
    print(*rows(Path(sys.argv[1])), sep="\n")
