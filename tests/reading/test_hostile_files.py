"""Oversized, deeply nested and mangled files end in a message."""

import gzip
import io
import json
import random
import tracemalloc
import zipfile
from contextlib import suppress

import pytest

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.files.reading import read_flows, read_grid, read_panel
from modex_cli.files.reading.options import Condition
from modex_cli.files.reading.stage3_layouts import dimensions as label_columns

MEGABYTE = limits.MEGABYTE
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def edited(workbook, zipped):
    """A small workbook with one replacement in its sheet's XML."""

    def edit(old, new):
        with zipfile.ZipFile(io.BytesIO(workbook(a=[["year", "V"], [1980, 1]]))) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        assert old in parts[SHEET]
        return zipped(parts | {SHEET: parts[SHEET].replace(old, new)})

    return edit


def test_an_oversized_file(file):
    path = file("year,V\n")
    with path.open("ab") as grown:
        grown.truncate(limits.TABLE_BYTES + 1)
    with pytest.raises(ModexError, match="128 MB"):
        read_panel(path)


def test_too_many_rows_columns_or_cells(refusal):
    assert "2,000,000 rows" in refusal("\n" * 2_000_001)
    assert "16,384 columns" in refusal("sep=,\n" + "1," * 20_000)
    assert "10,000,000 cells" in refusal("sep=,\n" + ("," * 10_000 + "\n") * 1001)
    assert "cell is too long" in refusal("year,V\n1980," + "1" * 200_000)


@pytest.mark.parametrize(
    ("last_row", "limit"), [("1980,1", "2,000,000 rows"), ("1," * 20_000, "16,384 columns")], ids=["rows", "columns"]
)
def test_a_limit_is_checked_before_any_row_is_parsed(refusal, last_row, limit):
    """Parsing would stop at the cell that is too long."""
    rows = 1_999_998 if "rows" in limit else 5
    assert limit in refusal("year,V\n" + "1980,1\n" * rows + "1" * 200_000 + "\n" + last_row)


def test_commas_within_quotes_are_no_columns(values):
    assert values('year,V,note\n1980,1,"' + "a," * 20_000 + '"\n1981,2,\n') == {"V": {"1980": 1, "1981": 2}}


def test_one_file_is_taken_from_a_zip_that_is_too_large(refusal, values, zipped, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 20)
    content = zipped({"a_1980.csv": "year,V\n1980,1\n", "a_1981.csv": "year,V\n1981,2\n"})
    assert "a_1980.csv, a_1981.csv. Choose one with --sheet" in refusal(content)
    assert values(content, sheet="1981") == {"V": {"1981": 2}}


def test_bombs_are_not_unpacked(refusal, zipped):
    filling = b"0" * 40 * MEGABYTE
    bomb = zipped({"a.csv": filling})
    understated = bomb.replace(len(filling).to_bytes(4, "little"), (100).to_bytes(4, "little"))
    for content, words in ((bomb, "too large"), (understated, "damaged"), (gzip.compress(filling, 6), "too large")):
        tracemalloc.start()
        message = refusal(content)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert words in message and peak < 30 * MEGABYTE


def test_odd_zips(refusal, zipped):
    nested = zipped({"a.csv": "year,V\n1980,1\n"})
    for _ in range(3):
        nested = zipped({"a.zip": nested})
    assert "nested too deeply" in refusal(nested)
    # The zips within a zip share its limits.
    part = zipped({"a.csv": b"0" * 3 * MEGABYTE})
    assert "too large" in refusal(zipped({f"{number}.zip": part for number in range(3)}))
    part = zipped({f"{number}.csv": "" for number in range(800)})
    assert "too many files" in refusal(zipped({f"{number}.zip": part for number in range(3)}))
    assert "too many files" in refusal(zipped({f"{number}.csv": "" for number in range(2001)}))
    assert "compression" in refusal(zipped({"a.csv": "year,V\n1980,1\n"}, zipfile.ZIP_BZIP2))


def test_deep_json(refusal):
    assert "nested too deeply" in refusal("[" * 200_000 + "]" * 200_000)


def test_sparse_json_stat_costs_only_its_values(values, refusal):
    names = list("abcdefgh")
    dimensions = {name: {"category": {"index": [f"x{n}" for n in range(100)]}} for name in names}
    dataset = {
        "id": [*names, "time"],
        "size": [100] * 8 + [1],
        "dimension": dimensions | {"time": {"category": {"index": ["1980"]}}},
        "value": {"0": 1},
    }
    assert list(values(json.dumps(dataset)).values()) == [{"1980": 1}]
    assert "declared size" in refusal(json.dumps(dataset | {"size": [10**12] * 9}))


def test_sparse_tables_that_would_fill_memory(refusal):
    spans = "variable,1500Q1,2500Q4\n" + "".join(f"v{n},1,2\n" for n in range(3000))
    assert "gaps included" in refusal(spans)
    pairs = "from,to,value\n" + "".join(f"a{n},b{n},1\n" for n in range(4000))
    assert "10,000,000 cells" in refusal(pairs, read_grid)
    assert "10,000,000 cells" in refusal(pairs, read_flows)


def test_a_vast_declared_size_is_ignored(values, edited):
    assert values(edited('ref="A1:B2"', 'ref="A1:XFD1048576"')) == {"V": {"1980": 1}}


def test_hostile_workbooks(refusal, edited):
    end = "</sheetData>"
    far = "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(3, 1000))
    assert "10,000,000 cells" in refusal(edited(end, far + end))
    assert "nested too deeply" in refusal(edited(end, "<a>" * 100 + "</a>" * 100 + end))
    assert "columns" in refusal(edited(end, "<row>" + "<c/>" * 100_000 + "</row>" + end))
    assert "entities" in refusal(edited("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'))
    assert "damaged" in refusal(edited(end, ""))


def test_any_table_gives_a_result_or_a_message(file):
    words = ["", "", "", "1", "2.5", "1980", "1981", "1980Q1", "Q1", "1980M01", "NO", "SV", "FRA", "V", "..", "x y"]
    words += ["year", "country", "variable", "value", "exporter", "importer", "label", "code", "Total", "Note: a", '"']
    chance = random.Random(1)
    for _ in range(700):
        width = chance.randint(1, 5)
        path = file("\n".join(",".join(chance.choices(words, k=width)) for _ in range(chance.randint(1, 5))))
        for reader in (read_panel, read_grid, read_flows):
            with suppress(ModexError):
                assert reader(path)


@pytest.mark.parametrize(
    "far",
    [
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c><c r="A1048576"><v>1</v></c></row>',
        '<row r="3"><c r="XFD1048576"><v>1</v></c><c r="A3"><v>1</v></c></row>',
        "<row><c t='n' r = 'xfd1048576'><v>1</v></c></row>",
        '<row r="1048576">' + "<c/>" * 16_383 + "<c><v>1</v></c></row>",
        '<c r="XFD1048576"><v>1</v></c>',
    ],
    ids=range(6),
)
def test_one_far_cell_however_it_is_written(refusal, edited, far):
    assert "reaches as far as XFD1048576" in refusal(edited("</sheetData>", far + "</sheetData>"))


def test_a_stray_cell_keeps_its_address_and_takes_little_memory(file, refusal, edited):
    def with_row(line, column, more=""):
        row = f'<row r="{line}">{more}<c r="{column}{line}"><v>7</v></c></row>'
        return edited("</sheetData>", row + "</sheetData>")

    assert "cell XFD600: '7' has no heading" in refusal(with_row(600, "XFD", '<c r="A600"><v>1981</v></c>'))
    path = file(with_row(999_000, "J"))
    tracemalloc.start()
    panel = read_panel(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert panel.skipped == ("the footnote on row 999000",)
    assert peak < 10 * limits.MEGABYTE


@pytest.mark.parametrize(
    ("header", "row"),
    [("variable,1980", "v{},1"), ("variable,year,value", "v{},1980,1"), ("region,year,V", "r{},1980,1")],
)
def test_too_many_series_unless_some_are_chosen(values, refusal, monkeypatch, header, row):
    monkeypatch.setattr(label_columns, "_MOST_SERIES", 3)
    rows = [row.format(number) for number in range(4)]
    assert "the limit is 3 series" in refusal("\n".join([header, *rows]))
    assert len(values("\n".join([header, *rows[:3]]))) == 3
    first = Condition(header.partition(",")[0], [rows[0].partition(",")[0]])
    assert len(values("\n".join([header, *rows]), where=[first])) == 1


def test_one_mistyped_figure_among_thousands_is_found(refusal):
    rows = [f"v{number},1980,{number}.5" for number in range(3000)]
    rows[1234] = "v1234,1980,1..5"
    assert "cell C1236: '1..5' is not a number" in refusal("\n".join(["variable,year,gdp", *rows]))


def test_json_stat_with_too_many_dimensions(refusal):
    names = [f"d{number}" for number in range(65)]
    dimensions = {name: {"category": {"index": ["x"]}} for name in names}
    dataset = {"id": names, "size": [1] * 65, "dimension": dimensions, "value": [1]}
    assert "has 65 dimensions: the limit is 64" in refusal(json.dumps(dataset))


def test_far_cells_that_are_only_styled_cost_nothing(values, edited):
    styled = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert values(edited("</sheetData>", styled)) == {"V": {"1980": 1}}


def test_markup_is_checked_throughout(refusal, edited):
    end = "</sheetData>"
    assert "nested too deeply" in refusal(edited(end, "<a><b/>" * 100 + "</a>" * 100 + end))
    assert "250,000 styles and texts" in refusal(edited(end, end + "<a/>" * 250_000))
    assert "damaged" in refusal(edited(end, '<row r="3"><c r="A3"><v>1981</v><c r="B3"><v>2</v></c></row>' + end))
    assert "entities" in refusal(edited("<worksheet", " " * 5000 + '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'))
    assert "too long" in refusal(edited(end, f'<row><c t="str"><v>{"x" * 200_000}</v></c></row>' + end))


def test_the_workbooks_in_a_zip_share_the_limit_on_cells(refusal, edited, zipped):
    sparse = edited("</sheetData>", '<row r="1000000"><c r="F1000000"><v>1</v></c></row></sheetData>')
    assert "10,000,000 cells" in refusal(zipped({"a.xlsx": sparse, "b.xlsx": sparse}))
