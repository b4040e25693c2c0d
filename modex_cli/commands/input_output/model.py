"""io model, and the assumptions that it would use."""

from modex_cli.analysis.input_output.assumptions import VARIABLES
from modex_cli.analysis.input_output.headings import heading
from modex_cli.analysis.input_output.runs import MODELS, run_model
from modex_cli.commands.command import Arguments, Command
from modex_cli.commands.input_output.state import read_state
from modex_cli.commands.session import Session
from modex_cli.commands.studies import PLOT, present, publish
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.numbers import brief, parse_number, parse_whole
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.core.words import Words
from modex_cli.models.input_output.net_imports import TOLERANCE


def _model(session: Session, arguments: Arguments) -> None:
    number = parse_whole(arguments.take(f"a model from 1 to {len(MODELS)}"), "the model", 1, len(MODELS))
    arguments.finish()
    word = arguments.option("--tolerance")
    if word and number != 4:
        raise ModexError("Only model 4 is solved to a tolerance.")
    if not 1e-15 <= (tolerance := parse_number(word) if word else TOLERANCE) <= 0.1:
        raise ModexError("Give a tolerance from 1e-15 to 0.1.")
    state = read_state(session)
    run = run_model(state.assumptions, number, session.language, tolerance)
    publish(session, arguments, state.study, f"model{number}", run.tables, run.chart)
    for warning in run.warnings:
        session.warn(warning)


def _show(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    state = read_state(session)
    assumptions, accounts = state.assumptions, state.structure.accounts
    rows: list[list[Cell]] = [
        [name, item, values[item], cell(default), listing(VARIABLES[name].models)]
        for name, values in assumptions.given.items()
        for item, default in zip(assumptions.items(name), assumptions.default(name), strict=True)
        if item in values
    ]
    apart = [good for good, each in zip(accounts.goods, state.structure.is_noncompeting, strict=True) if each]
    notes = [
        *([] if rows else ["None is set: all are as in the base year."]),
        f"Products: {listing(accounts.products, 8)}.",
        f"Final uses: {listing(accounts.uses)}.",
        f"Non-competing imports, at a threshold of {brief(state.threshold)} %: {listing(apart, 8) or 'none'}.",
        f"Stored results: {listing(state.study.result_names()) or 'none'}.",
    ]
    columns = [
        Column(key, heading(key, session.language)) for key in ("variable", "item", "value", "default", "models")
    ]
    title = f"{session.words(Words('Assumptions', 'Forutsetninger'))}: {accounts.name}"
    present(session, arguments, [Table(title, columns, rows, notes, stubs=2)])


MODEL = Command(
    "model",
    "Solve one of the seven models",
    {"io model N": "with the assumptions that you have set, and the base year's for the rest"},
    ["io model 5", "io model 4 --tolerance 1e-12", "io model 7 --to optimum.xlsx"],
    _model,
    options={
        "--tolerance SHARE": f"for model 4: stop when output moves less than this; {TOLERANCE:g} at first",
        **PLOT,
    },
    details="With nothing set, each gives back the base year.\n\n"
    + "\n".join(f"{number}. {meaning.en.capitalize()}" for number, meaning in MODELS.items()),
    shows=True,
    complete=lambda session, words: () if words else map(str, MODELS),
)

SHOW = Command(
    "show",
    "Show the assumptions that are set",
    {"io show": "each beside the figure that would otherwise hold"},
    ["io show"],
    _show,
    shows=True,
)
