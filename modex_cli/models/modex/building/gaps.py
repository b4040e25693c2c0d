"""Every variable for every country, with its gaps treated as --gaps says, and the error if the base year has one."""

from collections.abc import Sequence

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period, span
from modex_cli.models.matching import wording
from modex_cli.models.modex.building.needs import AT_HOME_ONLY, OWN
from modex_cli.models.modex.building.notes import Derived, describe_gaps
from modex_cli.models.modex.building.proxies import NEEDS, derive, filled
from modex_cli.models.modex.building.source_series import Sourced, SourceSeries, lacks_year
from modex_cli.models.modex.home import Home
from modex_cli.models.modex.trade import country_named

AT_BASE = "base"  # the treatment of gaps unless the user names one: stand-ins where the base year needs them
_MOST_TO_DO_WITHOUT = 4  # with more countries at fault, leaving them out is no advice


def lacking_in(derived: Derived, year: Period) -> list[tuple[str, str]]:
    """The variables and countries that have no figure for a year."""
    return [key for key, found in derived.items() if lacks_year(found, year)]


def _derive(sources: SourceSeries, name: str, code: str, gaps: str) -> Sourced | None:
    """One variable for one country, with any stand-in that the treatment of `gaps` calls for.

    A faulty series is an error only if the base year needs it, and then no stand-in may hide the fault.
    """
    country = country_named(code)
    earlier_faults = len(sources.faults)
    found = derive(sources, name, country)
    new_faults = sources.faults[earlier_faults:]
    lacks_base = lacks_year(found, sources.base)
    if lacks_base and new_faults:
        raise new_faults[0]
    if gaps == "fill" or (gaps == AT_BASE and lacks_base):
        return filled(sources, name, country, found)
    return found


def derive_all(sources: SourceSeries, countries: Sequence[str], gaps: str) -> Derived:
    """MODEX's variables for these countries, with None for any that the files cannot give."""
    at_home = [code for code in countries if country_named(code) == sources.home]
    derived = {}
    for name in OWN:
        for code in at_home if name in AT_HOME_ONLY else countries:
            derived[name, code] = _derive(sources, name, code, gaps)
    return derived


def _complete_years(derived: Derived, base: Period) -> list[Period]:
    """The years in which every variable has a figure."""
    series = [found.series for found in derived.values() if found]
    start = max((part.start for part in series), default=base)
    end = min((part.end for part in series), default=base)
    return [year for year in start.through(end) if not lacking_in(derived, year)]


def _advice_on_files(missing: Derived, home: Home) -> list[str]:
    """What the absent variables can be derived from, and which years are whole if exports come by quarter."""
    absent = dict.fromkeys(name for (name, _), found in missing.items() if found is None)
    advice = [f"{name} can come from {NEEDS[name]}." for name in absent]
    exports = missing.get(("XEN", home.code))
    if exports and str(wording.AVERAGED) in exports.remarks:
        years = span(exports.series.start, exports.series.end)
        advice.append(f"The complete years in {listing(exports.files)} are {years}.")
    return advice


def _advice_on_countries(missing: Derived, home: Home) -> list[str]:
    """How to leave out the countries that lack something, if they are few and the home country is not among them."""
    countries = list(dict.fromkeys(country for _, country in missing))
    if home.code in countries or len(countries) > _MOST_TO_DO_WITHOUT:
        return []
    without = ",".join(f"-{country}" for country in countries)
    return [f"To do without {listing(countries)}, add --countries {without}."]


def refusal(sources: SourceSeries, derived: Derived, home: Home, *, gaps_may_stay: bool) -> ModexError:
    """The error for a base year that lacks some variables: what is missing since when, and what the user can do."""
    base = sources.base
    lacking = lacking_in(derived, base)
    missing = {key: derived[key] for key in lacking}
    complete = _complete_years(derived, base)

    advice = _advice_on_files(missing, home)
    if complete:
        nearest = min(complete, key=lambda year: abs(year.since(base)))
        advice.append(f"The nearest year with everything is {nearest}.")
    advice += _advice_on_countries(missing, home)
    if gaps_may_stay:
        advice.append("To go on with the gaps, add --gaps allow.")

    earlier = [year for year in complete if year < base]
    first_incomplete = earlier[-1] + 1 if earlier else base
    gaps = describe_gaps(missing, first_incomplete, base)
    first_variable, _ = lacking[0]
    unknown = wording.unknown_names(sources.outcome, first_variable)
    return wording.MissingSeries(f"The base year needs every variable. Missing: {gaps}.{unknown} {' '.join(advice)}")
