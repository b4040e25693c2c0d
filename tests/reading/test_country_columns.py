import pytest

from modex_cli.core.countries import countries, find_country


def table(labels, heading="country"):
    return f"{heading},1980\n" + "".join(f"{label},1\n" for label in labels.split("|"))


@pytest.mark.parametrize(
    ("labels", "expected", "codes"),
    [
        ("SV|GE|JA", (), "SWE DEU JPN"),
        ("SV|UK", (), "SWE GBR"),
        ("SV|DA|PL", (), "SWE DNK POL"),
        ("SV|GE", ("SWE", "DEU", "NOR"), "SWE DEU"),
        ("AU|NO", ("AUS", "NOR"), "AUS NOR"),
        ("SV|GE|SE", ("SWE", "DEU"), "SLV GEO SWE"),
        ("AU|UK|EL|PL", ("AUT",), "AUS GBR GRC POL"),
        ("NA|EA19|World", (), "NAM EA19 World"),
        ('NO Norge|SWE: Sweden|Serbia (2007-)|"Korea, Rep."', (), "NOR SWE SRB KOR"),
    ],
)
def test_one_scheme_for_the_column(values, labels, expected, codes):
    assert list(values(table(labels), countries=expected)) == codes.split()


@pytest.mark.parametrize(("labels", "expected"), [("NO|SV", ()), ("NO|AU", ("AUT", "AUS")), ("JA|GE|SE", ("DEU",))])
def test_a_truly_ambiguous_code_is_refused(refusal, labels, expected):
    message = refusal(table(labels), countries=expected)
    assert "ambiguous" in message and "cell A3" in message


def test_a_heading_or_a_name_settles_the_scheme(values):
    assert list(values(table("SV", "iso2"), countries=("SWE",))) == ["SLV"]
    assert list(values(table("SV,El Salvador", "country_code,country_name"), countries=("SWE",))) == ["SLV"]
    assert list(values(table("Sverige,SV", "land,landkode"))) == ["SWE"]


def test_a_name_explains_an_unknown_code_unless_two_would_merge(values):
    labels = "142,Norway|EA19,Euro area|EA20,Euro area"
    assert list(values(table(labels, "Country Code,Country Name"))) == ["NOR", "EA19", "EA20"]


def test_a_code_must_agree_with_its_name(refusal):
    assert "code of Switzerland" in refusal(table("CH,China", "Country Code,Country Name"))


def test_countries_are_recognised_under_any_heading(values):
    assert list(values(table("Norge|Sverige|OECD", "marked"))) == ["NOR", "SWE", "OECD"]


def test_no_spelling_belongs_to_two_countries():
    for country in countries().values():
        for spelling in (country.iso3, *country.name, *country.aliases):
            assert find_country(spelling, modex_codes=False) == country
