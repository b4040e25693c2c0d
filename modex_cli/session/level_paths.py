"""Paths in levels: from a file, for `exogen load` and `adjust load`, or from the EXOGEN dialogue."""

from pathlib import Path
from typing import TYPE_CHECKING

from modex_cli.analysis.views.scenario_tables import assumptions_table
from modex_cli.archive import edits
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.words import Words
from modex_cli.models.declaration import SCALAR
from modex_cli.models.lookup import find_name
from modex_cli.session.command import Arguments
from modex_cli.session.doubtful_numbers import warn_of_doubtful_levels
from modex_cli.session.editing import edit_paths
from modex_cli.session.file_options import read_options
from modex_cli.session.path_syntax import parse_level, setting
from modex_cli.session.session import Session
from modex_cli.session.tokens import END

if TYPE_CHECKING:
    from modex_cli.session.dialogue import Dialogue

_VARIABLE = Words("Variable, or ; to end:", "VARIABEL ELLER ;")
_LEVELS = Words("Levels, period by period; end with ; to hold the last:", "NIVÅ PR. PERIODE, AVSLUTT MED ;")


def load_levels(session: Session, arguments: Arguments, path: Path, prefix: str = "", form: str = "") -> None:
    """Set the inputs whose names start with `prefix` from a file. `form` is LEVEL or GROWTH, if the user has said."""
    from modex_cli.analysis.scenarios.level_loading import LevelNeeds, levels_from
    from modex_cli.files.own_model import read_data

    needs = LevelNeeds(session.model, session.scenario, prefix, form)
    (panel,) = read_data([path], [*needs.spellings, *needs.other_names], read_options(arguments, session=session))
    loaded = levels_from(panel, needs)
    session.archive.set_paths(arguments.line, loaded.paths)
    session.say(f"Took {listing((name for name, _ in loaded.paths), 8)}, from {session.model.base + 1} on.")
    session.tell(loaded.notes)


def ask_levels(session: Session, dialogue: "Dialogue") -> None:
    model = session.model
    names = [name for name, variable in model.inputs.items() if variable.kind == "level"]

    def read() -> bool:
        if (word := dialogue.next_word(_VARIABLE, names)) == END:
            return False
        name, values = find_name(model, word, names, "assumption"), []
        session.show(assumptions_table(model, session.scenario, [name]))
        typed = []
        while (word := dialogue.next_word(_LEVELS)) != END:
            typed.append(word)
            values.append(parse_level(word))
            edits.check_length(model, session.scenario, name, len(values))
        if values:
            edit_paths(session, f"exogen {name}", name, [SCALAR], setting(name, [SCALAR], values, None))
            warn_of_doubtful_levels(session, typed)
        return True

    if not names:
        raise ModexError("The model has no exogenous variables. See: help adjust")
    while dialogue.insist(read):
        pass
