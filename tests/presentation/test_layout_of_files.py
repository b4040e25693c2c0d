from xml.etree import ElementTree

from openpyxl import load_workbook

from modex_cli.core.output import Chart, Column, Line, Table
from modex_cli.files.writing import write_outputs

PAIRS = [Column(f"{kind}{step}", kind, 1, f"group{step}") for step in range(12) for kind in ("index", "growth")]
WIDE = Table("Wide", [Column("name"), *PAIRS], [["row", *(1000.0 + step for step in range(24))]], ["A note."])


def test_a_wide_table_is_split_between_groups_and_loses_nothing(tmp_path, read_page):
    write_outputs(tmp_path / "a.html", [WIDE], "Title")
    rows = read_page(tmp_path / "a.html").rows
    groups, bodies = rows[0::3], rows[2::3]
    assert len(bodies) > 1
    assert [name for part in groups for name in part] == [f"group{step}" for step in range(12)]
    assert {body[0] for body in bodies} == {"row"}
    assert [text for body in bodies for text in body[1:]] == [f"{1000 + step}.0" for step in range(24)]


def test_tables_that_share_a_sheet_keep_their_group_headings_in_place(tmp_path):
    write_outputs(tmp_path / "a.xlsx", [WIDE._replace(sheet="Both")] * 2, "Title")
    sheet = load_workbook(tmp_path / "a.xlsx")["Both"]
    spans = [span for span in sheet.merged_cells if span.min_col == 2]
    assert [(span.start_cell.value, span.max_col) for span in spans] == [("group0", 3)] * 2


def test_a_picture_takes_the_notes_of_the_table_that_it_illustrates(tmp_path):
    chart = Chart("Title", ["1980"], [Line("a", [1.0])], repeats_table=True)
    write_outputs(tmp_path / "a.svg", [WIDE, chart], "Title")
    assert "A note." in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
