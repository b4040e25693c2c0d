"""Time and memory at ten times the usual size: 150 countries, 100 years, 1,000 datasets. All data are made up."""

import csv
import tempfile
from pathlib import Path

import numpy as np
from common import in_own_process

from modex_cli.api import Workspace
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.core import countries
from modex_cli.core.data import Grid, Series
from modex_cli.core.periods import Period
from modex_cli.models.vintage import Vintage

SIZES = {"usual": (15, 10, 100), "countries": (150, 10, 100), "years": (15, 100, 100), "datasets": (15, 10, 1000)}
SIZES["all three"] = (150, 100, 1000)
JOBS = [
    "exogen V NO shift 0.1",
    "simuler b",
    "utskrift",
    "export {}/out.csv",
    "diff a b",
    "explain XEN a b --by country",
    "multipliers --by country",
    "fan XEN --sd V=1 --draws 1000 --no-plot",
    "target XEN 3 using KAP",
    "list",
    "save {}/script.txt",
    "modex branch --from big",
]


def made_up_vintage(count: int) -> Vintage:
    with Path(countries.__file__).with_suffix(".csv").open(encoding="utf-8") as file:
        known = [row["iso3"] for row in csv.DictReader(file) if len(row["iso3"]) == 3 and row["iso3"] != "NOR"]
    codes, random = ("NO", *known[: count - 1]), np.random.default_rng(1)

    def history() -> Series:
        return Series(Period.of(1991), np.exp(random.normal(0.03, 0.02, 30).cumsum()))

    series = {name: {code: history() for code in codes} for name in ("V", "R", "PA", "PE", "B")}
    series |= {name: {"NO": history()} for name in ("KAP", "XEN")}
    values = {"A1": 0.5, "A2": 0.5, "RO": 0.3, "D1": 2.0, "D2": 0.5, "ROB": 0.3}
    return Vintage(
        "made-up",
        "modex",
        Period.of(2020),
        series,
        {"trade": Grid(codes, codes, random.random((count, count)))},
        coefficients={name: dict.fromkeys(codes, value) for name, value in values.items()},
    )


def prepare(folder: Path, count: int, years: int, datasets: int) -> None:
    ArchiveFolder(folder).save_vintage(made_up_vintage(count), "made up", None)
    rates = " ".join(str(2 + year % 3) for year in range(10))
    workspace = Workspace(folder).open("big", 2020 + years, vintage="made-up")
    workspace.run("".join(f"exogen {name} all {rates}\n" for name in ("V", "R", "PA", "KAP")) + "simuler a")
    workspace.run("exogen R all shift 1\nsimuler b\ndset d0")
    inputs = folder / "big/inputs"
    for number in range(1, datasets - 2):
        (inputs / f"d{number}.yaml").write_bytes((inputs / "d0.yaml").read_bytes())


def main() -> None:
    measured: dict[str, list[str]] = {job: [] for job in JOBS}
    for size in SIZES.values():
        with tempfile.TemporaryDirectory() as folder:
            prepare(Path(folder), *size)
            for job in JOBS:
                seconds, megabytes = in_own_process(folder, f"modex big\n{job.format(folder)}")
                measured[job].append(f"{seconds:.2f} s, {megabytes:.0f} MB")
    print(f"{'':12}" + "".join(f"{name:>18}" for name in SIZES))
    for job, cells in measured.items():
        print(f"{job.split()[0]:12}" + "".join(f"{cell:>18}" for cell in cells))


if __name__ == "__main__":
    main()
