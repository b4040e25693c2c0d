"""One result over a range of one value."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from modex_cli.analysis.scenarios.batches import log_levels
from modex_cli.analysis.scenarios.comparison import common_periods
from modex_cli.analysis.scenarios.effects import check_same_vintage, effects_of_variants
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.scenarios.simulation import check_complete
from modex_cli.analysis.views.effect_tables import effect_measure
from modex_cli.archive import edits
from modex_cli.archive.scenario import Scenario
from modex_cli.core import limits
from modex_cli.core.arrays import Array
from modex_cli.core.mappings import Key
from modex_cli.core.numbers import brief, parse_number, parse_whole
from modex_cli.core.output import Chart, Column, Line, Table, period_columns
from modex_cli.core.periods import Period
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import coefficient_groups, label, series_title
from modex_cli.models.unit_lists import name_units
from modex_cli.session.cautions import check_effects
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.references import (
    case_names,
    present_case,
    resolve,
    say_which_scenario,
    take_case,
    take_name,
    take_series,
)
from modex_cli.session.session import Session
from modex_cli.session.settings import variable_subjects
from modex_cli.session.units import take_units


class _Subject(NamedTuple):
    """The assumption or coefficient that is swept."""

    title: str
    numbers: int  # how many make one value of it
    vary: Callable[[Scenario, Sequence[float]], Scenario]
    coefficients: Sequence[str] = ()  # those that it sets


class _Swept(NamedTuple):
    """A result at each value of the subject, ready for a table or a chart."""

    title: str
    measure: str
    periods: Sequence[Period]
    figures: Array  # by value and period
    decimals: int | None


def _take_subject(model: Model, arguments: Arguments) -> _Subject:
    known = variable_subjects(model)
    name = take_name(model, arguments, known, "assumption or coefficient")
    edits.check_free(model, name)
    among = known[name]
    units = take_units(model, arguments, among, name)
    title = label(name, name_units(units, among))
    if name not in model.inputs:
        if arguments.flag("--shift"):
            raise arguments.misuse("--shift is for assumptions.")
        group = coefficient_groups(model)[name]
        return _Subject(
            title,
            len(group.prompts),
            lambda scenario, value: edits.set_group(model, scenario, group, units, value),
            group.members,
        )
    if arguments.flag("--shift"):
        return _Subject(
            f"shift in {title}", 1, lambda scenario, value: edits.shift_path(model, scenario, name, units, value[0])
        )
    return _Subject(title, 1, lambda scenario, value: edits.set_path(model, scenario, name, units, value))


def _take_values(arguments: Arguments, subject: _Subject) -> list[list[float]]:
    """Take the lowest and the highest value, and return evenly spaced ones. Each is a list of its numbers."""
    what = "the lowest and the highest value"
    if subject.numbers > 1:
        what = f"the {subject.numbers} numbers of {subject.title} to start from, then the {subject.numbers} to end at"
    ends = [parse_number(arguments.take(what)) for _ in range(2 * subject.numbers)]
    arguments.finish()
    steps = parse_whole(arguments.option("--steps") or "5", "the number of steps", 2, limits.SWEEP_STEPS)
    pairs = list(zip(ends[: subject.numbers], ends[subject.numbers :], strict=True))
    shares = [step / (steps - 1) for step in range(steps)]
    return [[float(f"{low * (1 - share) + high * share:.14g}") for low, high in pairs] for share in shares]


def _variants(case: Case, subject: _Subject, values: Sequence[Sequence[float]]) -> list[Scenario]:
    variants = [subject.vary(case.scenario, value) for value in values]
    check_complete(case.model, variants[0])
    return variants


def _levels(case: Case, series: Key, subject: _Subject, values: Sequence[Sequence[float]]) -> _Swept:
    model = case.model
    scale = model.scale(series[0])
    levels = scale.level(log_levels(model, _variants(case, subject, values), series, len(case.periods)))
    title = f"{series_title(model, series)} against {subject.title}, {scale.measure} ({case.title})"
    return _Swept(title, scale.noun, case.periods, levels, scale.decimals(2))


def _effects(baseline: Case, case: Case, series: Key, subject: _Subject, values: Sequence[Sequence[float]]) -> _Swept:
    """The effect against a baseline at each value.

    A swept coefficient holds in the baseline too, or the effect would be mixed with a moved baseline.
    """
    check_same_vintage(baseline, case, "sweep --against")
    model = case.model
    periods = common_periods(baseline, case)
    if subject.coefficients:
        baselines = _variants(baseline, subject, values)
    else:
        check_complete(model, baseline.scenario)
        baselines = [baseline.scenario]
    effects = effects_of_variants(model, baselines, _variants(case, subject, values), series, len(periods))
    measure = effect_measure(model)
    title = f"{series_title(model, series)}: {case.title} against {baseline.title} at each {subject.title}, {measure}"
    return _Swept(title, measure, periods, effects, model.scale(series[0]).decimals(2, effects))


def _table(swept: _Swept, subject: _Subject, values: Sequence[Sequence[float]]) -> Table:
    stubs = [Column("value", subject.title)]
    if subject.numbers > 1:
        stubs = [Column(f"value{at}", str(at), group=subject.title) for at in range(1, subject.numbers + 1)]
    rows = [[*value, *figures] for value, figures in zip(values, swept.figures.tolist(), strict=True)]
    return Table(swept.title, [*stubs, *period_columns(swept.periods, swept.decimals)], rows, stubs=len(stubs))


def _chart(swept: _Swept, subject: _Subject, values: Sequence[Sequence[float]]) -> Chart:
    last = swept.periods[-1]
    line = Line(str(last), swept.figures[:, -1].tolist())
    ticks = ["/".join(map(brief, value)) for value in values]
    return Chart(swept.title, ticks, [line], f"{swept.measure} in {last}", x_label=subject.title, repeats_table=True)


def _run(session: Session, arguments: Arguments) -> None:
    case = take_case(session, arguments) or present_case(session)
    series = take_series(session, arguments, case.model)
    subject = _take_subject(case.model, arguments)
    values = _take_values(arguments, subject)
    against = arguments.option("--against")
    baseline = resolve(session, against) if against else None
    swept = _effects(baseline, case, series, subject, values) if baseline else _levels(case, series, subject, values)
    session.show(_table(swept, subject, values))
    if arguments.wants_chart():
        session.show(_chart(swept, subject, values))
    if baseline:
        check_effects(session, [baseline, case], apart_from=subject.coefficients)
    if baseline is None or not (case.dataset or baseline.dataset == session.archive.state().last_result):
        say_which_scenario(session, arguments, case)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    model = session.model
    if words and words[-1].lower() in ("--against", "from"):
        return case_names(session)
    if not words:
        return model.results
    return variable_subjects(model) if len(words) == 1 else model.units


COMMAND = Command(
    "sweep",
    "Simulate over a range of one value",
    {
        "sweep RESULT NAME [COUNTRIES] LOW HIGH [SCENARIO]": "NAME is a coefficient that elast takes, or an "
        "assumption, which is then held at each rate in turn"
    },
    [
        "sweep XEN SIGMA 0.5 2.5",
        "sweep XEN V NO -2 2 --shift --steps 9 --plot",
        "sweep XEN SIGMA 0.5 2.5 jan11 --against jan10",
    ],
    _run,
    ANALYSIS,
    {
        "--steps N": "how many values, 5 unless you say",
        "--against BASE": "the effect against that baseline; a swept coefficient holds there too",
        "--shift": "add the values to the present rates instead",
        "--plot": "add a chart of the last period",
    },
    "SCENARIO and BASE are archives or datasets, as in diff. Without SCENARIO, the present one is swept. Where elast "
    "takes several numbers, so do LOW and HIGH: sweep XEN import SV 1 0.2 2 1. It stores nothing.",
    shows=True,
    complete=_complete,
    takes_levels=True,
)
