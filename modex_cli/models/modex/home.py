"""The country in Norway's role, and what tables and prompts call it."""

from typing import NamedTuple

from modex_cli.core.countries import find_country
from modex_cli.core.country_groups import EURO, currency_of
from modex_cli.core.words import Words

NORWAY = "NO"

_CURRENCIES = {
    EURO: "euros",
    "USD": "US dollars",
    "CHF": "Swiss francs",
    "DKK": "Danish kroner",
    "NOR": "Norwegian kroner",
    "SWE": "Swedish kronor",
    "GBR": "pounds sterling",
    "CAN": "Canadian dollars",
    "JPN": "yen",
}
_WITH_ARTICLE = ("NLD", "GBR", "USA", "ARE", "PHL", "DOM")


class Home(NamedTuple):
    """The home country. `code` is MODEX's code for it, and `currency` is in words, such as `Swiss francs`."""

    code: str
    iso3: str
    name: Words
    currency: str

    @property
    def in_text(self) -> str:
        """The English name as it stands in a sentence, such as `Norway` or `the Netherlands`."""
        return f"the {self.name.en}" if self.iso3 in _WITH_ARTICLE else self.name.en

    @property
    def possessive(self) -> str:
        return self.in_text + ("'" if self.in_text.endswith("s") else "'s")

    def words(self, english: str, of_norway: str = "", of_others: str = "") -> Words:
        """Text about Norway, rewritten for this country. Norwegian has a second form, with {} for the name."""
        renamed = english.replace("Norway's", self.possessive).replace("Norway", self.in_text)
        if english.startswith("Norway"):
            renamed = renamed[0].upper() + renamed[1:]
        is_printed = self.code == NORWAY or not of_others
        return Words(renamed, of_norway if is_printed else of_others.format(self.name.within("no").upper()))


def home_country(code: str, year: int) -> Home:
    """The country with this code as the home country, with the currency that it has in a year."""
    if (country := find_country(code)) is None:
        return Home(code, "", Words(code), "the home currency")
    home = Home(code, country.iso3, country.name, "")
    return home._replace(currency=_CURRENCIES.get(currency_of(home.iso3, year), f"{home.possessive} currency"))
