"""NORDHAND's own files: stated scales and currencies, and goods that are parts of others."""

import pytest

FLOWS = "exporter,importer,good,{}\nNOR,SWE,fish,6\nSWE,NOR,fish,9\nNOR,SWE,oil,2\nSWE,NOR,oil,1\n"


@pytest.fixture
def load(modex, archives):
    """Load (kind, text) pairs in turn. Gives the last kind's figures, and all that was said."""

    def run(*files, status=0):
        lines = []
        for number, (kind, text) in enumerate(files):
            (archives.parent / f"{number}.csv").write_text(text)
            lines.append(f"nordhand load {kind} {number}.csv")
        outcome = modex(*lines, f"nordhand show {kind} --long", format="csv", status=status)
        return [float(row["value"]) for row in outcome.rows], " ".join(outcome.err.split())

    return run


@pytest.mark.parametrize(
    "imports",
    [
        "country,good,value,unit\nNOR,fish,20,MUSD\nNOR,oil,30,MUSD\nSWE,fish,0.04,USD bn\nSWE,oil,0.05,USD bn\n",
        "country,unit,fish,oil\nNOR,USD million,20,30\nSWE,USD billion,0.04,0.05\n",
        "NOR,SWE,good,UNIT_MULT\n20,40,fish,6\n30000,50000,oil,3\n",
        "country,good,value (thousands)\nNOR,fish,20000\nNOR,oil,30000\nSWE,fish,40000\nSWE,oil,50000\n",
        "Billions of dollars\ncountry,fish,oil\nNOR,0.02,0.03\nSWE,0.04,0.05\n",
    ],
)
def test_imports_go_into_the_scale_of_the_flows(load, imports):
    figures, said = load(("flows", FLOWS.format("value_musd")), ("imports", imports))
    assert figures == pytest.approx([20, 30, 40, 50])
    assert said.count("Rescaled") == 1


def test_a_scale_goes_with_the_flows_that_stated_it(load):
    imports = "country,good,value (thousands)\nNOR,fish,20\nNOR,oil,30\nSWE,fish,40\nSWE,oil,50\n"
    figures, said = load(("flows", FLOWS.format("value_musd")), ("flows", FLOWS.format("value")), ("imports", imports))
    assert figures == [20, 30, 40, 50] and "Rescaled" not in said


def test_only_national_amounts_may_differ_in_currency(load):
    flows = ("flows", FLOWS.format("value"))
    rows = "NOR,{}fish,20,NOK million\nNOR,{}oil,3,NOK billion\nSWE,{}fish,4,SEK billion\n"
    assert (
        "in 'SEK billion'"
        in load(flows, ("imports", "country,good,value,unit\n" + rows.replace("{}", "")), status=2)[1]
    )
    key = "country,product,good,value,unit\n" + rows.replace("{}", "all,")
    assert load(flows, ("import-key", key))[0] == [20, 3000, 4]


def by_good(heading, **values):
    rows = (f"{pair},{code[1:]},{value}\n" for pair in ("NOR,SWE", "SWE,NOR") for code, value in values.items())
    return "flows", f"exporter,importer,{heading},value\n" + "".join(rows)


@pytest.mark.parametrize(
    ("file", "figures", "words"),
    [
        (by_good("good", _7=60, _78=30, _8=5), [60, 5], "the goods that others hold: 78 (in 7)"),
        (by_good("sitc", _3=60, _33=30), [60], "33 (in 3)"),
        (by_good("sitc", _7=60, _71=20, _78=40), [20, 40], "the subtotal 7"),
        (by_good("good", _3=60, _33=30), [60, 30], "may be parts of others: 33 (in 3)"),
        (by_good("good", _7=30, _78=60), [30, 60], "Loaded"),
        (by_good("good", _fish=7, _cod=5, _oil=3, _total=10), [7, 5, 3, 10], "some trade is counted twice"),
    ],
)
def test_no_good_is_counted_twice_in_silence(load, file, figures, words):
    loaded, said = load(file)
    assert loaded == figures * 2 and words in said


def test_a_part_cannot_exceed_its_whole(load):
    assert "good 78 is a part of 7, but it is larger" in load(by_good("sitc", _7=30, _78=60), status=2)[1]


def test_one_of_the_groupings_of_wits_is_taken(load):
    header = "Reporter Name,Partner Name,Year,Trade Flow,Product Group,Export (US$ Thousand)\n"
    groups = {"Animal": 1, "Fuels": 2, "Metals": 7, "Raw materials": 4, "Capital goods": 6, "Manufactures": 5}
    pairs = ("Norway,Sweden", "Sweden,Norway")
    rows = "".join(f"{pair},2024,Export,{group},{value}\n" for pair in pairs for group, value in groups.items())
    figures, said = load(("flows", header + rows))
    assert figures == [1, 2, 7] * 2 and "by HS section, and not Raw materials" in said
