"""Groups of countries, wherever countries serve."""

from pathlib import Path

import pytest

from modex_cli.api import ModexError
from modex_cli.core.country_groups import standard_groups


def growing_by(workspace, rate):
    first = workspace.simulate("out").query("variable == 'R' and period == '1980'")
    return set(first[first["growth"] == rate]["country"])


@pytest.mark.parametrize(
    ("countries", "members"),
    [
        ("NORDIC,-NO", "SV DA SF"),
        ("-Norway,nordic", "SV DA SF"),
        ("EU", "BL NL GE FR IT UK DA"),
        ("EUROPE,-EU,-NORDIC,SV", "AU CH SV"),
        ("ABROAD,-EUROPE,-United States", "CA JA"),
        ("all, -EUROPE", "CA US JA"),
        ("-EUROPE", "CA US JA"),
    ],
)
def test_a_list_adds_and_leaves_out(plain, countries, members):
    plain.run(f"exogen R {countries} 9")
    assert growing_by(plain, 9) == set(members.split())


def test_membership_is_that_of_the_year(plain):
    for group, country, years in (
        ("EU", "GBR", (1973, 2019)),
        ("EU", "SWE", (1995, 2030)),
        ("EURO", "GRC", (2001, 2030)),
    ):
        belongs = [year for year in range(1960, 2031) if country in standard_groups(year)[group]]
        assert (belongs[0], belongs[-1]) == years
    assert [len(standard_groups(2023)[group]) for group in ("EU", "EURO")] == [27, 20]
    with pytest.raises(ModexError, match=r"EURO has no member .* in 1979"):
        plain.exogen("R", "EURO", 1)


def test_an_own_group_stays_with_its_archive(plain):
    plain.group("Big", ["GE", "FR", "United Kingdom"])
    plain.run("save saved.txt\nmodex copy --from mr\ngroup big clear")
    assert plain.diff("mr", "copy")[0].to_numpy().tolist() == [["group BIG", "GE FR UK", "none"]]
    plain.run("undo\nexogen R big,-FR 9")
    assert growing_by(plain, 9) == {"GE", "UK"}
    plain.run("modex mr --fresh\nrun saved.txt")
    assert plain.table("group", "BIG")["members"].tolist() == ["GE FR UK"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("group Sweden NO,DA", "outranks a group"),
        ("group EU NO,DA", "has a meaning already"),
        ("group 7up NO", "cannot name a group"),
        ("group TWO NO DA", "commas"),
        ("exogen R NORDIK 1", "Did you mean NORDIC"),
        ("exogen R NORDIC,-EUROPE 1", "leaves no country"),
        ("exogen R SV like NORDIC", "one country is needed"),
    ],
)
def test_a_bad_group_changes_nothing(plain, snapshot, line, message):
    before = snapshot()
    with pytest.raises(ModexError, match=message):
        plain.run(line)
    assert snapshot() == before


def test_in_a_file_the_smaller_group_counts(plain):
    plain.group("ISLES", "UK,JA")
    Path("gdp.csv").write_text("variable,country,1980\nR,SWE,7\nR,NORDIC,8\nR,ISLES,9\nR,ABROAD,1\n")
    plain.command("exogen", "load", "gdp.csv")
    assert [growing_by(plain, rate) for rate in (7, 8, 9)] == [{"SV"}, {"NO", "DA", "SF"}, {"UK", "JA"}]


@pytest.mark.parametrize("text", ["year,-NO,NORDIC\n1980,8,9\n", "country,1980\n-NO,8\nNORDIC,9\n"])
def test_groups_may_head_a_files_columns_or_rows(plain, text):
    Path("gdp.csv").write_text(text)
    plain.command("exogen", "load", "gdp.csv", variable="R")
    assert (len(growing_by(plain, 8)), growing_by(plain, 9)) == (11, {"NO", "SV", "DA", "SF"})


def test_the_dialogue_takes_a_group(plain):
    plain.run("exogen\nno\n6\n4 NORDIC,-NO 3 9 ; ;\n6\n6\n3\n;")
    assert growing_by(plain, 9) == {"SV", "DA", "SF"}


def test_explain_sums_countries_by_group(plain):
    plain.run("simuler a\nexogen R ABROAD shift -1\ntariff US EU 10\nsimuler b")
    countries, groups = (
        plain.explain("XEN", "a", "b", by=by).set_index("cause")["1985"] for by in ("country", "NORDIC,EU")
    )
    members = {"NORDIC": "SV DA SF", "EU": "BL NL GE FR IT UK", "others": "AU CH CA US JA", "total": "total"}
    assert groups.to_dict() == pytest.approx({name: countries[codes.split()].sum() for name, codes in members.items()})


def test_nordhand_takes_groups(plain):
    plain.group("EAST", "SV,SF")
    listed, *grouped = (plain.nordhand("shares", markets) for markets in ("SF,SV", "NORDIC,-NO,-DA", "EAST"))
    for frames in grouped:
        assert [frame.to_csv() for frame in frames] == [frame.to_csv() for frame in listed]
