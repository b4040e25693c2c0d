"""What `exogen load` asks of a file, for a model whose assumptions are growth rates by country or good."""

import re
from collections.abc import Collection, Sequence
from itertools import product
from typing import NamedTuple

from modex_cli.core.countries import find_country
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import ModexError
from modex_cli.core.meaning import GROWTH, LEVEL, Meaning
from modex_cli.core.periods import Period
from modex_cli.core.slips import is_region
from modex_cli.files.reading.options import Naming
from modex_cli.models.declaration import Model, Variable
from modex_cli.models.lookup import match_unit
from modex_cli.models.matching.matching import offers_of
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import GROWTH_ENDING, Need, Offer, Reason, Target
from modex_cli.models.unit_lists import NO_GROUPS, Groups, find_units, groups_of, names_units

_PUBLISHED_TOTALS = ("EU", "EURO", "EUROPE")
_EVERY_UNIT = ("all", "alle", "rest", "resten")
_ALL_BUT = "all but "


class LoadRequest(NamedTuple):
    levels: bool = False
    names: Sequence[Naming] = ()  # what the file's series are, whatever it calls them; no others are taken
    annual: bool = False
    groups: Groups = NO_GROUPS
    means: bool = False


def is_exported(panel: Panel, key: SeriesKey) -> bool:
    """Whether a series is from one of our exports, which give each twice: as an index and as growth."""
    return all(key._replace(qualifiers=(form,)) in panel.series for form in ("index", "growth"))


def _spellings(variables: Collection[Variable]) -> dict[str, str]:
    return {text: variable.name for variable in variables for text in (variable.name, *variable.label) if text}


class AssumptionNeeds(Needs):
    noun = "assumption"

    def __init__(self, model: Model, horizon: Period, panel: Panel, request: LoadRequest) -> None:
        self.model = model
        self.horizon = horizon
        self.request = request
        self.asked = {naming.variable for naming in request.names}
        self.unit_kind = model.unit_kind
        self.spellings = _spellings(model.inputs.values())
        self.other_names = _spellings(model.results.values())
        self.countries = [unit.iso3 for unit in model.units.values()]
        goods = [text for unit in model.units.values() if not unit.iso3 for text in (unit.code, *unit.name)]
        self.area_names = [*groups_of(model, request.groups), "rest", *goods]
        self._file_variables = {key.variable.lower() for key in panel.series}
        self._subjects: dict[str, str] = {}
        # The model's own names, where a user's file has any, count before names that merely look like a publisher's.
        if panel.publisher or not any(offer.variable for offer in offers_of(panel, self)):
            measures = {name: model.measure_of(name).name for name in model.inputs}
            self._subjects = {measure.partition("_")[0]: name for name, measure in measures.items() if measure}
        # In statistics a row for the EU is a total, and no assumption for the members that lack a row.
        outsiders = [area for area in {key.unit for key in panel.series} if not match_unit(model, area)]
        self._is_statistics = bool(panel.publisher) or request.levels or any(map(find_country, outsiders))

    def variable_published(self, panel: Panel, meaning: Meaning) -> str:
        return self._subjects.get(meaning.name.partition("_")[0], "")

    def is_area(self, label: str) -> bool:
        return match_unit(self.model, label) is not None

    def likely_names(self, found: Collection[str]) -> list[str]:
        if any(naming.series for naming in self.request.names):
            return []
        return [text for text, variable in self.spellings.items() if variable in self.asked or not self.asked]

    def _is_known(self, word: str) -> bool:
        return names_units(self.model, word, self.request.groups)

    def unknown_words(self, area: str) -> list[str]:
        """An area may be a list, as in `SV, DA`, `all but NO` or `US/NO`."""
        if self._units(area, list(self.model.units)) is not None:
            return []
        words = [area, *re.split(" *[,/] *", area)]
        unknown = [word for word in area.removeprefix(_ALL_BUT).split() if not self._is_known(word)]
        if len(unknown) == 1:
            words += unknown
        return [word.lstrip("-") for word in words if not self._is_known(word)]

    def _units(self, area: str, among: Sequence[str]) -> list[str] | None:
        """Those of a variable's units that an area names. None if it names none."""
        if area.lower() in _EVERY_UNIT or (not area and len(among) == 1):
            return list(among)
        if "/" in among[0] and area.count("/") == 1:
            buyers, sellers = (self._units(side.strip(), list(self.model.units)) or () for side in area.split("/"))
            return [pair for pair in map("/".join, product(buyers, sellers)) if pair in among] or None
        if self.is_area(area):
            words = [area]
        elif area.lower().startswith(_ALL_BUT):
            words = [f"-{word}" for word in re.split("[ ,]+", area[len(_ALL_BUT) :])]
        else:
            words = re.split("[ ,]+", area)
        try:
            return find_units(self.model, words, among, "", self.request.groups)
        except ModexError:
            return None

    def _is_other_form(self, offer: Offer, variable: Variable | None) -> bool:
        """Whether the file gives a series as growth where levels are wanted, or the reverse."""
        # A tariff or an add-factor has one form only, in whichever column it stands, or in both.
        if variable and variable.kind != "growth" and not is_exported(offer.panel, offer.key):
            return False
        if self.request.levels:
            return offer.is_named_as_growth
        return offer.headed_form == LEVEL or offer.key.variable.lower() + GROWTH_ENDING in self._file_variables

    def _area(self, offer: Offer, variable: Variable) -> str:
        """The reader knows only countries, and so takes a row of groups for names of variables."""
        meaning = offer.meaning
        if meaning.given and not offer.area and len(variable.units) > 1 and self._is_known(meaning.own_name):
            return meaning.own_name
        return offer.area

    def _why_no_unit(self, area: str) -> Reason:
        is_elsewhere = self.unit_kind == "country" and (find_country(area) or is_region(area))
        return Reason.UNKNOWN_AREA if is_elsewhere and not self.is_area(area) else Reason.OTHER_AREA

    def target(self, offer: Offer) -> Target | Reason:
        is_wanted = offer.meaning.given or not self.asked
        variable = self.model.inputs.get(offer.variable) if is_wanted else None
        if self._is_other_form(offer, variable):
            return Reason.GROWTH if self.request.levels else Reason.LEVELS
        if variable is None:
            return Reason.NOT_ASKED_FOR if self.asked else Reason.UNKNOWN_NAME
        area = self._area(offer, variable)
        if self._is_statistics and area.upper() in _PUBLISHED_TOTALS and not self.is_area(area):
            return Reason.TOTAL
        units = self._units(area, variable.units)
        return self._why_no_unit(area) if units is None else Target(variable.name, tuple(units))

    def need(self, variable: str) -> Need:
        levels = self.request.levels
        base = self.model.base
        wanted = self.model.measure_of(variable)
        if self.model.inputs[variable].kind == "growth":
            wanted = wanted._replace(form=LEVEL if levels else GROWTH)
        per_year = 1 if self.request.annual or self.request.means else base.per_year
        remedy = " Leave out --levels." if levels else " Add --levels."
        return Need(variable, wanted, per_year, (base + 1, self.horizon), remedy)
