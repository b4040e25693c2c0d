"""Make the README's pictures from the real program: python docs/images/draw.py

It needs the test tools, a POSIX pseudo-terminal, and for the note chromium and pdftoppm.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from pyte import Screen

from modex_cli.api import Workspace

HERE = Path(__file__).resolve().parent
PAPER = "#1d2026"
INK = "#d9dce1"
COLOURS = {"default": INK, "cyan": "#56b6c2", "brown": "#e5c07b", "red": "#e06c75"}
RIGHT = "\x1b[C"
DOWN = "\x1b[B"
FILL_RIGHT = "\x12"


def photograph(screen: Screen, name: str) -> None:
    figure = Figure(figsize=(8.4, 5.1), dpi=120, facecolor=PAPER)
    axes = figure.add_axes((0.015, 0.02, 0.97, 0.96), xlim=(0, screen.columns), ylim=(screen.lines, 0))
    axes.set_axis_off()
    for row in range(screen.lines):
        for column in range(screen.columns):
            cell = screen.buffer[row][column]
            colour = COLOURS.get(cell.fg, f"#{cell.fg}")
            if cell.reverse:
                axes.add_patch(Rectangle((column, row), 1, 1, color=colour, linewidth=0, antialiased=False))
            axes.text(
                column + 0.5,
                row + 0.75,
                cell.data,
                color=PAPER if cell.reverse else colour,
                family=["DejaVu Sans Mono", "DejaVu Sans"],
                size=12,
                weight="bold" if cell.bold else "normal",
                ha="center",
                parse_math=False,
            )
    figure.savefig(HERE / name, metadata={"Software": None})


def draw_note(folder: str) -> None:
    """The first page of the example's note, as it is printed."""
    with chdir(folder):
        Workspace(folder).run("example note")
        printing = ["--headless", "--no-sandbox", "--no-pdf-header-footer", "--print-to-pdf=note.pdf"]
        subprocess.run(["chromium", *printing, "example-note.html"], check=True, capture_output=True)
        subprocess.run(["pdftoppm", "-png", "-r", "90", "-singlefile", "note.pdf", HERE / "note"], check=True)


def main() -> None:
    sys.path.insert(0, str(HERE.parent.parent))
    from tests.support.display import Display

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(MODEX_ARCHIVES=folder, NO_COLOR="", COLUMNS="80")
        draw_note(folder)
        work = Workspace(folder)
        work.run("example plain\nmodex mr --from example-plain")
        work.command("fan", "XEN", sd={"V": 1}, common={"R": 1}, to=HERE / "fan.png")
        terminal = Display()
        terminal.press("", "modex>")
        for line, awaited in [
            ("modex mr", "Opened mr"),
            ("simuler calm", "Result calm"),
            ("exogen V Norway shift 2 1981", "V NO"),
            ("tariff US all 15 from 1982", "TARIFF"),
            ("simuler rough", "Result rough"),
            ("explain XEN calm rough", "total"),
        ]:
            terminal.press(f"{line}\r", awaited, "modex>\n")
        photograph(terminal.screen, "prompt.png")
        terminal.press("clear\r", "modex>\n\n\n\n\n\n\n\n")
        terminal.press("edit R\r", "R CA Canada")
        terminal.press(f"{DOWN * 8}{RIGHT}-1.5\t0.5\t3.5{FILL_RIGHT}", "-1.5 0.5 3.5 3.5 3.5")
        photograph(terminal.screen, "edit.png")
        terminal.child.close(force=True)


if __name__ == "__main__":
    main()
