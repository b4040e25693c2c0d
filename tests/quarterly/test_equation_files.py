import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modex_cli import models
from modex_cli.analysis.scenarios.simulation import solve
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.core.words import Words
from modex_cli.models.declaration import Batch
from modex_cli.models.equation_files.form import Declared
from modex_cli.models.equation_files.grammar import parse_expression
from modex_cli.models.equation_files.linear import expand
from modex_cli.models.equation_files.timeline import Timeline
from modex_cli.models.expressions import Expression, lagged

US_TERM = "1.278551 (0.256519) * dlog(GDP)"
X, D = np.array([2.0, 3, 5, 4, 7, 6]), np.array([1.0, 4, 2, 8, 3, 9])


def parse(text):
    return parse_expression(text, lambda name, unit: Expression("variable", (name, unit)), 4)


def last_value(expression):
    variables = dict.fromkeys("XD", Declared(Words(""), "growth", 1, ()))
    timeline = Timeline(Period.of(2000, 1), 6, variables, lambda key: np.log({"X": X, "D": D}[key[0]])[:, None])
    return timeline.values(expression)[-1, 0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * x - D / 3 - 1", 9),
        ("-X^2 + 2^-1", -35.5),
        ("D(-1) * d(D) + d(X, 4)", 21),
        ("dlog(X(-1) / D)", np.log(7 / 9 / (4 / 3))),
        ("log(2 * X^3 / D(-2))(-1)", np.log(2 * 343 / 2)),
        ("d(d(X)) + exp(log(X + D))", 11),
        ("season(2) + 2 * season(1) + 4 * dummy(2001Q2) + 8 * step(2001Q1) + 16 * step(2001Q3)", 13),
        ("trend(2000Q4) * 1e1", 20),
        ("exp(-2 * X) + d(-1)", np.exp(-12) + 3),
    ],
)
def test_an_expression_has_its_value_both_as_written_and_multiplied_out(text, value):
    expression = parse(text)
    assert last_value(expression) == pytest.approx(value)
    parts = [weight * last_value(lagged(*column)) for column, weight in expand(expression).items()]
    assert sum(parts) == pytest.approx(value)


@settings(max_examples=100)
@given(st.lists(st.sampled_from([*"()-+*/^,10X", "log(", "d(", "D", "(-1)", "2000Q1", "step(", "1e308"]), max_size=12))
def test_any_text_is_read_or_refused_with_a_message(symbols):
    with contextlib.suppress(ModexError):
        assert all(np.isfinite(list(expand(parse(" ".join(symbols))).values())))


@pytest.mark.parametrize("name", ["indicator", "kvarts"])
def test_a_written_copy_runs_like_the_published_model(name, modex, forecast):
    modex(f"equations write copy.yaml --model {name}", f"hjelp copy --model {name} --equations copy.yaml")
    paths = {"GDP" if name == "indicator" else "M": [1, 2]}
    copied, published = forecast("copy", 6, paths), forecast(name, 6, paths)
    assert {key: values.tolist() for key, values in copied.items()} == {
        key: values.tolist() for key, values in published.items()
    }


def test_write_never_replaces_an_edited_file(modex, archives):
    (archives.parent / "mine.yaml").write_text("mine")
    assert "may hold your changes" in modex("equations write mine.yaml --model kvarts", status=2).err
    assert (archives.parent / "mine.yaml").read_text() == "mine"


def test_a_variant_can_change_a_coefficient_and_add_a_variable(variant, response, modex):
    new = "2 * dlog(GDP)\n      PRICE: -0.5 * dlog(RP)\n      SPILL: 0.1 * dlog(GDP[CAN](-1))"
    variant("indicator", US_TERM, new, "variables:\n", "variables:\n  RP: {label: Relative price}\n")
    paths = ({"GDP USA": [1, 0]}, {"RP": [1, 0]}, {"GDP CAN": [1, 0]})
    effects = [response("variant", 2, path)["IMP", "USA"] / np.log(1.01) for path in paths]
    assert [effects[0][0], effects[1][0], *effects[2]] == pytest.approx([2, -0.5, 0, 0.1])
    shown = modex("modex q 2012Q4 --vintage variant", "equations IMP USA", format="csv")
    assert (shown.rows[0]["value"], shown.rows[0]["published"]) == ("2.0", "1.278551")


def test_the_papers_rejected_form_with_a_trend_can_be_run_and_estimated(modex, archives, us_history, response):
    (archives.parent / "trend.yaml").write_text(
        "model: indicator\nanchor years: 5\nconstants: {WEIGHT: {USA: 1}}\n"
        "variables: {GDP: {label: GDP, also: [gdp_real]}, IMP: {label: Imports, also: [imports_real]}}\n"
        "equations:\n  IMP USA:\n    left: dlog(IMP) - dlog(GDP)\n"
        "    terms:\n      GAP: -0.2 * log(IMP / GDP)(-1)\n      TREND: 0.001 * trend(1980Q1)\n"
    )
    us_history(0.01)
    modex("hjelp trend --model indicator --base 2009Q4 us.csv --equations trend.yaml")
    assert response("trend", 9, {"GDP": [1, 0]})["MII", "NOR"] == pytest.approx([np.log(1.01)] * 9)
    rows = modex("modex q 2012Q4 --vintage trend", "estimate", format="csv").rows
    assert [row["coefficient"] for row in rows] == ["CONSTANT", "GAP", "TREND"]


def test_an_equation_in_changes_alone_keeps_its_drift(variant, forecast):
    no_correction = ("-0.144477 (0.038684)", "0", "0.324871 (0.088316)", "0", "-5.716322", "0.01")
    variant("indicator", *no_correction)
    assert forecast("variant", 3)["IMP", "USA"] == pytest.approx([0.01, 0.02, 0.03])


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("1 * __import__('os').system('x')", "cannot read the expression"),
        ("1 * eval(GDP)", "unknown function 'eval'"),
        ("1 * dlog(GNP)", "unknown variable 'GNP'. Did you mean GDP?"),
        ("1 * dlog(GDP(1))", "a lag such as (-1)"),
        ("1 * GDP(-41)", "from 1 to 40"),
        ("1 * d(GDP(-40))", "too far back"),
        (f"1 * {'(' * 20}GDP{')' * 20}", "nested too deeply"),
        (f"1 * GDP{' * GDP' * 200}", "too long"),
        ("1 * dlog(GDP) + dlog(GDP(-1))", "in brackets"),
        ("1 * GDP / 0", "divides by zero"),
        ("1 * 1e308 * 1e308 * GDP", "too large"),
        ("1 * dummy(2009)", "a quarter such as"),
        ("dlog(GDP)", "VALUE * EXPRESSION"),
        ("1e999 * GDP", "too large a number"),
        ("dlog(GDP) * 1.3", "VALUE * EXPRESSION"),
        ("{of: GDP, lags: [0,25]}", "'0,25' could be one number or two"),
        ("{of: GDP, lags: [1, 2], polynomial: 1 head tail}", "0 free parameters"),
        ("{of: GDP, lags: [1, 2], errors: [1]}", "2 lags, but 1 errors"),
        ("!!python/object:os.system x", "tags"),
    ],
)
def test_a_bad_term_is_refused_with_its_line(new, message, variant, snapshot):
    text = models.family("indicator").build(None).equation_file
    error = variant("indicator", US_TERM, new, status=2).err
    assert message in error and f"variant.yaml, line {text[: text.index(US_TERM)].count(chr(10)) + 1}:" in error
    assert snapshot() == {}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("indicator", US_TERM, "1 * dlog(IMP)", "only with a lag"),
        ("indicator", US_TERM, "1 * IMP(-1)", "linearly and in one form"),
        ("indicator", "left: dlog(IMP)", "left: dlog(GDP)", "must hold IMP itself"),
        ("indicator", "IMP USA:", "IMP CAN:", "give WEIGHT for CAN"),
        ("indicator", "IMP USA:", "IMP XYZ:", "not an ISO3 code"),
        ("indicator", "IMP USA:", "imp eur:", "two equations"),
        ("indicator", "DIMP2:", "WEIGHT:", "needs another name"),
        ("indicator", "1986 to 2010", "1986Q1 to 2010Q4", "like 1986 to 2010"),
        ("indicator", "\nmodel: indicator", "\nmodel: kvarts", "for the model 'kvarts', not indicator"),
        ("indicator", "equations:\n", "#" * 200_000 + "\nequations:\n", "too large"),
        ("kvarts", "of: log(UC)", "of: log(Y(-1))", "Y 15 and Q 15 depend on each other"),
        ("kvarts", "left: log(IQ / IN), anchor", "left: log(IQ / I(-1)), anchor", "depend on each other"),
        ("kvarts", "  Q 80: {left: log(Q / PH), anchor: 1}\n", "", "reads Q 80, which has no equation"),
        ("kvarts", "Q_CAP: 0", "Y_MARKET: 0", "used twice for 15"),
        ("kvarts", "  IQ 30:", "  # IQ 30:", "both IQ and I"),
        ("kvarts", "log(M[45])", "log(M[46])", "there is no good 46"),
        ("kvarts", "rho: 0.3825", "rho: 3.825", "between -1 and 1"),
        ("kvarts", "* CAP", "* H", "not available"),
        ("kvarts", "constant: 573.98", "constant: -9999", "Y 30 has no value"),
    ],
    ids=lambda value: value[:20],
)
def test_equations_that_cannot_be_solved_are_refused(name, old, new, message, variant):
    assert message in variant(name, old, new, status=2).err


@pytest.mark.parametrize("name", ["indicator", "kvarts"])
def test_a_batch_gives_what_each_scenario_gives_alone(name):
    model, generator = models.family(name).build(None), np.random.default_rng(1)
    inputs = {given.name: generator.normal(0, 0.01, (3, 7, len(given.units))) for given in model.inputs.values()}
    coefficients = {
        term.name: np.array(list(term.values.values())) * generator.uniform(0.98, 1.02, (3, len(term.values)))
        for term in model.coefficients.values()
    }
    shocks = {key.removeprefix("ADD."): values / 2 for key, values in inputs.items() if key.startswith("ADD.")}
    together = solve(model, Batch(7, inputs, coefficients, shocks))
    for at in range(3):
        parts = ({key: values[[at]] for key, values in arrays.items()} for arrays in (inputs, coefficients, shocks))
        for key, values in solve(model, Batch(7, *parts)).items():
            assert together[key][at] == pytest.approx(values[0], abs=1e-10)
