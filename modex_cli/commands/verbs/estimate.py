"""Refit a vintage's equations."""

from collections.abc import Iterable, Iterator, Sequence

from modex_cli.analysis.fitting.equation_fit import name
from modex_cli.analysis.fitting.estimation import Estimation, estimate, with_estimates
from modex_cli.analysis.fitting.tracking import failure
from modex_cli.analysis.views.estimation_doubts import doubts
from modex_cli.analysis.views.estimation_tables import estimation_tables, summary_tables
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key, grouped
from modex_cli.core.numbers import parse_number
from modex_cli.core.periods import span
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


def _selected(model: Model, arguments: Arguments, regressions: Sequence[Regression]) -> list[Regression]:
    """All, or those of an equation, of some units, or of both."""
    equations = list(dict.fromkeys(each.equation for each in regressions))
    chosen, owner = list(regressions), "An equation"
    if arguments.words:
        word = split_name(arguments.words[0], equations)[0]
        openings = word, " ".join(arguments.words)
        if same_name(word, equations) or not any(names_units(model, each, arguments.groups()) for each in openings):
            owner = take_name(model, arguments, equations, "equation")
            chosen = [each for each in regressions if each.equation == owner]
    if arguments.words:
        units = take_units(model, arguments, list(dict.fromkeys(each.unit for each in chosen)), owner)
        chosen = [each for each in chosen if each.unit in units]
    arguments.finish()
    return chosen


def _fixed(session: Session, model: Model, arguments: Arguments, regressions: Sequence[Regression]) -> dict[Key, float]:
    """The value `published` is each unit's own."""
    rhos = [each.autocorrelation for each in regressions if each.autocorrelation]
    keys = [key for each in regressions for key in each.terms]
    keys += [key for each in regressions for key in each.autoregression.values()]
    units = grouped((unit, term) for term, unit in keys)
    for text in arguments.options("--fix"):
        if (word := split_name(text.partition("=")[0], units)[0].upper()) in model.coefficients and word not in units:
            raise ModexError(f"{word} is not estimated in these equations, only {listing(units, 24)}.")

    def number(setting: Setting, unit: str) -> float:
        term, text = setting.name, setting.value
        published = model.coefficients[term].published if term in model.coefficients else {}
        if (value := published.get(unit) if text.lower() == "published" else parse_number(text)) is None:
            raise ModexError(f"{label(term, unit)} has no {model.stated} value.")
        if abs(value) > (largest := 1 if (term, unit) in rhos else _LARGEST_FIXED):
            raise ModexError(f"{label(term, unit)} must lie between -{largest:g} and {largest:g}, not {text}.")
        return value

    return narrowest(read_settings(model, arguments, "--fix", units, "coefficient"), number, session.warn)


def _unfittable(model: Model) -> list[str]:
    return [f"{equation} cannot be estimated: {reason}." for equation, reason in model.unfittable().items()]


def _shortfalls(estimation: Estimation) -> list[str]:
    skipped = grouped((label(each.equation, each.unit), reason) for each, reason in estimation.skipped)
    shortened = grouped(
        (name(fit), f"{len(fit.periods)} {fit.periods[0].noun}s in {span(*fit.window)}") for fit in estimation.shortened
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
    hidden = [key for fit in estimation.fits for key in fit.values if key[1] in overrides.get(key[0], {})]
    if hidden:
        session.warn(
            f"{session.archive.name} overrides {listing(label(*key) for key in hidden)}. "
            "To use the estimates there, type elast reset."
        )
    if overrides and (moved := list(_moved_choices(model, session.model, overrides))):
        session.warn(f"The estimates change what your choices amount to: {listing(moved, 6)}. Give them again.")


def _moved_choices(old: Model, new: Model, overrides: Coefficients) -> Iterator[str]:
    """Figures such as supply elasticities, which are stored in other terms, and so move with the other coefficients."""
    before, after = coefficients_with(old, overrides), coefficients_with(new, overrides)
    for group in old.groups:
        for unit in overrides.get(group.members[0], {}):
            if group.from_members and all(overrides.get(each, {}).get(unit) for each in group.members):
                then, now = (" ".join(f"{x:.3g}" for x in group.from_members(unit, each)) for each in (before, after))
                if then != now:
                    yield f"{label(group.name, unit)} goes from {then} to {now}"


def _run(session: Session, arguments: Arguments) -> None:
    model, vintage, overrides = chosen = choose_vintage(session, arguments)
    window = take_window(model, arguments)
    method, coefficients = choose_method(vintage, arguments), coefficients_with(model, overrides)
    if not (regressions := model.regressions(coefficients)):
        lacking = "equation with both coefficients and data" if model.is_own else "data for any equation"
        raise ModexError(" ".join([f"The vintage {vintage.name} has no {lacking}.", *_unfittable(model)]))
    regressions = _selected(model, arguments, regressions)
    fixed = _fixed(session, model, arguments, regressions)
    estimation = estimate(model, regressions, window, fixed, method, coefficients)
    if not estimation.fits:
        advice = ["To use data after the base, give the sample: estimate FIRST LAST"] * (model.is_own and not window)
        raise ModexError(" ".join([*_shortfalls(estimation), *advice]))
    refitted = with_estimates(model, vintage, estimation)
    brief = in_brief(session, arguments) and not model.is_own  # whose estimates no few figures sum up
    session.show(*(summary_tables if brief else estimation_tables)(model, estimation))
    for coefficient, source in refitted.assumed.items():
        session.say(f"{coefficient} = {refitted.coefficients[coefficient][SCALAR]:g} is assumed, after {source}.")
    for text in (*_unfittable(model), *_shortfalls(estimation), *doubts(model, estimation)):
        session.warn(text)
    if cause := failure(refitted):
        session.warn(f"With these estimates a trial simulation fails. {cause}")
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
