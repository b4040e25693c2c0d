"""Input-output analysis with foreign trade."""

from modex_cli.session.command import STRUCTURAL, Command
from modex_cli.studies.input_output.commands.assumptions import RESET, SET, SHIFT
from modex_cli.studies.input_output.commands.base_year import CONTENT, EMPLOYMENT, MULTIPLIERS, TABLE, THRESHOLD
from modex_cli.studies.input_output.commands.load import EXAMPLE, LOAD, recognise
from modex_cli.studies.input_output.commands.model import MODEL
from modex_cli.studies.input_output.commands.overview import CLEAR, SHOW, show_status
from modex_cli.studies.input_output.commands.tariff import TARIFF
from modex_cli.studies.input_output.commands.world import WORLD
from modex_cli.studies.results import status_or_slip

_SUBCOMMANDS = (
    EXAMPLE,
    LOAD,
    TABLE,
    THRESHOLD,
    MULTIPLIERS,
    CONTENT,
    EMPLOYMENT,
    SET,
    SHIFT,
    RESET,
    MODEL,
    TARIFF,
    WORLD,
    SHOW,
    CLEAR,
)


COMMAND = Command(
    "io",
    "Input-output analysis with foreign trade",
    {"io": "the table, threshold, assumptions and results in use"},
    ["io example", "io multipliers", "io shift exports all 10%", "io model 5"],
    status_or_slip(show_status),
    STRUCTURAL,
    details="The table, its assumptions and the results are kept in the open archive, for diff, "
    "undo and save. With no archive open they last until you quit.",
    shows=True,
    subcommands=_SUBCOMMANDS,
    recognise=recognise,
)
