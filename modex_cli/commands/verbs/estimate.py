"""Refit a vintage's equations."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial

from modex_cli.analysis.fitting.estimation import Estimation, estimate, with_estimates
from modex_cli.analysis.fitting.tracking import failure
from modex_cli.analysis.views.estimation_doubts import doubts
from modex_cli.analysis.views.estimation_tables import estimation_tables, summary_tables
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.numbers import parse_number
from modex_cli.core.periods import Window, span
from modex_cli.core.words import same_name
from modex_cli.models.declaration import SCALAR, Coefficients, Model
from modex_cli.models.lookup import coefficients_with, equation_names, label
from modex_cli.models.regression import Regression
from modex_cli.models.unit_lists import names_units
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import DATA, Arguments, Command
from modex_cli.session.references import split_name, take_name
from modex_cli.session.session import Session
from modex_cli.session.settings import Setting, narrowest, read_settings
from modex_cli.session.units import take_units
from modex_cli.session.vintages import (
    DETAIL_OPTION,
    METHOD_OPTION,
    VINTAGE_OPTION,
    Chosen,
    choose_method,
    choose_vintage,
    in_brief,
    take_window,
    warn_of_users,
)

_LARGEST_FIXED = 1e9


def _opens_with_equation(model: Model, arguments: Arguments, equations: Sequence[str]) -> bool:
    """Whether the first word is to be read as an equation: it is one, or it starts no list of units."""
    if not arguments.words:
        return False
    word, _ = split_name(arguments.words[0], equations)
    if same_name(word, equations):
        return True
    whole_line = " ".join(arguments.words)  # a country's name may have several words
    return not (names_units(model, word, arguments.groups()) or names_units(model, whole_line, arguments.groups()))


def _selected(model: Model, arguments: Arguments, regressions: Sequence[Regression]) -> list[Regression]:
    """The regressions that the rest of the line asks for: all, or those of an equation, of some units, or of both."""
    equations = list(dict.fromkeys(regression.equation for regression in regressions))
    chosen = list(regressions)
    owner = "An equation"
    if _opens_with_equation(model, arguments, equations):
        owner = take_name(model, arguments, equations, "equation")
        chosen = [regression for regression in chosen if regression.equation == owner]
    if arguments.words:
        among = list(dict.fromkeys(regression.unit for regression in chosen))
        units = take_units(model, arguments, among, owner)
        chosen = [regression for regression in chosen if regression.unit in units]
    arguments.finish()
    return chosen


def _estimated_units(regressions: Sequence[Regression]) -> dict[str, list[str]]:
    """Each coefficient that the regressions estimate, with its units."""
    keys = [key for regression in regressions for key in regression.terms]
    keys += [key for regression in regressions for key in regression.autoregression.values()]
    return grouped((unit, term) for term, unit in keys)


def _fixed_value(model: Model, autocorrelations: Collection[Key], setting: Setting, unit: str) -> float:
    """The number that a --fix gives one unit. The word `published` is that unit's own published value."""
    term = setting.name
    if setting.value.lower() == "published":
        published = model.coefficients[term].published if term in model.coefficients else {}
        if unit not in published:
            raise ModexError(f"{label(term, unit)} has no {model.stated} value.")
        value = published[unit]
    else:
        value = parse_number(setting.value)
    largest = 1 if (term, unit) in autocorrelations else _LARGEST_FIXED
    if abs(value) > largest:
        raise ModexError(f"{label(term, unit)} must lie between -{largest:g} and {largest:g}, not {setting.value}.")
    return value


def _fixed(session: Session, model: Model, arguments: Arguments, regressions: Sequence[Regression]) -> dict[Key, float]:
    """The coefficients that --fix holds, with their values."""
    units = _estimated_units(regressions)
    for text in arguments.options("--fix"):
        word = split_name(text.partition("=")[0], units)[0].upper()
        if word in model.coefficients and word not in units:
            raise ModexError(f"{word} is not estimated in these equations, only {listing(units, 24)}.")
    settings = read_settings(model, arguments, "--fix", units, "coefficient")
    autocorrelations = [regression.autocorrelation for regression in regressions if regression.autocorrelation]
    return narrowest(settings, partial(_fixed_value, model, autocorrelations), session.warn)


def _unfittable(model: Model) -> list[str]:
    return [f"{equation} cannot be estimated: {reason}." for equation, reason in model.unfittable().items()]


def _shortfalls(estimation: Estimation) -> list[str]:
    skipped = grouped(
        (label(regression.equation, regression.unit), reason) for regression, reason in estimation.skipped
    )
    shortened = grouped(
        (fit.name, f"{len(fit.periods)} {fit.periods[0].noun}s in {span(*fit.window)}") for fit in estimation.shortened
    )
    return [
        *(f"Not estimated: {listing(names, 10)} ({reason})." for reason, names in skipped.items()),
        *(f"The data allow only {sample} for {listing(names, 10)}." for sample, names in shortened.items()),
    ]


def _store(session: Session, arguments: Arguments, chosen: Chosen, refitted: Vintage, estimation: Estimation) -> None:
    model, vintage, overrides = chosen
    session.folder.save_vintage(refitted, arguments.line, model)
    session.say(f"Stored the estimates in the vintage {vintage.name}; undo takes them back.")
    warn_of_users(session, vintage.name, session.open_archive.name if session.open_archive else "")
    estimated = [key for fit in estimation.fits for key in fit.values]
    hidden = [(term, unit) for term, unit in estimated if unit in overrides.get(term, {})]
    if hidden:
        session.warn(
            f"{session.archive.name} overrides {listing(label(*key) for key in hidden)}. "
            "To use the estimates there, type elast reset."
        )
    if overrides and (moved := list(_moved_choices(model, session.model, overrides))):
        session.warn(f"The estimates change what your choices amount to: {listing(moved, 6)}. Give them again.")


def _in_three_digits(figures: Iterable[float]) -> str:
    return " ".join(f"{figure:.3g}" for figure in figures)


def _moved_choices(old: Model, new: Model, overrides: Coefficients) -> Iterator[str]:
    """A phrase for each of the user's figures that the new estimates change.

    Supply elasticities, for one, are stored in other terms, and so move with the other coefficients.
    """
    before = coefficients_with(old, overrides)
    after = coefficients_with(new, overrides)
    for group in old.groups:
        if group.from_members is None:
            continue
        for unit in overrides.get(group.members[0], {}):
            if not all(overrides.get(member, {}).get(unit) for member in group.members):
                continue
            then = _in_three_digits(group.from_members(unit, before))
            now = _in_three_digits(group.from_members(unit, after))
            if then != now:
                yield f"{label(group.name, unit)} goes from {then} to {now}"


def _no_regressions(model: Model, vintage: Vintage) -> ModexError:
    lacking = "equation with both coefficients and data" if model.is_own else "data for any equation"
    return ModexError(" ".join([f"The vintage {vintage.name} has no {lacking}.", *_unfittable(model)]))


def _no_fits(model: Model, estimation: Estimation, window: Window | None) -> ModexError:
    sentences = _shortfalls(estimation)
    if model.is_own and not window:
        sentences.append("To use data after the base, give the sample: estimate FIRST LAST")
    return ModexError(" ".join(sentences))


def _report(session: Session, arguments: Arguments, model: Model, estimation: Estimation, refitted: Vintage) -> None:
    """Show the estimates, and say what is assumed, left out or doubtful."""
    if in_brief(session, arguments) and not model.is_own:  # no few figures sum up an own model's estimates
        session.show(*summary_tables(model, estimation))
    else:
        session.show(*estimation_tables(model, estimation))
    for coefficient, source in refitted.assumed.items():
        session.say(f"{coefficient} = {refitted.coefficients[coefficient][SCALAR]:g} is assumed, after {source}.")
    for text in (*_unfittable(model), *_shortfalls(estimation), *doubts(model, estimation)):
        session.warn(text)
    if cause := failure(refitted):
        session.warn(f"With these estimates a trial simulation fails. {cause}")


def _run(session: Session, arguments: Arguments) -> None:
    chosen = choose_vintage(session, arguments)
    model, vintage, overrides = chosen
    window = take_window(model, arguments)
    method = choose_method(vintage, arguments)
    coefficients = coefficients_with(model, overrides)
    regressions = model.regressions(coefficients)
    if not regressions:
        raise _no_regressions(model, vintage)
    regressions = _selected(model, arguments, regressions)
    fixed = _fixed(session, model, arguments, regressions)

    estimation = estimate(model, regressions, window, fixed, method, coefficients)
    if not estimation.fits:
        raise _no_fits(model, estimation, window)
    refitted = with_estimates(model, vintage, estimation)
    _report(session, arguments, model, estimation, refitted)
    if arguments.flag("--dry-run"):
        session.say("Nothing was stored.")
    else:
        _store(session, arguments, chosen, refitted, estimation)


def _reset(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    model, vintage, _ = choose_vintage(session, arguments)
    if not vintage.sample:
        session.say(f"The vintage {vintage.name} has no estimates.")
        return
    session.folder.save_vintage(vintage.without_estimates(), arguments.line, model)
    session.say(f"The vintage {vintage.name} is back to the {model.stated} coefficients; undo restores the estimates.")
    warn_of_users(session, vintage.name, session.open_archive.name if session.open_archive else "")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    previous = words[-1].lower() if words else ""
    model = session.model
    if previous == "--fix":
        return [f"{coefficient}=" for coefficient in model.coefficients]
    equations = equation_names(model)
    return model.units if previous.upper() in equations else equations


COMMAND = Command(
    "estimate",
    "Refit the equations to a vintage's history",
    {"estimate [EQUATION] [COUNTRIES] [FIRST LAST]": "refit, show, and store in the vintage; all equations by default"},
    ["estimate --method pooled", "estimate B SV,DA 1995-2019 --dry-run", "estimate --fix ETAX=0.7 --fix D2.NL=0"],
    _run,
    DATA,
    {
        **METHOD_OPTION,
        "--fix NAME[.COUNTRIES]=VALUE": "hold it at a number or at `published`; if repeated, the narrower counts",
        "--dry-run": "show the estimates, but store nothing",
        **DETAIL_OPTION,
        **VINTAGE_OPTION,
    },
    "Pooled shrinks each country towards the others, keeps signs and makes prices homogeneous; by default it takes the "
    "30 years up to the base. Classic fits each equation freely, over the publication's period or all data up to the "
    "base. Estimates hold for every archive on the vintage.",
    shows=True,
    complete=_complete,
    subcommands=[
        Command(
            "reset",
            "Drop the estimates",
            {"estimate reset": "drop the vintage's estimates, and go back to the published coefficients"},
            ["estimate reset"],
            _reset,
            options=VINTAGE_OPTION,
        )
    ],
)
