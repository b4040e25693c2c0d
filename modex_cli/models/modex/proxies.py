"""MODEX's variables from national accounts, with prices and costs in kroner (section 3 of the paper)."""

import numpy as np

from modex_cli.models.levels import levels_from_changes
from modex_cli.models.modex.evidence import Evidence, Sourced, first_of, per, times
from modex_cli.models.modex.recognition import NORWAY

AS_GIVEN = "as given"
TOTAL_EXPORTS, TOTAL_PRICE = "real exports of goods and services", "the export deflator"
GDP_PRICE = "the GDP deflator"
_TREND_YEARS = 5

NEEDS = {
    "V": "compensation and gdp_real, or ulc_index, with exchange rates",
    "R": "gdp_real",
    "PA": "gdp_nominal and gdp_real, with exchange rates",
    "PE": "exports_nominal and exports_real, with exchange rates",
    "B": "imports_real",
    "KAP": "capital_real or gdp_real",
    "XEN": "exports_real",
}


def _called(method: str, found: Sourced | None) -> Sourced | None:
    return found._replace(methods=(method,)) if found else None


def _per_foreign(evidence: Evidence, country: str, currency: str) -> Sourced | None:
    """National currency per euro or dollar: from a value that is known in both currencies, or as given."""
    implied = (
        per(evidence.get(name, country), evidence.get(f"{name}_{currency}", country))
        for name in ("gdp_nominal", "compensation")
    )
    return first_of(*implied, evidence.get(f"lcu_per_{currency}", country))


def _in_kroner(evidence: Evidence, country: str, national: Sourced | None) -> Sourced | None:
    if country == NORWAY or national is None:
        return national
    rates = (
        per(*(_per_foreign(evidence, each, currency) for each in (NORWAY, country))) for currency in ("eur", "usd")
    )
    return times(national, first_of(*rates))


def _gdp_in_kroner(evidence: Evidence, country: str) -> Sourced | None:
    converted = (
        times(evidence.get(f"gdp_nominal_{currency}", country), _per_foreign(evidence, NORWAY, currency))
        for currency in ("eur", "usd")
    )
    return first_of(_in_kroner(evidence, country, evidence.get("gdp_nominal", country)), *converted)


def export_deflator(evidence: Evidence, country: str) -> Sourced | None:
    exports = first_of(
        _in_kroner(evidence, country, evidence.get("exports_nominal", country)),
        times(evidence.get("exports_pct_gdp", country), _gdp_in_kroner(evidence, country)),
    )
    return _called(TOTAL_PRICE, per(exports, evidence.get("exports_real", country)))


def _unit_costs(evidence: Evidence, country: str) -> Sourced | None:
    wages = per(evidence.get("compensation", country), evidence.get("gdp_real", country))
    national = first_of(
        _called("compensation of employees over real GDP", wages),
        _called("the index of unit labour costs", evidence.get("ulc_index", country)),
    )
    return _in_kroner(evidence, country, national)


def _gdp_trend(evidence: Evidence) -> Sourced | None:
    """It looks only backwards, so that tracking cannot peek."""
    if (gdp := evidence.get("gdp_real", NORWAY)) is None:
        return None
    (start, levels), end = gdp.series, gdp.series.end
    growth = np.diff(np.log(levels))
    trend = np.array(
        [
            np.nan if np.isnan(latest) else np.nanmean(growth[max(at + 1 - _TREND_YEARS, 0) : at + 1])
            for at, latest in enumerate(growth)
        ]
    )
    series = levels_from_changes(start + 1, trend, min(max(evidence.base, start), end))
    return gdp._replace(
        series=series, methods=(f"the trend of real GDP (its mean growth over the last {_TREND_YEARS} years)",)
    )


def _capacity(evidence: Evidence) -> Sourced | None:
    """The capital stock. Where that is missing or stops short of the base year, the trend of GDP."""
    capital = _called("the capital stock of the whole economy", evidence.get("capital_real", NORWAY))
    return capital if capital and capital.series.end >= evidence.base else first_of(capital, _gdp_trend(evidence))


def derive(evidence: Evidence, name: str, country: str) -> Sourced | None:
    """The variable itself if it is given. Else Norway's trade in manufactures, else the whole economy."""
    if given := _called(AS_GIVEN, evidence.get(name, country)):
        return given
    manufactures = {"XEN": "manufactures_exports", "PE": "manufactures_price", "B": "manufactures_imports"}
    if name in manufactures and (index := evidence.get(manufactures[name], country)):
        return _called(f"the {'price' if name == 'PE' else 'volume'} index of {evidence.group}", index)
    match name:
        case "V":
            return _unit_costs(evidence, country)
        case "R":
            return _called("real GDP", evidence.get("gdp_real", country))
        case "PA":
            return _called(GDP_PRICE, per(_gdp_in_kroner(evidence, country), evidence.get("gdp_real", country)))
        case "PE":
            return export_deflator(evidence, country)
        case "B":
            return _called("real imports of goods and services", evidence.get("imports_real", country))
        case "XEN":
            return _called(TOTAL_EXPORTS, evidence.get("exports_real", country))
    return _capacity(evidence)
