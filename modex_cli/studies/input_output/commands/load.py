"""io load and io example."""

from collections.abc import Iterable, Sequence
from importlib.resources import as_file, files
from pathlib import Path
from typing import TYPE_CHECKING

from modex_cli.core.errors import ModexError, choose, counted, listing, quoted
from modex_cli.core.numbers import parse_number, parse_whole
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.treatments import METHODS
from modex_cli.studies.input_output.readers.balance import TOLERANCE
from modex_cli.studies.input_output.readers.layout import COLUMN_ROLES, ROW_ROLES, Naming, Source
from modex_cli.studies.input_output.readers.loading import Loaded, load_accounts
from modex_cli.studies.input_output.storage import KIND, NAME, NONCOMPETING, STUDY, as_grids, scale_grid, setting_key
from modex_cli.studies.results import TARIFFS

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions

_ROLES = {
    "--row": [role.replace("_", "-") for role in ROW_ROLES],
    "--column": [role.replace("_", "-") for role in COLUMN_ROLES],
}


def _named(arguments: Arguments, option: str) -> dict[str, str]:
    """The roles by label that --row or --column gives."""
    roles: dict[str, str] = {}
    for pair in arguments.options(option):
        role, _, label = pair.partition("=")
        label = " ".join(label.split())
        if not label:
            raise ModexError(
                f'Give {option} as ROLE=LABEL, such as {option} "output=Total output", not {quoted(pair)}.'
            )
        if label in roles:
            raise ModexError(f"{quoted(label)} is given two roles.")
        roles[label] = choose(role.replace("_", "-"), _ROLES[option], "role").replace("-", "_")
    return roles


def _summary(loaded: Loaded) -> str:
    size = loaded.accounts.size
    treatment = f"{METHODS[loaded.method]} (method {loaded.method})" if loaded.method else "no imports"
    taken = [f"  {what}: {labels}" for what, labels in loaded.taken.items()]
    return "\n".join([f"{counted(size, 'product')}, with {treatment}.", *taken, "Its rows and columns balance."])


def recognise(path: Path, options: "ReadOptions", typed: str) -> list[str]:
    """What inspect says of a file after a trial load. No lines if it holds nothing like an input-output table."""
    from modex_cli.files.reading import LargeMatrixError, long_read
    from modex_cli.studies.input_output.readers.choosing import Choice, TableFile

    file = None
    lines = []
    try:
        with long_read(path, options) as advance:
            file = TableFile(path, options, advance, every=False)
            if any(file.sheets):
                lines.append(f"Sheets: {listing(file.sheets, 24)}.")
            table, imports, candidate, notes = file.take(Choice(), with_imports=True)
        options.check_used(str(path))
        if candidate and candidate.holds_imports:
            lines.append(f"Layout: an import matrix of {len(candidate.keys)} products.")
            return [*lines, f"After the table of domestic output:\n  io load DOMESTIC {typed}"]
        lines += notes
        loaded = load_accounts(table.name, table, imports)
    except LargeMatrixError:
        raise  # it says more than the other readers, which only find the file too large
    except ModexError as error:
        if not (file and (file.tables or file.large)):
            return []
        problem = f"Layout: a matrix with the same labels across and down. It does not load as it is: {error}"
        return [*lines, problem, f"As an input-output table, once that is put right:\n  io load {typed}"]
    lines += [f"Layout: an input-output table of {_summary(loaded)}", *loaded.warnings]
    return [*lines, f"As an input-output table:\n  io load {typed}"]


def _keep(session: Session, arguments: Arguments, loaded: Loaded) -> None:
    """Store a table in place of any earlier one, and remove all that rested on that."""
    study = session.study(STUDY)
    accounts = loaded.accounts
    earlier = study.settings()
    had_tariffs = TARIFFS in study.grid_names()
    settings = dict.fromkeys(earlier) | {NAME: accounts.name}
    settings |= {setting_key(KIND, product): NONCOMPETING for product in loaded.noncompeting}
    grids = as_grids(accounts) | scale_grid(loaded.power)
    study.update(arguments.line, settings=settings, grids=grids, results=dict.fromkeys(study.result_names()))
    session.study_outputs = ()
    session.say(f"Loaded {accounts.name}: {_summary(loaded)}")
    for warning in loaded.warnings:
        session.warn(warning)
    if set(earlier) - {NAME}:
        session.say("The earlier table's assumptions and threshold are gone; undo brings them back.")
    if had_tariffs:
        session.say("The earlier table's tariffs are gone; undo brings them back.")


def _read(session: Session, arguments: Arguments) -> Loaded:
    """The accounts in the files that the command names."""
    from modex_cli.files.reading import read_grid
    from modex_cli.studies.input_output.readers.choosing import Choice, read_sources

    main = session.input_path(arguments.take("a file with the table"))
    second = session.input_path(arguments.take("an import matrix")) if arguments.words else None
    arguments.finish()
    count = arguments.option("--products")
    size = parse_whole(count, "the number of products", 1, 100_000) if count else None
    naming = Naming(_named(arguments, "--row"), _named(arguments, "--column"), size)
    tolerance = parse_number(arguments.option("--tolerance") or str(TOLERANCE))
    if not 0 <= tolerance <= 100:
        raise ModexError("The tolerance is a per cent of output, from 0 to 100.")
    options = read_options(arguments, session=session)._replace(several_files=True)
    choice = Choice(*map(arguments.option, ("--table", "--imports-table", "--imports-sheet")))
    table, imports, notes = read_sources(main, second, options, choice)
    factors = {}
    for name in ("employment", "capital"):
        if word := arguments.option(f"--{name}"):
            path = session.input_path(word)
            factors[name] = Source(path.name, read_grid(path, options._replace(sheet=None)))
    options.check_used(str(main))
    for note in notes:
        session.say(note)
    return load_accounts(table.name, table, imports, factors, naming, tolerance)


def _load(session: Session, arguments: Arguments) -> None:
    _keep(session, arguments, _read(session, arguments))


def _example(session: Session, arguments: Arguments) -> None:
    from modex_cli.files.reading import read_grid

    arguments.finish()
    with as_file(files("modex_cli.studies.input_output") / "figures" / "made_up.csv") as path:
        table = Source(path.name, read_grid(path))
    _keep(session, arguments, load_accounts("a made-up table", table))
    session.say("Every figure in it is made up. Try: io table, io multipliers, io shift exports all 10%, io model 5")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return [f"{role}=" for role in _ROLES[words[-1]]] if words and words[-1] in _ROLES else [FILES]


LOAD = Command(
    "load",
    "Load an input-output table and check that it balances",
    {"io load DOMESTIC [IMPORTS]": "a table by any of the four methods, and its import matrix if that stands apart"},
    [
        "io load domestic.csv imports.csv --employment jobs.csv",
        'io load table.xlsx --sheet Domestic --imports-sheet Imports --row "output=Gross production"',
    ],
    _load,
    options={
        "--employment FILE": "employment by product, if the table has no row for it",
        "--capital FILE": "the capital stock by product, for model 7",
        "--row ROLE=LABEL": f"what a row is; may be repeated. Roles: {listing(_ROLES['--row'])}",
        "--column ROLE=LABEL": f"what a column is; may be repeated. Roles: {listing(_ROLES['--column'])}",
        "--products N": "the first N rows are the products; where labels differ, columns go by position",
        "--tolerance PERCENT": f"the gap to accept in a row or column, beyond rounding; {TOLERANCE} unless you say",
        "--table NAME": "one of a file's tables, by its number or by words of its title",
        "--imports-table NAME": "the same for the import matrix, or `none`",
        "--imports-sheet NAME": "the import matrix's sheet, in IMPORTS or else in DOMESTIC",
        **FILE_OPTIONS,
    },
    details="A label that heads both a row and a column is a product, unless its figures show it to be a total. "
    "The other lines are recognised by Eurostat's and the OECD's codes and by English and Norwegian words, and load "
    "says what it took as what. The table replaces any earlier one, with its assumptions and results.",
    complete=_complete,
)

EXAMPLE = Command(
    "example",
    "Load a small made-up table",
    {"io example": "six products, with imports, employment and capital, for trying every command"},
    ["io example"],
    _example,
    details="`io table --to table.csv` then writes it out, as a pattern for your own.",
)
