"""Stochastic simulation."""

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module

import numpy as np

from modex_cli.analysis.scenarios.effects import check_same_vintage
from modex_cli.analysis.scenarios.fan import USUAL_DRAWS, USUAL_PERCENTILES, USUAL_SEED, Fan, fan
from modex_cli.analysis.scenarios.sampling import Uncertainty
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.fan_tables import effect_fan, level_fan
from modex_cli.commands.verbs.fan.sources import KINDS, uncertainties
from modex_cli.core import limits
from modex_cli.core.errors import ModexError, counted, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import parse_number, parse_whole
from modex_cli.session.cautions import check_effects
from modex_cli.session.command import ANALYSIS, TITLE_OPTION, Arguments, Command
from modex_cli.session.references import (
    complete_series_then_cases,
    model_of_last_word,
    names_case,
    present_case,
    resolve_all,
    say_which_scenario,
    starts_with_name,
    take_series,
)
from modex_cli.session.session import Session
from modex_cli.session.settings import variable_subjects


def _percentiles(text: str) -> list[float]:
    values = sorted({parse_number(word) for word in text.split(",")})
    if values[0] <= 0 or values[-1] >= 100 or len(values) > 99:
        raise ModexError(f"Give up to 99 percentiles between 0 and 100, such as 10,50,90, not {quoted(text)}.")
    return values


def _take_subject(session: Session, arguments: Arguments) -> tuple[Key, list[Case]]:
    """The result, and the scenario that it is drawn for, after its baseline if the effect is wanted."""
    model = model_of_last_word(session, arguments)
    is_result = starts_with_name(arguments.peek(), model.results)
    names_scenario = arguments.peek() == "from" or names_case(session, arguments.peek())
    is_omitted = not arguments.words or (names_scenario and not is_result)
    series = model.headline if is_omitted else take_series(session, arguments, model)
    arguments.take_if("from")
    if len(arguments.words) > 2:
        raise arguments.misuse("Give one scenario, or a baseline and one scenario.")
    cases = resolve_all(session, arguments.rest()) or [present_case(session)]
    check_same_vintage(cases[0], cases[-1], "the fan of an effect")
    return series, cases


def _notes_on_draws(
    spread: Fan, sources: Sequence[Uncertainty], draws: int, seed: int, is_effect: bool
) -> Iterator[str]:
    yield f"{counted(draws, 'draw')}, seed {seed}{', the same in both scenarios' if is_effect else ''}."
    if any(source.kind == "estimate" for source in sources):
        yield (
            f"Draws redone: {spread.bounded:,} in part, for an estimate beyond its bounds; {spread.unstable:,} for an "
            "unstable model."
        )
    if is_effect and np.allclose(spread.level, spread.level[:, :1], rtol=1e-6, atol=1e-6):
        yield "The bands have no width, since what is drawn moves both scenarios alike."


def _run(session: Session, arguments: Arguments) -> None:
    draws = parse_whole(arguments.option("--draws") or str(USUAL_DRAWS), "the number of draws", 1, limits.DRAWS)
    seed = parse_whole(arguments.option("--seed") or str(USUAL_SEED), "the seed", 0, 2**64 - 1)
    typed = arguments.option("--percentiles")
    percentiles = _percentiles(typed) if typed else USUAL_PERCENTILES
    series, cases = _take_subject(session, arguments)
    case = cases[-1]
    baseline = cases[0] if len(cases) > 1 else None
    sources, notes = uncertainties(session, arguments, cases, series)

    import_module("numpy.random")  # loading it can swallow a Ctrl-C, so that is done before the bar invites one
    with session.console.progress("Drawing", draws) as advance:
        against = baseline.scenario if baseline else None
        spread = fan(case.model, case.scenario, series, sources, draws, seed, percentiles, advance, against=against)
    notes += _notes_on_draws(spread, sources, draws, seed, baseline is not None)
    if case.model.foresight:
        notes.append(case.model.foresight)

    growth = arguments.flag("--growth")
    title = arguments.option("--title")
    if baseline:
        table, chart = effect_fan(baseline, case, series, percentiles, spread, growth)
    else:
        table, chart = level_fan(case, series, percentiles, spread, growth)
    session.show(table.retitled(title)._replace(notes=notes))
    if not arguments.flag("--no-plot"):
        session.show(chart.retitled(title))
    if spread.unsolved:
        session.warn(
            f"{spread.unsolved:,} of {draws:,} draws had no solution and are left out, so the bands may be too "
            f"narrow. In one of them: {spread.why_unsolved}"
        )
    if baseline:
        check_effects(session, cases)
    else:
        say_which_scenario(session, arguments, case)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    previous = words[-1].lower() if words else ""
    if previous in ("--sd", "--common"):
        return [f"{name}=" for name in variable_subjects(session.model)]
    if previous == "--estimated":
        return KINDS
    return complete_series_then_cases(session, words)


COMMAND = Command(
    "fan",
    "Simulate under uncertainty",
    {
        "fan [RESULT] [A]": "percentiles of the index and of growth, and a chart; by default the present scenario's",
        "fan [RESULT] A B": "the bands of B's effect against A, with the same draws in both",
    },
    [
        "fan XEN --draws 10000 --seed 1 --sd V=1 --sd R=1",
        "fan XEN --common R=1 --sd V.NO=2 --sd SIGMA=0.2",
        "fan XEN jan10 jan11 --sd SIGMA=0.2",
    ],
    _run,
    ANALYSIS,
    {
        "--sd NAME[.COUNTRIES]=SD": "normal draws, independent across countries; if repeated, the narrower counts",
        "--common NAME[.COUNTRIES]=SD": "the same, but one draw serves all the countries",
        "--estimated KIND": "errors, residuals, coefficients or none. Tracking errors are the default after pooled "
        "estimation. If you state no uncertainty, residuals are the default after classic estimation, and "
        "coefficients for an effect",
        "--draws N": f"10000 unless you say; at most {limits.DRAWS}",
        "--seed S": "1 unless you say; the same seed gives the same draws",
        "--percentiles LIST": "5,25,50,75,95 unless you say",
        "--growth": "chart growth instead of the index",
        "--no-plot": "the table alone",
        **TITLE_OPTION,
    },
    "A and B are archives or datasets, as in diff. An assumption's standard deviation is in percentage points of "
    "growth, drawn anew each period. A coefficient is drawn once for each run; write supply=0.2/0.1 where elast takes "
    "several numbers. The effect of a tariff draws ETAT with the coefficients.",
    shows=True,
    complete=_complete,
    takes_levels=True,
)
