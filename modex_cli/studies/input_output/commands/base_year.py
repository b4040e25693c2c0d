"""The commands that describe the table itself."""

from collections.abc import Iterable, Sequence

from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.core.numbers import exact, parse_whole
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.studies.input_output import storage
from modex_cli.studies.input_output.arithmetic.accounts import FACTORS
from modex_cli.studies.input_output.arithmetic.treatments import METHODS
from modex_cli.studies.input_output.commands.typed_labels import completions, pick
from modex_cli.studies.input_output.storage import KIND, KINDS, divided, parse_threshold, read_state, setting_key
from modex_cli.studies.input_output.tables import base_year
from modex_cli.studies.results import KEEPING, PLOT, present, publish

_FACTORS = [name.replace("_", "-") for name in FACTORS]


def _method(word: str) -> int:
    return parse_whole(word, "the method", 1, len(METHODS))


def _table(session: Session, arguments: Arguments) -> None:
    arguments.take_if("method")
    method = _method(arguments.take("a method")) if arguments.words else None
    arguments.finish()
    structure = read_state(session).structure
    method = method or (1 if structure.accounts.has_one_import_row() else 4)
    present(session, arguments, [base_year.whole_table(structure, method, session.language)])


def _named_kinds(arguments: Arguments, products: Sequence[str]) -> dict[str, str]:
    """The kind of each product that --competing or --non-competing names."""
    named: dict[str, str] = {}
    for kind in KINDS:
        for word in arguments.options(f"--{kind}"):
            for product in pick(word, products, "product"):
                if named.setdefault(product, kind) != kind:
                    raise ModexError(f"{quoted(product)} cannot be both competing and non-competing.")
    return named


def _threshold(session: Session, arguments: Arguments) -> None:
    word = arguments.take("a per cent") if arguments.words else None
    arguments.finish()
    state = read_state(session)
    accounts = state.structure.accounts
    threshold = parse_threshold(word) if word else state.threshold
    named = _named_kinds(arguments, accounts.products)
    kinds = named if word else {**state.kinds, **named}  # a new per cent forgets the products named before
    structure = divided(accounts, threshold, kinds)
    tables, chart = base_year.threshold_report(structure, threshold, list(kinds), session.language)
    if word or named:
        settings = {setting_key(KIND, product): kinds.get(product) for product in {**state.kinds, **kinds}}
        settings[storage.THRESHOLD] = exact(threshold) if threshold < 100 else None
        state.study.update(arguments.line, settings=settings)
    present(session, arguments, tables, chart)


def _multipliers(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    method = _method(arguments.option("--method") or "1")
    state = read_state(session)
    report = base_year.multiplier_report(state.structure, method, arguments.flag("--ratios"), session.language)
    publish(session, arguments, state.study, *report)


def _content(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    state = read_state(session)
    publish(session, arguments, state.study, *base_year.import_report(state.structure, session.language))


def _employment(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    word = arguments.option("--of") or "employment"
    factor = choose(word.replace("_", "-"), _FACTORS, "measure").replace("-", "_")
    state = read_state(session)
    report = base_year.employment_report(state.structure, factor, arguments.flag("--observed"), session.language)
    publish(session, arguments, state.study, *report)


def _after(option: str, words: Sequence[str], choices: Iterable[object]) -> list[str]:
    """For Tab: the choices, if the last word is this option."""
    return list(map(str, choices)) if words and words[-1].lower() == option else []


TABLE = Command(
    "table",
    "Show the table, with imports treated by any of the four methods",
    {"io table [METHOD]": "; ".join(f"{number}: {meaning}" for number, meaning in METHODS.items())},
    ["io table", "io table 3 --to method3.csv"],
    _table,
    details="Methods 2 to 4 need imports by product. `io load` reads what this writes.",
    shows=True,
    complete=lambda session, words: () if words else map(str, METHODS),
)

THRESHOLD = Command(
    "threshold",
    "Separate competing from non-competing imports",
    {"io threshold [PERCENT]": "a product's imports are non-competing above this share of its supply"},
    ["io threshold 60", "io threshold 60 --non-competing energy"],
    _threshold,
    options={
        "--competing PRODUCTS": "these compete, whatever their share",
        "--non-competing PRODUCTS": "these do not",
        **PLOT,
    },
    details="The threshold is 100 at first, so that only goods with no output at home are non-competing. A new per "
    "cent forgets the products named before. Alone, the command shows the present division.",
    shows=True,
    complete=lambda session, words: (
        completions(session, "products") if words and words[-1].lower()[2:] in KINDS else ()
    ),
)

MULTIPLIERS = Command(
    "multipliers",
    "Show what a unit of final demand for each product calls for",
    {"io multipliers": "output, imports, value added, and wages, employment and capital where known"},
    ["io multipliers", "io multipliers --ratios", "io multipliers --method 3 --plot"],
    _multipliers,
    options={
        "--ratios": "as ratios to the direct effect (type I multipliers), and not per unit of demand",
        "--method N": "2 or 3: as if competing imports were made at home",
        **KEEPING,
    },
    shows=True,
    complete=lambda session, words: _after("--method", words, METHODS),
)

CONTENT = Command(
    "content",
    "Show the import content of final demand",
    {"io content": "the direct and indirect imports in each final use"},
    ["io content", "io content --to content.png"],
    _content,
    options=KEEPING,
    shows=True,
)

EMPLOYMENT = Command(
    "employment",
    "Show the employment content of exports",
    {"io employment": "direct, direct and indirect, and as if all competing imports were made at home"},
    ["io employment", "io employment --of value-added"],
    _employment,
    options={
        "--of MEASURE": "wages, value-added or capital in place of employment",
        "--observed": "use the import matrix cell by cell, in place of the paper's one share for each product",
        **KEEPING,
    },
    shows=True,
    complete=lambda session, words: _after("--of", words, _FACTORS),
)
