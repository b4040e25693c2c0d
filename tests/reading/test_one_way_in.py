"""Every command takes the same series from the same file, and heeds the units that it states."""

import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from modex_cli.api import ModexError, Workspace
from modex_cli.archive.scenario import extended
from modex_cli.core.meaning import GROWTH, LEVEL, YEARLY_GROWTH, stated_in
from modex_cli.core.periods import Period
from modex_cli.files.reading import ReadOptions, read_panel
from modex_cli.models.matching.matching import match_series
from modex_cli.models.matching.records import Change, Fault, Reason
from modex_cli.models.own_model.needs import OwnNeeds


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def levels(outcome, variable="Y"):
    return [float(row["level"]) for row in outcome.rows if row["variable"] == variable]


@pytest.fixture
def own(modex):
    """Store `Y = X`, or another model, on some files; then run further commands and export the result."""

    def run(files, *lines, model="Y = X", base="2023", horizon="2025", status=0):
        write("m.txt", model)
        opening = [f"usemod s m.txt {files} --base {base}", f"modex mr {horizon} --vintage s"]
        return modex(*opening, *lines, "simuler a", "export -", format="csv", status=status)

    return run


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,gdp\n2023,1\n2024,2\n2025,3\n", "--variable X=gdp"),
        ("year,gdp\n2023,1\n2024,2\n2025,3\n", "--variable X"),
        ("year,X,gdp\n2023,9,1\n2024,9,2\n2025,9,3\n", "--variable x=GDP"),
        ("series,2023,2024,2025\ngdp,1,2,3\ncpi,7,8,9\n", "--variable X=gdp"),
        ("code,year,value\ngdp,2023,1\ngdp,2024,2\ngdp,2025,3\n", "--variable X=gdp"),
        ("country,year,X\nNOR,2024,2\nNOR,2025,3\nSWE,2024,8\nSWE,2025,9\n", "--where country=Norway"),
        ("year,X,event,time\n2023,1,calm,#DIV/0!\n2024,2,strike,2\n2025,3,,3\n", ""),
        ("variable,scenario,year,value,stderr\nX,history,2024,2,0.5\nX,forecast,2025,3,0.7\n", ""),
        ("variable,unit,year,value\nX,NOK million,2024,2\nX,,2025,3\n", ""),
        (
            "DATASET,SERIES_CODE,OBS_MEASURE,COUNTRY,2023,2024,2025\n"
            "IMF.RES:WEO(6.0.0),NOR.X.A,OBS_VALUE,Norway,1,2,3\nIMF.RES:WEO(6.0.0),SWE.X.A,OBS_VALUE,Sweden,7,8,9\n",
            "--where COUNTRY=Norway",
        ),
    ],
)
def test_usemod_and_exogen_load_read_the_same_files(own, text, options):
    write("x.csv", text)
    assert levels(own(f"x.csv {options}")) == [2, 3]
    write("old.csv", "year,X\n2023,5\n")
    assert levels(own("old.csv --replace", f"exogen load x.csv {options}")) == [2, 3]


@pytest.mark.parametrize(
    "text",
    [
        '"Variables ->","X","Z"\n"Comments ->","Output","Price"\n"2023Q4",1,2\n"2024Q1",2,NaN\n"2024Q2",3,1\n',
        "year,quarter,X\n2023,4,1\n2024,1,2\n2024,2,3\n",
        "variable,year,quarter,value\nX,2023,4,1\nX,2024,1,2\nX,2024,2,3\n",
        "date,X\n2023-12-01,1\n2024-03-01,2\n2024-06-01,3\n",
        "obs,X\n2023:4,1\n2024:1,2\n2024:2,3\n",
        "Title,A volume\nCDID,X\nUnit,m\n2022,40\n2023,41\n2023 Q4,1\n2024 Q1,2\n2024 Q2,3\n",
    ],
)
def test_usemod_reads_quarters_as_inspect_does(own, text):
    assert levels(own(write("x.csv", text), base="2023Q4", horizon="2024Q2")) == [2, 3]


def test_a_models_names_mean_nothing_else(own):
    write("x.csv", "year,time,cn,unit,y,Y_NO,mar,apr\n2024,1,2,3,4,5,6,7\n2025,1,2,3,4,5,6,8\n")
    assert levels(own("x.csv", model="Z = time + cn + unit + y + Y_NO + mar + apr"), "Z") == [28, 29]


def test_series_of_several_countries_are_not_mixed(own):
    write("x.csv", "DATASET,SERIES_CODE,2024,2025\nIMF,NOR.X.A,2,3\nIMF,SWE.X.A,8,9\n")
    assert "Choose one with --where country=NOR, --where country=SWE" in own("x.csv", status=2).err
    assert levels(own("x.csv --where country=SWE")) == [8, 9]


GROWING = [
    "variable,year,growth\nX,2024,3\nX,2025,3\n",
    "variabel;år;vekst\nX;2024;3 %\nX;2025;3 %\n",
    "variable,unit,year,value\nX,Percent change,2024,3\nX,Percent change,2025,3\n",
    "variable,unit,2024,2025\nX,% change on previous year,3,3\n",
    "year,X\nunit,growth in per cent\n2024,3\n2025,3\n",
    "variable,year,pct_change\nX,2024,3\nX,2025,3\n",
    "variable,transformation,year,value\nX,Annual growth,2024,3\nX,Annual growth,2025,3\n",
    "Output: per cent change from the year before\n\nyear,X\n2024,3\n2025,3\n",
    "variable,year,level,growth\nX,2024,103,\nX,2025,,3\n",
]


@pytest.mark.parametrize("text", GROWING)
def test_growth_is_grown_from_the_level_before(own, text):
    write("level.csv", "year,X\n2023,100\n")
    write("growth.csv", text)
    for outcome in own("level.csv growth.csv"), own("level.csv --replace", "exogen load growth.csv"):
        assert levels(outcome) == pytest.approx([103, 106.09])
        assert "grown from the level before: X from 202" in outcome.err


def test_the_units_of_json_stat_and_pc_axis_are_heeded(own):
    write("level.csv", "variable,year,value,unit\nX,2023,100,NOK million\nZ,2023,900,NOK million\n")
    units = {"X": {"base": "per cent change"}, "Z": {"base": "NOK billion"}}
    dimensions = {
        "variable": {"category": {"index": ["X", "Z"], "unit": units}},
        "year": {"category": {"index": ["2024", "2025"]}},
    }
    dataset = {"class": "dataset", "id": list(dimensions), "size": [2, 2], "dimension": dimensions}
    write("x.json", json.dumps({**dataset, "value": [3, 3, 1, 2]}))
    write(
        "x.px",
        'AXIS-VERSION="2013";STUB="variable";HEADING="year";VALUES("variable")="X","Z";VALUES("year")="2024","2025";'
        'UNITS("X")="per cent change";UNITS("Z")="NOK billion";\nDATA=3 3 1 2;',
    )
    for file in ("x.json", "x.px"):
        assert levels(own(f"level.csv {file} --replace", model="Y = X + Z")) == pytest.approx([1103, 2106.09])


def test_growth_without_a_level_is_refused(own):
    refusal = own(write("growth.csv", GROWING[0]), status=2).err
    assert "cell C2: X is given as growth, but has no positive level in 2023" in refusal


def test_a_variable_that_is_itself_a_rate_keeps_its_figures(own):
    write("level.csv", "year,X\n2023,2\n")
    write("rates.csv", GROWING[2])
    outcome = own("level.csv", "exogen load rates.csv")
    assert levels(outcome) == [3, 3]
    assert "Warning: rates.csv gives X as growth rates" in outcome.err
    assert levels(own("level.csv", "exogen load rates.csv growth")) == pytest.approx([2.06, 2.1218])
    assert levels(own("level.csv", f"exogen load {write('growth.csv', GROWING[0])} --levels")) == [3, 3]


def test_a_change_in_stocks_is_no_growth_rate(own):
    write("level.csv", "year,X\n2023,100\n")
    write("stocks.csv", "year,Change in inventories\n2024,3\n2025,4\n")
    assert levels(own("level.csv", 'exogen load stocks.csv --variable "X=Change in inventories"')) == [3, 4]


@pytest.mark.parametrize(
    ("words", "form"),
    [
        ("Percent change, seasonally adjusted annual rate", YEARLY_GROWTH),
        ("Compounded annual rate of change", YEARLY_GROWTH),
        ("Percent change from year ago", YEARLY_GROWTH),
        ("% q/q, annualised", YEARLY_GROWTH),
        ("Per cent, y/y", YEARLY_GROWTH),
        ("Percent change from preceding period", GROWTH),
        ("Billions of dollars, seasonally adjusted annual rate", LEVEL),
    ],
)
def test_a_yearly_rate_is_known_in_words(words, form):
    assert stated_in(words).form == form


def test_a_yearly_rate_gives_no_quarters(modex, own):
    unit = '"Percent change, seasonally adjusted annual rate"'
    write("gdp.csv", f"variable,country,unit,quarter,value\nGDP,USA,{unit},2011Q1,4\nGDP,USA,{unit},2011Q2,4\n")
    assert "growth at a yearly rate" in modex("modex q 2011Q2 --model indicator", "exogen load gdp.csv", status=2).err
    write("x.csv", "quarter,X\n2010Q4,100\n")
    refused = own("x.csv", "exogen load gdp.csv --variable X=GDP", base="2010Q4", horizon="2011Q2", status=2)
    assert "growth at a yearly rate" in refused.err


@pytest.mark.parametrize(
    "text",
    [
        "INDICATOR,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nX,2023,950,6\nX,2024,0.98,9\nX,2025,1.01,9\n",
        "DATAFLOW,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n"
        "OECD:X,NOR,X,2025,1.01,9\nOECD:X,NOR,X,2024,980000,3\nOECD:X,NOR,X,2023,950,6\n",
        "year,unit,X\n2023,USD million,950\n2024,Billions of dollars,0.98\n2025,Billions of dollars,1.01\n",
        "variable,year,value,unit\nX,2023,950,NOK million\nX,2024,980000000,NOK\nX,2025,1010000000,NOK\n",
        "variable,scale,2023,2024,2025\nX,Millions,950,,\nX,Billions,,0.98,1.01\n",
    ],
)
def test_a_series_is_in_the_scale_of_its_first_figure(own, text):
    outcome = own(write("x.csv", text))
    assert levels(outcome) == pytest.approx([980, 1010])
    assert "Converted to millions" in outcome.err
    (series,) = read_panel(Path("x.csv")).series.values()
    assert series.values == pytest.approx([950, 980, 1010])


def test_a_series_in_two_currencies_is_refused(own):
    write("x.csv", "variable,year,value,unit\nX,2023,950,NOK\nX,2024,98,EUR\nX,2025,101,EUR\n")
    assert "Choose one with --where unit=NOK, --where unit=EUR" in own("x.csv", status=2).err


def test_later_files_follow_the_scale_of_the_first(own):
    write("a.csv", "variable,year,value,unit\nX,2023,950,NOK million\n")
    write("b.csv", "variable,year,value,unit\nX,2024,0.98,NOK billion\nX,2025,1.01,NOK billion\n")
    assert levels(own("a.csv b.csv")) == pytest.approx([980, 1010])
    assert levels(own("a.csv --replace", "exogen load b.csv")) == pytest.approx([980, 1010])


def test_variables_in_different_scales_get_a_warning(own):
    write("x.csv", "variable,unit,2024,2025\nX,millions,1,2\nZ,billions,3,4\n")
    assert "X in millions; Z in billions" in own("x.csv", model="Y = X + Z").err


def test_a_short_series_that_jumps_gets_a_warning(own):
    assert "X in 2024" in own(write("x.csv", "year,X\n2023,950\n2024,0.98\n2025,1.01\n")).err


def test_exports_by_partner_are_brought_to_one_scale(workspace):
    partners = ["USA", "SWE", "GBR", "DNK", "JPN", "CHN", "KOR", "POL", "RUS", "EA19"]
    rows = [
        f"OECD:X,{code},EXPORTS,2010,{2 if code == 'SWE' else 2000},{9 if code == 'SWE' else 6}" for code in partners
    ]
    write("x.csv", "\n".join(["DATAFLOW,REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,UNIT_MULT", *rows]))
    workspace.run("hjelp w --model indicator --exports x.csv")
    exports = workspace._session.folder.model_if_stored("w").vintage.grids["exports"]
    assert exports.pick(["2010"], ["USA", "SWE"]).tolist() == [[2000, 2000]]


def per_cent_workbook(name, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in (cell for row in book.active.iter_rows() for cell in row if isinstance(cell.value, float)):
        cell.number_format = "0%"
    book.save(name)
    return name


def test_per_cent_is_a_fraction_in_an_own_model(own):
    per_cent_workbook("x.xlsx", [["year", "TAX", "X"], [2024, 0.25, 100], [2025, 0.27, 200]])
    write("x.csv", "year,TAX,X\n2024,0.25,100\n2025,27%,200\n")
    for file in ("x.xlsx", "x.csv"):
        outcome = own(f"{file} --replace", model="Y = TAX*X")
        assert levels(outcome) == pytest.approx([25, 54])
        assert f"Written in per cent in {file}, so that 27% is 0.27: TAX." in outcome.err
    write("old.csv", "year,TAX,X\n2023,0.1,1\n")
    assert levels(own("old.csv --replace", "exogen load x.xlsx", model="Y = TAX*X")) == pytest.approx([25, 54])


def test_per_cent_is_a_fraction_in_coefficients_and_add_factors(own):
    write("x.csv", "year,X\n2024,100\n2025,200\n")
    per_cent_workbook("c.xlsx", [["name", "value"], ["TAX", 0.27]])
    write("add.csv", "year,Y\n2024,50%\n")
    outcome = own("x.csv --coefficients c.xlsx", "adjust load add.csv", model="Y = TAX*X")
    assert levels(outcome) == pytest.approx([27.5, 54])
    assert "in per cent in c.xlsx, so that 27% is 0.27: TAX." in outcome.err


def test_the_outcome_accounts_for_every_series(archives):
    rows = ["X,2023,100,", "X,2024,,3", "RATE,2024,,1", "OTHER,2024,5,", "INCOEM,2024,7,"]
    panel = read_panel(Path(write("x.csv", "\n".join(["variable,year,level,growth", *rows]))), ReadOptions())
    outcome = match_series([panel], OwnNeeds({name: name for name in ("X", "RATE", "INCOME")}, Period.of(2023)))
    assert [[step.change for step in taken.conversions] for taken in outcome.taken] == [[], [Change.GROWN]]
    assert [(unfit.offer.name, unfit.fault) for unfit in outcome.unfit] == [("RATE", Fault.NO_LEVEL_TO_GROW)]
    assert {(offer.name, reason) for offer, reason in outcome.passed_over} == {
        ("OTHER", Reason.UNKNOWN_NAME),
        ("INCOEM", Reason.UNKNOWN_NAME),
    }
    assert [(slip.label, slip.meant) for slip in outcome.misspelt] == [("INCOEM", "INCOME")]


# The same figures in every layout, through every command.

YEARS = (2022, 2023, 2024, 2025)
COUNTRIES = {"NO": "NOR", "SV": "SWE", "DA": "DNK"}
KEYS = [(name, code) for name in ("V", "R", "PA", "PE", "B") for code in COUNTRIES] + [("KAP", "NO"), ("XEN", "NO")]


def long_rows(figures, label):
    return [
        [*label(key), year, value] for key, values in figures.items() for year, value in zip(YEARS, values, strict=True)
    ]


def by_year(figures):
    return [[year, *(values[step] for values in figures.values())] for step, year in enumerate(YEARS)]


def in_two_scales(figures, label):
    rows = long_rows(figures, label)
    return [[*row, 6] if row[-2] < 2024 else [*row[:-1], row[-1] * 1000, 3] for row in rows]


def layouts(figures, label, headings):
    """`label` gives the cells that name a series, under the `headings`."""
    joined = ["_".join(label(key)) for key in figures]
    tiers = [[heading, *(label(key)[at] for key in figures)] for at, heading in enumerate(headings)]
    return {
        "long": [[*headings, "year", "value"], *long_rows(figures, label)],
        "backwards": [[*headings, "year", "value"], *reversed(long_rows(figures, label))],
        "across": [[*headings, *YEARS], *([*label(key), *values] for key, values in figures.items())],
        "down": [["year", *joined], *by_year(figures)],
        "tiers": [*tiers, *by_year(figures)],
        "notes": [["year", *joined], ["Comments", *["Made up"] * len(joined)], *by_year(figures)],
        "joined": [
            ["variable", *YEARS],
            *([name, *values] for name, values in zip(joined, figures.values(), strict=True)),
        ],
        "scales": [[*headings, "TIME_PERIOD", "OBS_VALUE", "UNIT_MULT"], *in_two_scales(figures, label)],
    }


def save(name, rows, form):
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(f"{name}.xlsx")
        return f"{name}.xlsx"
    mark = "," if form == "commas" else ";"
    text = "\n".join(mark.join(map(str, row)) for row in rows)
    return write(f"{name}.csv", text if form == "commas" else text.replace(".", ","))


LAYOUTS = list(layouts({("V", "NO"): [1] * 4}, list, ["variable", "country"]))
paths = st.lists(st.integers(360, 440).map(lambda quarters: quarters / 4), min_size=4, max_size=4)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=3, phases=[Phase.generate])
@given(
    rows=st.lists(paths, min_size=len(KEYS), max_size=len(KEYS)),
    form=st.sampled_from(["commas", "semicolons", "xlsx"]),
    iso=st.booleans(),
)
def test_the_same_figures_give_the_same_series(tmp_path_factory, monkeypatch, layout, rows, form, iso):
    monkeypatch.chdir(tmp_path_factory.mktemp("layouts"))
    figures = dict(zip(KEYS, rows, strict=True))
    label = (lambda key: [key[0], COUNTRIES[key[1]]]) if iso else list
    file = save("history", layouts(figures, label, ["variable", "country"])[layout], form)
    work = Workspace("archives")

    work.run(f"hjelp h --base 2023 {file} --countries NO,SV,DA")
    history = work._session.folder.model_if_stored("h").vintage.series
    for (name, code), values in figures.items():
        assert history[name][code].values == pytest.approx([100 * value / values[1] for value in values])

    work.run("modex mr 2025 --vintage h")
    work.run(f"exogen load {file} --levels")
    values = figures["R", "SV"]
    growth = [100 * (values[2] / values[1] - 1), 100 * (values[3] / values[2] - 1)]
    assert extended(work._session.scenario.path("R", "SV"), 2) == pytest.approx(growth)

    own_figures = {("X",): figures["R", "SV"], ("Y",): figures["V", "DA"]}
    file = save("data", layouts(own_figures, list, ["variable"])[layout], form)
    (listed,) = work.run(f"inspect {file}")
    assert {(row.series, row.first, row.last) for row in listed.itertuples()} == {
        (name, "2022", "2025") for name in "XY"
    }
    work.run(f"usemod s {write('m.txt', 'Y = X')} {file} --base 2023")
    assert work._session.folder.model_if_stored("s").vintage.series["X"][""].values == pytest.approx(values)

    work.run("modex own 2025 --vintage s")
    work.run("exogen X 0")
    work.run(f"exogen load {file}")
    work.run(f"adjust load {file}")
    assert extended(work._session.scenario.path("X", ""), 2) == pytest.approx(values[2:])
    assert extended(work._session.scenario.path("ADD.Y", ""), 2) == pytest.approx(figures["V", "DA"][2:])


def test_hjelp_names_the_label_that_it_does_not_know(workspace):
    figures = {("Einfuhr" if name == "B" else name, code): [97, 98, 99, 100] for name, code in KEYS}
    file = save("history", layouts(figures, list, ["variable", "country"])["across"], "commas")
    with pytest.raises(ModexError, match="Missing: B for .* Unknown names: 'Einfuhr'.* --variable B=Einfuhr"):
        workspace.run(f"hjelp h --base 2023 {file} --countries NO,SV,DA")
