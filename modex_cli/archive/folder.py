"""The folder of archives, and the vintages that they share."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from modex_cli import models
from modex_cli.archive.archive import HEAD, Archive
from modex_cli.archive.documents import read_document
from modex_cli.archive.folder_store import FolderStore
from modex_cli.archive.journal import Record
from modex_cli.archive.names import check_name, is_name
from modex_cli.archive.scenario_file import State
from modex_cli.archive.store import Step, Store
from modex_cli.core.errors import ModexError, choose, did_you_mean, listing, quoted
from modex_cli.core.words import same_name
from modex_cli.models.declaration import Model

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage

VINTAGES = "_vintages"  # no archive name starts with _


def default_root() -> Path:
    """The folder of archives: $MODEX_ARCHIVES, else ./archives if it exists, else one in the user's data folder."""
    if named := os.environ.get("MODEX_ARCHIVES"):
        return Path(named)
    if Path("archives").is_dir():
        return Path("archives")
    from platformdirs import user_data_path

    return user_data_path("modex", appauthor=False) / "archives"


class _VintageStore(FolderStore):
    """Vintages are everyone's, so undo sees only this program's changes, and earlier ones to the vintage in use.

    It does not pull a vintage from under the archives that have come to use it.
    """

    def __init__(self, owner: "ArchiveFolder") -> None:
        super().__init__(owner.root, VINTAGES)
        self._owner = owner

    def _concerns_us(self, record: Record) -> bool:
        if record.time in self._own_steps:
            return True
        if record.time > self._opened:  # a program that runs beside this one made it
            return False
        in_use = self._owner.vintage_in_use
        return in_use is None or f"{in_use}.yaml".casefold() in map(str.casefold, record.after)

    def _next_to_undo(self) -> tuple[int, Record] | None:
        return next((step for step in self._journal.latest_first() if self._concerns_us(step[1])), None)

    def undo(self) -> None:
        if last := self._next_to_undo():
            record = last[1]
            self._owner.check_vintage_undo(Step(str(record.label), record.time), record.before)
        super().undo()


def _named_units(model: Model) -> set[str]:
    """Everything in a model that an archive can refer to."""
    units = {name: variable.units for name, variable in {**model.inputs, **model.results}.items()}
    units |= {name: tuple(coefficient.values) for name, coefficient in model.coefficients.items()}
    return {f"{name} {unit}".strip() for name, among in units.items() for unit in among}


def _incompatibility(old: Model, new: Model | None) -> str:
    """The harm that a new model would do to archives of the old one, as the end of a sentence. Empty if none."""
    if new is None:
        return "leave them without data"
    if new.name != old.name:
        return f"change its model from {old.name} to {new.name}"
    if new.base != old.base:
        return f"move its base from {old.base} to {new.base}"
    lost = [unit for unit in old.units if unit not in new.units] or sorted(_named_units(old) - _named_units(new))
    return f"remove {listing(lost, 8)} from it" if lost else ""


class ArchiveFolder:
    """All the archives in one folder, with their vintages and the models that those give."""

    on_disk = True

    def __init__(self, root: Path | None = None) -> None:
        self.root = (root or default_root()).expanduser()
        self.vintages = self._open_vintages()
        # For undo: the open archive's vintage, empty if it has none. None if no archive is open.
        self.vintage_in_use: str | None = None
        self._states: dict[str, tuple[str, State]] = {}
        self._published: dict[str, Model] = {}
        self._built: dict[str, tuple[str, Model]] = {}  # by vintage, each with the text that it was built from

    def _open_vintages(self) -> Store:
        return _VintageStore(self)

    def _store(self, name: str) -> Store:
        return FolderStore(self.root, name)

    def _folders(self) -> list[str]:
        return sorted(entry.name for entry in self.root.glob("*/") if is_name(entry.name))

    def names(self) -> list[str]:
        return [name for name in self._folders() if self._store(name).has(HEAD)]

    def locate(self, word: str) -> Archive:
        """The archive of this name, whether or not it exists yet."""
        name = same_name(check_name(word, "an archive"), self._folders()) or word.lower()
        return Archive(name, self._store(name), self.model, self._states)

    def open(self, word: str) -> Archive:
        """The archive of this name. Raises if there is none."""
        archive = self.locate(word)
        if not archive.exists():
            raise ModexError(f"There is no archive {quoted(word)} in {self.root}.{did_you_mean(word, self.names())}")
        return archive

    def vintage_names(self) -> list[str]:
        return self.vintages.names("")

    def vintage_name(self, word: str) -> str:
        """A vintage's name as it is stored, or as a new one would be."""
        return same_name(check_name(word, "a vintage"), self.vintage_names()) or word.lower()

    def vintage_path(self, word: str) -> str:
        """A vintage's path in the store `vintages`."""
        return f"{self.vintage_name(word)}.yaml"

    def model_if_stored(self, vintage: str) -> Model | None:
        """The model that a vintage gives, or None if there is no such vintage."""
        return None if self.vintages.read(self.vintage_path(vintage)) is None else self.model(None, vintage)

    def vintage_text(self, word: str) -> str:
        text = self.vintages.read(self.vintage_path(word))
        if text is None:
            known = self.vintage_names()
            hint = f"It has {listing(known)}." if known else "Build one with hjelp."
            raise ModexError(f"There is no vintage {quoted(word)} in {self.root}.{did_you_mean(word, known)} {hint}")
        return text

    def _published_model(self, name: str) -> Model:
        if name not in self._published:
            self._published[name] = models.family(name).build(None)
        return self._published[name]

    def _model_of_vintage(self, word: str) -> Model:
        """The same object for as long as the vintage's text stays the same."""
        text = self.vintage_text(word)
        key = word.casefold()
        if key not in self._built or self._built[key][0] != text:
            self._built[key] = text, self.build(word, text)
        return self._built[key][1]

    def model(self, name: str | None, vintage: str = "") -> Model:
        """A model with the published figures, or with a vintage. A vintage implies the name."""
        name = name and choose(name, models.ALL_NAMES, "model")
        model = self._model_of_vintage(vintage) if vintage else self._published_model(name or models.NAMES[0])
        if name and model.name != name:
            raise ModexError(f"The vintage {vintage} belongs to the model {model.name}, not {name}.")
        return model

    def build(self, word: str, text: str) -> Model:
        """The model that a vintage's text gives."""
        from modex_cli.archive.vintage_file import read_vintage

        path = self.vintage_path(word)
        vintage = read_vintage(path.removesuffix(".yaml"), text, self.vintages.where(path))
        try:
            return models.family(vintage.model).build(vintage)
        except ModexError as error:
            raise ModexError(f"{self.vintages.where(path)}: {error}") from None

    def check_replaceable(self, word: str, new: Model | None, action: str) -> None:
        """Refuse a change, or with None a removal, that would leave archives on this vintage unreadable."""
        users = self.users_of(word)
        if not users:
            return
        if harm := _incompatibility(self.model(None, word), new):
            raise ModexError(
                f"The vintage {word} is used by {listing(users)}. {action} would {harm}, so nothing was changed. "
                "Build another vintage, or first start those archives again with --fresh."
            )

    def _has_changed(self, archive: str, since: int) -> bool:
        """Whether an archive was made or edited after a time. If not, it fits its vintage as that was then."""
        store = self.locate(archive).store
        log = store.log()
        last = store.last_step()
        return not log or log[0][0] > since or (last is not None and last.time > since)

    def check_vintage_undo(self, step: Step, before: Mapping[str, str | None]) -> None:
        """Refuse to undo a step if the vintages as they were `before` it would not fit the archives that use them."""
        for path, text in before.items():
            name = path.removesuffix(".yaml")
            users = self.users_of(name)
            if users and (text is None or any(self._has_changed(user, step.time) for user in users)):
                earlier = None if text is None else self.build(name, text)
                self.check_replaceable(name, earlier, f"Undoing '{step.label}'")

    def save_vintage(self, vintage: "Vintage", label: str, replacing: Model | None) -> Model:
        """Store a vintage as one step that `undo` takes back. `replacing` is the model that it gave before."""
        from modex_cli.archive.vintage_file import write_vintage

        text = write_vintage(vintage)
        path = self.vintage_path(vintage.name)
        new = self.build(vintage.name, text)
        with self.vintages.change(label) as changes:
            if self.vintages.read(path) is not None:
                if self.model(None, vintage.name) is not replacing:
                    raise ModexError(f"Another program has just changed the vintage {vintage.name}. Try again.")
                self.check_replaceable(vintage.name, new, "Replacing it")
            changes[path] = text
        self._built[vintage.name.casefold()] = (text, new)
        return new

    def delete_vintage(self, word: str, label: str) -> None:
        with self.vintages.change(label) as changes:
            self.vintage_text(word)  # raises if there is none
            self.check_replaceable(word, None, "Deleting it")
            changes[self.vintage_path(word)] = None

    def save_vintage_text(self, word: str, text: str, label: str) -> Model:
        """Store a vintage exactly as it is written, and return its model."""
        self.build(word, text)  # raises if the text is unsound
        with self.vintages.change(label) as changes:
            path = self.vintage_path(word)
            if (old := self.vintages.read(path)) is not None:
                read_document(old, self.vintages.where(path))  # a damaged or newer file stays untouched
            changes[path] = text
        return self.model(None, word)

    def vintage_of(self, archive: str) -> str:
        """The name of an archive's vintage. It is empty if the archive has none, or is too damaged to say."""
        try:
            named = read_document(self.locate(archive).text(HEAD), archive).mapping().get("vintage")
            return named.text() if named else ""
        except ModexError:
            return ""

    def users_of(self, vintage: str) -> list[str]:
        """The archives that are built on a vintage."""
        return [name for name in self.names() if self.vintage_of(name).casefold() == vintage.casefold()]
