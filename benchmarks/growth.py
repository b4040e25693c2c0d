"""Time and memory at ten times the usual size: 150 countries, 100 years, 1,000 datasets. All data are made up."""

import csv
import tempfile
from pathlib import Path

import numpy as np
from timing import in_own_process

from modex_cli.api import Workspace
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.scenario_file import write_state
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
    "export {}/out.xlsx",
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
    codes = ("NO", *known[: count - 1])
    random = np.random.default_rng(1)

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
    """Every dataset has its own ten rates for every country and assumption, at full precision. 1 in 50 is a result."""
    archives = ArchiveFolder(folder)
    random = np.random.default_rng(2)
    archives.save_vintage(made_up_vintage(count), "made up", None)
    workspace = Workspace(folder).open("big", 2020 + years, vintage="made-up")
    state = archives.open("big").state()

    def drawn() -> str:
        paths = {
            name: {unit: random.normal(3, 1, 10).tolist() for unit in state.model.inputs[name].units}
            for name in ("V", "R", "PA", "KAP")
        }
        return write_state(state._replace(scenario=state.scenario._replace(paths=paths)))

    results = ["a", "b", *(f"r{number}" for number in range(2, datasets // 50))]
    for name in results:
        (folder / "big/archive.yaml").write_text(drawn(), encoding="utf-8")
        workspace.run(f"simuler {name}")
    (folder / "big/inputs").mkdir()
    for number in range(datasets - len(results)):
        (folder / f"big/inputs/d{number}.yaml").write_text(drawn(), encoding="utf-8")


def main() -> None:
    measured: dict[str, list[str]] = {job: [] for job in JOBS}
    for size in SIZES.values():
        with tempfile.TemporaryDirectory() as folder:
            prepare(Path(folder), *size)
            for job in JOBS:
                seconds, megabytes = in_own_process(folder, f"modex big\n{job.format(folder)}")
                measured[job].append(f"{seconds:.2f} s, {megabytes:.0f} MB")
    print(f"{'':40}" + "".join(f"{name:>18}" for name in SIZES))
    for job, cells in measured.items():
        print(f"{job.replace('{}/', ''):40}" + "".join(f"{cell:>18}" for cell in cells))


if __name__ == "__main__":
    main()
