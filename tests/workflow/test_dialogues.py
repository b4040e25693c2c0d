import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modex_cli.api import ModexError, Workspace

START = "modex mr 1985\nexogen V all 3 4 6\nexogen R all 3.5 2.5\nexogen PA all 4.5 5\nexogen KAP 2 3\n"
LEAVE_EXOGEN = " 6 6 6 3 ;"


def archive_after(folder, script):
    Workspace(folder).run(START + script)
    files = (folder / "mr").rglob("*.yaml")
    return {file.relative_to(folder): file.read_text(encoding="utf-8") for file in files}


@pytest.mark.parametrize(
    ("answers", "lines"),
    [
        ("&exogen n 3 3 1 2; 3 1 BL" + LEAVE_EXOGEN, "exogen V BL,NL 1 2"),
        ("&exogen n 3 2 SV 1 0.5" + LEAVE_EXOGEN, "exogen V BL like SV\nexogen V BL shift 0.5"),
        ("&exogen n 3 3 1; 2 2 1981 2 1984 -1 ;" + LEAVE_EXOGEN, "exogen V BL 1 3 1 1 0 1"),
        ("&exogen n 4 sv 3 7; United States ; 5 3 2; 6 6 3 ;", "exogen V all 2\nexogen V SV,US 7"),
        ("&exogen\nnei\n0\n1 NO\n6\n6\n6\n1\n2\n5\n6\n;\n3\njan1", "exogen KAP 5 6\ndset jan1"),
        ("&elast ja 0.9 n n n n n n", "elast SIGMA 0.9"),
        ("&elast n ja n 3 2 0.5 -0.4 3 1 BL 6 n n n n n", "elast supply BL 0.5 -0.4\nelast supply NL like BL"),
        ("&elast n n ja n 4 SV 2 1.4 1.5 DA ; 1 DA 6 n n n n", "elast import SV,DA 1.4 1.5"),
        ("&elast n n n ja nei ja ja -1 n ja .4 .3 .2 .1", "elast ETAK -1\nelast ALFA .4 .3 .2 .1"),
        ("dset a\nexogen KAP 9\nsimuler\n2 a 1 out 3 1 SV DA ; 4", "dset a\nexogen KAP 9\nsimuler out from a"),
        ("&modex\nmr\n1990", "modex mr 1990"),
    ],
)
def test_a_dialogue_stores_the_same_as_its_one_line_form(tmp_path, answers, lines):
    stored = archive_after(tmp_path / "asked", answers)
    assert stored == archive_after(tmp_path / "typed", lines) != archive_after(tmp_path / "untouched", "")


numbers = st.floats(-20, 50).map(lambda value: repr(round(value, 3)))


@settings(max_examples=20)
@given(
    variable=st.sampled_from(["V", "R", "PA"]),
    countries=st.lists(st.sampled_from(["NO", "SV", "USA", "Japan", "tyskland"]), min_size=1, unique=True),
    rates=st.lists(numbers, min_size=1, max_size=6).map(" ".join),
    points=numbers,
    year=st.integers(1980, 1985),
    elasticities=st.tuples(numbers, numbers).map(" ".join),
)
def test_any_answers_store_the_same_as_one_liners(
    tmp_path_factory, variable, countries, rates, points, year, elasticities
):
    first, others, listed = countries[0], " ".join(countries[1:]), ",".join(countries)
    rounds = dict.fromkeys(("V", "R", "PA"), "6")
    rounds[variable] = f"4 {first} 3 {rates}; {others} ; 2 2 {year} {points} ; 6"
    answers = (
        f"&exogen n {' '.join(rounds.values())} 3 d\n&elast n n ja n 4 {first} 2 {elasticities} {others} ; 6 n n n n"
    )
    lines = f"exogen {variable} {listed} {rates}\nexogen {variable} {countries[-1]} shift {points} {year}\n"
    lines += f"dset d\nelast import {listed} {elasticities}"
    folder = tmp_path_factory.mktemp("both")
    assert archive_after(folder / "asked", answers) == archive_after(folder / "typed", lines)


def test_exogen_restarts_where_it_was_interrupted(archives):
    with pytest.raises(ModexError, match="ended inside the EXOGEN dialogue"):
        Workspace(archives).run("modex mr 1985\n&exogen n 5 3 1; 3 3 2; 3 3 3;")
    resumed = Workspace(archives)
    resumed.run("modex mr\n&exogen ja 3 3 4; 5 3 5; 6 3 ;")
    assert "Next is West Germany." in resumed.messages
    rows = resumed.table("show", "R").set_index("country")["1980"].to_dict()
    assert rows == {"BL": 2, "NL": 3, "GE": 4, "all but BL NL GE": 5}


def test_zero_lists_the_menu_in_the_papers_words(archives):
    workspace = Workspace(archives, "no")
    workspace.run("modex mr 1985\n&exogen\nn\n0\n6 6 6 3 ;")
    said = "\n".join(workspace.messages)
    assert "ER DETTE RESTART?" in said and "HVAD NU?" in said and "5: RESTEN AV LANDENE" in said


def test_a_script_stops_at_a_wrong_answer(plain):
    with pytest.raises(ModexError, match="line 3: Answer 1, 2, 3, 4, 5, 6, or 0 for help, not '9'"):
        plain.run("&exogen\nn\n9\n6")
