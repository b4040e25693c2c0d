"""Say where things stand."""

from modex_cli.core.output import Column, Table
from modex_cli.session.command import ARCHIVES, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.status import status_facts


def _run(session: Session, arguments: Arguments) -> None:
    arguments.finish()
    facts = status_facts(session)
    notes = list(session.model.notes) if session.open_archive else []
    session.show(Table("Status", [Column("item"), Column("value")], list(facts.items()), notes))


COMMAND = Command(
    "status",
    "Say what is open and what is missing",
    {"status": "the archive, model, horizon, missing assumptions and the model's caveats"},
    ["status"],
    _run,
    ARCHIVES,
    shows=True,
)
