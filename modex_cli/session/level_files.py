"""Paths in levels from a file, for `exogen load` and `adjust load`."""

from pathlib import Path

from modex_cli.core.errors import listing
from modex_cli.session.command import Arguments
from modex_cli.session.file_options import read_options
from modex_cli.session.session import Session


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
