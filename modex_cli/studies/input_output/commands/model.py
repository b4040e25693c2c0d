"""io model."""

from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import parse_number, parse_whole
from modex_cli.session.command import Arguments, Command
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.net_imports import TOLERANCE
from modex_cli.studies.input_output.storage import read_state
from modex_cli.studies.input_output.tables.model_results import MODELS, run_model
from modex_cli.studies.results import KEEPING, publish


def _model(session: Session, arguments: Arguments) -> None:
    number = parse_whole(arguments.take(f"a model from 1 to {len(MODELS)}"), "the model", 1, len(MODELS))
    arguments.finish()
    word = arguments.option("--tolerance")
    if word and number != 4:
        raise ModexError("Only model 4 is solved to a tolerance.")
    tolerance = parse_number(word) if word else TOLERANCE
    if not 1e-15 <= tolerance <= 0.1:
        raise ModexError("Give a tolerance from 1e-15 to 0.1.")
    state = read_state(session)
    run = run_model(state.assumptions, number, session.language, tolerance)
    publish(session, arguments, state.study, run.tables, run.chart, name=f"model{number}")
    for warning in run.warnings:
        session.warn(warning)


MODEL = Command(
    "model",
    "Solve one of the seven models",
    {"io model N": "with the assumptions that you have set, and the base year's for the rest"},
    ["io model 5", "io model 4 --tolerance 1e-12", "io model 7 --name optimum"],
    _model,
    options={
        "--tolerance SHARE": f"for model 4: stop when output moves less than this; {TOLERANCE:g} at first",
        **KEEPING,
    },
    details="With nothing set, each gives back the base year.\n\n"
    + "\n".join(f"{number}. {meaning.en.capitalize()}" for number, meaning in MODELS.items()),
    shows=True,
    complete=lambda session, words: () if words else map(str, MODELS),
)
