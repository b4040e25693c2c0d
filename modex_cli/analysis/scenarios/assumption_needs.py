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
from modex_cli.models.lookup import match_unit, names_of_other_units
from modex_cli.models.matching.matching import offers_of
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import GROWTH_ENDING, Need, Offer, Reason, Target
from modex_cli.models.unit_lists import NO_GROUPS, Groups, find_units, groups_of, names_units

_PUBLISHED_TOTALS = ("EU", "EURO", "EUROPE")
_EVERY_UNIT = ("all", "alle", "rest", "resten")
_ALL_BUT = "all but "


class LoadRequest(NamedTuple):
    """The options of `exogen load` that say how to take a file's series."""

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


def _variables_by_subject(model: Model) -> dict[str, str]:
    """The input for each subject of a publisher's series, such as the `gdp` of gdp_real."""
    measures = {name: model.measure_of(name).name for name in model.inputs}
    return {measure.partition("_")[0]: name for name, measure in measures.items() if measure}


def _has_other_countries(model: Model, panel: Panel) -> bool:
    """Whether a file has series for a country that the model lacks."""
    areas = {key.unit for key in panel.series}
    return any(find_country(area) for area in areas if not match_unit(model, area))


class AssumptionNeeds(Needs):
    """Which assumption, and which of its units, each series in a file would serve."""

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
        self.area_names = [*groups_of(model, request.groups), "rest", *names_of_other_units(model)]
        self._file_variables = {key.variable.lower() for key in panel.series}
        self._subjects: dict[str, str] = {}
        # The model's own names, where a user's file has any, count before names that merely look like a publisher's.
        if panel.publisher or not any(offer.variable for offer in offers_of(panel, self)):
            self._subjects = _variables_by_subject(model)
        # In statistics a row for the EU is a total, and no assumption for the members that lack a row.
        self._is_statistics = bool(panel.publisher) or request.levels or _has_other_countries(model, panel)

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

    def _pairs(self, area: str, among: Sequence[str]) -> list[str] | None:
        """Those of a tariff's units that IMPORTERS/EXPORTERS names. None if it names none."""
        buyers, sellers = (self._units(side.strip(), list(self.model.units)) or () for side in area.split("/"))
        pairs = [f"{buyer}/{seller}" for buyer, seller in product(buyers, sellers)]
        return [pair for pair in pairs if pair in among] or None

    def _words(self, area: str) -> list[str]:
        """An area as a command would list it, so that `all but NO` becomes `-NO`."""
        if self.is_area(area):
            return [area]
        if area.lower().startswith(_ALL_BUT):
            return [f"-{word}" for word in re.split("[ ,]+", area[len(_ALL_BUT) :])]
        return re.split("[ ,]+", area)

    def _units(self, area: str, among: Sequence[str]) -> list[str] | None:
        """Those of a variable's units that an area names. None if it names none."""
        if area.lower() in _EVERY_UNIT or (not area and len(among) == 1):
            return list(among)
        if "/" in among[0] and area.count("/") == 1:
            return self._pairs(area, among)
        try:
            return find_units(self.model, self._words(area), among, "", self.request.groups)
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
        """The area that a series is for. The reader knows only countries, and takes groups for names of variables."""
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
