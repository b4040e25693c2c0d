"""Print a result's tables."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.views.publisher import publisher_table
from modex_cli.analysis.views.result_tables import unit_tables
from modex_cli.core.mappings import Key
from modex_cli.core.output import Table
from modex_cli.core.words import same_name
from modex_cli.models.declaration import Model
from modex_cli.models.lookup import match_unit
from modex_cli.session.cautions import older_vintage, other_assumptions, warn_of_forecast_gap
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.units import find_variables, take_units


def print_tables(
    session: Session, name: str, units: Sequence[str], *, annual: bool = False, names: Sequence[str] = ()
) -> None:
    """Print a stored result's tables for each unit, and after them any forecasts of the data's publisher."""
    model = session.model
    result = session.archive.result(name)
    tables: list[Table] = []
    printed: list[Key] = []
    for unit in units:
        tables += unit_tables(model, result, unit, session.language, annual=annual, names=names)
        for layout in model.tables(unit):
            printed += layout
    if beside := publisher_table(model, result, sorted(printed, key=lambda series: series != model.headline)):
        tables.append(beside)
    session.show(*(table.of_scenario(result.label or name) for table in tables))
    warn_of_forecast_gap(session, name, result)


def _names_dataset(session: Session, model: Model, word: str) -> bool:
    """Whether a word is a dataset's name, and neither a unit nor a variable."""
    if match_unit(model, word) or word in model.results:
        return False
    return same_name(word, session.archive.datasets()) is not None


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    chosen = arguments.take_after("from", "a result")
    units = []
    names = []
    while arguments.words:
        if not chosen and _names_dataset(session, model, arguments.words[0]):
            chosen = arguments.take("a result")
        elif not model.has_units:
            names += find_variables(model, [arguments.take("a variable")])
        else:
            units += take_units(model, arguments, list(model.units), "the table")
    name = session.archive.result_name(chosen)
    print_tables(session, name, units or [model.home], annual=arguments.flag("--annual"), names=names)
    result = session.archive.result(name)
    if remark := older_vintage(session, name, result):
        session.warn(remark)
    elif not chosen and (remark := other_assumptions(session, name, result)):
        session.say(remark)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if words and words[-1].lower() == "from":
        return session.archive.datasets()
    return [*(session.model.units if session.model.has_units else session.model.results), "all", "from"]


COMMAND = Command(
    "utskrift",
    "Print the tables of a result",
    {"utskrift [COUNTRY...] [from RESULT]": "history and forecast, as an index and in per cent change"},
    ["utskrift", "utskrift SV DA", "utskrift from jan10", "utskrift --annual"],
    _run,
    MACROS,
    {"--annual": "a quarterly model's tables by year"},
    "By default the last result. MODEX has three tables for each country, and adds the publisher's forecast of "
    "exports and imports where the vintage has the same series. The indicator "
    "adds the contributions to MII's growth and the share of exports covered. KVARTS takes goods in place of "
    "countries, and adds deliveries by sector if the vintage has them. Your own model takes variables.",
    shows=True,
    complete=_complete,
)
