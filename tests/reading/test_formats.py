"""OpenDocument, xls, Stata, PC-Axis and nested files, sound and unsound."""

import io
import json
import random
import struct
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pandas as pd
import pytest

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.reading import ReadOptions, read_panel

PX = 'CHARSET="ANSI";\nSTUB="år";\nHEADING="land";\nSTUB[en]="year";\nVALUES("år")="1980",\n"1981";\n'
PX += 'VALUES("land")="Sve"\n"rige","Øst; vest";\nNOTE="a;b";\nDATA=\n1.250 ".."\n-3 4;'


@pytest.fixture
def ods(zipped):
    """A spreadsheet of V by year, from the markup of the cell for 1981 and of any further rows."""

    def cell(text):
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    def build(value, more=""):
        padding = '<table:table-cell table:number-columns-repeated="16000"/>'
        rows = [cell("year") + cell("V"), cell("1980") + cell("2,5"), cell("1981") + value]
        table = "".join(f"<table:table-row>{row}{padding}</table:table-row>" for row in rows) + more
        table += f'<table:table-row table:number-rows-repeated="1000000">{padding}</table:table-row>'
        content = f'<office:spreadsheet><table:table table:name="a">{table}</table:table></office:spreadsheet>'
        kind = "application/vnd.oasis.opendocument.spreadsheet"
        return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})

    return build


def test_opendocument_cells_are_read_as_shown(values, refusal, ods):
    share = '<table:table-cell office:value-type="percentage" office:value="0.07"/>'
    assert values(ods(share)) == {"V": {"1980": 2.5, "1981": 7}}
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    assert "cell B3: '#DIV/0!'" in refusal(ods(f"{error}<text:p>#DIV/0!</text:p></table:table-cell>"))
    assert "without its result" in refusal(ods('<table:table-cell table:formula="of:=1"/>'))


def test_opendocument_repeats_count_towards_the_limits(refusal, ods):
    row = '<table:table-row table:number-rows-repeated="{}"><table:table-cell table:number-columns-repeated="{}" '
    row += 'office:value-type="string"><text:p>{}</text:p></table:table-cell></table:table-row>'
    assert "10,000,000 cells" in refusal(ods("", row.format(100_000, 1000, "x")))
    assert "10,000,000 cells" in refusal(ods("", row.replace('="{}"', " = '{}'").format(100_000, 1000, "x")))
    assert "2,500,000 cells" in refusal(ods("", row.format(3000, 1000, "x")))
    assert "The text in" in refusal(ods("", row.format(1000, 1000, "x" * 1000)))
    assert "The text in" in refusal(ods("", row.format(1, 1, '<text:s text:c="999999999"/>')))
    assert "nested too deeply" in refusal(ods("<a>" * 100 + "</a>" * 100))


def test_old_excel_cells_are_read_as_shown(repository, values, refusal):
    """The sheet `good` has a code shown as 01, 3.5% and a date; `bad` has #DIV/0! in B2."""
    content = (repository / "tests/fixtures/formats.xls").read_bytes()
    assert values(content) == {"01": {"1980": 3.5}}
    assert "cell B2: '#DIV/0!'" in refusal(content, sheet="bad")


def test_old_excel_is_counted_as_it_is_read(repository, refusal, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 3)
    assert "the limit is 3 cells" in refusal((repository / "tests/fixtures/formats.xls").read_bytes())


def test_old_excel_whose_sectors_form_a_ring(repository, refusal):
    """The workbook is moved to the short sectors, whose table is then all zeros: the first is followed by itself."""
    content = bytearray((repository / "tests/fixtures/formats.xls").read_bytes())
    last = len(content) // 512 - 1
    struct.pack_into("<iii", content, 56, 1 << 20, last, 1)
    root = content.index("Root Entry".encode("utf-16-le"))
    content[root + 116 : root + 124] = content[root + 244 : root + 252]
    assert "damaged" in refusal(bytes(content) + bytes(512))


@pytest.mark.parametrize("version", [114, 118])
def test_stata_with_labelled_numbers_and_dates(values, refusal, monkeypatch, version):
    frame = pd.DataFrame({"country": pd.Categorical(["Norway", "Sweden"]), "V": pd.array([1.1, 2.2], "float32")})
    frame.insert(1, "quarter", pd.to_datetime(["1980-04-01", "1980-07-01"]))
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False, convert_dates={"quarter": "tq"}, version=version)
    assert values(buffer.getvalue()) == {"V NOR": {"1980Q2": 1.1}, "V SWE": {"1980Q3": 2.2}}
    monkeypatch.setattr(limits, "TABLE_CELLS", 5)
    assert "the limit is 5 cells" in refusal(buffer.getvalue())


def test_pc_axis(values, refusal):
    assert values(PX.encode("cp1252")) == {"SWE": {"1980": 1.25, "1981": -3}, "Øst; vest": {"1981": 4}}
    assert "has 3 values" in refusal(PX.replace(" 4;", ";"))
    assert "250,000 keywords" in refusal(PX.replace("NOTE", "A=1;" * 250_000 + "NOTE"))
    assert "'x' is not a number" in refusal(PX.replace(" 4;", " x;"))
    assert "line 10: expected a PC-Axis keyword" in refusal(PX.replace("DATA=", ""))


def stata(labels, **columns):
    buffer = io.BytesIO()
    pd.DataFrame(columns).to_stata(buffer, write_index=False, value_labels=labels)
    return buffer.getvalue()


NO_YES = {0: "no", 1: "yes"}


@pytest.mark.parametrize(
    ("labels", "figures"),
    [(NO_YES, [0, 1]), (NO_YES, [0, 0]), ({1: "low", 2: "middling", 3: "high"}, [3, 1]), ({0: "free"}, [0, 5])],
)
def test_labelled_figures_in_stata_are_numbers(values, labels, figures):
    assert values(stata({"D": labels}, year=[1980, 1981], D=figures)) == {"D": {"1980": figures[0], "1981": figures[1]}}


@pytest.mark.parametrize(
    ("heading", "names", "keys"),
    [("id", ["Norway", "Sweden"], ["D NOR", "D SWE"]), ("region", ["East", "West"], ["D East", "D West"])],
)
def test_labelled_codes_in_stata_stay_labels(values, heading, names, keys):
    columns = {"D": [0, 1, 0, 0], heading: [0, 0, 1, 1], "year": [1980, 1981] * 2}
    found = values(stata({"D": NO_YES, heading: dict(enumerate(names))}, **columns))
    assert {" ".join(sorted(key.split())): series for key, series in found.items()} == {
        keys[0]: {"1980": 0, "1981": 1},
        keys[1]: {"1980": 0, "1981": 0},
    }


def test_labelled_variables_in_stata(values):
    content = stata({"item": {1: "V", 2: "R"}}, item=[1, 2], year=[1980, 1981], value=[3, 4])
    assert values(content) == {"V": {"1980": 3}, "R": {"1981": 4}}


def test_a_stata_code_for_unknown_is_no_figure(refusal):
    content = stata({"V": {-99: "unknown"}}, year=[1980, 1981, 1982], V=[3, -99, 4])
    assert "'unknown' is not a number" in refusal(content)


def px(periods, timeval, data="1 2 3"):
    listed = ",".join(f'"{period}"' for period in periods.split("|"))
    head = 'CHARSET="ANSI";\nSTUB="variable";\nHEADING="when";\nVALUES("variable")="X";\n'
    return f'{head}VALUES("when")={listed};\nTIMEVAL("when")={timeval};\nDATA={data};'


@pytest.mark.parametrize("dash", ['"-"', "-"])
def test_a_dash_in_pc_axis_is_nil(values, dash):
    content = px("1980|1981|1982", "TLIST(A1)", f'".." {dash} -3')
    assert values(content) == {"X": {"1981": 0, "1982": -3}}


@pytest.mark.parametrize(
    ("periods", "timeval", "expected"),
    [
        ("20231|20232|20233", 'TLIST(Q1),"20231","20232","20233"', "2023Q1 2023Q2 2023Q3"),
        ("20233|20232|20231", 'TLIST(Q1),"20231","20232","20233"', "2023Q3 2023Q2 2023Q1"),
        ("Oct-Dec 2023|Jan-Mar 2024|Apr-Jun 2024", 'TLIST(Q1, "20234"-"20242")', "2023Q4 2024Q1 2024Q2"),
        ("autumn|winter|spring", 'TLIST(Q1, "20234-20242")', "2023Q4 2024Q1 2024Q2"),
        ("2021/22|2022/23|2023/24", 'TLIST(A1),"2021","2022","2023"', "2021 2022 2023"),
    ],
)
def test_periods_that_pc_axis_declares(values, periods, timeval, expected):
    assert values(px(periods, timeval)) == {"X": dict(zip(expected.split(), [1, 2, 3], strict=True))}


@pytest.mark.parametrize(
    ("periods", "timeval", "words"),
    [
        ("202303|202304|202401", "TLIST(M1)", "'2023M03' is one of a run of months"),
        ("20231|20232|20241", "TLIST(H1)", "'2023H1' is not a year"),
        ("Year 2023|Year 2022|Year 2021", 'TLIST(A1),"2021","2022","2023"', "'Year 2023' is not a year"),
    ],
)
def test_other_pc_axis_periods_do_not_pass(refusal, periods, timeval, words):
    assert words in refusal(px(periods, timeval))


def test_a_stray_cell_far_down_an_opendocument_sheet(refusal, ods):
    gap = '<table:table-row table:number-rows-repeated="998996"><table:table-cell/></table:table-row>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    far = f"<table:table-row>{number.format(1981)}{number.format(7)}</table:table-row>"
    assert "cell B999000: V in 1981 is 7 here, but 3 in" in refusal(ods(number.format(3), gap + far))


def test_a_collection_of_links_says_so(refusal):
    assert "only links" in refusal(json.dumps({"class": "collection", "link": {"item": [{"href": "a.json"}]}}))


def test_workbooks_in_a_zip_in_a_zip(values, zipped, workbook):
    first, second = workbook(about=[["Notes"]], a=[["year", "V"], [1980, 1]]), workbook(b=[["year", "R"], [1980, 2]])
    content = zipped({"all.zip": zipped({"1.xlsx": first, "2.xlsx": second})})
    assert values(content) == {"V": {"1980": 1}, "R": {"1980": 2}}
    assert values(content, sheet="a") == {"V": {"1980": 1}}


def test_accountants_negatives(values, refusal):
    assert values("V;1980;1981;1982\nNO;(0,5);(1 200);(3)%\n") == {"NOR": {"1980": -0.5, "1981": -1200, "1982": -3}}
    assert "not a number" in refusal("year,V\n1980,1\n1981,(-0.5)\n")


def test_mangled_files_give_a_result_or_a_message(repository, file):
    chance = random.Random(1)
    for name in ("penn-world-table/pwt.dta", "world-bank-xls/growth.xls", "pc-axis/growth.px"):
        sound = (repository / "tests/fixtures/downloads" / name).read_bytes()
        for _ in range(15):
            at = chance.randrange(len(sound))
            with suppress(ModexError):
                assert read_panel(file(sound[:at] + chance.choice([b"", b"\xff" + sound[at + 1 :]]))).series


def test_only_a_long_read_shows_progress(file):
    bars = []

    @contextmanager
    def progress(label, total):
        bars.append([total])
        yield lambda done: bars[-1].append(-done)

    options = ReadOptions(listener=SimpleNamespace(progress=progress))
    read_panel(file("year,V\n1980,1\n"), options)
    assert not bars
    read_panel(file("year,V\n1980,1\n" + ("#" + "x" * 100_000 + "\n") * 11), options)
    assert len(bars) == 1 and sum(bars[0]) == 0
