"""What commands work on: the open archive, and a console that the shell or the API supplies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from modex_cli.archive.archive import Archive
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.archive.memory_store import MemoryStore
from modex_cli.archive.scenario import Scenario
from modex_cli.core.errors import ModexError
from modex_cli.core.notes import Note
from modex_cli.core.output import Output
from modex_cli.core.words import Words
from modex_cli.files.writing import write_outputs
from modex_cli.models.declaration import Model

if TYPE_CHECKING:
    from modex_cli.analysis.scenarios.sheet import AssumptionSheet
    from modex_cli.archive.study import Study


class Console(Protocol):
    """Where messages, tables and charts go: the terminal, or the API's record of a call."""

    on_screen: bool  # a person reads the tables as they come
    for_people: bool  # the tables are laid out as text, though perhaps for a pipe or a log

    def say(self, text: str) -> None: ...

    def warn(self, text: str) -> None: ...

    def show(self, output: Output) -> None: ...

    def emit(self, output: Output) -> None:
        """A table for another program, on standard output."""

    def progress(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
        """A progress bar for a `with` block, which gets a function to call with each amount of work done."""


class LineSource(Protocol):
    """Where commands and answers come from: the keyboard or a script."""

    interactive: bool

    def read(self, prompt: str, choices: Sequence[str] = ()) -> str | None:
        """The next line, or None at the end."""


class Screen(Protocol):
    """What only a capable terminal with a user at it can do."""

    def clear(self) -> None: ...

    def edit(self, sheet: "AssumptionSheet") -> bool:
        """Let the user work on the sheet. True if they chose to save."""


class Quit(Exception):
    """The user is done."""


class Session:
    """All that lasts from one command to the next, and the ways in which a command speaks to the user."""

    def __init__(self, folder: ArchiveFolder, console: Console, language: str = "en") -> None:
        self.folder = folder
        self.console = console
        self.language = language
        self.open_archive: Archive | None = None
        self.moved: list[Archive] = []  # those renamed or deleted here, for undo
        self.screen: Screen | None = None
        self.scratch = MemoryStore()
        self.source: LineSource | None = None  # of the command being run
        self.scripts: list[Path] = []  # those running, outermost first
        self.nested_runs = 0
        self.named_units: dict[str, set[str]] = {}  # by assumption, since the archive was opened
        self.study_outputs: Sequence[Output] = ()  # what `export` writes, if a study ran last
        self.found_differences = False
        self._topics_raised: set[str] = set()
        self._collected: list[Output] | None = None

    @property
    def archive(self) -> Archive:
        """The open archive. If there is none, the error says how to open one."""
        if self.open_archive is None:
            raise ModexError("No archive is open. Open one with your initials and a horizon: modex mr 1985")
        return self.open_archive

    def switch_to(self, archive: Archive | None) -> None:
        """Make this the open archive, or with None close it, and forget what belonged to the one before."""
        self.open_archive = archive
        self.named_units = {}
        self.study_outputs = ()

    def find_archive(self, word: str) -> Archive:
        """The archive that a word names. If that is the open one, it is the very same object."""
        found = self.folder.open(word)
        return self.open_archive if self.open_archive and self.open_archive.name == found.name else found

    def live_screen(self) -> Screen | None:
        """The screen, if a user is typing at it. None in a script, even one that is run from the prompt."""
        return self.screen if self.source and self.source.interactive else None

    @property
    def model(self) -> Model:
        return self.archive.state().model

    @property
    def scenario(self) -> Scenario:
        return self.archive.state().scenario

    @property
    def on_screen(self) -> bool:
        """Whether what is shown goes to a terminal, and not to a file or a program."""
        return self._collected is None and self.console.on_screen

    @property
    def for_people(self) -> bool:
        """Whether what is shown may be put in the best order for reading. Programs count on the released order."""
        return self._collected is None and self.console.for_people

    def is_first_time(self, topic: str) -> bool:
        """True just once for each topic, so that a caveat is not repeated."""
        is_new = topic not in self._topics_raised
        self._topics_raised.add(topic)
        return is_new

    def study(self, name: str) -> "Study":
        """A structural model's settings, data and results: in the open archive, else until we quit."""
        from modex_cli.archive.study import Study

        if self.open_archive is None:
            return Study(self.scratch, name)
        return Study(self.open_archive.store, name, self.open_archive.state)

    def words(self, text: str | Words) -> str:
        """A text in the session's language."""
        return text if isinstance(text, str) else text.within(self.language)

    def say(self, text: str | Words) -> None:
        self.console.say(self.words(text))

    def warn(self, text: str) -> None:
        self.console.warn(text)

    def tell(self, notes: Iterable[Note]) -> None:
        """Say the notes, with the cautions last and as warnings."""
        for note in sorted(notes, key=lambda note: note.is_caution):
            if note.is_caution:
                self.warn(note.text)
            else:
                self.say(str(note))

    def show(self, *outputs: Output) -> None:
        """Hand tables and charts to the console, or to the list of `collecting` while that is in force."""
        for output in outputs:
            if self._collected is None:
                self.console.show(output)
            else:
                self._collected.append(output)

    @contextmanager
    def collecting(self) -> Iterator[list[Output]]:
        """Gather what would be shown."""
        outer = self._collected
        self._collected = []
        try:
            yield self._collected
        finally:
            self._collected = outer

    def output_path(self, word: str) -> Path:
        """A word as a path, with ~ for the home folder."""
        try:
            return Path(word).expanduser()
        except RuntimeError:  # such as ~1.csv, where the tilde names no user
            return Path(word)

    def write(self, word: str, outputs: Sequence[Output], title: str) -> None:
        """Write tables and charts to the file that a word names, and say so."""
        path = self.output_path(word)
        write_outputs(path, outputs, title)
        self.say(f"Wrote {path}.")

    def input_path(self, word: str) -> Path:
        """The file to read for a word: in the working folder if it is there, else beside the running script."""
        path = self.output_path(word)
        if self.scripts and not path.exists() and (beside := self.scripts[-1].parent / path).exists():
            return beside
        return path
