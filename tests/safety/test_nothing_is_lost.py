"""Seeded properties of users' files: what is written reads back, order plays no part, and no row vanishes."""

import random
import warnings
from pathlib import Path

import pytest
import yaml

from modex_cli.api import ModexError, ModexWarning
from modex_cli.archive.folder import ArchiveFolder

TABLE = "product,Industry,15,Households,Exports\n" + "".join(
    f"{good},{90 + at**3},{40 + 7 * at},{300 - at**2},{at + 1}\n" for at, good in enumerate([15, 25, 30, 45, "power"])
)
MODELS = {
    "modex": "modex a 1982",
    "indicator": "modex a 2011 --model indicator",
    "kvarts": "modex a 1979 --model kvarts",
    "sectors": "hjelp s --model kvarts --domestic t.csv --imports t.csv --taxes t.csv\nmodex a 1979 --vintage s",
}
WRITERS = [
    "export x.csv",
    "export y.json --history",
    "export x.xlsx",
    "exogen template z.csv",
    "exogen template z.xlsx",
]


@pytest.fixture(autouse=True)
def _quiet():
    warnings.simplefilter("ignore", ModexWarning)


def random_lines(model, generator):
    """Every kind of input, for some of its units."""
    for name, variable in model.inputs.items():
        some = generator.sample(variable.units, min(2, len(variable.units)))
        for unit in ["all"] * variable.required + some:
            rates = " ".join(str(generator.uniform(-1, 2)) for _ in range(generator.randint(1, 3)))
            if name == "TARIFF":
                yield f"tariff {unit} {rates}"
            elif variable.kind == "add-factor":
                yield f"adjust {name.removeprefix('ADD.')} {unit} {rates}"
            else:
                yield f"exogen {name} {unit} {rates}"


@pytest.mark.parametrize("name", MODELS)
def test_whatever_is_written_loads_back_to_the_same_result(workspace, archives, name):
    Path("t.csv").write_text(TABLE)
    workspace.run(MODELS[name])
    folder = ArchiveFolder(archives)
    model = folder.model(None, "s") if name == "sectors" else folder.model(name)
    workspace.run("\n".join(random_lines(model, random.Random(name))))
    expected = workspace.simulate("out")["growth"].to_numpy()
    workspace.run("\n".join(WRITERS))
    for words in ("x.csv", "x.csv --levels", "y.json", "x.xlsx", "z.csv", "z.xlsx"):
        workspace.run(f"{MODELS[name].splitlines()[-1].replace(' a ', ' b ')} --fresh\nexogen load {words}")
        assert "other results" not in " ".join(workspace.messages)
        assert workspace.simulate("out")["growth"].to_numpy() == pytest.approx(expected, abs=1e-9), words


def test_an_own_models_files_load_back_too(workspace, repository):
    files = " ".join(f'"{repository}/scenarios/own-model.{suffix}"' for suffix in ("inp", "csv"))
    workspace.run(f"usemod s {files} --base 2023\nmodex a 2027 --vintage s\nestimate\nexogen G shift 10 from 2025")
    workspace.run("exogen TAX 0\nadjust consumption 3 -1 0\nhold I 2025-2026 at 260 270")
    expected = workspace.simulate("out")["level"].to_numpy()
    workspace.run("\n".join(WRITERS))
    for name in ("x.csv", "y.json", "x.xlsx", "z.csv", "z.xlsx"):
        workspace.run(f"modex b 2027 --vintage s --fresh\nexogen load {name}")
        assert workspace.simulate("out")["level"].to_numpy() == pytest.approx(expected), name


def test_the_euro_area_is_no_country_beside_its_members(modex, archives):
    areas = "Norway,Sweden,Finland,Euro area"
    write("a.csv", long_file(SERIES, pairs("V R PA PE B", areas) + pairs("KAP XEN", "Norway"), ["2018", "2019"]))
    write("b.csv", matrix(f"exporter,{areas}\nNorway,0,5,3,3\nSweden,6,0,4,4\nFinland,2,5,0,0\nEuro area,2,5,0,0"))
    assert "Not used from b.csv: the countries EUR" in modex("hjelp v --base 2019 a.csv --trade b.csv").out
    assert list(ArchiveFolder(archives).model(None, "v").units) == ["NO", "SV", "SF"]


def long_file(heading, labels, periods):
    generator = random.Random(heading)
    rows = [[*label.split("|"), period, f"{generator.uniform(90, 110):.1f}"] for label in labels for period in periods]
    return [heading.split(), *rows]


def pairs(first, second):
    return [f"{one}|{other}" for one in first.split() for other in second.split(",")]


def matrix(text):
    return [line.split(",") for line in text.splitlines()]


QUARTERS = [f"{year}Q{quarter}" for year in (2018, 2019) for quarter in (1, 2, 3, 4)]
SERIES = "variable country period value"
PARTNERS = "EA19,EA20,USA,GBR,Sweden,Denmark,Poland,Russia,Japan,KOR,China,World,Total"
THREE = "Norway,Sweden,Denmark"
# A command, its files, and for each file a label that it needs and one that it has no use for.
READERS = {
    "assumptions": (
        "modex a 1982 --fresh\nexogen load a.csv",
        {"a.csv": (long_file(SERIES, pairs("R V", "all,NORDIC,Sweden"), ["1980", "1981"]), "Sweden", "CPI")},
    ),
    "modex": (
        "hjelp v --replace --base 2019 a.csv --trade b.csv",
        {
            "a.csv": (
                long_file(SERIES, pairs("V R PA PE B", THREE) + pairs("KAP XEN", "Norway"), ["2017", "2018", "2019"]),
                "Sweden",
                "CPI",
            ),
            "b.csv": (matrix(f"exporter,{THREE}\nNorway,0,5,3\nSweden,6,0,4\nDenmark,2,5,0"), "Denmark", "Oceania"),
        },
    ),
    "indicator": (
        "hjelp v --replace --model indicator --base 2019Q4 a.csv --exports b.csv",
        {
            "a.csv": (long_file(SERIES, pairs("gdp_real imports_real", "Sweden,USA"), QUARTERS), "imports_real", "CPI"),
            "b.csv": (long_file(SERIES, pairs("exports", PARTNERS), ["2018", "2019"]), "Poland", "imports"),
        },
    ),
    "kvarts": (
        "hjelp v --replace --model kvarts --base 2019Q4 --abroad a.csv --weights b.csv "
        "--domestic c.csv --imports c.csv",
        {
            "a.csv": (
                long_file(SERIES, pairs("S_homes VS_homes LAG C", "Sweden,Denmark"), QUARTERS),
                "VS_homes",
                "wages",
            ),
            "b.csv": (matrix("row,homes,Sweden,Denmark\na 45,1,,\nb 45,,2,1\nc 45,,3,5\nwu,,1,2"), "Denmark", "v 45"),
            "c.csv": (matrix(TABLE), None, "Total"),
        },
    ),
}


def write(name, rows):
    Path(name).write_text("".join(",".join(row) + "\n" for row in rows))


@pytest.fixture(params=READERS)
def reader(request, workspace):
    command, files = READERS[request.param]
    for name, (rows, *_) in files.items():
        write(name, rows)
    return command, files


def stored(archives):
    """Every figure by its labels, since sectors keep the order of their table."""
    if not (archives / "_vintages").exists():
        paths = yaml.safe_load((archives / "a" / "archive.yaml").read_text())["assumptions"]
        return {
            (name, unit, at): rate
            for name in paths
            for unit, path in paths[name].items()
            for at, rate in enumerate(path)
        }
    vintage = ArchiveFolder(archives).model(None, "v").vintage
    figures = {
        (name, row, column): grid.values[down, across]
        for name, grid in vintage.grids.items()
        for down, row in enumerate(grid.rows)
        for across, column in enumerate(grid.columns)
    }
    for name, by_unit in vintage.series.items():
        for unit, series in by_unit.items():
            figures |= {(name, unit, series.start + at): value for at, value in enumerate(series.values)}
    return figures


def test_the_order_of_rows_and_columns_changes_nothing(reader, workspace, archives):
    command, files = reader
    workspace.run(command)
    expected = stored(archives)
    for generator in map(random.Random, range(3)):
        for name, ((heading, *rows), *_) in files.items():
            fixed = "value" not in heading  # a matrix keeps its labels down the side
            order = [*range(fixed), *generator.sample(range(fixed, len(heading)), len(heading) - fixed)]
            write(name, [[row[at] for at in order] for row in (heading, *generator.sample(rows, len(rows)))])
        workspace.run(command)
        assert stored(archives) == pytest.approx(expected, rel=1e-12)


def test_a_row_that_is_not_used_is_named(reader, modex):
    command, files = reader
    for name, (rows, _, spare) in files.items():
        write(name, [*rows, [spare, *rows[-1][1:]]])
        outcome = modex(*command.splitlines())
        assert spare in " ".join((outcome.out + outcome.err).split()), name
        write(name, rows)


def test_a_slip_in_a_label_is_refused(reader, workspace):
    command, files = reader
    generator = random.Random(command)
    for name, (rows, word, _) in files.items():
        for _ in range(3 * bool(word)):
            at = generator.randrange(3, len(word) - 1)
            swapped = word[:at] + word[at + 1] + word[at] + word[at + 2 :]
            slip = generator.choice([swapped, word[:at] + word[at + 1 :], f"{word[:at]}x{word[at:]}"])
            if slip.replace("_", "") != word.replace("_", ""):
                write(name, [[slip if cell == word else cell for cell in row] for row in rows])
                with pytest.raises(ModexError, match=f"(?i)'{slip}'. Did you mean"):
                    workspace.run(command)
        write(name, rows)
