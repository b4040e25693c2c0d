import pytest

REFUSED = {
    "exogen V Swedn 3": "Unknown country 'Swedn'. Did you mean Sweden?",
    "exogen V NO,XX 3": "Unknown country 'XX'",
    "exogen XEN NO 3": "XEN is a result",
    "exogen GDP all 3": "belongs to the model indicator",
    "exogen V 3": "Say which country",
    "exogen V NO -100": "must be above -100 %",
    "exogen V NO shift -105": "must be above -100 %",
    "exogen V NO nan": "'nan' is not a finite number",
    "exogen V NO 1e999": "too large",
    "exogen V NO 3,4,6": "ambiguous",
    "exogen V NO 1 2 3 4 5 6 7": "Too many rates: 7 for V, but the forecast has 6 years",
    "exogen V NO shift 1 1979": "1979 is outside the forecast",
    "exogen V NO shift 1 1981 1986": "1986 is outside the forecast",
    "exogen V NO shift 1 1981Q2": "is a quarter",
    "exogen KAP SV 3": "KAP does not exist for SV",
    "elast ALFA .5 .3 .1 0": "must sum to 1, but these sum to 0.9",
    "elast ALFA0 0.5": "must sum to 1",
    "elast supply GE 0.5": "takes 2 numbers",
    "elast SIGMAA 1": "Did you mean SIGMA?",
    "modex ../out 1985": "not a valid name",
    "modex mr 2180": "more than 200 years",
    "modex mr 1979": "must come after the base year",
    "modex mr --model kvarts": "uses the model modex",
    "modex new --from nobody": "no archive 'nobody'",
    "dset ../../out": "not a valid name",
    "dset con": "Windows reserves it",
    "simuler /out": "not a valid name",
    "simuler out from nothing": "no dataset 'nothing'",
    "delete dset kept nothing": "no dataset 'nothing'",
    "utskrift": "no last result",
    "export out.doc": ".doc",
    "exogn V NO 3": "Did you mean exogen?",
    "dset one two": "Unexpected 'two'",
    "modex mr --frsh": "Did you mean --fresh?",
    "tariff US US 5": "on itself",
    "tariff US all -100": "above -100 %",
    "tariff US all 5 from 1990": "outside the forecast",
    "run nothing.txt": "Cannot read nothing.txt",
    'save "unclosed': "not closed",
}


@pytest.mark.parametrize("line", REFUSED)
def test_bad_input_names_its_cause_and_changes_nothing(plain, modex, snapshot, tmp_path, line):
    plain.run("dset kept")
    before = snapshot(tmp_path)
    outcome = modex("modex mr", line, status=2)
    assert outcome.err.startswith("Error: -c, line 2: ") and REFUSED[line] in outcome.err
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("exogen PA SV,DA clear", "Missing assumptions: PA for SV, DA"),
        ("elast A2 all 1", "export price equations are singular"),
        ("elast SIGMA 1e300\nelast ETAX 0", "explodes in 1980"),
    ],
)
def test_an_unsolvable_scenario_stores_no_result(plain, modex, snapshot, edit, cause):
    plain.run(edit)
    before = snapshot()
    assert cause in modex("modex mr", "simuler out", status=2).err
    assert snapshot() == before


def test_norways_curves_may_be_parallel(plain, modex):
    own_price = plain.table("elast", "supply", "NO").iloc[0, 1] / 1.3522 - 1  # SIGMA (1/A2 + W), with A2 = 1
    outcome = modex("modex mr", f"elast ETAX {1 / (1.3522 * own_price)}", "simuler out", status=2)
    assert "demand and supply equations are singular" in outcome.err


def test_a_command_that_needs_an_archive_says_how_to_open_one(modex):
    assert "modex mr 1985" in modex("exogen V all 3", status=2).err
