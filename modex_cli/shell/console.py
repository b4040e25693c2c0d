"""Standard output and standard error."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO, TypeVar

from modex_cli.core.output import Chart, Output, Table
from modex_cli.files.delimited import csv_text, json_table
from modex_cli.shell.layout import Styled, table_lines, wrap
from modex_cli.shell.pager import Pager

FORMATS = ("table", "csv", "json")
_EMPTY_LINE: Styled = ("", "")
T = TypeVar("T")


def is_capable(stream: TextIO) -> bool:
    """Whether a stream is a terminal that understands escape codes."""
    return stream.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")


def has_colour(stream: TextIO) -> bool:
    return is_capable(stream) and not os.environ.get("NO_COLOR")


def terminal_width() -> int:
    return max(shutil.get_terminal_size((80, 24)).columns, 20)


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    try:
        yield
        stream.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:  # what Windows reports when a pipe's reader has left
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise


def _write(stream: TextIO, lines: Iterable[Styled]) -> None:
    with _writing(stream):
        if has_colour(stream):
            # rich takes a quarter of a scripted run to load, so only a terminal pays for it.
            from rich.console import Console
            from rich.text import Text

            Console(file=stream, soft_wrap=True).print(Text("\n").join(Text(line, style) for line, style in lines))
        else:
            stream.write("".join(f"{line}\n" for line, _ in lines))


def _write_data(text: str) -> None:
    """Another program will read it, so it is UTF-8 whatever the locale."""
    with _writing(sys.stdout):
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        sys.stdout.write(text)


class Terminal:
    """Prints what commands say and show. In the csv and json styles, all but tables goes to standard error."""

    def __init__(self, style: str) -> None:
        self.style = style
        self.for_people = style == "table"
        self.on_screen = self.for_people and sys.stdout.isatty()
        self._tables_written = 0
        self._after_table = False  # then there is an empty line already
        self.paging: Callable[[], Pager | None] = lambda: None

    def _pages(self, lines: Sequence[T], *, together: bool = False) -> Iterable[Sequence[T]]:
        pager = self.paging()
        return pager.pages(lines, together=together) if pager else [lines]

    def _print(self, lines: Sequence[Styled]) -> None:
        for page in self._pages(lines):
            _write(sys.stdout, page)

    def say(self, text: str) -> None:
        self._after_table = False
        lines = [(line, "") for line in wrap(text, terminal_width())]
        if self.style == "table":
            self._print(lines)
        else:
            _write(sys.stderr, lines)

    def _complain(self, text: str, colour: str) -> None:
        # Off a terminal the message stays on one line, for grep and editors.
        width = terminal_width() if sys.stderr.isatty() else sys.maxsize
        _write(sys.stderr, [(line, colour) for line in wrap(text, width)])

    def warn(self, text: str) -> None:
        self._complain(f"Warning: {text}", "yellow")

    def error(self, text: str) -> None:
        self._complain(f"Error: {text}", "red")

    def _print_chart(self, chart: Chart) -> None:
        from modex_cli.shell.charts import chart_lines, has_braille

        rows = chart_lines(chart, terminal_width(), colour=has_colour(sys.stdout), braille=has_braille(sys.stdout))
        for page in self._pages(rows, together=chart.kind == "line"):
            with _writing(sys.stdout):
                sys.stdout.write("".join(f"{row}\n" for row in page))

    def _print_table(self, table: Table) -> None:
        lines = [*table_lines(table, terminal_width()), _EMPTY_LINE]
        if not self._after_table:
            lines.insert(0, _EMPTY_LINE)
        self._print(lines)

    def show(self, output: Output) -> None:
        """Print a table or a chart in the terminal's style."""
        if self.style != "table":
            self.emit(output)
        elif isinstance(output, Chart):
            self._print_chart(output)
        else:
            self._print_table(output)
        self._after_table = not isinstance(output, Chart)

    def emit(self, output: Output) -> None:
        """Write a table, or a chart's numbers, as data: in one JSON list, or as CSV with an empty line between."""
        if isinstance(output, Chart) and output.repeats_table:
            return
        table: Table = output.as_table() if isinstance(output, Chart) else output
        if self.style == "json":
            before = ",\n" if self._tables_written else "["
            _write_data(before + json_table(table))
        else:
            before = "\n" if self._tables_written else ""
            _write_data(before + csv_text(table))
        if self.style == "csv":
            for note in table.notes:
                self.say(note)
        self._tables_written += 1

    def close(self) -> None:
        """End the JSON list, if that is the style."""
        if self.style == "json":
            _write_data("]\n" if self._tables_written else "[]\n")

    @contextmanager
    def progress(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        """Show a progress bar if there is a terminal. The block gets a function that advances it."""
        if not is_capable(sys.stderr):
            yield lambda done: None
            return
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=total or None)
            yield lambda done: bar.advance(task, done)
