import contextlib
import re
from math import exp, log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError
from modex_cli.core.periods import Period
from modex_cli.models.simultaneous.on_data import residuals
from modex_cli.models.simultaneous.reading import dialect_of, read_system
from modex_cli.models.simultaneous.solving import Problem, solve

# One model in every dialect: C = 10 + 0.5 Y + 0.25 (Y - Y(-1)), and Y = C + G.
TEXTS = {
    "TROLL": """\ufeffusemod; // a comment /* that opens nothing\r
        ADDSYM endogenous c y, exogenous g;\r
        ADDEQ bottom /* ; , */\r
        cons: c = 10 + .5*y + 0.25*DEL(1: y),\r
        total: g = y - c,\r
        ; FILEMOD small;""",
    "TROLL listing": """Symbols:\n\nENDOGENOUS :\n  c\n  y\n\nEXOGENOUS :\n  g\n\nFUNCTION :\n  LOG\n
Equations:\n\n   1 cons: c = 10+0.5*y+0.25*(y-y(-\n          1))\n   2 total: y = c+g*\n  1\n""",
    "EViews": "' comment\ncons: C = 10 + 0.5*Y _\n + 0.25*d(Y) ' more\n\n@IDENTITY y = c + g\n",
    "bimets MDL": "MODEL\n$ comment\nIDENTITY> C\nEQ> C = 10 + 0.5*Y +\n0.25*TSDELTA(Y)\nIDENTITY> Y\nEQ> Y = C+G\nEND",
    "FRML": "() comment\nFRML <_GJ_,J> C = 10 + 0.5*Y\n + 0.25*(Y - Y(-1)) $ // more\nFrml _I y = c + g + 0*y[-1];",
}
FRAMES = {
    "troll": "ADDSYM endogenous Y;\nADDEQ bottom,\nY = {};",
    "eviews": "\n\nY = {}",
    "mdl": "MODEL\nIDENTITY> Y\nEQ> Y = {}\nEND",
    "frml": "\n\nFRML I Y = {} $",
}
X = [2.0, 3, 5, 4, 7, 6]  # 2000Q1 to 2001Q2


@pytest.mark.parametrize("dialect", TEXTS)
def test_each_dialect_is_recognised_and_gives_the_closed_form(dialect, run):
    assert dialect_of(TEXTS[dialect]) == dialect
    levels = run(TEXTS[dialect], 2, Y=[40], G=[0, 20, 30])
    assert levels["Y"][0] == pytest.approx([80, 80]) and levels["C"][0] == pytest.approx([60, 50])


@pytest.mark.parametrize(
    "text",
    [
        "",
        '<Obs VALUE="1"/>',
        "GDP,2015=100,1",
        "period,Y,G\n2000,1,2\n",
        "name;value\na;1",
        '{"a": 1}',
        "x = 1\na\nb\nc\n",
    ],
)
def test_data_are_no_model(text):
    assert dialect_of(text) is None


@pytest.mark.parametrize(
    ("dialect", "text", "value"),
    [
        ("troll", "DEL(2: X) + DEL(LOG(X))(-1) + LOG(X/X(-1))(-2)", 2 + log(7 / 4) + log(4 / 5)),
        ("troll", "-X**2 + 2**-1 - 1 - 2 + 3 - 4 - 5 + 12/2/3*4", -36.5),
        ("troll", "IF (X==1) THEN 1 ELSE IF X > 5 AND NOT X(-1) <= 6 THEN 2 ELSE LOG(-X)", 2),
        ("troll", "MAX(X, 1, X(-1)) + MIN(X, 1) + ABSV(-X) + SQRT(X(-2)) + EXP(-1)", 16 + exp(-1)),
        ("eviews", "d(X, 2) + 10*d(X, 0, 4) + dlog(X(- 1))", -4 + 30 + log(7 / 4)),
        ("eviews", "@movav(d(X), 2) + @movsum(X(-1), 3) + @pc(X) + @pchy(X)", 1 + 16 - 100 / 7 + 1),
        ("eviews", '@recode(@date = @dateval("2001:02"), 1, 0) + 2*(@date < @dateval("2001Q2"))', 1),
        ("eviews", '@elem(X, "2000Q3") + @TREND(2000Q4) + @year + @quarter + @seas(2) + @seas(1)', 2011),
        ("mdl", "TSLAG(X + 1, 2) + TSDELTA(X, 2) + TSDELTALOG(X) + TSDELTAP(X, 4)", 107 + log(6 / 7)),
        ("mdl", "MOVAVG(TSLAG(X), 2) + MOVSUM(X, 3)", 22.5),
        ("frml", "x[-1] + Dlog(X) + dif(X(-1)) + X**2^1", 46 + log(6 / 7)),
    ],
)
def test_a_function_has_the_meaning_of_its_dialect(dialect, text, value, system):
    problem = Problem(Period.of(2001, 2), 1, {"X": Series(Period.of(2000, 1), np.array(X))}, {})
    assert solve(system(FRAMES[dialect].format(text), 4), problem)["Y"][0, 0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("dialect", "text", "message"),
    [
        ("troll", "DEL(-1: X)", "line 3: DEL over a negative number of periods is not supported"),
        ("troll", "1 +\n\n SUM(i = -3 TO 0: X(i))", "line 5: the function 'SUM' is not supported"),
        ("troll", "X(-1.5)", "line 3: the lag of X must be a whole number"),
        ("troll", "X\n Z = 1", "line 4: expected an operator but found 'Z'"),
        ("troll", "X; Z = 1", "line 3: this equation stands outside ADDEQ"),
        ("troll", "X /* open", "line 3: this comment never ends"),
        ("troll", "X; CHANGEQ /X/Z/ 1", "line 3: CHANGEQ is not supported"),
        ("troll", "X; REPEQ none, Y = 1", "line 3: the model has no equation 'NONE'"),
        ("troll", "X, Y = 2", "2 equations cannot determine 1 endogenous"),
        ("troll", "Z(-1); ADDSYM endogenous W; ADDEQ X = W(-1)", "No equation is left for W"),
        ("troll", "__import__('os')", "line 3: the function '__IMPORT__' is not supported"),
        ("troll", "(" * 70 + "X" + ")" * 70, "line 3: the expression is nested too deeply"),
        ("troll", "X" + "*X" * 3000, "nested too deeply"),
        ("troll", "DEL(200: X(-1))", "line 3: the equation looks too far back"),
        ("troll", "(X(200))(+1)", "line 3: the equation looks too far ahead"),
        ("troll", "1e999", "line 3: '1E999' is too large"),
        ("eviews", "@cumsum(X)", "line 3: the function '@CUMSUM' is not supported"),
        ("eviews", "@trend", "line 3: @TREND counts from the start of a workfile"),
        ("eviews", '@dateval("2001:02")', "line 3: expected a year"),
        ("eviews", "X = Z", "line 3: expected an operator but found '='"),
        ("eviews", "X\nY = 2", "line 4: Y already has an equation, at m.txt, line 3"),
        ("eviews", "X\n:eq01", "line 4: ':eq01' links to an equation elsewhere"),
        ("mdl", "X\nCOEFF> b", "line 4: the equation for Y does not hold 'b'"),
        ("mdl", "X\nIDENTITY> Y\nIF> X > 0\nEQ> Y = 2", "line 3: Y has several equations, so each needs an IF>"),
        ("frml", "X\nFRML I Z = 1", "line 3: this statement does not end"),
        ("frml", "X $\nDO banks", "line 4: 'DO' is not supported"),
    ],
    ids=lambda value: value[:25],
)
def test_what_is_unsupported_is_refused_by_name_and_line(dialect, text, message, system):
    with pytest.raises(ModexError, match=re.escape(message)):
        system(FRAMES[dialect].format(text))


def test_a_name_that_is_given_a_value_becomes_a_coefficient():
    read = read_system({"m": "FRML I Y = a*X + b $"}, 1, coefficients=["a", "y", "unused"])
    assert (read.endogenous, read.exogenous, read.coefficients) == (("Y",), ("X", "B"), ("A",))


def test_a_long_sum_is_no_deep_tree(run):
    assert run("Y = " + " - ".join(["X"] * 3000), X=[0, 1])["Y"][0, 0] == -2998


def test_a_troll_program_edits_saves_and_resumes_models():
    first = "USEMOD; ADDSYM endogenous y, 'c a; ADDEQ bottom, total: y = c + g, old: c'n = 1; FILEMOD core;"
    second = """ACCESS db type formdata id "a;b.frm";
        &prepare
        USEMOD core; REPEQ old, c = a'c*y; ADDEQ top, 1: z'n = y; DELEQ 1; DELSYM z; FILEMOD full;
        BOUNDS 1990a TO 2000a; OLSMOD old;
        USEMOD full; CHANGESYM exogenous y, endogenous g; FILEMOD inverse;"""
    texts = {"a.inp": first, "b.inp": second}
    full = read_system(texts, 1)
    assert {name: equation.text for name, equation in full.equations.items()} == {
        "TOTAL": "y = c + g",
        "OLD": "c = a'c*y",
    }
    assert (full.exogenous, full.coefficients) == (("G",), ("A",))
    assert full.equations["OLD"].sample == (Period.of(1990), Period.of(2000))
    assert full.cautions[0].startswith("Passed over in b.inp: &PREPARE (line 2). These are not run")
    assert full.notes == [
        "Passed over in b.inp: ACCESS (line 1), BOUNDS (line 4), OLSMOD (line 4).",
        "The model is FULL. To take CORE, INVERSE instead, give the vintage that name.",
    ]
    assert read_system(texts, 1, "inverse").equations["TOTAL"].variable == "G"
    with pytest.raises(ModexError, match="USEMOD CORE .* give that file first"):
        read_system({"b.inp": second}, 1)


def test_eviews_coefficients_add_factors_and_awkward_names(run, system):
    text = "log(Y) = C_Y(1) + C_Y(2)*log(EXP(-1))\n@ADD(V) Y Y_A\nlog(IF) = log(EXP)\n@ADD IF IF_A\n@INNOV Y 0.1"
    levels = run(text, 1, {"C_Y(1)": 0, "C_Y(2)": 2}, EXP=[3, 4], Y_A=[0, 1], IF_A=[0, 1])
    assert (levels["Y"][0, 0], levels["IF"][0, 0]) == pytest.approx((10, 4 * exp(1)))
    assert system(text).notes == ["Passed over in m.txt: @INNOV (line 5)."]


def test_mdl_conditions_choose_an_equation_or_keep_the_data(run):
    text = "IDENTITY> r\nIF> z >= 1 & z < 5\nEQ> LOG(r) = z\nIDENTITY> r\nEQ> TSDELTA(r) = z\nIF> z < 0"
    assert run(text, 3, z=[0, 2, -1, 0.5], r=[1, 1, 1, 9])["r"][0] == pytest.approx([exp(2), exp(2) - 1, 9])
    with pytest.raises(ModexError, match="2001: .* meets none of its conditions"):
        run(text, 1, z=[0, 0.5], r=[1])


def test_mdl_coefficients_belong_to_their_equation(system):
    text = "BEHAVIORAL> x TSRANGE 1990 2 2000 4\nEQ> x = a + b*X\nCOEFF> a b\nBEHAVIORAL> y\nEQ> y = a\nCOEFF> a"
    read = system(text, 4)
    assert (read.coefficients, read.exogenous) == (("x.a", "b", "y.a"), ("X",))
    assert read.equations["x"].sample == (Period.of(1990, 2), Period.of(2000, 4))


PIECES = [*"()[]-+*/^,;:$=<&|'\"@\n_.01X\0é²", " ", "/*", "(-1)", "1e308", "LOG(", "DEL(", "d(", " IF ", " THEN ", "'c"]
PIECES += [
    "\nEQ> ",
    "\nIF> ",
    "\nCOEFF> ",
    "\nEND\n",
    "FRML ",
    "REPEQ ",
    "USEMOD ",
    "@elem(",
    "@ADD ",
    "@date",
    "2000Q1",
    "(+1)",
    "+AR(1)",
    "[AR(1)=",
    '@during("',
    "\nPDL> ",
    "\nRESTRICT> ",
    "\nVAL %",
    "\nAFTER $",
]
EDITS = st.lists(st.tuples(st.integers(0, 250), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=4)


@pytest.mark.parametrize("dialect", TEXTS)
@settings(max_examples=60)
@given(EDITS)
def test_a_damaged_text_is_solved_or_refused_with_a_message(dialect, edits):
    text = TEXTS[dialect]
    for position, length, piece in edits:
        position %= len(text)
        text = text[:position] + piece + text[position + length :]
    with contextlib.suppress(ModexError):
        read = read_system({"m.txt": text}, 1)
        data = dict.fromkeys(read.lags, Series(Period.of(1990), np.arange(2.0, 15)))
        levels = solve(read, Problem(Period.of(2001), 1, data, dict.fromkeys(read.coefficients, 0.5)))
        assert all(np.isfinite(path).all() for path in levels.values())


def _joined(inner):
    return st.tuples(inner, st.sampled_from("+-*/"), inner).map("".join) | inner.map("({})".format)


@settings(max_examples=60)
@given(st.recursive(st.sampled_from(["X", "2", "-3", "0.5", "X**2", "-X**2"]), _joined, max_leaves=12))
def test_arithmetic_agrees_with_python(text):
    with contextlib.suppress(ZeroDivisionError):
        expected, year = eval(text, {"X": 1.7}), Period.of(2000)
        data = {"X": Series(year, np.array([1.7])), "Y": Series(year, np.zeros(1))}
        read = read_system({"m.txt": FRAMES["troll"].format(text)}, 1)
        assert -residuals(read, data, {}, year, year)["Y"][0] == pytest.approx(expected, abs=1e-9)
