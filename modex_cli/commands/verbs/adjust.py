"""Add-factors, and the switch for base-period residuals."""

from collections.abc import Iterable, Sequence

from modex_cli.analysis.scenarios.reproducing import reproduce
from modex_cli.archive import edits
from modex_cli.core.errors import ModexError, choose, listing
from modex_cli.core.periods import spans
from modex_cli.models.declaration import ADD_FACTOR, RESIDUALS, SCALAR, LevelModel
from modex_cli.models.lookup import equation_names, find_name, model_name
from modex_cli.session.command import ANALYSIS, FILES, Arguments, Command
from modex_cli.session.editing import edit_paths
from modex_cli.session.file_options import FILE_OPTIONS
from modex_cli.session.level_files import load_levels
from modex_cli.session.path_syntax import read_path_edit
from modex_cli.session.session import Session
from modex_cli.session.units import take_units


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    word = arguments.take("an equation")
    name = ADD_FACTOR + find_name(model, word, equation_names(model), "behavioural equation")
    units = take_units(model, arguments, model.inputs[name].units, name)
    edit_paths(session, arguments.line, name, units, read_path_edit(model, arguments, name, units))


def _level_model(session: Session, arguments: Arguments) -> LevelModel:
    model = session.model
    if not isinstance(model, LevelModel):
        raise ModexError(f"adjust {arguments.command.name} is for your own models, which come in with usemod.")
    return model


def _reproduce(session: Session, arguments: Arguments) -> None:
    model = _level_model(session, arguments)
    words = arguments.rest_as_list()
    names = [model.system.equation(word).name for word in words if model.system] or equation_names(model)
    paths, short, gaps = reproduce(model, session.scenario, names)
    session.archive.set_paths(arguments.line, paths)
    needed = sum(path is not None for path in paths.values())
    session.say(f"Add-factors now reproduce the data in {needed} equations; {len(paths) - needed} needed none.")
    if short:
        session.warn(
            f"Data are lacking for {listing(short, 6)} in {spans(gaps)}, so no add-factor was worked out there."
        )


def _load(session: Session, arguments: Arguments) -> None:
    _level_model(session, arguments)
    path = session.input_path(arguments.take("a file"))
    arguments.finish()
    load_levels(session, arguments, path, ADD_FACTOR)


def _residuals(session: Session, arguments: Arguments) -> None:
    keep = choose(arguments.take("on or off"), ("on", "off"), "setting") == "on"
    arguments.finish()
    if RESIDUALS not in session.model.coefficients:
        raise ModexError(f"The model {model_name(session.model)} has no base-period residuals.")
    setting = {(RESIDUALS, SCALAR): float(keep)}
    session.archive.edit(arguments.line, lambda model, scenario: edits.with_coefficients(model, scenario, setting))
    session.say(f"Base-period residuals are {'kept' if keep else 'dropped'} ({RESIDUALS} = {keep:d}).")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    variable = session.model.inputs.get(ADD_FACTOR + words[0].upper()) if words else None
    return [*variable.units, "all", "clear"] if variable else equation_names(session.model)


COMMAND = Command(
    "adjust",
    "Put add-factors on equations",
    {
        "adjust EQUATION [COUNTRIES] POINTS... [from PERIOD]": "points of growth added to the equation; the last holds",
        "adjust EQUATION [COUNTRIES] PERIOD=POINTS...": "in those periods alone",
        "adjust EQUATION [COUNTRIES] clear": "remove them",
    },
    ["adjust XEN 1 0.5 0", "adjust B SV -2 0"],
    _run,
    ANALYSIS,
    details="An add-factor of 1 raises the equation's left side by 1 % before other equations respond. MODEX has "
    "PE, B, XEN and PEH (Norway's auxiliary price). They are stored as the assumptions ADD.PE, ADD.B and so on. "
    "In your own model an add-factor is added to the right side as written.",
    complete=_complete,
    takes_levels=True,
    input_prefix=ADD_FACTOR,
    subcommands=[
        Command(
            "data",
            "Make your own model reproduce its data",
            {
                "adjust data [EQUATIONS]": "set each add-factor so that its equation holds on the data and the present "
                "assumptions"
            },
            ["adjust data"],
            _reproduce,
            complete=_complete,
        ),
        Command(
            "load",
            "Read your own model's add-factors",
            {"adjust load FILE": "a column or a row for each equation"},
            ["adjust load add_factors.csv"],
            _load,
            options=FILE_OPTIONS,
            complete=lambda session, words: [FILES],
        ),
        Command(
            "residuals",
            "Keep or drop the base-period residuals",
            {"adjust residuals on|off": "off starts every equation without its residual"},
            ["adjust residuals off"],
            _residuals,
            complete=lambda session, words: ["on", "off"],
        ),
    ],
)
