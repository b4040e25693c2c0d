"""Warnings that a result is not the one that the user may take it for."""

from collections.abc import Collection, Sequence

from modex_cli.analysis.scenarios.comparison import coefficient_changes
from modex_cli.analysis.scenarios.effects import moved_baseline
from modex_cli.analysis.scenarios.selection import Case, archive_case
from modex_cli.analysis.scenarios.simulation import vintage_checksum
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import departures
from modex_cli.core.errors import listing
from modex_cli.session.session import Session


def _vintage_remark(vintage: str, names: Sequence[str]) -> str:
    verb = "was" if len(names) == 1 else "were"
    return f"{listing(names)} {verb} made before the vintage {vintage} was last rebuilt or re-estimated."


def other_assumptions(session: Session, name: str, result: Result) -> str:
    """A sentence if a result of the open archive was made from another scenario than the present one; else empty."""
    if departures(session.model, result.scenario) == departures(session.model, session.scenario):
        return ""
    return f"{name} was made from other assumptions or coefficients than the present ones."


def older_vintage(session: Session, name: str, result: Result) -> str:
    """A sentence if the open archive's vintage has changed since one of its results was made; else empty."""
    if result.vintage_checksum == vintage_checksum(session.model):
        return ""
    return f"{_vintage_remark(session.model.vintage_name, [name])} To redo it: simuler {name} from {name}"


def outdated(session: Session, name: str, result: Result) -> str:
    """Why a result of the open archive is not what simuler would give now; empty if it is."""
    return other_assumptions(session, name, result) or older_vintage(session, name, result)


def _how_to_redo(session: Session, cases: Sequence[Case]) -> str:
    """The commands that simulate stored results of one archive again, with its present coefficients."""
    owner = cases[0].owner.name
    is_open = session.open_archive is not None and session.archive.name == owner
    lines = [] if is_open else [f"modex {owner}"]
    lines += [f"simuler {case.dataset} from {case.dataset}" for case in cases]
    return ", then: ".join(lines)


def warn_of_changed_vintages(session: Session, cases: Sequence[Case]) -> None:
    """Warn of the results that were made before their vintage last changed, and say how to redo them."""
    for owner in dict.fromkeys(case.owner.name for case in cases):
        if stale := [case for case in cases if case.owner.name == owner and case.vintage_has_changed]:
            remark = _vintage_remark(stale[0].model.vintage_name, [case.name for case in stale])
            session.warn(f"{remark} To redo {'it' if len(stale) == 1 else 'them'}: {_how_to_redo(session, stale)}")


def _remedy(session: Session, baseline: Case, mixed: Sequence[Case]) -> str:
    """How to get an effect without the moved baseline: by explain across archives, else by simulating again."""
    if any(case.owner.name != baseline.owner.name for case in mixed):
        return f"To tell them apart: explain {baseline.model.headline[0]} {baseline.name} {mixed[0].name}"
    present = archive_case(baseline.owner)
    stale = [case for case in (baseline, *mixed) if case.vintage_has_changed or coefficient_changes(case, present).rows]
    what = "the baseline" if [case.name for case in stale] == [baseline.name] else listing(case.name for case in stale)
    return f"To redo {what} with the present coefficients: {_how_to_redo(session, stale)}"


def warn_if_mixed(session: Session, cases: Sequence[Case], apart_from: Collection[str] = ()) -> bool:
    """Warn if any case differs from the first in more than its assumptions. True if one does."""
    baseline, *scenarios = cases
    mixed = []
    causes: list[str] = []
    for case in scenarios:
        if moved := moved_baseline(baseline, case, apart_from):
            mixed.append(case)
            causes += moved
    if not mixed:
        return False
    names = list(dict.fromkeys(causes))
    what = "data" if names == ["data"] else f"coefficients ({listing(names, 4)})"
    session.warn(
        f"{listing(case.name for case in mixed)} and {baseline.name} differ in both {what} and assumptions, so the "
        f"effect mixes the shock with a moved baseline. {_remedy(session, baseline, mixed)}"
    )
    return True


def check_effects(session: Session, cases: Sequence[Case], apart_from: Collection[str] = ()) -> None:
    """Give the one warning that the effects against the first case call for, if any."""
    if not warn_if_mixed(session, cases, apart_from):
        warn_of_changed_vintages(session, cases)


def warn_of_forecast_gap(session: Session, name: str, result: Result) -> None:
    """Once for each vintage, say so if a result's headline is far from what its data's publisher forecasts."""
    model = session.model
    if model.vintage is None or not model.vintage.outlook:
        return
    from modex_cli.analysis.views.publisher import gap_remark

    remark = gap_remark(model, result, result.label or name)
    if remark and session.is_first_time(f"forecast gap {model.vintage_name}"):
        session.warn(remark)
