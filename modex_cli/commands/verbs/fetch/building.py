"""From fetch's options to a stored vintage, and the few lines that describe it."""

from dataclasses import replace
from datetime import date

from modex_cli import models
from modex_cli.analysis.fitting.estimation import Estimation, refitted
from modex_cli.analysis.fitting.tracking import failure
from modex_cli.commands.building_vintages import (
    build,
    name_is_taken,
    same_data,
    tell_notes,
    warn_of_replacing,
)
from modex_cli.commands.earlier_releases import warn_of_released_home_prices
from modex_cli.commands.verbs.fetch.gathering import Gathering
from modex_cli.commands.verbs.fetch.losses import Losses, has_same_source, losses_of
from modex_cli.core.country_groups import standard_groups
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.periods import Period, parse_period
from modex_cli.files.reading import ReadOptions, read_flows
from modex_cli.models.declaration import SCALAR, Model, VintageRequest
from modex_cli.models.modex import published
from modex_cli.models.modex.home import NORWAY, home_country
from modex_cli.models.modex.trade import code_of, country_named, listed_countries
from modex_cli.models.unit_lists import spelt_out
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import Arguments
from modex_cli.session.session import Session

_HORIZON_YEARS = 5


def _gathering(session: Session, arguments: Arguments, name: str, source: str) -> Gathering:
    year = date.today().year
    home = home_country(code_of(country_named(arguments.option("--home") or NORWAY, "--home")), year)
    listed = spelt_out(arguments.option("--countries") or "", arguments.groups())
    words = [word.strip() for word in listed.split(",") if word.strip()]
    changes_the_usual_list = all(word[0] in "+-" for word in words)
    if source == "oecd" and changes_the_usual_list:
        words.append("+CHN")
    european = [code_of(country) for country in (*standard_groups(year)["EU"], "ISL")]  # whom a group may add
    codes = listed_countries(",".join(words), home, year, lambda: [*published.trade_matrix().rows, *european])
    return Gathering(session, name, list(map(country_named, codes)), home.iso3, refresh=arguments.flag("--refresh"))


def _wanted_base(arguments: Arguments) -> Period | None:
    word = arguments.option("--base")
    if word is None:
        return None
    base = parse_period(word)
    if base.per_year != 1:
        raise ModexError(f"MODEX is annual, so --base takes a year, not {word}.")
    return base


def _request(session: Session, arguments: Arguments, name: str, source: str, gathered: Gathering) -> VintageRequest:
    """Download what the vintage needs."""
    base = _wanted_base(arguments)
    trade = None
    if word := arguments.option("--trade"):
        path = session.input_path(word)
        trade = read_flows(path, ReadOptions(countries=gathered.countries, listener=session.console)), path.name
    finished = gathered.national_accounts(source)
    base = base or finished
    if base > finished:
        editions = " and ".join(f"{found.origin.title} ({found.origin.edition})" for found in gathered.used)
        raise ModexError(
            f"History ends in {finished} in {editions}, so {base} cannot be the base. "
            "If you know better, give the files to hjelp with --forecasts-from."
        )
    if code_of(gathered.home) == NORWAY:
        gathered.manufactures(base)
    weights = trade or gathered.weights(base)
    flows = {"trade": weights[0]} if weights else {}
    sources = {"trade": weights[1]} if weights else {}
    texts = {"countries": ",".join(gathered.countries), "home": gathered.home, "gaps": "fill"}
    return VintageRequest(name, base, gathered.panels, flows, {}, {}, texts, sources)


def _built(request: VintageRequest, gathered: Gathering) -> Vintage:
    try:
        vintage = build(models.family("modex"), request, gathered.finished)
    except ModexError as error:
        raise ModexError(f"{error} Nothing was stored. {gathered.by_hand()}") from None
    origins = tuple(found.origin for found in gathered.used)
    credit_notes = [f"Data: {origin.credit}." for origin in origins]
    return replace(vintage, origins=origins, notes=(*credit_notes, *vintage.notes))


def _editions(vintage: Vintage) -> str:
    return "; ".join(f"{origin.title}, {origin.edition}" for origin in vintage.origins)


def _has_same_replies(earlier: Vintage, vintage: Vintage) -> bool:
    return [origin.sha256 for origin in earlier.origins] == [origin.sha256 for origin in vintage.origins]


def _has_same_wishes(arguments: Arguments, old: Model, earlier: Vintage, vintage: Vintage, left_out: list[str]) -> bool:
    """Whether the options are those that built the earlier vintage, as far as that shows them."""
    if not has_same_source(earlier, vintage):
        return False
    new = models.family(vintage.model).build(vintage)
    base = new.base if _has_same_replies(earlier, vintage) else _wanted_base(arguments) or old.base
    if base != old.base or new.home != old.home or set(new.units) != set(old.units) - set(left_out):
        return False
    return not arguments.option("--trade") or same_data(replace(vintage, grids=earlier.grids), vintage)


def _keep(
    session: Session, arguments: Arguments, old: Model, earlier: Vintage, vintage: Vintage, losses: Losses
) -> None:
    """Leave the earlier vintage as it is, and say how the downloads compare with it.

    The same command must work again when a new edition is out or a download fails, or a script could not be replayed.
    """
    name = vintage.name
    same_wishes = _has_same_wishes(arguments, old, earlier, vintage, losses.countries)
    if same_data(earlier, vintage) or (same_wishes and _has_same_replies(earlier, vintage)):
        session.say(f"The vintage {name} already holds these data: {_editions(earlier)}.")
        warn_of_released_home_prices(session, earlier, vintage)
    elif not same_wishes:
        raise name_is_taken(session, name)
    elif losses:
        session.warn(losses.refusal(name))
    else:
        session.warn(
            f"The vintage {name} is unchanged ({_editions(earlier)}), "
            f"but the downloads now differ ({_editions(vintage)}). "
            f"To see how, fetch them under another name and type: diff {name} OTHER. To take them, add --replace."
        )


def _describe(session: Session, model: Model, vintage: Vintage, verb: str) -> None:
    for origin in vintage.origins:
        session.say(f"{origin.title}, {origin.edition}; downloaded {origin.date}.")
    last = vintage.last_forecast()
    forecasts = f"forecasts to {last}" if last else "no forecasts"
    session.say(
        f"{verb} the vintage {vintage.name}: base {model.base}, {forecasts}, pooled estimates for {vintage.sample}."
    )
    tell_notes(session, model, vintage, brief=True)


def _what_is_assumed(vintage: Vintage, estimation: Estimation) -> str:
    """The coefficients that the data did not settle: those that are judged, and those that end on a bound."""
    assumed = [f"{name} = {vintage.coefficients[name][SCALAR]:g}" for name in vintage.assumed]
    on_a_bound = []
    for fit in estimation.fits:
        on_a_bound += [name for name, unit in fit.values if fit.binding((name, unit))]
    if on_a_bound:
        assumed.append(f"some {listing(dict.fromkeys(on_a_bound))} that end on a bound")
    return ", and ".join(assumed)


def _store(session: Session, arguments: Arguments, vintage: Vintage, old: Model | None) -> None:
    """Estimate the vintage, store it in place of that of `old`, and describe it."""
    vintage, estimation = refitted(vintage)
    current_notes = models.family(vintage.model).build(vintage).notes  # without the advice to estimate
    vintage = replace(vintage, notes=tuple(current_notes))
    model = session.folder.save_vintage(vintage, arguments.line, old)
    _describe(session, model, vintage, "Replaced" if old else "Built")
    session.say(f"Assumed: {_what_is_assumed(vintage, estimation)}; see estimate --dry-run.")
    if cause := failure(vintage):
        session.warn(f"With these estimates a trial simulation fails. {cause}")
    if old and old.vintage:
        warn_of_replacing(session, old.vintage, vintage)
    session.say(f"Next: modex INITIALS {model.base + _HORIZON_YEARS} --vintage {vintage.name}, then exogen outlook.")


def fetch(session: Session, arguments: Arguments, name: str, source: str) -> None:
    """Download and store a vintage. One of that name stays, unless the user says --replace and nothing is lost."""
    old = session.folder.model_if_stored(name)
    gathered = _gathering(session, arguments, name, source)
    try:
        vintage = _built(_request(session, arguments, name, source, gathered), gathered)
    except KeyboardInterrupt:
        gathered.remember(overwrite=False)  # they may have taken minutes
        raise
    losses = losses_of(old, vintage, [code_of(country) for country in gathered.left_out])
    gathered.remember(overwrite=not losses)
    if old and old.vintage and not arguments.flag("--replace"):
        _keep(session, arguments, old, old.vintage, vintage, losses)
    elif losses:
        raise ModexError(losses.refusal(name))
    else:
        _store(session, arguments, vintage, old)
