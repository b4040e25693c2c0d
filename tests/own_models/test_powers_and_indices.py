"""EViews' order of signs and powers, and its one notation for leads and coefficients, through the commands."""

from pathlib import Path

import pytest
from pytest import approx

# Y is 2*Z + 3*X of the next year.
X = [4, 5, 9, 7, 8, 3, 10, 6, 12, 11]
Z = [2, 5, 3, 6, 4, 2, 5, 3, 6, 4]
Y = [2 * z + 3 * next_x for z, next_x in zip(Z, [*X[1:], 0], strict=True)]


@pytest.mark.parametrize(
    ("right", "expected", "is_doubtful"),
    [
        ("-X^2", 9, True),
        ("2*-X^2", 18, True),
        ("-X(-1)^2", 4, True),
        ("X^2^3", 729, True),
        ("2^-X^2", 1 / 64, True),
        ("2^-X", 1 / 8, False),
        ("1 - X^2", -8, False),
        ("-(X^2)", -9, False),
    ],
)
def test_signs_bind_before_powers_and_powers_go_from_the_left(modex, right, expected, is_doubtful):
    Path("m.txt").write_text(f"Y = {right}")
    Path("x.csv").write_text("year,X\n2023,1\n2024,2\n2025,3\n")
    shown = modex("usemod s m.txt x.csv --base 2023", "modex mr 2025 --vintage s", "simuler a")
    assert f"Y is {expected:g} in 2025" in shown.out
    assert ("brackets are safer" in shown.err) == is_doubtful


@pytest.mark.parametrize(
    ("right", "expected", "is_doubtful"),
    [
        ("C(1)*Z + 3*X(1)", {"C(1)": 2}, True),
        ("C(1)*Z + 3*X(+1)", {"C(1)": 2}, False),
        ("C(1)*Z + C(2)*x(1)", {"C(1)": 2, "C(2)": 3}, True),
        ("C(1)*Z + B(1)*X(1)", {"C(1)": 2, "B(1)": 3}, True),
        ("C(1)*Z + 3*X(1) + 0*X", {"C(1)": 2}, False),
        ("C(1)*Z(0) + 3*X(+1)", {"C(1)": 2}, False),
    ],
)
def test_a_series_with_an_index_is_a_lead_and_is_not_estimated(modex, right, expected, is_doubtful):
    Path("m.txt").write_text(f"Y = {right}")
    rows = (f"{year},{y},{x},{z}\n" for year, y, x, z in zip(range(2014, 2024), Y, X, Z, strict=True))
    Path("data.csv").write_text("year,Y,X,Z\n" + "".join(rows))
    read = modex("usemod s m.txt data.csv --base 2023")
    assert ("Read as leads, since the data hold such series: X(1)" in read.err) == is_doubtful
    estimates = modex("estimate --vintage s", format="csv").rows
    assert {row["coefficient"]: float(row["estimate"]) for row in estimates} == approx(expected)
