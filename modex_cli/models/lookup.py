"""From a user's words to a model's variables, units and periods, with errors that help."""

from collections.abc import Collection, Sequence

from modex_cli.core import limits
from modex_cli.core.countries import find_country, name_key
from modex_cli.core.country_groups import standard_groups
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.periods import Period, match_range, parse_period
from modex_cli.core.words import Words, same_name
from modex_cli.models import NAMES, family
from modex_cli.models.declaration import (
    ADD_FACTOR,
    HOLD,
    SCALAR,
    CoefficientGroup,
    Coefficients,
    Judgement,
    Model,
    Variable,
)


def label(name: str, unit: str) -> str:
    """A variable or coefficient with its unit, as messages write it."""
    return name if unit == SCALAR else f"{name} {unit}"


def series_title(model: Model, series: Key) -> str:
    """A series' description with its code, such as `Import volume (B SV)`."""
    name, unit = series
    variable = model.results.get(name) or model.inputs[name]
    if variable.label.en == name:
        return name
    code = name if len(variable.units) == 1 else label(name, unit)
    return f"{variable.label.en} ({code})"


def series_name(model: Model, series: Key) -> str:
    """A series' title, and its country or good if the variable has several: `Import volume (B SV), Sweden`."""
    name, unit = series
    is_one_of_several = len((model.results.get(name) or model.inputs[name]).units) > 1 and unit in model.units
    place = f", {model.units[unit].name.en}" if is_one_of_several else ""
    return series_title(model, series) + place


def leading_results(model: Model) -> list[Key]:
    """The headline, then the other results in the home country's tables."""
    at_home = [series for table in model.tables(model.home) for series in table if series[0] in model.results]
    return list(dict.fromkeys([model.headline, *at_home]))


def model_name(model: Model) -> str:
    """What messages call a model. The analyst's own models go by their vintage."""
    return model.vintage.name if model.system and model.vintage else model.name


def all_variables(model: Model) -> dict[str, Variable]:
    """The model's inputs and results, by name."""
    return {**model.inputs, **model.results}


def equation_names(model: Model) -> list[str]:
    """The behavioural equations, which are those that take an add factor."""
    return [name.removeprefix(ADD_FACTOR) for name in model.inputs if name.startswith(ADD_FACTOR)]


def coefficients_with(model: Model, changed: Coefficients) -> dict[str, dict[str, float]]:
    """All the model's coefficients by name and unit, with the `changed` values in the place of its own."""
    return {name: {**declared.values, **changed.get(name, {})} for name, declared in model.coefficients.items()}


def judged_coefficients(model: Model) -> dict[str, Judgement]:
    """The coefficients that are taken from other studies, and may be left unset."""
    return {name: declared.judgement for name, declared in model.coefficients.items() if declared.judgement}


def coefficient_groups(model: Model) -> dict[str, CoefficientGroup]:
    """The model's own groups, then each coefficient as a group of one."""
    groups = {group.name: group for group in model.groups}
    for name in model.coefficients:
        groups.setdefault(
            name, CoefficientGroup(name, (name,), (Words(f"Value of {name}:", f"VERDI {name}"),), Words(""))
        )
    return groups


def units_of(model: Model, group: CoefficientGroup) -> list[str]:
    """The countries or goods that a group of coefficients has values for."""
    return list(model.coefficients[group.members[0]].values)


def _elsewhere(model: Model, name: str) -> str:
    """A sentence on where a name that is not among the expected ones does belong. Empty if it belongs nowhere."""
    for names, role in ((model.results, "a result"), (model.inputs, "an assumption")):
        if found := same_name(name, names):
            holding = f" To fix its path, use: hold {found}." if HOLD + found in model.inputs else ""
            return f" {found} is {role} of the model.{holding}"
    if same_name(name, model.coefficients):
        return f" {name} is a coefficient; see elast."
    if other := _other_model_with(model, name):
        return f" {name} belongs to the model {other}, but this archive uses {model.name}."
    return ""


def _other_model_with(model: Model, name: str) -> str:
    """For a built-in model, another one that has a variable or coefficient of this name. Otherwise empty."""
    if model.name not in NAMES:
        return ""
    for other in NAMES:
        if other != model.name:
            candidate = family(other).build(None)
            if name in all_variables(candidate) or name in candidate.coefficients:
                return other
    return ""


def find_name(model: Model, word: str, known: Collection[str], what: str) -> str:
    """The name among `known` that `word` spells in any case. `what` says in an error what kind of name it is."""
    if name := same_name(word, known):
        return name
    prefix = ADD_FACTOR if word.upper().startswith(ADD_FACTOR) else ""
    if model.system and (prefix or what.endswith("equation")):  # an equation also goes by its variable
        variable = same_name(word[len(prefix) :], model.system.equation_of)
        if variable and (equation := prefix + model.system.equation_of[variable].name) in known:
            return equation
    hint = _elsewhere(model, word.upper()) or did_you_mean(word, known)
    raise ModexError(f"Unknown {what} {quoted(word)}.{hint} Choose from: {listing(known, 24)}.")


def match_unit(model: Model, word: str) -> str | None:
    """A unit's code, from its code or name, or for a country any code or name that it has."""
    if word.upper() in model.units:
        return word.upper()
    key = name_key(word)
    for unit in model.units.values():
        if key and key in map(name_key, unit.name) and not key.isdigit():
            return unit.code
    if model.unit_kind == "country" and (country := find_country(word)):
        return next((unit.code for unit in model.units.values() if unit.iso3 == country.present_iso3), None)
    return None


def names_of_other_units(model: Model) -> list[str]:
    """The code and the names of each unit that is no country, such as a good."""
    others = [unit for unit in model.units.values() if not unit.iso3]
    return [text for unit in others for text in (unit.code, *unit.name)]


def _unknown_unit(model: Model, word: str, choices: Collection[str]) -> ModexError:
    if model.unit_kind == "country" and word.upper() in standard_groups(model.base.year):
        return ModexError(f"{word.upper()} is a group, but one country is needed here.")
    spellings = []
    for unit in model.units.values():
        spellings += [text for text in (unit.code, *unit.name) if text]
    return ModexError(
        f"Unknown {model.unit_kind} {quoted(word)}.{did_you_mean(word, spellings)} The model has {listing(choices)}."
    )


def find_unit(model: Model, word: str, among: Sequence[str] | None = None, owner: str = "") -> str:
    """The code of the one country or good that a word names.

    If `among` is given, it must be one of those: the units that `owner`, a variable or coefficient, exists for.
    """
    if among is not None and word.upper() in among:
        return word.upper()
    code = match_unit(model, word)
    if code is None:
        raise _unknown_unit(model, word, among or model.units)
    if among is not None and code not in among:
        raise ModexError(f"{owner} does not exist for {code}, only for {listing(among)}.")
    return code


def _calendar_error(model: Model, period: Period) -> ModexError:
    return ModexError(
        f"{period} is a {period.noun}, but the model {model_name(model)} counts in {model.base.noun}s "
        f"such as {model.base + 1}."
    )


def last_allowed(model: Model) -> Period:
    """The latest horizon that a forecast may have."""
    return model.base + limits.HORIZON_YEARS * model.base.per_year


def parse_horizon(model: Model, word: str) -> Period:
    """The last period of a forecast, from a user's word. In a quarterly model a year stands for its last quarter."""
    horizon = parse_period(word)
    if horizon.per_year < model.base.per_year:
        horizon = Period.of(horizon.year, 4)
    if horizon.per_year != model.base.per_year:
        raise _calendar_error(model, horizon)
    if horizon <= model.base:
        raise ModexError(f"The horizon {horizon} must come after the base {model.base.noun}, {model.base}.")
    if horizon > last_allowed(model):
        raise ModexError(
            f"The horizon {horizon} is more than {limits.HORIZON_YEARS} years after the base, {model.base}."
        )
    return horizon


def forecast_steps(model: Model, horizon: Period, word: str) -> list[int]:
    """Positions in the forecast, from 0, of a period or FIRST-LAST. In a quarterly model a year is its quarters."""
    if ends := match_range(word):
        first, last = (forecast_steps(model, horizon, str(end)) for end in ends)
        if first[0] > last[-1]:
            raise ModexError(f"{quoted(word)} runs backwards. Put the earlier period first.")
        return list(range(first[0], last[-1] + 1))
    period = parse_period(word)
    if period.per_year > model.base.per_year:
        raise _calendar_error(model, period)
    forecast = (model.base + 1).through(horizon)
    steps = [step for step, candidate in enumerate(forecast) if period in (candidate, Period.of(candidate.year))]
    if not steps:
        raise ModexError(f"{period} is outside the forecast, which runs from {forecast[0]} to {horizon}.")
    return steps


def first_step(model: Model, horizon: Period, start: str | None) -> int:
    """The position in the forecast, from 0, of the period that a user gives after `from`. Without one, it is 0."""
    return forecast_steps(model, horizon, str(parse_period(start)))[0] if start else 0
