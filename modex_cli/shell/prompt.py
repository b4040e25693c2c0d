"""The interactive prompt."""

import os
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from prompt_toolkit import Application, PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout import FormattedTextControl, Layout, Window
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.shortcuts import clear

from modex_cli import __version__
from modex_cli.commands.dispatch import run_line
from modex_cli.core.errors import ModexError
from modex_cli.core.words import visible
from modex_cli.session.session import Session
from modex_cli.session.status import status_line
from modex_cli.shell.completion import PromptCompleter
from modex_cli.shell.console import Terminal, has_colour, is_capable, terminal_width
from modex_cli.shell.layout import wrap
from modex_cli.shell.pager import ALL, LINE, NONE, SCREEN, Pager

if TYPE_CHECKING:
    from modex_cli.analysis.scenarios.sheet import AssumptionSheet

_PROMPT = "modex> "
_ANSWER_ROOM = 8


class _LenientHistory(FileHistory):
    """Losing a line of history is no reason to lose the command."""

    def store_string(self, string: str) -> None:
        with suppress(OSError):
            super().store_string(string)


def _history(session: Session) -> History:
    folder = session.folder.root / ".modex"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / ".gitignore").write_text("*\n", encoding="utf-8")
        (folder / ".history").open("a+b").close()
    except OSError:
        return InMemoryHistory()
    return _LenientHistory(folder / ".history")


def _folded(prompt: str) -> str:
    """A long question breaks between words, and leaves room for the answer."""
    return "\n".join(wrap(visible(prompt).rstrip(), terminal_width() - _ANSWER_ROOM)) + " "


def _read_plainly(prompt: str) -> str | None:
    """One line from a terminal that has no line editor, or None at the end of input."""
    # With standard output in a pipe or file, the prompt must not end up there.
    stream = sys.stdout if sys.stdout.isatty() else sys.stderr
    stream.write(visible(prompt))
    stream.flush()
    line = sys.stdin.buffer.readline().decode(sys.stdin.encoding, "replace")
    return line.rstrip("\r\n") if line else None


class Keyboard:
    """The user at a terminal, as the source of commands and of answers to dialogues."""

    interactive = True

    def __init__(self, session: Session) -> None:
        self.session = session
        self.pasted: deque[str] = deque()
        self._unfinished = ""  # the last pasted line, if it came without its Enter
        self._completer = PromptCompleter(session)
        self.pager = Pager(self._how_much_more)
        # Answers such as "3" are kept out of the commands' history.
        capable = is_capable(sys.stdout)
        self._editors = (self._editor(_history(session)), self._editor(InMemoryHistory())) if capable else None

    def _editor(self, history: History) -> PromptSession[str]:
        keys = KeyBindings()
        keys.add(Keys.BracketedPaste)(self._paste)
        return PromptSession(
            history=history,
            auto_suggest=AutoSuggestFromHistory(),
            completer=self._completer,
            complete_while_typing=False,
            key_bindings=keys,
            reserve_space_for_menu=4,
            color_depth=None if has_colour(sys.stdout) else ColorDepth.MONOCHROME,
        )

    def _paste(self, event: KeyPressEvent) -> None:
        first, *others = event.data.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        event.current_buffer.insert_text(first)
        if others:
            self._unfinished = others.pop()
            self.pasted.extend(others)
            event.current_buffer.validate_and_handle()

    def _status(self) -> str:
        try:
            return visible(status_line(self.session))
        except (ModexError, OSError):
            return "the archive cannot be read; type status to see why"

    def _how_much_more(self) -> str:
        """Ask at the pager's pause. Whoever types on gets the rest at once, and their keys go to the next prompt."""
        if self.pasted or self._unfinished:
            return ALL
        answers = {" ": SCREEN, Keys.PageDown: SCREEN, Keys.Enter: LINE, Keys.Down: LINE}
        answers |= dict.fromkeys(("q", Keys.Escape, Keys.ControlC), NONE)
        keys = KeyBindings()

        @keys.add(Keys.Any)
        @keys.add(Keys.BracketedPaste)
        def answer(event: KeyPressEvent) -> None:
            pressed = event.key_sequence[0]
            if pressed.key not in answers:
                event.key_processor.feed(pressed, first=True)
            event.app.exit(result=answers.get(pressed.key, ALL))

        line = FormattedTextControl([("reverse", "More: Space for a screen, Enter for a line, q for no more")])
        question: Application[str] = Application(
            Layout(Window(line, height=1)), key_bindings=keys, erase_when_done=True
        )
        question.ttimeoutlen = 0.05
        try:
            return question.run()
        except EOFError:
            return NONE

    def clear(self) -> None:
        clear()

    def edit(self, sheet: "AssumptionSheet") -> bool:
        """Show the sheet on the full screen, and return whether the user chose to save it."""
        from modex_cli.shell.sheet_keys import SheetEditor

        with suppress(EOFError):
            return SheetEditor(sheet).application.run()
        return False

    def drop_pasted(self) -> None:
        """Forget the pasted lines that have not been run, and warn if there were any."""
        if self.pasted or self._unfinished:
            count = len(self.pasted) + (1 if self._unfinished else 0)
            self.session.warn(f"The remaining pasted lines ({count}) were not run.")
        self.pasted.clear()
        self._unfinished = ""

    def _next_pasted(self) -> str:
        """Take the next line that was pasted, if any, with the unfinished one last."""
        if self.pasted:
            return self.pasted.popleft()
        text = self._unfinished
        self._unfinished = ""
        return text

    def read(self, prompt: str, choices: Sequence[str] = ()) -> str | None:
        """One line from the user, or None at the end of input. Tab completes an answer from `choices`."""
        commanding = prompt == _PROMPT
        self.pager.restart()
        self._completer.choices = None if commanding else choices
        try:
            if self._editors is None:
                return _read_plainly(prompt)
            for_commands, for_answers = self._editors
            editor = for_commands if commanding else for_answers
            is_entered = bool(self.pasted)  # a pasted line brings its own Enter
            text = self._next_pasted()
            return editor.prompt(
                _folded(prompt), default=text, accept_default=is_entered, bottom_toolbar=self._status()
            )
        except EOFError:
            return None


def interact(session: Session, terminal: Terminal) -> None:
    """Read and run commands at the prompt until the user leaves."""
    keyboard = Keyboard(session)
    if is_capable(sys.stdout):
        session.screen = keyboard
        if os.environ.get("PAGER") not in ("", "cat"):
            terminal.paging = lambda: keyboard.pager if session.live_screen() else None
    session.say(f"modex {__version__}. Type help for the commands, or example to see the paper's run.")
    while True:
        line = None
        try:
            if (line := keyboard.read(_PROMPT)) is None:
                return
            run_line(session, line, keyboard)
        except ModexError as error:
            terminal.error(str(error))
            keyboard.drop_pasted()
        except KeyboardInterrupt:
            keyboard.drop_pasted()
            if line is not None:
                session.say("Interrupted. What was entered before is saved.")
