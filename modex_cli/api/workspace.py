"""The workspace: archives, with one of them open. Its methods run the very commands that the prompt does."""

import os
from html import escape
from pathlib import Path
from typing import Any, Self

from modex_cli.api.assumptions import Assumptions
from modex_cli.api.calls import ModexWarning
from modex_cli.api.data import DataAndModels
from modex_cli.api.results import Results
from modex_cli.api.studies import Studies
from modex_cli.api.words import When, Word, optional
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.memory_folder import MemoryFolder
from modex_cli.core.errors import ModexError, listing
from modex_cli.session.status import status_facts, status_line

__all__ = ["ModexWarning", "Workspace"]


class Workspace(Assumptions, Results, DataAndModels, Studies):
    """A folder of archives, one of them open, as at the prompt. `Workspace.in_memory()` needs no folder.

    Bad input raises ModexError and changes nothing. Keywords are the commands' options: `draws=1000` is
    `--draws 1000`, `fresh=True` is `--fresh`, `sd={"V": 1}` is `--sd V=1`, and `from_="mr"` is `--from mr`.
    """

    def __init__(self, archives: str | os.PathLike[str] | None = None, language: str = "en") -> None:
        """`archives` is the folder, by default the prompt's. `language` is "en" or "no", for the tables."""
        self._begin(ArchiveFolder(None if archives is None else Path(archives)), language)

    @classmethod
    def in_memory(cls, language: str = "en") -> Self:
        """A workspace that does all that a folder does, but writes no file unless you name one. See `save`."""
        workspace = cls.__new__(cls)
        workspace._begin(MemoryFolder(), language)
        return workspace

    def open(
        self,
        initials: str,
        horizon: "When | None" = None,
        *,
        model: str | None = None,
        vintage: str | None = None,
        from_: str | None = None,
        fresh: bool = False,
        **options: Any,
    ) -> Self:
        """Open an archive, or create it, and return the workspace. `horizon` is the last period to forecast.

        A new archive is for the published MODEX, unless you name a `model` or a `vintage`, or copy the archive
        `from_`. `fresh` empties one that exists.
        """
        self._do(
            "modex", initials, optional(horizon), model=model, vintage=vintage, from_=from_, fresh=fresh, **options
        )
        return self

    def save(self, file: Word) -> None:
        """Write a script that rebuilds the open archive, with its vintage and results. `modex run FILE` replays it."""
        self._do("save", file)

    def undo(self) -> None:
        """Take back the last change."""
        self._do("undo")

    def __repr__(self) -> str:
        try:
            state = status_line(self._session)
        except ModexError as error:
            state = str(error)
        return f"<Workspace in {self._session.folder.root}: {state}>"

    def _repr_html_(self) -> str | None:
        """What `status` says, for a notebook. If an archive is damaged, the plain text says so."""
        session = self._session
        try:
            facts = status_facts(session)
            if session.open_archive:
                facts["datasets"] = listing(session.archive.datasets()) or "none"
            facts["archives"] = listing(session.folder.names()) or "none"
            facts["vintages"] = listing(session.folder.vintage_names()) or "none"
        except ModexError:
            return None
        left = ' style="text-align: left"'
        rows = [f"<tr><th{left}>{item}</th><td{left}>{escape(value)}</td></tr>" for item, value in facts.items()]
        return f"<table><caption{left}>modex workspace</caption>{''.join(rows)}</table>"
