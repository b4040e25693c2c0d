"""The trade data in use: its countries, goods and years, and the shares and imports of one of those years."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError, counted, did_you_mean, listing, quoted
from modex_cli.core.mappings import grouped
from modex_cli.core.words import Words
from modex_cli.models.unit_lists import Groups
from modex_cli.studies.nordhand.arithmetic.cube import ALL, REST, UNDATED, WORLD, Cube, first_given
from modex_cli.studies.nordhand.arithmetic.system import base_shares
from modex_cli.studies.nordhand.figures import published
from modex_cli.studies.nordhand.figures.calibrations import CHOOSE_FIVE_GROUPS, FIVE_GROUPS, TWO_GOODS, calibration
from modex_cli.studies.nordhand.model.inputs import Inputs
from modex_cli.studies.nordhand.model.kinds import missing
from modex_cli.studies.nordhand.model.labels import Spellings, country_name, find_countries

NO_IMPORTS = "The paper prints shares for its 36 goods, but not the imports of each."


def in_year(cube: Cube, year: str) -> str:
    """Undated figures serve for any year."""
    return UNDATED if cube.axes[0] == (UNDATED,) else year


@dataclass
class TradeData:
    """The trade that the model rests on: the user's flows or shares, if any are loaded.

    Failing those, it is the printed shares if there are imports of their goods or only shares are asked for.
    Otherwise it is the flows of a built-in calibration.
    """

    inputs: Inputs
    shares_only: bool = False
    calibration: str = ""  # the chosen one, unless given

    def __post_init__(self) -> None:
        flows = self.inputs.cube("flows")
        shares = self.inputs.cube("shares")
        own_trade = flows or shares
        self.printed = not own_trade  # the trade is the paper's, as printed or as calibrated
        self._chosen = calibration(self.calibration or self.inputs.calibration())
        has_imports_by_good = not published.goods().keys().isdisjoint(self.inputs.figures("imports").axes[2])
        uses_built_in = self.printed and not self.shares_only and not has_imports_by_good
        self.built_in = self._chosen if uses_built_in else None
        self.two_goods = uses_built_in and self._chosen.name == TWO_GOODS
        self.from_flows = bool(flows) or uses_built_in
        self.cube = own_trade or (self._chosen.flows if uses_built_in else published.shares())
        self.paper_goods = self.printed or self.inputs.setting("classification") == "paper"

    @cached_property
    def areas(self) -> list[str]:
        """The countries that the group can be chosen from."""
        return sorted((area for area in self.cube.axes[2] if area not in (WORLD, REST)), key=country_name)

    @cached_property
    def countries(self) -> tuple[str, ...]:
        """The group: the countries that the user has chosen, or else all the areas."""
        year = self.inputs.setting("year") or max(self.cube.axes[0])
        chosen = find_countries(self.inputs.setting("countries") or "all", self.areas, year)
        if len(chosen) < 2:
            raise ModexError(f"The model needs at least two importing countries, and has {listing(chosen) or 'none'}.")
        return tuple(chosen)

    def find_countries(self, word: str, own: Groups) -> list[str]:
        return find_countries(word, self.countries, self.year, own)

    @property
    def is_nordic(self) -> bool:
        return set(self.countries) == set(published.countries())

    @cached_property
    def known_goods(self) -> Spellings:
        """All the goods that a file may name, whether or not the base year has them."""
        own = [good for good in self.cube.axes[3] if good != ALL] or [ALL]
        return Spellings([*published.goods(), *self._chosen.goods] if self.printed else own, self.names)

    @cached_property
    def goods(self) -> tuple[str, ...]:
        """The model's goods. With shares and imports, they are those that have both."""
        goods = [good for good in self.known_goods.codes if good in self.cube.axes[3]]
        imports = self.inputs.cube("imports")
        if imports and not self.from_flows and not self.shares_only:
            goods = [good for good in goods if good in imports.axes[2]] or goods
        return tuple(goods)

    @cached_property
    def names(self) -> Mapping[str, Words]:
        paper = {code: good.name for code, good in published.goods().items()}
        return {**paper, **self._chosen.goods} if self.paper_goods else {}

    def good_name(self, good: str, language: str = "en") -> str:
        return self.names[good].within(language) if good in self.names else ""

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The user's commodity groups, else those of the paper's appendix 5. They may overlap."""
        pairs: list[tuple[str, ...]] = list(self.inputs.figures("groups").entries())
        if not pairs and self.built_in:
            pairs = [(group, good) for group, goods in self.built_in.groups.items() for good in goods]
        elif not pairs and self.paper_goods:
            pairs = [(group, code) for code, good in published.goods().items() for group in good.groups]
            pairs.sort(key=lambda pair: list(published.GROUPS).index(pair[0]))
        return grouped((good, group) for group, good in pairs if good in self.goods)

    def _unknown_good(self, word: str) -> ModexError:
        if self.two_goods and word.lower() in published.GROUPS:
            return ModexError(f"The only goods now are energy and other. For {word}, first: {CHOOSE_FIVE_GROUPS}")
        if self.built_in and self.known_goods.find(word):
            return missing("imports", f"{NO_IMPORTS} Without them the only goods are {listing(self.goods)}.")
        known = dict.fromkeys([*self.groups, *self.goods])
        hint = did_you_mean(word, [*known, *map(self.good_name, self.goods)])
        return ModexError(f"Unknown good or group {quoted(word)}.{hint} Choose from: {listing(known)}.")

    def find_goods(self, word: str) -> list[str]:
        """The goods in a list with commas, which may have codes, names, groups and `all`."""
        goods = Spellings(self.goods, self.names)
        groups = Spellings(self.groups)
        is_one_name = goods.find(word) or groups.find(word)  # a name may hold commas
        parts = [word] if is_one_name else [part.strip() for part in word.split(",")]
        found = []
        for part in parts:
            if good := goods.find(part):
                found.append(good)
            elif group := groups.find(part):
                found += self.groups[group]
            elif part.lower() == ALL:
                found += self.goods
            else:
                raise self._unknown_good(part)
        return list(dict.fromkeys(found))

    @cached_property
    def years(self) -> list[str]:
        """The years that can be the base. With printed or undated shares, they are those of any dated imports."""
        imports = None if self.from_flows or self.shares_only else self.inputs.cube("imports")
        if imports and imports.axes[0] != (UNDATED,) and (self.printed or self.cube.axes[0] == (UNDATED,)):
            return sorted(imports.axes[0])
        return sorted(self.cube.axes[0])

    def check_year(self, year: str) -> str:
        """The year, if the trade data has it."""
        if year not in self.years:
            there = "carry no year" if self.years == [UNDATED] else f"are for {listing(self.years)}"
            advice = " For imports by good in another year: nordhand template imports" if self.printed else ""
            if self.built_in and self.built_in.name == FIVE_GROUPS:
                advice += f". For 1970 and 1981 in two goods: nordhand set calibration {TWO_GOODS}"
            raise ModexError(f"There are no figures for {year}: the model's trade data {there}.{advice}")
        return year

    @cached_property
    def year(self) -> str:
        """The base year: the one that the user has chosen, or else the latest."""
        chosen = self.inputs.setting("year")
        if chosen and self.shares_only:
            return self.share_year(chosen)
        return self.check_year(chosen) if chosen else self.years[-1]

    def share_year(self, year: str) -> str:
        """The year whose shares serve for `year`. Of the printed ones, that is the nearest."""
        if self.printed:
            return min(self.cube.axes[0], key=lambda printed: abs(int(printed) - int(year)))
        return in_year(self.cube, year)

    def _between(self, year: str) -> Array:
        """Flows or shares within the group. A pair that is not given does not trade, and sales at home are 0."""
        figures = first_given(self.cube.pick(self.share_year(year), self.countries, self.countries, self.goods), 0)
        return figures * (1 - np.eye(len(self.countries)))[..., None]

    def imports(self, year: str) -> Array:
        """All imports by country and good: as loaded, else the flows from `world`, else the sum of the flows."""
        given = self.inputs.figures("imports")
        imports = given.pick(in_year(given, year), self.countries, self.goods)
        if self.from_flows:
            suppliers = [area for area in self.cube.axes[1] if area != WORLD]
            abroad = np.array(suppliers)[:, None] != np.array(self.countries)
            flows = first_given(self.cube.pick(year, suppliers, self.countries, self.goods), 0) * abroad[..., None]
            return first_given(imports, self.cube.pick(year, WORLD, self.countries, self.goods), flows.sum(axis=0))
        if np.isnan(imports).any():
            gaps = [f"{self.countries[country]} {self.goods[good]}" for country, good in np.argwhere(np.isnan(imports))]
            when = "" if year == UNDATED else f" in {year}"
            raise missing("imports", f"Imports{when} are missing for these countries and goods: {listing(gaps, 6)}.")
        return imports

    def shares(self, year: str) -> Array:
        """Market shares by exporter, importer and good, as fractions. Raises if they sum to over 1 in a market."""
        given = self._between(year)
        shares = np.where(given > 0, ratio(given, self.imports(year), np.inf), 0) if self.from_flows else given / 100
        try:
            return base_shares(shares, self.countries, self.goods)
        except ModexError as error:
            when = "" if year == UNDATED else f"{year}: "
            raise ModexError(f"{when}{error}") from None

    def describe(self, year: str) -> str:
        """Where the figures of a year come from, as a phrase for a note."""
        when = "" if year == UNDATED else f" of {year}"
        count = counted(len(self.goods), "good")
        imports = ", with your imports" if self.inputs.cube("imports") and not self.shares_only else ""
        if self.built_in:
            return self.built_in.source.format(when=when) + imports
        if self.printed:
            return f"the printed shares of {self.share_year(year)} (tables 2.9-2.12) for {count}{imports}"
        return f"your {'flows' if self.from_flows else 'shares'}{when}, {count}{imports}"
