"""What the commands on a vintage have in common: which vintage, which periods and which result."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from modex_cli.analysis.fitting.estimation import CLASSIC, METHODS
from modex_cli.core.errors import ModexError, choose, listing
from modex_cli.core.periods import Period, Window, in_calendar, match_period, match_range
from modex_cli.models.declaration import Coefficients, Model
from modex_cli.models.lookup import model_name
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import Arguments
from modex_cli.session.references import take_name
from modex_cli.session.session import Session
from modex_cli.session.units import take_units

VINTAGE_OPTION = {"--vintage NAME": "this vintage, not that of the open archive"}
METHOD_OPTION = {"--method pooled|classic": "by default the one last used on the vintage, else classic"}
DETAIL_OPTION = {"--detail": "at a terminal, the full tables that files and pipes always get"}


class Chosen(NamedTuple):
    """The vintage that a command works on, and the model that it gives."""

    model: Model
    vintage: Vintage
    overrides: Coefficients  # the open archive's, if the vintage is its own


def choose_vintage(session: Session, arguments: Arguments) -> Chosen:
    """The vintage that --vintage names, else the open archive's, else the only one in the folder."""
    name = arguments.option("--vintage")
    known = session.folder.vintage_names()
    model = None
    overrides: Coefficients = {}
    if name is None and session.open_archive:
        model = session.model
        overrides = session.scenario.coefficients
    elif name or len(known) == 1:
        model = session.folder.model(None, name or known[0])
    if model is not None and model.vintage:
        return Chosen(model, model.vintage, overrides)
    cause = f"{session.archive.name} uses the published figures" if model else "no archive is open"
    advice = f"Add --vintage with one of {listing(known)}." if known else "Build one from your own data with hjelp."
    raise ModexError(f"{arguments.command.name} needs the history in a vintage, but {cause}. {advice}")


def choose_method(vintage: Vintage, arguments: Arguments) -> str:
    """The method of estimation that --method names, else the one last used on the vintage, else classic."""
    return choose(arguments.option("--method") or vintage.method or CLASSIC, METHODS, "method")


def in_brief(session: Session, arguments: Arguments) -> bool:
    """Whether to sum up: the output goes to a terminal, and the user has not asked for --detail."""
    return session.on_screen and not arguments.flag("--detail")


def _take_periods(arguments: Arguments) -> list[Period]:
    """Take every period and range out of the words, with the word such as `from` or `to` that leads up to it."""
    periods: list[Period] = []
    for word in arguments.rest():
        period = match_period(word)
        named = [period] if period else match_range(word)
        if not named:
            arguments.words.append(word)
            continue
        periods += named
        if arguments.words and arguments.words[-1].lower() in ("from", "fra", "to", "til", "-"):
            arguments.words.pop()
    return periods


def take_window(model: Model, arguments: Arguments) -> Window | None:
    """Take a first and a last period, wherever they stand; None if there are none. A year covers its quarters.

    They may be written `1983 2013`, `1983-2013` or `from 1983 to 2013`.
    """
    periods = _take_periods(arguments)
    if not periods:
        return None
    if len(periods) != 2:
        raise arguments.misuse(f"Give both a first and a last {model.base.noun}, or neither.")
    for period in periods:
        if period.per_year > model.base.per_year:
            raise ModexError(f"{period} is a quarter, but the model {model_name(model)} counts in years.")
    first, last = in_calendar((periods[0], periods[1]), model.base.per_year)
    if last < first:
        raise ModexError(f"The first {first.noun}, {first}, comes after the last, {last}.")
    return first, last


def take_subject(model: Model, arguments: Arguments) -> tuple[str | None, list[str]]:
    """Take the rest of the line as a result and its units. Either may be left out, and is then None or empty."""
    if not arguments.words:
        return None, []
    variable = model.results[take_name(model, arguments, model.results, "result")]
    if len(variable.units) == 1 and variable.units[0]:
        arguments.take_if(variable.units[0])  # a good's code, which is no rate here
    named = arguments.words or len(variable.units) == 1
    units = take_units(model, arguments, variable.units, variable.name) if named else []
    arguments.finish()
    return variable.name, units


def complete_subject(session: Session, words: Sequence[str]) -> Iterable[str]:
    """What Tab offers for `take_subject`: a result's units after its name, and else the results."""
    results = session.model.results
    previous = words[-1].upper() if words else ""
    return results[previous].units if previous in results else results


def warn_of_users(session: Session, name: str, spared: str = "") -> None:
    """Warn that a change to a vintage reaches every archive on it. The archive `spared` is not named."""
    if users := [user for user in session.folder.users_of(name) if user != spared]:
        session.warn(
            f"This changes new simulations in {listing(users)}, built on {name}. Stored results stay as they are."
        )
