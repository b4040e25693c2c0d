"""A table's economies, and the words that choose among them."""

from collections.abc import Collection, Mapping, Sequence

from modex_cli.core.countries import Country, countries, find_country, name_key
from modex_cli.core.country_groups import TODAY, standard_groups
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.totals import is_world
from modex_cli.core.words import Words, same_name
from modex_cli.models.unit_lists import ABROAD, EVERYONE, combined

_REST_OF_THE_WORLD = ("ROW", "FIGW1", "WRL_REST")  # the OECD's code, and Eurostat's
_REST_NAME = Words("Rest of the world", "Resten av verden")
_NAMES_OF_THE_EU = ("European Union", "Den europeiske union", "EU27")


def country_of(code: str) -> Country | None:
    """The country of a table's code. Tables follow ISO 3166, where AU is Australia."""
    return find_country(code, modex_codes=False) or find_country(code)


class AbsentCountry(ModexError):
    """A real country that the table does not have."""

    def __init__(self, country: Country, codes: Sequence[str]) -> None:
        super().__init__(f"{country.name.en} is not in the table, which has {listing(codes, 90)}.")
        self.country = country


class Economies:
    """A table's economies by its own codes, and their groups. `own_groups` and `home` are the archive's, in ISO3."""

    def __init__(self, codes: Sequence[str], own_groups: Mapping[str, Collection[str]], home: str) -> None:
        self.codes = list(codes)
        self.by_iso3 = {country.present_iso3: code for code in codes if (country := country_of(code))}
        # A table does not state its year, and a new tariff is levied by a group's present members.
        self.groups = {
            name: [code for iso3, code in self.by_iso3.items() if iso3 in members]
            for name, members in {**standard_groups(TODAY), **own_groups}.items()
        }
        self.groups[ABROAD] = [code for code in codes if code != self.by_iso3.get(home)]

    @property
    def unrecognised(self) -> list[str]:
        """The codes that are neither a country's nor the rest of the world's."""
        return [code for code in self.codes if not country_of(code) and not self._is_rest(code)]

    def _is_rest(self, word: str) -> bool:
        return word.upper() in _REST_OF_THE_WORLD or name_key(word) in map(name_key, _REST_NAME)

    def name(self, code: str) -> Words:
        """An economy's name, or its code if it is no known country."""
        if country := country_of(code):
            return countries()[country.present_iso3].name
        return _REST_NAME if self._is_rest(code) else Words(code)

    def match(self, word: str) -> str | None:
        """The table's code for a word. Its own codes come first, and then MODEX's, ISO's and names."""
        if code := same_name(word, self.codes):
            return code
        if self._is_rest(word):
            return next(filter(self._is_rest, self.codes), None)
        country = find_country(word)
        return self.by_iso3.get(country.present_iso3) if country else None

    def _group(self, word: str) -> str | None:
        return same_name(word, self.groups) or ("EU" if same_name(word, _NAMES_OF_THE_EU) else None)

    def is_name(self, words: str) -> bool:
        """Whether the words name one country, in the table or not, or one group."""
        return bool(self.match(words) or self._group(words) or find_country(words))

    def _unknown(self, word: str) -> ModexError:
        if country := find_country(word):
            return AbsentCountry(country, self.codes)
        spellings = [*self.codes, *self.groups, *(name for code in self.codes for name in self.name(code))]
        return ModexError(
            f"Unknown country or group {quoted(word)}.{did_you_mean(word, spellings)} "
            f"The table has {listing(self.codes, 90)}."
        )

    def find_one(self, word: str) -> str:
        """The table's code for a word that names one economy. Raises for a group or an unknown name."""
        if code := self.match(word):
            return code
        if self._group(word) or word.upper() in EVERYONE or "," in word:
            raise ModexError(f"{quoted(word)} is a group, but one country is needed here.")
        raise self._unknown(word)

    def members(self, word: str) -> list[str]:
        """The economies that one word stands for: a country, a group or all."""
        if code := self.match(word):
            return [code]
        if word.upper() in EVERYONE or is_world(word):
            return self.codes
        if group := self._group(word):
            return self.groups[group]
        raise self._unknown(word)

    def find(self, words: Sequence[str]) -> list[str]:
        """The economies in a list such as NORDIC, UK, -NO, in the table's order."""
        chosen = combined(words, self.codes, self.members)
        if not chosen:
            raise ModexError(f"{','.join(words)} leaves none of the table's countries: {listing(self.codes, 90)}.")
        return [code for code in self.codes if code in chosen]

    def doubts(self, words: Sequence[str]) -> list[str]:
        """A sentence for each word that is one country to MODEX and another to ISO 3166, as AU is."""
        sentences = []
        for word in dict.fromkeys(word.removeprefix("-").upper() for word in words):
            taken = self.match(word)
            if not taken:
                continue
            meanings = [find_country(word, modex_codes=True), find_country(word, modex_codes=False)]
            for other in filter(None, meanings):
                if self.by_iso3.get(other.present_iso3) not in (None, taken):
                    name = self.name(taken).en
                    sentences.append(f"{word} is taken as {name}. For {other.name.en}, write {other.present_iso3}.")
        return sentences
