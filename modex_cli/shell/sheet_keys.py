"""The keys of `edit`."""

import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile

from prompt_toolkit import Application
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout import FormattedTextControl, Layout, Window
from prompt_toolkit.output import ColorDepth

from modex_cli.analysis.scenarios.sheet import AssumptionSheet
from modex_cli.core.errors import ModexError, counted
from modex_cli.shell.charts import has_braille
from modex_cli.shell.console import has_colour
from modex_cli.shell.sheet_view import SheetView

_LONGEST_ENTRY = 30
_BLOCK = re.compile(r"[\t\r\n]+[^\t\r\n]")  # a second cell
_PAUSE = 0.03  # seconds; the parts of one paste come closer than this, and a typist's keys do not
_UNSAVED = "There are unsaved changes. Esc again leaves without them, and Ctrl-S saves."


def _is_text(key: str) -> bool:
    return len(key) == 1 and (key.isprintable() or key in "\t\r\n\xa0")


class SheetEditor:
    """The full-screen editor of a sheet. Its `application` runs it, and returns whether the user saved."""

    def __init__(self, sheet: AssumptionSheet) -> None:
        self.sheet = sheet
        self.view = SheetView(sheet, has_braille(sys.stdout))
        self.cursor = (0, 0)
        self.typed = ""
        self.message = ""
        self._last_message = ""
        self._tabbed_from: int | None = None  # Enter returns to this column, as in a spreadsheet
        self.application: Application[bool] = Application(
            Layout(Window(FormattedTextControl(self._text), always_hide_cursor=True)),
            key_bindings=self._bindings(),
            full_screen=True,
            color_depth=None if has_colour(sys.stdout) else ColorDepth.MONOCHROME,
        )
        self.application.ttimeoutlen = 0.05  # so that Esc answers at once

    def _text(self) -> StyleAndTextTuples:
        entries = self.sheet.entries
        size = self.application.output.get_size()
        if self.typed:
            with suppress(ModexError):  # half a number
                entries = self.sheet.with_entries({self.cursor: self.sheet.read(self.cursor, self.typed)})
        lines = self.view.lines(self.cursor, entries, self.typed, self.message, size.columns, size.rows)
        text: StyleAndTextTuples = []
        for line in lines:
            text += [*line, ("", "\n")]
        return text[:-1]

    def _commit(self) -> None:
        if self.typed:
            self.sheet.enter(self.cursor, self.typed)
            self.typed = ""

    def _move(self, down: int, right: int) -> None:
        self._commit()
        row = min(max(self.cursor[0] + down, 0), len(self.sheet.rows) - 1)
        column = min(max(self.cursor[1] + right, 0), len(self.sheet.periods) - 1)
        self.cursor = (row, column)
        self._tabbed_from = None

    def _tab(self) -> None:
        start = self.cursor[1] if self._tabbed_from is None else self._tabbed_from
        self._move(0, 1)
        self._tabbed_from = start

    def _enter(self) -> None:
        self._move(1, 0 if self._tabbed_from is None else self._tabbed_from - self.cursor[1])

    def _type(self, text: str) -> None:
        if text.isprintable() and len(self.typed) < _LONGEST_ENTRY:
            self.typed += text

    def _erase(self) -> None:
        self.typed = self.typed[:-1]

    def _restore(self) -> None:
        self.typed = ""
        self.sheet.restore(self.cursor)

    def _fill(self) -> None:
        self._commit()
        self.sheet.fill_right(self.cursor)

    def _take_back(self) -> None:
        if not self.typed:
            self.sheet.take_back()
        self.typed = ""

    def _paste(self, text: str) -> None:
        self.typed = ""
        count = self.sheet.paste(self.cursor, text)
        self.message = f"Pasted {counted(count, 'figure')}. Ctrl-Z takes that back."

    def _take_block(self, first: str) -> str | None:
        """The pasted block of cells that starts with the key `first`, or None if that is just a key.

        A terminal that does not mark a paste sends it as keys, all at once.
        """
        waiting = self.application.key_processor.input_queue

        def texts() -> list[str]:
            return list(takewhile(_is_text, (press.data for press in waiting)))

        if self.typed or not _is_text(first) or not _BLOCK.search(first + "".join(texts())):
            return None
        while len(texts()) == len(waiting):
            time.sleep(_PAUSE)
            if not (more := self.application.input.read_keys()):
                break
            waiting.extend(more)
        return first + "".join(waiting.popleft().data for _ in texts())

    def _paste_keys(self, text: str) -> None:
        """Paste what came as keys. The cursor ends where typing would have left it, in case they were typed."""
        self._paste(text)
        *whole, last = re.split("\r\n|[\r\n]", text)
        self._move(len(whole), last.count("\t"))

    def _save(self) -> None:
        self._commit()
        self.sheet.scenario()  # refuses a row that is half filled in
        self.application.exit(result=True)

    def _escape(self) -> None:
        if self.typed:
            self.typed = ""
        elif self.sheet.entries and self._last_message != _UNSAVED:
            self.message = _UNSAVED
        else:
            self.application.exit(result=False)

    def _bindings(self) -> KeyBindings:
        bindings = KeyBindings()
        width = len(self.sheet.periods)

        def bind(key: str, action: Callable[[str], None]) -> None:
            def handle(event: KeyPressEvent) -> None:
                self._last_message = self.message
                self.message = ""
                try:
                    if block := self._take_block(event.data):
                        self._paste_keys(block)
                    else:
                        action(event.data)
                except ModexError as error:
                    self.message = str(error)

            bindings.add(key, eager=key == "escape")(handle)

        actions: dict[str, Callable[[], None]] = {
            "up": lambda: self._move(-1, 0),
            "down": lambda: self._move(1, 0),
            "left": lambda: self._move(0, -1),
            "right": lambda: self._move(0, 1),
            "s-tab": lambda: self._move(0, -1),
            "home": lambda: self._move(0, -width),
            "end": lambda: self._move(0, width),
            "pageup": lambda: self._move(-self.view.page, 0),
            "pagedown": lambda: self._move(self.view.page, 0),
            "tab": self._tab,
            "enter": self._enter,
            "c-j": self._enter,
            "backspace": self._erase,
            "delete": self._restore,
            "c-r": self._fill,
            "c-z": self._take_back,
            "c-s": self._save,
            "escape": self._escape,
            "c-c": lambda: self.application.exit(result=False),
            "c-q": lambda: self.application.exit(result=False),
        }
        for key, action in actions.items():
            bind(key, lambda _, action=action: action())  # type: ignore[misc]
        bind(Keys.BracketedPaste, self._paste)
        bind(Keys.Any, self._type)
        return bindings
