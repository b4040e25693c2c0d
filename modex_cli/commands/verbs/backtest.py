"""Refit at past origins, and score the years after each."""

from collections.abc import Iterator, Sequence
from statistics import median_low

from modex_cli.analysis.fitting.backtesting import Backtest, Design, backtest, usual_origins
from modex_cli.analysis.fitting.tracking import outturns, refuse_foresight
from modex_cli.analysis.views.backtest_tables import backtest_table, one_row_each
from modex_cli.analysis.views.tracking_tables import unchanged_assumptions, unknown_assumptions
from modex_cli.core.data import joint_window
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import flattened
from modex_cli.core.numbers import parse_whole
from modex_cli.core.periods import Period, Window, span, spans
from modex_cli.models.declaration import Coefficients, Model
from modex_cli.models.lookup import label
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import DATA, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.vintages import (
    DETAIL_OPTION,
    METHOD_OPTION,
    VINTAGE_OPTION,
    choose_method,
    choose_vintage,
    complete_subject,
    in_brief,
    take_subject,
    take_window,
)

_MOST_YEARS = 20


def _notes_on_origins(model: Model, outcome: Backtest) -> Iterator[str]:
    """Sentences on the origins that gave no forecast, and those where some equations could not be refitted."""
    if failed := list(outcome.failures):
        yield f"No forecast from {spans(failed)}, so the scores lack them. {failed[0]}: {outcome.failures[failed[0]]}"
    if short := [origin for origin, names in outcome.unfitted.items() if names]:
        names = listing(dict.fromkeys(name for origin in short for name in outcome.unfitted[origin]), 10)
        yield f"Too few data to refit {names} at origins in {spans(short)}, so the {model.stated} coefficients served."


def _shortfalls(model: Model, vintage: Vintage, outcome: Backtest) -> Iterator[str]:
    """Sentences on all that the scores lack."""
    yield from _notes_on_origins(model, outcome)
    end = median_low(series.end for series in vintage.own_series())  # that a few series run further is no gap
    first = outcome.origins[0] + 1
    last = max(first, min(outcome.origins[-1] + outcome.design.years * end.per_year, end))
    if gaps := unknown_assumptions(vintage, (first, last)):
        yield f"Unknown assumptions: {gaps}. Results that depend on them are left out."
    yield from unchanged_assumptions(*outcome.latest)


def _design(arguments: Arguments, vintage: Vintage) -> Design:
    years = parse_whole(arguments.option("--years") or "5", "the number of years", 1, _MOST_YEARS)
    word = arguments.option("--sample")
    sample = parse_whole(word, "the years of the sample", 1, 1000) if word else None
    return Design(choose_method(vintage, arguments), years, sample)


def _history(vintage: Vintage) -> Window:
    """The first and the last period that any of the vintage's own series has."""
    own_series = vintage.own_series()
    if not own_series:
        raise ModexError(f"The vintage {vintage.name} has no history to test on.")
    return joint_window(own_series)


def _origins(vintage: Vintage, wanted: Window | None) -> tuple[Window, Sequence[Period]]:
    """The window of origins, as wanted or else the usual one, and those of its periods that history follows."""
    start, end = _history(vintage)
    first, last = wanted or usual_origins(vintage)
    if first <= start or first >= end or last > end:
        raise ModexError(
            f"An origin needs history both before and after it, so {span(first, last)} does not fit the "
            f"{span(start, end)} of the vintage {vintage.name}."
        )
    return (first, last), first.through(min(last, end - 1))


def _notes_on_overrides(overrides: Coefficients) -> list[str]:
    changed = listing(label(*key) for key in flattened(overrides))
    return [f"This archive's own {changed} replace the estimates."] if changed else []


def _run(session: Session, arguments: Arguments) -> None:
    model, whole, overrides = choose_vintage(session, arguments)
    refuse_foresight(model)
    if not model.coefficients:
        raise ModexError("The model has no coefficients to refit. Compare it with its data by track.")
    wanted = take_window(model, arguments)
    name, units = take_subject(model, arguments)
    design = _design(arguments, whole)
    vintage = outturns(whole)
    window, origins = _origins(vintage, wanted)

    with session.console.progress("Refitting", len(origins)) as advance:
        outcome = backtest(vintage, overrides, origins, design, advance)
    table = backtest_table(model, outcome, name, units, _notes_on_overrides(overrides))
    shortfalls = list(_shortfalls(model, vintage, outcome))
    if not table.rows:
        subject = label(name or "The model", " ".join(units))
        cause = " ".join(shortfalls) or "The vintage lacks the actual figures."
        raise ModexError(f"{subject} cannot be scored after {span(*window)}. {cause}")

    if len(units) != 1 and in_brief(session, arguments):
        notes = [*table.notes, "--detail gives all scores for each year."]
        table = one_row_each(table._replace(notes=notes), design.years)
    session.show(table)
    for text in shortfalls:
        session.warn(text)


COMMAND = Command(
    "backtest",
    "Score forecasts from past origins",
    {"backtest [RESULT [COUNTRIES]] [FIRST LAST]": "refit at each origin on what was known; score the years after"},
    ["backtest 2009 2020 --method pooled", "backtest XEN --years 3"],
    _run,
    DATA,
    {
        "--years N": "how far ahead, 5 unless you say",
        "--sample N": "fit on the last N years, not 30 (pooled) or all (classic)",
        **METHOD_OPTION,
        **DETAIL_OPTION,
        **VINTAGE_OPTION,
    },
    "It gives the errors by result and horizon, beside those of a naive trend. It also says how often the outcome "
    "fell inside the fan's 80 % band. The origins are those of the last 15 years unless you say. It stores nothing.",
    shows=True,
    complete=complete_subject,
)
