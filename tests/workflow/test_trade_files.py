"""The same made-up trade flows in several layouts, through each command that reads flows."""

import csv
import shutil

import pytest

FORECAST = (
    *("modex nb 2025 --vintage n", "exogen V all 3", "exogen R all 2", "exogen R SV 8", "exogen PA all 3"),
    *("exogen KAP 1", "simuler a"),
)
FILES = [
    *("flows_plain.csv", "flows_multiplier.csv", "flows_importing.csv", "flows_nested.csv --where cmdCode=7*"),
    *("flows_imf.csv", "flows_baci.csv"),
]
WAY = "Took the rows as importers and the columns as exporters, since the corner says 'Importing country'."


@pytest.fixture(autouse=True)
def files(repository, archives):
    shutil.copytree(repository / "tests/fixtures/flows", archives.parent, dirs_exist_ok=True)


def hjelp(file):
    return f"hjelp n --base 2024 history.csv --countries NO,SV,DA --trade {file}"


def one_line(outcome):
    return " ".join((outcome.out + outcome.err).split())


@pytest.mark.parametrize("file", FILES)
def test_each_layout_gives_the_forecast_of_the_plain_file(modex, file):
    assert "106.850057" in modex(hjelp(file), *FORECAST, "export -").out


@pytest.mark.parametrize("file", FILES)
def test_each_layout_gives_nordhand_the_same_shares(modex, file):
    rows = modex(f"nordhand load flows {file}", "nordhand show flows --long", format="csv").rows
    total = sum(float(row["value"]) for row in rows)
    norway = sum(float(row["value"]) for row in rows if row["exporter"] == "NOR")
    assert norway / total == pytest.approx(100 / 340)


@pytest.mark.parametrize("file", FILES)
def test_inspect_finds_the_flows(modex, file):
    shown = modex(f"inspect {file}").out
    assert "Flows: 6." in shown and "Countries (3): NOR, SWE, DNK." in shown


@pytest.mark.parametrize("command", [hjelp("{}"), "nordhand load flows {}", "inspect {}"])
@pytest.mark.parametrize("file", ["flows_importing.csv", "dated.csv"])
def test_each_command_says_once_which_way_a_matrix_was_read(modex, archives, command, file):
    header, *rows = (archives.parent / "flows_importing.csv").read_text().splitlines()
    (archives.parent / "dated.csv").write_text("\n".join([f"year,{header}", *(f"2024,{row}" for row in rows)]))
    assert one_line(modex(command.format(file))).count(WAY) == 1


def test_the_way_is_not_kept_in_the_vintage(modex, snapshot):
    modex(hjelp("flows_importing.csv"))
    assert snapshot() and not any(b"Took the rows" in content for content in snapshot().values())


def test_the_imf_and_baci_give_the_indicator_the_same_weights(modex, archives):
    exports = {"DEU": 276, "SWE": 752, "DNK": 208, "USA": 842, "GBR": 826, "POL": 616, "RUS": 643}
    exports |= {"JPN": 392, "KOR": 410, "CHN": 156}
    texts = {
        "plain": ["exporter,importer,year,value"],
        "imf": ["DATASET,SERIES_CODE,COUNTRY,INDICATOR,COUNTERPART_COUNTRY,SCALE,2010"],
        "baci": ["t,i,j,k,v"],
    }
    for value, (code, number) in enumerate(exports.items(), 1):
        texts["plain"].append(f"NOR,{code},2010,{2 * value}")
        texts["imf"].append(f"IMF.STA:IMTS,NOR.XG_FOB_USD.{code}.A,Norway,Exports,Partner,Millions,{2 * value}")
        texts["baci"] += [f"2010,579,{number},{product},{value}" for product in (10121, 840999)]
    for name, lines in texts.items():
        (archives.parent / f"{name}.csv").write_text("\n".join(lines))
        modex(f"hjelp {name} --model indicator --exports {name}.csv")
        commands = (f"modex {name} 2011Q2 --vintage {name}", "exogen GDP all 1", "simuler a", "utskrift")
        last_table = modex(*commands, format="csv").out.split("\n\n")[-1]
        (weights,) = csv.DictReader(last_table.splitlines())
        assert float(weights["SWE"]) == pytest.approx(100 * 2 / 55)


def test_fetch_says_which_way_a_matrix_was_read(modex, archives, monkeypatch):
    monkeypatch.setenv("MODEX_CACHE", str(archives.parent / "cache"))
    assert one_line(modex("fetch v --countries NO,SV,DA --trade flows_importing.csv")).count(WAY) == 1
