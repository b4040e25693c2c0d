"""What a quarterly model asks of the files that hold its history."""

from collections.abc import Callable, Collection, Sequence

from modex_cli.core.data import Panel
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.meaning import LEVEL, Meaning
from modex_cli.models.equation_files.model import EquationModel
from modex_cli.models.lookup import match_unit, names_of_other_units
from modex_cli.models.matching.conversion import if_positive, is_amount
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import Need, Offer, Reason, Taken, Target, Unfit


def _spellings(model: EquationModel) -> dict[str, str]:
    """The variable that each name stands for. A variant of the equations knows the published names too."""
    own = model.file.variables
    known: dict[str, str] = {}
    for name, variable in (*model.equations_for(None).variables.items(), *own.items()):
        if name in own:
            known |= dict.fromkeys(variable.spellings, name)
    return known | {name: name for name in own}


class QuarterlyNeeds(Needs):
    """The `wanted` series. `unit_of` gives the model's code for a variable's country or good, as a file writes it."""

    def __init__(self, model: EquationModel, wanted: Collection[Key], unit_of: Callable[[str, str], str]) -> None:
        self.model = model
        self.unit_of = unit_of
        self.spellings = _spellings(model)
        self.unit_kind = model.unit_kind
        self.countries = [unit.iso3 for unit in model.units.values()]
        self.area_names = names_of_other_units(model)
        self.units = grouped((unit, name) for name, unit in wanted)
        yearly_equations = [equation for equation in model.file.equations.values() if equation.per_year == 1]
        self.may_be_yearly = {key for equation in yearly_equations for key in (equation.key, *equation.reads)}

    def grows(self, variable: str) -> bool:
        """Whether a variable is positive and enters by its growth, unlike one of the kind level."""
        return self.model.file.variables[variable].kind != "level"

    def variable_published(self, panel: Panel, meaning: Meaning) -> str:
        """GDP in the wrong unit is still GDP, so that it can be refused for its unit."""
        subject = meaning.name.partition("_")[0]
        return self.variable_called(meaning.name) or self.variable_called(f"{subject}_real")

    def is_area(self, label: str) -> bool:
        return match_unit(self.model, label) is not None

    def units_served(self, offer: Offer) -> tuple[str, ...]:
        """The wanted countries or goods that a series is for.

        One that names none serves all units of a variable of the kind level, and otherwise a variable's only unit.
        """
        units = self.units.get(offer.variable, [])
        if offer.area:
            unit = self.unit_of(offer.variable, offer.area)
            return (unit,) if unit in units else ()
        return () if len(units) > 1 and self.grows(offer.variable) else tuple(units)

    def target(self, offer: Offer) -> Target | Reason:
        if not offer.variable:
            return Reason.GROWTH if offer.is_named_as_growth else Reason.UNKNOWN_NAME
        units = self.units_served(offer)
        if not units and offer.area and self.unit_of(offer.variable, offer.area) not in self.model.units:
            return Reason.UNKNOWN_AREA
        if offer.is_named_as_growth:
            return Reason.GROWTH
        if not units:
            return Reason.OTHER_AREA
        needs_quarters = any((offer.variable, unit) not in self.may_be_yearly for unit in units)
        if needs_quarters and offer.series.start.per_year == 1:
            return Reason.OTHER_CALENDAR
        return Target(offer.variable, units, offer.area)

    def need(self, variable: str) -> Need:
        if not self.grows(variable):
            return Need(variable, Meaning(), 4)
        return Need(variable, self.model.measure_of(variable)._replace(form=LEVEL), 4)

    def scale_group(self, taken: Taken) -> str | None:
        """The equations add up the amounts of goods. Those of countries enter by their growth alone."""
        is_stock_change = not self.grows(taken.target.variable) and bool(taken.offer.meaning.power)
        return "amounts" if self.unit_kind != "country" and (is_amount(taken) or is_stock_change) else None

    def convert(self, taken: Taken, earlier: Sequence[Taken]) -> Taken | Unfit:
        return if_positive(taken) if self.grows(taken.target.variable) else taken
