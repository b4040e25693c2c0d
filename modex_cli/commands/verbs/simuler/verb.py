"""SIMULER: simulate."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from modex_cli.core.errors import ModexError
from modex_cli.session.command import MACROS, Arguments, Command
from modex_cli.session.datasets import simulate_and_store
from modex_cli.session.session import Session

if TYPE_CHECKING:
    from modex_cli.session.dialogue import Dialogue


def _run(session: Session, arguments: Arguments) -> None:
    if arguments.peek() == "from" and len(arguments.words) == 2:
        raise ModexError(f"Name the result first: simuler OUT from {arguments.words[1]}")
    word = arguments.take("a name for the result")
    dataset = arguments.take("a dataset after 'from'") if arguments.take_if("from", "fra") else None
    arguments.finish()
    simulate_and_store(session, word, dataset, arguments.option("--label"))


def _converse(session: Session, dialogue: "Dialogue") -> None:
    from modex_cli.commands.verbs.simuler.dialogue import converse

    converse(session, dialogue)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    return ["from"] if len(words) == 1 else session.archive.datasets()


COMMAND = Command(
    "simuler",
    "Simulate, and keep the result",
    {
        "simuler OUT [from DSET]": "solve the present assumptions, or a dataset's, with the present coefficients",
        "simuler": "the original dialogue",
    },
    ["simuler jan10", "simuler jan11 from jan1", 'simuler tariffs --label "US tariffs"'],
    _run,
    MACROS,
    {"--label TEXT": "what tables, charts and reports call it"},
    details="A result keeps all that went into it, down to the version of modex. See it with utskrift. "
    "`simuler base from base` redoes a result after elast or estimate, and keeps its label.",
    dialogue=_converse,
    complete=_complete,
)
