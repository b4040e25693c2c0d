"""Scales as files state them."""

import pytest

from modex_cli.core.scales import stated_power, words_beside_scale


@pytest.mark.parametrize(
    ("label", "power", "rest"),
    [
        ("USD million", 6, "usd"),
        ("mill. kr", 6, "kr"),
        ("MNOK", 6, "nok"),
        ("CP_MEUR", 6, "cp eur"),
        ("kUSD", 3, "usd"),
        ("£m", 6, "£"),
        ("US$ bn", 9, "us $"),
        ("1 000 kr", 3, "kr"),
        ("1000 USD", 3, "usd"),
        ("USD '000", 3, "usd"),
        ("1,000,000 euro", 6, "euro"),
        ("thousand million yen", 9, "yen"),
        ("USD", None, "usd"),
        ("USD of 2000", None, "usd of 2000"),
        ("2010 = 1000", None, "2010 1000"),
        ("10000 yen", None, "10000 yen"),
        ("USD/m3", None, "usd m 3"),
    ],
)
def test_a_unit_is_a_scale_and_the_rest(label, power, rest):
    assert stated_power("unit", label) == power
    assert words_beside_scale("unit", label) == rest.split()


def test_a_bare_power_needs_its_heading():
    assert (stated_power("UNIT_MULT", "6"), stated_power("unit", "6")) == (6, None)
    assert words_beside_scale("UNIT_MULT: Unit multiplier", "6: Millions") == []
