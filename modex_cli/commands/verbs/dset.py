"""Keep a named copy of the assumptions."""

from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.datasets import freeze
from modex_cli.session.session import Session


def _run(session: Session, arguments: Arguments) -> None:
    word = arguments.take("a name for the dataset")
    arguments.finish()
    freeze(session, word)


COMMAND = Command(
    "dset",
    "Keep a named copy of the assumptions",
    {"dset NAME": "keep the present assumptions and horizon under a name"},
    ["dset jan1"],
    _run,
    MACROS,
    details="As in the paper, an input dataset holds no coefficients. It is simulated with those that are in force at "
    "the time.",
)
