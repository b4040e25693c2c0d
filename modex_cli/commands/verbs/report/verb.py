"""Write scenarios and studies as one HTML page, or scenarios as a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from modex_cli import __version__
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.analysis.views.note import note_parts, subject
from modex_cli.analysis.views.plotting import check_comparable, check_same_model
from modex_cli.analysis.views.provenance import provenance_table
from modex_cli.analysis.views.reporting import report_parts
from modex_cli.archive.archive import Archive
from modex_cli.archive.scenario import missing_assumptions
from modex_cli.archive.store import Store
from modex_cli.archive.study import Study, study_names
from modex_cli.commands.verbs.report.script import report_script
from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Table
from modex_cli.files.page import Heading, Listing, Part, note_page, page
from modex_cli.files.text import write_atomically
from modex_cli.files.writing import check_suffix, write_outputs
from modex_cli.session.cautions import check_effects
from modex_cli.session.command import ANALYSIS, FILES, TITLE_OPTION, Arguments, Command
from modex_cli.session.references import case_names, chosen_cases, say_if_outdated
from modex_cli.session.session import Session
from modex_cli.session.units import take_for_units

_LONGEST_SCRIPT = 2 * limits.MEGABYTE


class _Contents(NamedTuple):
    """What a report is about."""

    cases: list[Case]  # with the baseline first; none if it is only about studies
    studies: list[Part]  # their headings and tables
    studied: list[Archive]  # the archives that those come from


def _study_parts(store: Store, suffix: str = "") -> Iterator[Part]:
    for study in (Study(store, name) for name in study_names(store)):
        for name in study.result_names():
            yield Heading(f"{study.name} {name}{suffix}")
            yield from study.result(name) or ()


def _origin(session: Session, cases: Sequence[Case], studied: Sequence[Archive]) -> Iterator[Part]:
    """The section on where the figures come from, with the script that rebuilds them."""
    yield Heading("How this was made")
    if cases:
        yield provenance_table(cases)
    if not cases or studied:
        places = " and ".join(archive.name for archive in studied)
        kept = f"in the archive {places}" if places else "outside any archive"
        yield f"The studies are the latest of their kind {kept}. Written by modex {__version__}."
    if not cases and not studied:
        return
    script = list(report_script(session.folder, cases, studied))
    if sum(map(len, script)) > _LONGEST_SCRIPT:
        yield "The script that rebuilds these figures is too long for a page. The command save writes it to a file."
    else:
        yield Listing("The script that rebuilds the figures: save it as a text file, then modex run FILE", script)


def _take_units(case: Case, arguments: Arguments) -> list[str]:
    return list(dict.fromkeys([case.model.home, *take_for_units(case.model, arguments)]))


def _studies(cases: Sequence[Case]) -> tuple[list[Part], list[Archive]]:
    """The latest studies in the cases' archives, and the archives that have any."""
    owners = {case.owner.name: case.owner for case in cases}
    parts: list[Part] = []
    studied = []
    for name, owner in owners.items():
        if found := list(_study_parts(owner.store, f" in {name}" if len(owners) > 1 else "")):
            parts += found
            studied.append(owner)
    return parts, studied


def _contents(session: Session, named: Sequence[str]) -> _Contents:
    """The scenarios `named`, or else the last result, with their archives' studies."""
    if not session.open_archive and not named:
        loose_studies = list(_study_parts(session.scratch))
        if loose_studies:
            return _Contents([], loose_studies, [])
    cases = chosen_cases(session, named)
    studies, studied = _studies(cases)
    # An archive that is only used for studies has no forecast to report.
    if studies and all(case.archive and missing_assumptions(case.model, case.scenario) for case in cases):
        cases = []
    return _Contents(cases, studies, studied)


def _note(session: Session, arguments: Arguments, cases: Sequence[Case], after: Sequence[Part]) -> str:
    baseline = cases[0]
    title = arguments.option("--title") or f"{subject(baseline)} to {baseline.scenario.horizon}"
    details = [*report_parts(cases, _take_units(baseline, arguments), session.language), *after]
    return note_page(
        title, f"{baseline.model.title}.", list(note_parts(cases)), details, unfolded=arguments.flag("--detail")
    )


def _write_workbook(session: Session, arguments: Arguments, path: Path, cases: Sequence[Case]) -> None:
    from modex_cli.analysis.views.report_sheets import report_sheets

    if not cases:
        raise ModexError("A workbook holds scenarios, and here are only studies. For one of those, use export.")
    if arguments.flag("--detail"):
        raise arguments.misuse("--detail is for a page. A workbook holds everything.")
    first, *rest = report_sheets(cases, _take_units(cases[0], arguments), session.language)
    title = arguments.option("--title")
    heading = [Table(title, [], [], sheet=first.sheet)] if title else []
    write_outputs(path, [*heading, first, *rest], arguments.line)


def _write_page(
    session: Session, arguments: Arguments, path: Path, contents: _Contents, solved: Sequence[Case]
) -> None:
    after = [*contents.studies, *_origin(session, contents.cases, contents.studied)]
    text = _note(session, arguments, solved, after) if solved else page(arguments.option("--title") or "Studies", after)
    write_atomically(path, text.encode())


def _run(session: Session, arguments: Arguments) -> None:
    path = session.output_path(arguments.take("a file, such as report.html"))
    is_workbook = check_suffix(path, (".html", ".htm", ".xlsx")) == ".xlsx"
    arguments.take_if("from")
    named = arguments.rest()
    contents = _contents(session, named)
    cases = contents.cases
    if cases and is_workbook:
        check_same_model(cases)  # a workbook has no charts to limit their number
    elif cases:
        check_comparable(cases)

    solved = [case.solved() for case in cases]
    if is_workbook:
        _write_workbook(session, arguments, path, solved)
    else:
        _write_page(session, arguments, path, contents, solved)
    session.say(f"Wrote {path}.")
    if cases and not named:
        say_if_outdated(session, cases[0])
    elif cases:
        check_effects(session, solved)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return [FILES]
    return session.model.units if words[-1].lower() == "--for" else case_names(session)


COMMAND = Command(
    "report",
    "Write a two-page note, or a workbook of scenarios",
    {
        "report FILE.html BASE A...": "a note: the effects against BASE, charts, assumptions, caveats and sources",
        "report FILE.xlsx BASE A...": "a workbook with every scenario, and their effects first",
        "report FILE": "the same for the last result alone",
    },
    [
        "report jan10.html",
        'report recession.html jan10 jan11 --for SV,DA --title "A European recession"',
        "report recession.xlsx jan10 jan11",
    ],
    _run,
    ANALYSIS,
    {
        "--for COUNTRIES": "add their tables and charts to the details, or all",
        "--detail": "unfold the details, so that they are printed too",
        **TITLE_OPTION,
    },
    "BASE and A are archives or datasets, as in diff. The page needs no other file and no network. Its details are "
    "folded away: all results, the archive's latest nordhand and io results, and a script that rebuilds the figures. "
    "That script holds your vintage and the studies' data.",
    complete=_complete,
)
