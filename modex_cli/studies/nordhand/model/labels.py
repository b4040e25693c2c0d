"""Countries and goods, as users spell them and as tables show them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.country_groups import standard_groups
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.words import Words
from modex_cli.models.unit_lists import NO_GROUPS, Groups, combined
from modex_cli.studies.nordhand.model.kinds import COUNTRY_AXES


def country_code(label: str) -> str:
    """The MODEX code if there is one, else ISO3. Any other area keeps its label."""
    country = find_country(label)
    if country is None:
        return label
    return country.modex or country.iso3


def iso_code(code: str) -> str:
    country = find_country(code)
    return country.iso3 if country else code


def as_in_files(axes: Sequence[str], labels: Sequence[str]) -> list[str]:
    """A row's labels with countries by ISO3, since a file's AU or GE could be read in two ways."""
    return [iso_code(label) if axis in COUNTRY_AXES else label for axis, label in zip(axes, labels, strict=True)]


def country_name(code: str, language: str = "en") -> str:
    country = find_country(code)
    return country.name.within(language) if country else code


def find_countries(word: str, among: Sequence[str], year: str = "", own: Groups = NO_GROUPS) -> list[str]:
    """The codes in a list with commas of countries, groups and `all`. Groups are as in `year`, or else as today."""
    known = {code.casefold(): code for code in among}
    groups = {**standard_groups(int(year) if year.isdecimal() else date.today().year), **own}

    def members(part: str) -> Sequence[str]:
        if (code := country_code(part).casefold()) in known:
            return [known[code]]
        if part.lower() == "all":
            return among
        if (group := groups.get(part.upper())) is not None:
            return [code for code in among if code in group or iso_code(code) in group]
        hint = did_you_mean(part, [*among, *map(country_name, among), *groups]) if find_country(part) is None else ""
        raise ModexError(f"{quoted(part)} is not one of the model's countries: {listing(among)}.{hint}")

    parts = [word] if country_code(word).casefold() in known else word.split(",")
    if found := combined(map(str.strip, parts), among, members):
        return found
    raise ModexError(f"{quoted(word)} leaves none of the model's countries: {listing(among)}.")


class Spellings:
    """Finds a code from itself or its name, in any letter case. 01 and 1.0 are 1, unless they are codes too."""

    def __init__(self, codes: Iterable[str], names: Mapping[str, Words] | None = None) -> None:
        self.codes = tuple(codes)
        self._exact = {code.casefold(): code for code in self.codes}
        self._loose = {code.lstrip("0"): code for code in self.codes if code.isdigit()}
        names = names or {}
        for code in self.codes:
            self._loose |= {name_key(name): code for name in names.get(code, ()) if name}

    def find(self, word: str) -> str | None:
        loose = name_key(word) if word[:1].isalpha() else word.removesuffix(".0").lstrip("0")
        return self._exact.get(word.casefold()) or self._loose.get(loose)
