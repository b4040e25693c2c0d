import numpy as np
import pytest
import statsmodels.api as sm

from modex_cli.models.modex.model import Modex

COUNTRIES = ("NO", "SV", "DA", "POL")
ASSUMPTIONS = ("exogen V all 3", "exogen R all 2", "exogen PA all 3", "exogen KAP 2")


def estimates(modex, words=""):
    rows = modex("modex mr", f"estimate {words}", format="csv").rows
    return {(row["coefficient"], row["country"]): row for row in rows}


def test_known_coefficients_are_recovered(world, modex):
    """Norway's auxiliary price is no part of this world, and the others' prices are slightly simultaneous."""
    truth = world(years=500, noise=0.005).truth
    modex("hjelp w --base 2020 own.csv --trade flows.csv", "modex mr 2025 --vintage w")
    found = [row for row in estimates(modex).values() if row["equation"] != "PEH"]
    assert len(found) == 28
    for row in found:
        true = truth[row["coefficient"]]
        true = true[COUNTRIES.index(row["country"])] if isinstance(true, tuple) else true
        assert abs(float(row["estimate"]) - true) < 3.5 * float(row["standard_error"]) < 0.17, row


def test_instruments_remove_the_bias_of_simultaneity(world, modex):
    made = world(years=500, noise=0.04)
    modex("hjelp w --base 2020 own.csv --trade flows.csv", "modex mr 2025 --vintage w")
    relative = made.own_price * (made.growth["PE"] - made.growth["WP"])[:, :1]
    plain = sm.GLSAR(made.growth["XEN"], np.hstack([relative, made.growth["BEN"]]), rho=1).iterative_fit(20)
    assert plain.params[0] < 1.4
    assert float(estimates(modex, "XEN")["SIGMA", "NO"]["estimate"]) == pytest.approx(1.8, abs=0.25)


def test_an_import_equation_agrees_with_statsmodels(made_up, modex):
    growth = {name: values[:34, 1] for name, values in made_up.growth.items() if values.shape[1] > 1}
    relative = growth["PA"] - growth["PB"]
    terms = np.column_stack([growth["R"][1:], relative[1:] + relative[:-1] / 2])
    theirs = sm.GLSAR(growth["B"][1:], terms, rho=np.array([0.3])).fit()
    found = estimates(modex, "B SV --fix ROB=0.3")
    assert [float(found[name, "SV"]["estimate"]) for name in ("D1", "D2")] == pytest.approx(theirs.params)
    assert [float(found[name, "SV"]["standard_error"]) for name in ("D1", "D2")] == pytest.approx(theirs.bse)
    assert (found["D1", "SV"]["published"], found["ROB", "SV"]["remark"]) == ("2.627", "fixed")


@pytest.mark.parametrize("words", ["1990 2010", "1990-2010", "from 1990 to 2010", "1990 - 2010", "1990..2010"])
def test_periods_are_written_in_several_ways(made_up, modex, stored, words):
    estimates(modex, f"B {words}")
    assert stored("w").sample == "1990-2010"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("XEN", {"XEN NO"}),
        ("b.sv", {"B SV"}),
        ("B Sweden, Poland", {"B SV", "B POL"}),
        ("Denmark", {"B DA", "PE DA"}),
        ("NO", {"B NO", "PE NO", "PEH NO", "XEN NO"}),
    ],
)
def test_equations_are_chosen_by_name_or_country(made_up, modex, words, expected):
    assert {f"{row['equation']} {row['country']}" for row in estimates(modex, words).values()} == expected


def test_estimates_accumulate_and_can_be_taken_back(made_up, modex, stored, snapshot):
    before = snapshot()
    modex("modex mr", "estimate --dry-run", "estimate", "undo")
    assert snapshot() == before
    modex("modex mr", "estimate B 1985 2000", "estimate B SV 1995 2010 --fix D1=published")
    vintage = stored("w")
    assert set(vintage.coefficients) == {"D1", "D2", "ROB"}
    assert vintage.coefficients["D1"]["SV"] == 2.627
    assert set(vintage.standard_errors["D1"]) == {"NO", "DA", "POL"}
    assert [str(period) for period in vintage.samples["B"]["SV"]] == ["1995", "2010"]
    assert vintage.sample == "1985-2010"
    modex("estimate reset")
    assert snapshot() == before


def test_a_new_country_needs_coefficients(made_up, modex):
    refusal = modex("modex mr", *ASSUMPTIONS, "simuler a", status=2).err
    assert "Missing coefficients: A1, A2, D1, D2 for POL. Run estimate" in refusal
    modex("modex mr", "elast supply POL like SV", "elast import POL 2 0.5", "simuler a")
    modex("modex mr", "elast reset", "estimate POL", "simuler b")


def test_fan_draws_the_estimated_residuals(made_up, modex, stored):
    """With no price term, a country's imports vary in the first year by their own residual alone."""
    modex("modex mr", *ASSUMPTIONS, "estimate --fix D2=0")
    first = modex("modex mr", "fan B SV --percentiles 15.8655,84.1345 --draws 40000", format="csv").rows[0]
    spread = np.log(float(first["p84.1345"]) / float(first["p15.8655"])) / 2
    assert spread == pytest.approx(stored("w").residual_sd["B"]["SV"], rel=0.03)


def test_fan_draws_an_equations_estimates_with_their_correlation(made_up, modex, stored, archives):
    """Imports are linear in D1 and D2, so the variance of their growth is x'Cx."""
    modex("modex mr", *ASSUMPTIONS, "elast supply POL like SV", "elast import POL 2 0.5", "exogen PA SV 9")
    modex("modex mr", "adjust residuals off", "estimate B SV --fix ROB=0")
    vintage = stored("w")
    published = {name: declared.published for name, declared in Modex(None).coefficients.items()}
    errors = np.array([vintage.standard_errors[name]["SV"] for name in ("D1", "D2")])
    found = vintage.correlations["B SV"].values[0, 1]
    (regression,) = (other for other in Modex(vintage).regressions(published) if other[:2] == ("B", "SV"))
    first, last = (period.since(regression.start) for period in vintage.samples["B"]["SV"])
    income, price = (regression.terms[name, "SV"][first : last + 1] for name in ("D1", "D2"))
    assert found == pytest.approx(-income @ price / np.linalg.norm(income) / np.linalg.norm(price))

    file, correlations = archives / "_vintages/w.yaml", np.array([[1, -0.9], [-0.9, 1]])  # strong enough to show
    file.write_text(file.read_text().replace(str(found), "-0.9"))
    rows = modex("modex mr", "simuler a", "export -", format="csv").rows
    growth = {(row["variable"], row["period"]): float(row["growth"]) for row in rows if row["country"] == "SV"}
    last, before = sorted({period for _, period in growth}, reverse=True)[:2]
    change = {key: np.log1p(value / 100) for key, value in growth.items()}
    relative = sum(weight * (change["PA", at] - change["PB", at]) for at, weight in ((last, 1), (before, 0.5)))
    terms = np.array([change["R", last], relative]) * errors
    fan = "fan B SV --estimated coefficients --percentiles 15.8655,84.1345 --draws 40000"
    low, high = (100 + float(modex("modex mr", fan, format="csv").rows[-1][f"growth_p{p}"]) for p in (15.8655, 84.1345))
    assert np.log(high / low) / 2 == pytest.approx(np.sqrt(terms @ correlations @ terms), rel=0.02)


def test_doubts_are_voiced_and_tables_fit_the_screen(made_up, modex):
    outcome = modex("modex other 2020 --vintage w", "modex mr", "elast D1 SV 3", "estimate 1970 2010 --fix D1.DA=-9")
    assert "The data allow only 28 years in 1983-2010 for B NO" in outcome.err
    assert "changes new simulations in other," in outcome.err
    assert "mr overrides D1 SV" in outcome.err
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert outcome.out.count("eq. ") == 3
    assert "trial simulation" not in outcome.err
    assert "trial simulation fails" in modex("modex mr", "estimate --fix A2=1 --dry-run").err
    flagged = modex("modex mr", "estimate PE NO --fix ETAX=-3")
    assert "Wrong sign: ETAK" in flagged.err
    assert "wrong sign" in next(line for line in flagged.out.splitlines() if " ETAK " in line)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("2010", "both a first and a last year"),
        ("2010 1990", "2010, comes after the last, 1990"),
        ("1990Q1 2010Q4", "1990Q1 is a quarter"),
        ("1900 1950", "no complete data in 1900-1950"),
        ("XEN 2010 2013", "complete data for 4 of the"),
        ("WP", "Unknown equation 'WP'"),
        ("XEN SV", "XEN does not exist for SV"),
        ("--fix D1", "NAME=VALUE"),
        ("--fix RO=1.5", "between -1 and 1"),
        ("--fix ALFA0=1", "ALFA0 is not estimated"),
        ("--fix SIGMA.NO=1", "SIGMA is one value"),
        ("--fix D1=published", "D1 POL has no published value"),
        ("--vintage nope", "no vintage 'nope'"),
    ],
)
def test_bad_requests_change_nothing(made_up, modex, snapshot, words, message):
    before = snapshot()
    assert message in modex("modex mr", f"estimate {words}", status=2).err
    assert snapshot() == before


@pytest.mark.parametrize("verb", ["estimate", "track"])
def test_the_published_figures_have_no_history(modex, verb):
    assert "Build one from your own data with hjelp" in modex("modex mr 1985", verb, status=2).err
