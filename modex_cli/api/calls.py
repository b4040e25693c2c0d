"""Running commands for a Python caller. Every method of a workspace comes through here, so none has its own rules."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from modex_cli.api.frames import as_file
from modex_cli.api.tables import Tables, frame_of
from modex_cli.api.words import by_period, has_unread_labels, is_by_period, is_pandas, option_words, spread
from modex_cli.archive.folder import ArchiveFolder
from modex_cli.commands.dispatch import run_words
from modex_cli.commands.scripts import Script, run_script
from modex_cli.core.errors import ModexError
from modex_cli.core.output import Chart, Output
from modex_cli.files.supplied import Supplied, supplying
from modex_cli.session.session import Quit, Session

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

T = TypeVar("T")

_PACKAGE = "modex_cli."


class ModexWarning(UserWarning):
    """What the prompt would print as a warning."""


def _callers_level() -> int:
    """The `stacklevel` at which the function that asks finds the line that called modex."""
    level = outermost = 0
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith(_PACKAGE):
            outermost = level
        frame = frame.f_back
        level += 1
    return outermost + 1


class _Recorder:
    """The console of a program: it keeps what the prompt would print."""

    on_screen = False
    for_people = False

    def __init__(self) -> None:
        self.messages: list[str] = []
        self.outputs: list[Output] = []

    def say(self, text: str) -> None:
        self.messages.append(text)

    def warn(self, text: str) -> None:
        warnings.warn(text, ModexWarning, stacklevel=_callers_level())

    def show(self, output: Output) -> None:
        self.outputs.append(output)

    emit = show

    def progress(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
        return nullcontext(lambda done: None)


class _Line:
    """One command's words, with the frames and texts that stand in for files."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.words: list[str] = []
        self.files: dict[str, Supplied] = {}

    def _name_for(self, content: Supplied, name: str) -> str:
        """A name that messages will know the content by. A second frame is `frame-2`."""
        taken = sum(other.partition("-")[0] == name for other in self.files)
        unique = f"{name}-{taken + 1}" if taken else name
        self.files[unique] = content
        return unique

    def _file_or_value(self, value: Any) -> Any:
        if is_pandas(value, "DataFrame"):
            return self._name_for(as_file(value), "frame")
        if isinstance(value, Supplied):
            return self._name_for(value, "frame" if value.is_frame else "equations")
        return value

    def add(self, item: Any) -> None:
        """Add a word, a list of words, values by period, or a frame."""
        if is_by_period(item):
            pairs = by_period(item, self._session.model.base.per_year)
            self.words += [f"{period}={value}" for period, value in pairs]
            return
        if has_unread_labels(item):
            self._session.warn("The series' index holds no periods, so it is not read: the values count in turn.")
        self.words += spread(self._file_or_value(item))

    def add_options(self, options: Mapping[str, Any]) -> None:
        self.words += option_words({name: self._file_or_value(value) for name, value in options.items()})


class Calls:
    """The part of a workspace that runs commands."""

    def _begin(self, folder: ArchiveFolder, language: str) -> None:
        self._recorder = _Recorder()
        self._session = Session(folder, self._recorder, language)

    @property
    def messages(self) -> list[str]:
        """What the last call said, apart from its tables."""
        return self._recorder.messages

    def _call(self, action: Callable[[], T]) -> T:
        """Do one call's work, with a clean record. Bad input is the caller's, so its error shows none of our lines."""
        self._recorder.messages = []
        self._recorder.outputs = []
        try:
            return action()
        except ModexError as error:
            raise error.with_traceback(None) from None

    def _run_command(self, words: Sequence[Any], options: Mapping[str, Any]) -> None:
        line = _Line(self._session)
        for item in words:
            line.add(item)
        line.add_options(options)
        with supplying(line.files):
            run_words(self._session, line.words, Script("command", []))

    def _do(self, *words: Any, **options: Any) -> None:
        """Run one command, and leave what it shows with the recorder."""
        with suppress(Quit):
            self._call(partial(self._run_command, words, options))

    def _tables(self) -> Tables:
        """What the last call showed, but for charts that only repeat a table."""
        outputs = self._recorder.outputs
        return Tables(frame_of(shown) for shown in outputs if not (isinstance(shown, Chart) and shown.repeats_table))

    def run(self, script: str) -> Tables:
        """Run lines as they are typed at the prompt, and return every table that they show."""
        with suppress(Quit):
            self._call(partial(run_script, self._session, Script.from_text("script", script)))
        return self._tables()

    def command(self, *words: Any, **options: Any) -> Tables:
        """Run any one command from its words, which need no quoting, and return its tables.

        A frame may stand wherever the command takes a file to read. Keywords are its options.
        """
        self._do(*words, **options)
        return self._tables()

    def table(self, *words: Any, **options: Any) -> "DataFrame":
        """Run any one command, as `command` does, and return its first table."""
        frames = self.command(*words, **options)
        if not frames:
            raise ModexError(f"{' '.join(map(str, words))} shows no table.")
        return frames[0]

    def last_figure(self) -> "Figure":
        """The charts of the last call as a matplotlib figure: after `fan`, say, or a call with `plot=True`."""
        from modex_cli.files.figures import Drawing

        charts = [shown for shown in self._recorder.outputs if isinstance(shown, Chart)]
        if not charts:
            raise ModexError("The last call drew no chart. Where a method has plot=True, add that.")
        return Drawing(charts)
