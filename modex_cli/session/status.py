"""Where the user stands, in a line."""

from modex_cli.analysis.scenarios.missing_data import missing_series
from modex_cli.archive.scenario import (
    Scenario,
    departures,
    describe_missing,
    in_force,
    missing_assumptions,
    missing_coefficients,
    show_coefficient,
)
from modex_cli.core.errors import listing, quoted
from modex_cli.core.mappings import flattened
from modex_cli.models.lookup import label
from modex_cli.session.session import Session

_MOST_NAMED = 8


def describe_overrides(session: Session, most: int = 16) -> str:
    """The coefficients that the open archive changes, such as `SIGMA = 0.95`; empty if there are none."""
    changed = flattened(departures(session.model, session.scenario).coefficients)
    return listing(
        (f"{label(name, unit)} = {show_coefficient(value)}" for (name, unit), value in changed.items()), most
    )


def status_line(session: Session) -> str:
    """The archive, its horizon and what is still missing."""
    if session.open_archive is None:
        return "no archive open | start with: modex INITIALS HORIZON"
    model, scenario = session.archive.state()[:2]
    missing = [
        name if len(units) == len(model.inputs[name].units) else f"{name}({len(units)})"
        for name, units in missing_assumptions(model, scenario).items()
    ]
    missing += missing_coefficients(model, in_force(model, scenario))
    missing += missing_series(model, scenario.paths, scenario.horizon.since(model.base))
    if model.is_own and len(missing) > _MOST_NAMED:
        missing[_MOST_NAMED:] = [f"and {len(missing) - _MOST_NAMED:,} more"]
    vintage = f"/{model.vintage.name}" if model.vintage else ""
    state = f"missing {' '.join(missing)}" if missing else "ready to simulate"
    return f"{session.archive.name} | {model.name}{vintage} | {model.base + 1}-{scenario.horizon} | {state}"


def status_facts(session: Session) -> dict[str, str]:
    """The folder, the open archive and what it still lacks, item by item."""
    facts = {"folder": str(session.folder.root), "archive": "none open"}
    if session.open_archive is None:
        return facts
    model, scenario, last_result = session.archive.state()[:3]
    missing = missing_assumptions(model, scenario) | missing_coefficients(model, in_force(model, scenario))
    missing |= {name: [] for name in missing_series(model, scenario.paths, scenario.horizon.since(model.base))}

    return facts | {
        "archive": session.archive.name,
        "model": model.title,
        "source": model.source,
        "vintage": model.vintage_name or "published",
        "base": str(model.base),
        "horizon": str(scenario.horizon),
        "missing": describe_missing(missing) or "nothing",
        "changed coefficients": describe_overrides(session) or "none",
        "datasets": str(len(session.archive.datasets())),
        "last result": last_result or "none",
    }


def say_what_is_missing(session: Session, scenario: Scenario) -> None:
    """Name the assumptions that a scenario of the open archive still lacks, if there are any."""
    if missing := missing_assumptions(session.model, scenario):
        session.say(f"Still missing: {describe_missing(missing)}.")


def warn_of_copies(session: Session, copies: list[str]) -> None:
    """Warn of files and folders that modex passes over since they look like copies, if there are any."""
    if copies:
        session.warn(
            f"modex does not read these, which look like copies or synchronising conflicts: "
            f"{listing(map(quoted, copies), 6)}. To use one, give it a name of letters and digits, "
            "or that of the file it should replace."
        )
