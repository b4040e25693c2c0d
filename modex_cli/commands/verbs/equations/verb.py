"""Show a model's equations, or write them out for the user to change."""

from collections.abc import Iterable, Mapping, Sequence

from modex_cli.archive.scenario import Scenario, in_force
from modex_cli.commands.verbs.equations import files
from modex_cli.core.errors import ModexError, choose
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Table
from modex_cli.models.declaration import ADD_FACTOR, SCALAR, Model
from modex_cli.models.lookup import equation_names
from modex_cli.models.simultaneous import description
from modex_cli.models.simultaneous.system import System
from modex_cli.session.command import DATA, FILES, Arguments, Command
from modex_cli.session.references import split_name, take_name
from modex_cli.session.session import Session
from modex_cli.session.units import take_units_or_all

_MODEL = {"--model NAME": "the published equations of this model, with no need for an open archive"}


def _subject(session: Session, arguments: Arguments) -> tuple[Model, Scenario]:
    if name := arguments.option("--model"):
        model = session.folder.model(name)
        return model, Scenario(model.base + 1, {}, {})
    if session.open_archive is None:
        raise ModexError("Open an archive, or name the model, as in: equations --model indicator")
    return session.model, session.scenario


def _as_system(model: Model, scenario: Scenario) -> tuple[System, Mapping[str, float]] | None:
    """A model as simultaneous equations, and its coefficients in force. None if it has an equation file instead."""
    if model.system:
        return model.system, {name: by_unit[SCALAR] for name, by_unit in in_force(model, scenario).items()}
    if edition := files.edition(model, scenario):
        from modex_cli.models.simultaneous.reading import read_system

        return read_system({f"{model.name}.inp": edition.text}, model.base.per_year), edition.coefficients
    return None


def _take_names(model: Model, system: System, arguments: Arguments) -> list[str]:
    """Take an equation or a variable, with any units, and return the system's names for them."""
    known = dict.fromkeys((*system.equations, *system.lags, *system.coefficients))
    word = arguments.take("an equation or a variable")
    stem, attached_units = split_name(word, known)
    prefix = f"{stem.upper()}_"  # in a TROLL edition, PE for SV is PE_SV
    if among := [unit for unit in model.units if prefix + unit in known]:
        if attached_units:
            arguments.words.appendleft(attached_units)
        return [prefix + unit for unit in take_units_or_all(model, arguments, among, stem)]
    name = choose(word, known, "equation or variable")
    if model.home:  # XEN NO is XEN
        arguments.take_if(model.home.lower())
    return [name]


def _system_tables(model: Model, system: System, values: Mapping[str, float], arguments: Arguments) -> list[Table]:
    if not arguments.words:
        return [description.equations_table(system)]
    names = _take_names(model, system, arguments)
    return [table for name in names for table in description.name_tables(system, name, values)]


def _term_tables(model: Model, scenario: Scenario, arguments: Arguments) -> list[Table]:
    """The terms of the equations that the line names, or of all, for a model with an equation file."""
    tables = model.equation_tables(in_force(model, scenario))
    if not arguments.words:
        return list(tables.values())
    units = grouped((unit, name) for name, unit in tables)
    name = take_name(model, arguments, list(units), "equation")
    return [tables[name, unit] for unit in take_units_or_all(model, arguments, units[name], name)]


def _show(session: Session, arguments: Arguments) -> None:
    model, scenario = _subject(session, arguments)
    found = _as_system(model, scenario)
    tables = _system_tables(model, *found, arguments) if found else _term_tables(model, scenario, arguments)
    arguments.finish()
    session.show(*tables)


def _blocks(session: Session, arguments: Arguments) -> None:
    model, scenario = _subject(session, arguments)
    arguments.finish()
    if (found := _as_system(model, scenario)) is None:
        raise ModexError(f"The equations of {model.name} form a one-way chain, so it has no simultaneous blocks.")
    session.show(description.blocks_table(found[0]))


def _write(session: Session, arguments: Arguments) -> None:
    model, scenario = _subject(session, arguments)
    word = arguments.take("a file to write")
    arguments.finish()
    files.write(session, model, scenario, word)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if system := session.model.system:
        return dict.fromkeys((*system.equations, *system.lags))
    inputs = session.model.inputs
    if words and ADD_FACTOR + words[0].upper() in inputs:
        return inputs[ADD_FACTOR + words[0].upper()].units
    return equation_names(session.model)


COMMAND = Command(
    "equations",
    "Show or copy a model's equations",
    {
        "equations": "all of them",
        "equations VARIABLE [COUNTRIES]": "one, with what it uses and what uses it, or its terms and long-run effects",
    },
    ["equations XEN --model modex", "equations IMP USA --model indicator"],
    _show,
    DATA,
    _MODEL,
    shows=True,
    complete=_complete,
    subcommands=[
        Command(
            "blocks",
            "Show the order of solution",
            {"equations blocks": "the equations that are solved together"},
            ["equations blocks --model modex"],
            _blocks,
            options=_MODEL,
            shows=True,
        ),
        Command(
            "write",
            "Write the equations, to edit",
            {
                "equations write FILE.inp": "MODEX for usemod, with the scenario's data and coefficients beside it",
                "equations write FILE.yaml": "the indicator or KVARTS, for hjelp --equations",
            },
            ["equations write mine.inp --model modex", "equations write variant.yaml --model indicator"],
            _write,
            options=_MODEL,
            details="It never replaces a different file.",
            complete=lambda session, words: [FILES],
        ),
    ],
)
