"""One small table, saved in many ways, must always give the same series."""

import gzip
import json

import pytest

from modex_cli.core.data import SeriesKey
from modex_cli.core.periods import Period
from modex_cli.files.reading import read_panel

EXPECTED = {
    "V NOR": {"1980": 3.5, "1981": -4},
    "V AUT": {"1980": 1200.25},
    "R NOR": {"1980": 2, "1981": 0.5},
}
WIDE = "variable,country,1980,1981\nV,Norge,3.5,-4\nV,Østerrike,1200.25,\nR,Norge,2,0.5\n"
NORWEGIAN = "Variabel;Land;1980;1981\nV;Norge;3,5;-4\nV;Østerrike;1200,25;\nR;Norge;2;0,5\n"
ROWS = [
    ("V", "NOR", 1980, 3.5),
    ("V", "NOR", 1981, -4),
    ("V", "AUT", 1980, 1200.25),
    ("R", "NOR", 1980, 2),
    ("R", "NOR", 1981, 0.5),
]
RECORDS = [dict(zip(("variable", "country", "period", "value"), row, strict=True)) for row in ROWS]


def long(header, line):
    return header + "\n" + "".join(line.format(*row) + "\n" for row in ROWS)


FORMS = {
    "wide": WIDE,
    **{name: WIDE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "windows line ends": WIDE.replace("\n", "\r\n"),
    "old mac line ends": WIDE.replace("\n", "\r"),
    "gzip": gzip.compress(WIDE.encode()),
    "tabs": WIDE.replace(",", "\t"),
    "spaces after commas": WIDE.replace(",", ", "),
    "trailing commas": WIDE.replace("\n", ",,\n"),
    "a margin": "".join(f",{line}\n" for line in WIDE.splitlines()),
    "decimal commas": NORWEGIAN,
    "declared separator": "sep=;\n" + NORWEGIAN,
    "thousands with points": NORWEGIAN.replace("1200", "1.200"),
    "thousands with spaces": NORWEGIAN.replace("1200", "1\u00a0200"),
    "thousands with commas": WIDE.replace("1200.25", '"1,200.25"'),
    "per cent and true minus": NORWEGIAN.replace("3,5;-4", "3,5 %;\u22124%"),
    **{f"missing as {mark}": WIDE.replace(".25,", f".25,{mark}") for mark in ("..", ":", "NA", "n/a", "-")},
    "empty rows": WIDE.replace("\n", "\n\n,,,\n"),
    "title and source": "Assumptions, spring 1980\nBase year,1979\n\n" + WIDE + "\nSource: SSB, 2024\n1) Early\n",
    "a title as wide as the table": "Costs, output, prices, and more\n" + WIDE + "Figures are early, and may change\n",
    "padded notes": "Anslag, 1980;;;\n" + NORWEGIAN + "Kilde: SSB;;;\nSist endret:;2024;;\n",
    "dated notes": "Published,1 March 2024\n" + WIDE + "Next release of figures,1 June 2024\nMarch 2024\n",
    "comments": "# mine\n" + WIDE.replace("R,", "# output\nR,"),
    "header repeated": WIDE.replace("R,", "variable,country,1980,1981\nR,"),
    "outer label once": WIDE.replace("V,Øst", ",Øst"),
    "no headings over the labels": WIDE.replace("variable,country", ","),
    "a column of remarks": "variable,country,1980,1981,why\nV,NO,3.5,-4,pay deal\nV,AT,1200.25,,\nR,NO,2,0.5,\n",
    "years backwards": "land,variabel,1981,1980\nno,V,-4,3.5\naut,v,,1200.25\nNORWAY,R,0.5,2\n",
    "long": long("variable,country,year,value", "{},{},{},{}"),
    "long in Norwegian": long("ÅR;VERDI;LAND;VARIABEL", "{2};{3};{1};{0}"),
    "numbered rows": ",variable,country,year,value\n"
    + "".join(f"{n},{v},{c},{y},{x}\n" for n, (v, c, y, x) in enumerate(ROWS)),
    "names with years": "land;V 1980;V 1981;R 1980;R 1981\nNO Norge;3,5;-4;2;0,5\nAT Østerrike;1200,25;..;..;..\n",
    "a source with figures": WIDE + "Source: Outlook, 115, table 3, 5\n",
    "long with flags": long("variable,country,year,value,flag", "{},{},{}.0,{},p"),
    "long with dates": long("variable,country,date,value", "{},{},31.12.{},{}"),
    "long with a total": long("variable,country,year,value", "{},{},{},{}") + "Total,,,1202.25\n",
    "variables across": "country,year,V,R\nNO,1980,3.5,2\nNO,1981,-4,0.5\nAT,1980,1200.25,\n",
    "countries across": "variable,år,NO,AT\nV,1980,3.5,1200.25\nV,1981,-4,\nR,1980,2,\nR,1981,0.5,\n",
    "two header rows": ",V,V,R\nyear,NO,AT,NO\n1980,3.5,1200.25,2\n1981,-4,,0.5\n",
    "merged header cells": "year,V,,R\n,NO,AT,NO\n1980,3.5,1200.25,2\n1981,-4,,0.5\n",
    "countries over variables": ",Norway,,Austria\n,V,R,V\n1980,3.5,2,1200.25\n1981,-4,0.5,\n",
    "as pandas writes it": "variable,V,V,R\ncountry,NO,AT,NO\nyear,,,\n1980,3.5,1200.25,2\n1981,-4,,0.5\n",
    "variables over years": ",V,,R,\ncountry,1980,1981,1980,1981\nNO,3.5,-4,2,0.5\nAT,1200.25,,,\n",
    "years over variables": ",1980,,1981,\ncountry,V,R,V,R\nNO,3.5,2,-4,0.5\nAT,1200.25,,,\n",
    "joined headings": "year,V_NO,V_AT,R_NO\n1980,3.5,1200.25,2\n1981,-4,,0.5\n",
    "a caption": ",,Per cent,\n" + WIDE,
    "history and forecast": ",,History,Forecast\n" + WIDE,
    "records": json.dumps(RECORDS),
    "tables": json.dumps([{"title": "A", "notes": [], "rows": RECORDS}]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_series(values, form):
    assert values(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "quarter,GDP\n1980Q4,1\n1981Q1,2\n",
        "kvartal,GDP\n1980K4,1\n1981k1,2\n",
        "obs,GDP\n1980-Q4,1\nQ1-1981,2\n",
        "date,GDP\n1980-10-01,1\n1981-01-01,2\n",
        "date,GDP\n10/1/1980,1\n1/1/1981,2\n",
        "year,quarter,GDP\n1980,4,1\n1981,1,2\n",
        "variable,year,Q1,Q4\nGDP,1980,,1\nGDP,1981,2,\n",
        "variable,1980,,1981\n,Q3,Q4,Q1\nGDP,,1,2\n",
    ],
)
def test_quarters(values, text):
    assert values(text) == {"GDP": {"1980Q4": 1, "1981Q1": 2}}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("variable,country,period,index,growth\nV,NO,1980,103,3\n", ["V NOR index", "V NOR growth"]),
        ("variabel,land,periode,Indeks,Vekst\nV,NO,1980,103,3\n", ["V NOR index", "V NOR growth"]),
        ("variable,good,period,growth\nY,01,1980,3\nY,C70,1980,3\n", ["Y 01 growth", "Y C70 growth"]),
        ("variable,country,period,value\nIMP,SWE,1980,3\nMII,,1980,3\n", ["IMP SWE", "MII"]),
        ("variable,country,1980\nV,all,3\nV,rest,4\n", ["V all", "V rest"]),
        ("year,PE,PA,BEN,MNE\n1980,1,2,3,4\n", ["PE", "PA", "BEN", "MNE"]),
        ("year,FRA,GEO,AR,TO\n1980,1,2,3,4\n", ["FRA", "GEO", "ARG", "TON"]),
        ("country,1980,1981\nFRA,1990,1991\n", ["FRA"]),
        ("year,goods,services\n1980,1,2\n1981,3,4\n", ["goods", "services"]),
        ("year,Y,Y\ngood,15,25\n1980,1,2\n", ["Y 15", "Y 25"]),
        ("country,year,gdp\nNO,1980,1999\nNO,1981,2000\n", ["gdp NOR"]),
        ("variable,1980\n'=x,1\n'-y,2\n'z,3\n", ["=x", "-y", "'z"]),
        ("country,frequency,time,value\nNO,A,1980,1\nNO,Q,1980Q1,2\n", ["NOR A", "NOR Q"]),
    ],
)
def test_keys(values, text, keys):
    assert list(values(text)) == keys


def test_a_panel_names_cells_and_what_it_passed_over(file):
    path = file("variable,country,1980,1981,mean\nV,NO,1,-100,2\nR,NO,,,\nSource: own work\n")
    panel = read_panel(path)
    assert panel.place(SeriesKey("V", "NOR"), Period.of(1981)) == f"{path}, line 2, cell D2"
    assert panel.place(SeriesKey("V", "NOR"), Period.of(1990)) == "t.csv"
    assert panel.skipped == (
        "the footnote on line 4",
        "column 'mean', which is not a period",
        "1 series without values (R NOR)",
    )
