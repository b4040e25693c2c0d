"""Codes, functions and statements of published models. Expected values are closed forms."""

import re
from datetime import date
from math import erf, exp, log, pi, tanh
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous.on_data import residuals
from modex_cli.models.simultaneous.reading import read_system
from modex_cli.models.simultaneous.solving import Problem, solve

NAN = np.nan
QUARTERS = {"X": Series(Period.of(2000, 1), np.array([2.0, 3, 5, 4, 7, 6, 8, 9]))}  # solved in 2001Q2, where X is 6
NORMAL = NormalDist()


@pytest.fixture
def value(system):
    return lambda text: solve(system(text, 4), Problem(Period.of(2001, 2), 1, QUARTERS, {}))["Y"][0, 0]


@pytest.mark.parametrize(
    ("code", "terms", "expected"),
    [
        ("_GJ_", {"JY": 3}, 13),
        ("_GJ", {"JY": 3}, 13),
        ("_GJD", {"JDY": 3}, 13),
        ("_SJR", {"JRY": 0.5}, 15),
        ("_G__D", {"DY": 1, "ZY": 7}, 7),
        ("_GJRDF", {"JRY": 0.5, "DY": 0.25, "ZY": 7}, 0.75 * 15 + 0.25 * 7),
        ("_GJDD", {"JDY": 3}, 13),
        ("_GJRD", {}, 10),
        ("<_GJ_D,J,EXO>", {"JY": 3, "Y_J": 100}, 13),
        ("<J>", {"Y_J": 3}, 13),
        ("<JR,JLED>", {"Y_JR": 0.5, "Y_J": 3}, 18),
        ("<EXO>", {"Y_D": 1, "Y_X": 7}, 7),
        ("<DAMP,STOC>", {"Y_A": log(2)}, 20),
        ("_I", {"JY": 3}, 10),
    ],
)
def test_a_code_acts_on_the_variable_once_the_equation_is_solved_for_it(code, terms, expected, run):
    series = {name: [0, term] for name, term in terms.items()}
    assert run(f"FRML {code} DLOG(Y) = LOG(X) $", Y=[5], X=[0, 2], **series)["Y"][0, 0] == approx(expected)


def test_a_term_that_is_written_out_is_not_added_again(run):
    text = "FRML _GJ_D Y = (X + JY)*(1 - DY) + DY*ZY $"
    assert run(text, X=[0, 2], JY=[0, 3], DY=[0, 0.5], ZY=[0, 1])["Y"][0, 0] == 3


def test_the_fixed_value_is_needed_only_while_its_switch_is_on(run):
    with pytest.raises(ModexError, match="in 2002: .* needs ZY, which has no value"):
        run("FRML _G__D Y = X;", 2, X=[0, 1, 1], DY=[0, 0, 1])
    assert run("FRML _G__D Y = LOG(X);", X=[0, -1], DY=[0, 1], ZY=[0, 4])["Y"][0, 0] == 4


def test_add_factors_reproduce_the_data_through_a_code(run, system):
    text = "FRML _GJRD LOG(Y) = X;"
    data = {"Y": [1, 6, 7, 8], "X": [0, 1, 1, 1], "JRY": [0, 0.5, 0.5, 0], "DY": [0, 0, 0.5, 1], "ZY": [0, NAN, 2, 8]}
    series = {name: Series(Period.of(2000), np.array(values, float)) for name, values in data.items()}
    added = residuals(system(text), series, {}, Period.of(2001), Period.of(2003))
    assert added["Y"] == approx([log(4) - 1, log(8) - 1, 0])
    assert run(text, 3, add_factors=added, **data)["Y"][0] == approx([6, 7, 8])


@pytest.mark.parametrize("after", ["FRML YJ J", "FRML T J", "AFTER $ FRML _I J", "FRML <CALC_ADD_FACTOR> J"])
def test_a_variable_that_is_worked_out_afterwards_is_an_input_till_then(after, run):
    text = f"FRML _D C = 10 + 0.5*Y + J $ FRML _I Y = C + G $\n{after} = C - 0.5*Y $"
    levels = run(text, J=[0, 1], G=[0, 20])
    assert (levels["Y"][0, 0], levels["J"][0, 0]) == approx((62, 11))
    assert run(text, J=[0, 1], G=[0, 20], paths={"J": [2]})["Y"][0, 0] == approx(64)


def test_the_code_p_is_never_simulated_but_a_label_is_no_code(run, system):
    assert run("FRML _I Y = Z+X; FRML P Z = 100*X;", X=[0, 3], Z=[0, 1])["Y"][0, 0] == 4
    assert run("FRML _I Y = PZ+X; FRML PZ PZ = 100*X;", X=[0, 3])["Y"][0, 0] == 303
    labelled = "FRML IY Y = Z+X; FRML PRICE Z = 100*X;"
    assert run(labelled, X=[0, 3])["Y"][0, 0] == 303
    assert system(labelled).cautions[0].startswith("Taken as mere labels: PRICE.")


@pytest.mark.parametrize("text", ["FRML <ENDO=Y> X = Y*Y*Y $", "FRML <IMPLICIT> Y___RES = Y*Y*Y - X $"])
def test_modelflow_may_name_the_variable_apart(text, run):
    assert run(text, X=[0, 8], Y=[1])["Y"][0, 0] == approx(2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("FRML <> Y = RECODE(X > 7, LOG(-X), 2) + FLOAT(5 <= X < 7) + (1 < X < 3) $", 3),
        ("FRML <> Y = LOGIT_INVERSE(-0.5) + LOGIT(0.2) $", 1 / (1 + exp(0.5)) + log(0.25)),
        ("FRML <> Y = NORMCDF(1) + NORM.CDF(X, 5, 2) $", NORMAL.cdf(1) + NORMAL.cdf(0.5)),
        ("FRML <> Y = NORM.PPF(0.9) + ERF(X/10) + TANH(X/10) $", NORMAL.inv_cdf(0.9) + erf(0.6) + tanh(0.6)),
        ("£ comment\nFRML <> Y = SUM_EXCEL(X, 1, 2) + PCT_GROWTH(X(+1)) + PCY(X) + D(X) $", 108 + 100 / 3),
        ("VAL %a = 2; FRML _I Y = POW(X, %a) + DIFY(X) + DLOGY(X) + PCHY(X) + X[+2] + LAG(X, -1);", 156 + log(2)),
        ("FRML _I Y = -X**2 + 2**X**2;", 36 + 4096),
        ("FRML <IDENT> Y = -X**2 + 2**(X-3)**2 $", -36 + 512),
        ("Y = -X^2 + 2^X^2 - X^2 + X^-1", 4096 + 1 / 6),
        ('Y = @during("2001 2001") + 2*@during("2000Q1 2000Q2 2001Q2 @last") + 4*@during("@first 2001:1")', 3),
        ('Y = @after("2001Q2") + 2*@before("2001Q2") + 4*@isperiod("2001Q2") + 8*@between(X, 6, 7)', 13),
        ('Y = @date - @dateval("2000Q4") + @date', 182 + date(2001, 4, 1).toordinal() - 1),
        ("Y = @lag(X, 2) + @floor(-X/4) + @ceiling(X/4) + @inv(X) + @pi + X(1)", 12 + 1 / 6 + pi),
        ("Y = @logit(1) + @cnorm(1) + @qnorm(0.3)", 1 / (1 + exp(-1)) + NORMAL.cdf(1) + NORMAL.inv_cdf(0.3)),
        ("Y = @pca(X) + @pcha(X)", 101 * ((6 / 7) ** 4 - 1)),
        ("IDENTITY> Y\nEQ> Y = pi*X + TSLEAD(X, 2) + TSLAG(TSLEAD(X))", 6 * pi + 15),
        ("IDENTITY> Y\nIF> X.GT.2 .AND. X.ne.7\nEQ> Y = 1\nIDENTITY> Y\nIF> X.LE.2.5\nEQ> Y = 2", 1),
        ("IDENTITY> Y\nEQ> Y = 2*X\nIDENTITY> Y\nEQ> Y = 3*X", 18),
        ("ADDSYM endogenous y; ADDEQ y = IF x GT 5 AND x NE 7 THEN x(1) + LOG(x)(+2) ELSE 0;", 8 + log(9)),
        ("model a\nmodel m\nm.append Y = X ' comment\nsys.append Z = 1\nm.append @add Y X\nm.solve", 12),
    ],
    ids=lambda case: str(case)[:30],
)
def test_a_construct_has_the_meaning_of_its_program(text, expected, value):
    assert value(text) == approx(expected)


@pytest.mark.parametrize(
    ("function", "level", "expected"),
    [("NORMCDF", 0.9, NORMAL.inv_cdf(0.9)), ("NORM.PPF", 1, NORMAL.cdf(1)), ("TANH", 0.5, np.arctanh(0.5))],
)
def test_a_function_can_be_solved_through(function, level, expected, run):
    assert run(f"FRML <> {function}(Y) = X $", X=[0, level], Y=[0.4])["Y"][0, 0] == approx(expected)


@pytest.mark.parametrize("text", ["Y = -X^2", "Y = X^2^3", "FRML _I Y = EXP(-X**2);", "FRML <> Y = 2**X**2 $"])
def test_a_power_that_programs_differ_on_gets_a_warning(text, system):
    assert "brackets are safer" in system(text).cautions[0]
    assert not system("Y = 1 - X^2 + (-X)^2 + X^-2").cautions


def test_the_data_decide_between_a_lead_and_a_coefficient_and_what_pi_is():
    text = {"m": "y = c(1)*x + z(1) + b(2)"}
    read = read_system(text, 1, series=["X", "Z", "C"])
    assert (read.coefficients, read.leads) == (("C(1)", "B(2)"), {"Z": 1})
    assert read_system({"m": "y = ar(1)*x + w*ma(2)"}, 1).coefficients == ("AR(1)", "MA(2)")
    assert read_system(text, 1, coefficients=["z(1)"], series=["Z"]).leads == {}
    assert read_system({"m": "IDENTITY> y\nEQ> y = pi"}, 1, series=["pi"]).exogenous == ("pi",)


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("Y = 2*X + AR(1) + AR(2)", {"Y.RHO": 0.5, "Y.RHO2": 0.25}),
        ('Y = 2*X + [AR(1)=0.5,AR(2)=C(3),UNCOND,ESTSMPL="1990 2000"]', {"C(3)": 0.25}),
        ("BEHAVIORAL> Y\nEQ> Y = b*X\nCOEFF> b\nERROR> AUTO(2)", {"b": 2, "Y.rho": 0.5, "Y.rho2": 0.25}),
    ],
)
def test_an_autoregressive_error_returns_in_the_forecast(text, given, system):
    data = {"X": Series(Period.of(1999), np.ones(4)), "Y": Series(Period.of(1999), np.array([6.0, 10]))}
    errors = [0.5 * 8 + 0.25 * 4, 0.5 * 5 + 0.25 * 8]
    assert solve(system(text), Problem(Period.of(2001), 2, data, given))["Y"][0] == approx(np.add(2, errors))


def test_troll_wildcards_and_shared_labels(system):
    text = """ADDSYM endogenous c y k_a k_b, exogenous c_res;
        ADDEQ y: c = 0.5*y + c_res, y: y = c + g, old_a: k_a = 1, old_b: k_b = 2;
        CHANGESYM exogenous c; CHANGESYM endogenous >_res; DELEQ old>; DELSYM k>;"""
    read = system(text)
    assert sorted(read.equations) == ["C_RES", "Y"]
    assert read.notes == ["Equations that share a label go by their variables instead: Y."]


def test_repeq_finds_a_label_after_the_equations_have_moved(system):
    text = "ADDSYM endogenous x y z; ADDEQ a: x = 1, b: y = 1; ADDEQ top, c: z = 1; REPEQ b, y = 2; REPEQ a, x = 3;"
    assert [equation.text for equation in system(text).equations.values()] == ["z = 1", "x = 3", "y = 2"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "FRML _I A = F(G(X), 1);\nFRML _I B = CES_UC(X);\nFRML _I C = F(X);\nRUNAFTER;",
            ["'F'", "'G'", "CES_UC", "RUNAFTER"],
        ),
        ("FRML <MATRIX> A = B $\nLIST L = L : A B $\nFRML <> C = QGAMMA(X) $", ["<MATRIX>", "'LIST'", "QGAMMA"]),
        (
            "Y = @mean(X) + MA(1)\nZ = PDL(X, 4, 2) + @trend\n@EXCLUDE Y\n:eq",
            ["@MEAN", "MA t", "PDL", "@TREND", "@EXC", ":eq"],
        ),
        ("IDENTITY> y\nEQ> y = F(x)\nTHEN> 1\nIDENTITY> z\nEQ> z = G(x)", ["'F'", "THEN>", "'G'"]),
        ("ADDSYM endogenous y z; ADDEQ y = F(x), z = x'q; MOVEEQ 1;", ["'F'", "suffix", "MOVEEQ"]),
    ],
)
def test_one_message_names_all_that_is_unsupported(text, names, system):
    with pytest.raises(ModexError) as refusal:
        system(text)
    assert [name for name in names if name not in str(refusal.value)] == []
    assert len(str(refusal.value).splitlines()) == len(names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var y;\nvarexo e;\nmodel(linear);\ny = e;\nend;", "is a model for Dynare"),
        ("!transition_variables\n y\n!transition_equations\n y = y{-1};", "is a model for IRIS"),
        ("param c0 2;\nfrml c = c0*y;\nident y = c + g;", "is a model for isismdl"),
        ("model m\nfor %c a b\nm.append y{%c} = 1\nnext", "line 3: this is an EViews program, and it needs to be run"),
        ("model m\nm.append y = 1\nm.merge eq1", "for MERGE. Run the program in EViews"),
        ("model {%m}\n{%m}.append y = !a*x", "for APPEND with a program variable"),
        ("C = C(1)*Y", "C is both a series and EViews' coefficients"),
        ("Y = X - AR(1)", "AR(1) must be added once"),
        ("Y = X + [MA(1)=0.5]", "'MA' terms are not supported"),
        ("FRML _GJ_ Y*Y = X;", "line 1: its code adds terms to the variable, but the left side cannot be solved"),
        ("FRML _I Y = %a;", "'%A' has no value"),
        ("BEHAVIORAL> y\nEQ> y = a*x\nCOEFF> a\nRESTRICT> a*a = 1", "line 4: expected a restriction such as"),
        ("BEHAVIORAL> y\nEQ> y = a*x\nCOEFF> a\nRESTRICT> a + b = 1", "line 4: 'b' is no coefficient"),
        ("BEHAVIORAL> y\nEQ> y = a*x\nCOEFF> a\nPDL> a 3 3", "line 4: the length of a PDL> must be above its degree"),
        ("BEHAVIORAL> y\nEQ> y = a*x\nCOEFF> a\nERROR> MA(1)", "line 4: expected AUTO(1) to AUTO(12)"),
        ("Y = " + "X+" * 600_000 + "X", "the limit is 1,000,000 operations"),
    ],
    ids=lambda text: text[:25],
)
def test_a_refusal_says_what_the_text_is_or_lacks(text, message, system):
    with pytest.raises(ModexError, match=re.escape(message)):
        system(text)
