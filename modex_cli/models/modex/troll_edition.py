"""MODEX's equations as a TROLL input file, with the data and coefficients that give the same forecast."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.numbers import exact
from modex_cli.core.periods import Period
from modex_cli.models.declaration import ADD_FACTOR, RESIDUALS, TARIFF, Batch, Coefficients, TrollEdition
from modex_cli.models.modex.equations import ALFA, LAGGED_PRICE_WEIGHT, PRICES, Solver
from modex_cli.models.modex.history import LONGEST_LAG
from modex_cli.models.modex.tariffs import ETAT, SHARE_ON_TOTAL_IMPORTS, Duties, felt, mean_duties
from modex_cli.models.modex.weights import Weights

_HEADER = """\
// MODEX, after Frenger, Jansen, Ouren and Reymert, Teknisk dokumentasjon av MODEX (1981), appendix D.
// Variables are indices with {base} = 100, and prices and costs are in the currency of {home}.
// Names that begin with U are residuals. LMB, TAU and ADD, if present, are the scenario's tariffs and add-factors.
// The data before {base} serve only the lags of relative prices. Where those are unknown, MODEX takes them as
// unchanged, so both prices repeat there: that is an assumption, not history.
{elasticity}"""


_WITH_ETAT = """\
// ETAT is the assumed elasticity of trade to tariffs. FT is the tariff that a country's importers feel in a year,
// and EDGE is the home country's gain on its rivals, for each unit of ETAT.
"""


_Groups = list[tuple[str, list[tuple[str, str]]]]  # headings, each with its equations as a name and a right side


def _growth(name: str) -> str:
    return f"DEL(LOG({name}))"


def _lagged(term: str, lag: int) -> str:
    return f"{term}(-{lag})" if lag else term


def _by_unit(name: str, units: Iterable[str]) -> list[str]:
    """Such as B_SV and B_DA, or the bare name for the empty unit."""
    return [f"{name}_{unit}" if unit else name for unit in units]


def _prices_seen(countries: Sequence[str], home: str) -> list[str]:
    """The name of each country's export price as the others see it, which at home is the auxiliary PEH."""
    return ["PEH" if country == home else f"PE_{country}" for country in countries]


def _weighted(weights: Array, names: Sequence[str]) -> str:
    return " + ".join(f"{exact(weight)}*{_growth(name)}" for weight, name in zip(weights, names, strict=True) if weight)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 110, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)


def _substitution(country: str, *, with_etat: bool) -> str:
    """The term for relative prices in a country's import equation."""
    relative = _growth(f"PA_{country}/PB_{country}")
    felt_tariff = ""
    if with_etat:
        relative = f"({relative} + TAU_{country})"
        felt_tariff = f" - {SHARE_ON_TOTAL_IMPORTS}*ETAT*FT_{country}"
    return f"D2_{country}*({relative} + {LAGGED_PRICE_WEIGHT}*{relative}(-1)){felt_tariff}"


def _price_equations(countries: Sequence[str], home: str, weights: Weights) -> _Groups:
    """Every country's competitor price, export price with its residual, and import price."""
    seen = _prices_seen(countries, home)
    competitor_prices = []
    residuals = []
    export_prices = []
    import_prices = []
    for at, (country, price) in enumerate(zip(countries, seen, strict=True)):
        competitor_prices.append((f"WP_{country}", _weighted(weights.competitors[at], seen)))
        residuals.append((f"U{price}", f"RO_{country}*U{price}(-1)"))
        costs = _growth(f"V_{country}")
        competitors = _growth(f"WP_{country}")
        export_prices.append((price, f"A1_{country}*{costs} + A2_{country}*{competitors} + U{price}"))
        import_prices.append((f"PB_{country}", _weighted(weights.import_shares[at], seen)))
    return [
        ("Competitor prices", competitor_prices),
        ("Residuals of export prices", residuals),
        (f"Export prices. PEH is the auxiliary price of {home}, which other countries see", export_prices),
        ("Import prices", import_prices),
    ]


def _import_equations(countries: Sequence[str], *, with_etat: bool) -> _Groups:
    """Every country's import volume with its residual."""
    residuals = []
    imports = []
    for country in countries:
        residuals.append((f"UB_{country}", f"ROB_{country}*UB_{country}(-1)"))
        income = _growth(f"R_{country}")
        substitution = _substitution(country, with_etat=with_etat)
        imports.append((f"B_{country}", f"D1_{country}*{income} + {substitution} + UB_{country}"))
    return [("Residuals of imports", residuals), ("Imports", imports)]


def _home_equations(countries: Sequence[str], home: str, weights: Weights, *, with_etat: bool) -> _Groups:
    """The home country's export market, demand and supply with their residuals, and its two market shares."""
    at = countries.index(home)
    relative = _growth(f"PE_{home}/WP_{home}")
    on_market = f"ETABEN*{_growth('BEN')}"
    if with_etat:
        relative = f"({relative} + LMB_{home})"
        on_market += " + ETAT*EDGE"
    lags = " + ".join(f"{name}*{_lagged(relative, lag)}" for lag, name in enumerate(ALFA))
    equations = [
        ("BEN", _weighted(weights.export_shares[at], _by_unit("B", countries))),
        ("UXEN", "RONE*UXEN(-1)"),
        ("XEN", f"SIGMA*({exact(weights.own_price[at])})*({lags}) + {on_market} + UXEN"),
        (f"UPE_{home}", f"RONP*UPE_{home}(-1)"),
        (f"PE_{home}", f"ETAX*{_growth('XEN')} + ETAK*{_growth('KAP')} + ETAV*{_growth(f'V_{home}')} + UPE_{home}"),
        ("MNE", _growth("XEN/BEN")),
        ("MNB", _substitution(home, with_etat=with_etat)),
    ]
    return [(f"The market for the exports of {home}, demand, supply, and market shares", equations)]


def _series_for_etat(countries: Sequence[str], weights: Weights, home: int, duties: Duties) -> dict[str, Array]:
    """What the equations read when ETAT is set. Each starts with zeros for the years that its lags reach."""
    edge = felt(duties.advantage)[0] @ weights.export_shares[home]
    paths = {"EDGE": edge, f"LMB_{countries[home]}": duties.on_competitors[0, :, home]}
    paths |= dict(zip(_by_unit("TAU", countries), duties.on_imports[0].T, strict=True))
    paths |= dict(zip(_by_unit("FT", countries), felt(duties.on_imports)[0].T, strict=True))
    return {name: np.append(np.zeros(LONGEST_LAG), path) for name, path in paths.items()}


def _extra_terms(countries: Sequence[str], duties: Duties | None, batch: Batch) -> dict[str, tuple[str, Array]]:
    """By variable, the name and path of any series other than zero that a tariff or add-factor adds to its growth."""
    sources: list[tuple[str, str, Sequence[str], Array]] = []  # the variable, the added series, its units and values
    if duties:
        sources.append(("WP", "LMB", countries, duties.on_competitors))
        sources.append(("PB", "TAU", countries, duties.on_imports))
    for name, units in (("PE", countries), ("B", countries), ("PEH", [""]), ("XEN", [""])):
        if ADD_FACTOR + name in batch.inputs:
            sources.append((name, f"ADD_{name}", units, batch.inputs[ADD_FACTOR + name]))
    extra: dict[str, tuple[str, Array]] = {}
    for variable, added, variable_units, values in sources:
        names = _by_unit(variable, variable_units)
        terms = _by_unit(added, variable_units)
        extra |= {name: (term, path) for name, term, path in zip(names, terms, values[0].T, strict=True) if path.any()}
    return extra


def _base_residuals(solver: Solver, countries: Sequence[str], recent: Mapping[str, Array]) -> dict[str, Array]:
    """Each residual's value in the base year, as far as the scenario keeps it. An unknown one is zero."""
    home = countries[solver.home.start]
    names = {
        PRICES: [f"U{price}" for price in _prices_seen(countries, home)],
        "B": _by_unit("UB", countries),
        "XEN": ["UXEN"],
        "PE": [f"UPE_{home}"],
    }
    in_base_year = {name: past[-1] for name, past in recent.items()}
    residuals: dict[str, Array] = {}
    for equation, values in solver.base_residuals(in_base_year).items():
        kept = np.nan_to_num(solver.given[RESIDUALS] * values)[0, 0, :, None]
        residuals |= dict(zip(names[equation], kept, strict=True))
    return residuals


def _index_up_to_base(changes: Array) -> Array:
    """From changes in the log to levels that end at 100. There is one more level than there are changes."""
    distance_from_base = np.append(0, changes[::-1].cumsum())
    return 100 * np.exp(-distance_from_base)[::-1]


def _price_pair(first: Array, second: Array) -> tuple[Array, Array]:
    """The levels of two prices, from their changes up to the base. Both stand still where either is unknown."""
    known = ~np.isnan(first - second)
    return _index_up_to_base(np.where(known, first, 0)), _index_up_to_base(np.where(known, second, 0))


def _earlier_prices(countries: Sequence[str], home: str, recent: Mapping[str, Array]) -> dict[str, Array]:
    """The levels up to the base of the prices whose ratios have lags: PA and PB everywhere, and PE and WP at home."""
    levels = {}
    for at, country in enumerate(countries):
        levels[f"PA_{country}"], levels[f"PB_{country}"] = _price_pair(recent["PA"][-1:, at], recent["PB"][-1:, at])
    at = countries.index(home)
    export_price = recent["PE"][-LONGEST_LAG:, at]
    competitor_price = recent["WP"][-LONGEST_LAG:, at]
    levels[f"PE_{home}"], levels[f"WP_{home}"] = _price_pair(export_price, competitor_price)
    return levels


def _assumed_levels(countries: Sequence[str], batch: Batch) -> dict[str, Array]:
    """The scenario's V, R, PA and KAP after the base year, as indices with that year at 100."""
    levels = {}
    for variable, units in (("V", countries), ("R", countries), ("PA", countries), ("KAP", [""])):
        for name, changes in zip(_by_unit(variable, units), batch.inputs[variable][0].T, strict=True):
            levels[name] = 100 * np.exp(changes.cumsum())
    return levels


def _data(
    endogenous: Sequence[str], history: Mapping[str, Array], assumed: Mapping[str, Array], base: Period
) -> dict[str, Series]:
    """Each variable's `history`, or else 100 in the base year, and then any path that is `assumed` for it."""
    data = {}
    for name in (*endogenous, *assumed):
        past = history.get(name, np.array([100.0]))
        data[name] = Series(base + 1 - len(past), np.append(past, assumed.get(name, [])))
    return data


def _coefficient_values(coefficients: Coefficients, *, with_etat: bool) -> dict[str, float]:
    """The coefficients that the equations hold, under names such as A1_SV."""
    left_out = [RESIDUALS] if with_etat else [RESIDUALS, ETAT.name]
    values: dict[str, float] = {}
    for name, by_unit in coefficients.items():
        if name not in left_out:
            values |= dict(zip(_by_unit(name, by_unit), by_unit.values(), strict=True))
    return values


def _model_text(
    header: str, declared: Mapping[str, Iterable[str]], groups: _Groups, extra: Mapping[str, tuple[str, Array]]
) -> str:
    """The input file: the `declared` symbols by kind, and then the equations with their `extra` terms."""
    lines = [header, "USEMOD;"]
    lines += [_wrapped(f"ADDSYM {kind} {' '.join(names)};") for kind, names in declared.items()]
    lines.append("\nADDEQ bottom,")
    for heading, equations in groups:
        lines.append(f"\n// {heading}")
        for name, right in equations:
            is_residual = name.startswith("U")
            left = name if is_residual else _growth(name)
            added = f" + {extra[name][0]}" if name in extra else ""
            lines.append(_wrapped(f"{name}: {left} = {right}{added},"))
    return "\n".join([*lines, ";", "FILEMOD modex;\n"])


def troll_edition(
    solver: Solver,
    countries: Sequence[str],
    base: Period,
    recent: Mapping[str, Array],
    batch: Batch,
    coefficients: Coefficients,
) -> TrollEdition:
    """The model as a TROLL input file, with the data and coefficients that repeat one scenario.

    `batch` is that scenario in the home currency, and `recent` holds the changes up to the base.
    """
    weights = solver.weights
    at = solver.home.start
    home = countries[at]
    duties = mean_duties(weights, at, batch.inputs[TARIFF]) if TARIFF in batch.inputs else None
    with_etat = duties is not None and not np.isnan(batch.coefficients[ETAT.name]).any()
    groups = [
        *_price_equations(countries, home, weights),
        *_import_equations(countries, with_etat=with_etat),
        *_home_equations(countries, home, weights, with_etat=with_etat),
    ]
    endogenous = [name for _, equations in groups for name, _ in equations]
    extra = _extra_terms(countries, duties, batch)

    history = _base_residuals(solver, countries, recent) | _earlier_prices(countries, home, recent)
    data = _data(endogenous, history, _assumed_levels(countries, batch), base)
    data |= {term: Series(base + 1, path) for term, path in extra.values()}
    if duties and with_etat:
        paths = _series_for_etat(countries, weights, at, duties)
        data |= {name: Series(base + 1 - LONGEST_LAG, path) for name, path in paths.items()}

    values = _coefficient_values(coefficients, with_etat=with_etat)
    exogenous = list(data)[len(endogenous) :]
    declared = {"endogenous": endogenous, "exogenous": exogenous, "coefficient": list(values)}
    header = _HEADER.format(base=base, home=home, elasticity=_WITH_ETAT if with_etat else "")
    return TrollEdition(_model_text(header, declared, groups, extra), data, values)
