import io
import os
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modex_cli.core.output import Band, Chart, Line
from modex_cli.files.ticks import category_ticks, value_ticks
from modex_cli.shell.charts import chart_lines, has_braille

YEARS = ["1980", "1981", "1982"]


def rows(chart, width=60, encoding="utf-8", colour=False):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    stream.write("\n".join(chart_lines(chart, width, colour=colour, braille=has_braille(stream))))
    stream.flush()
    return stream.buffer.getvalue().decode(encoding).splitlines()


def test_points_stand_at_their_value_and_period():
    drawn = rows(Chart("Title", YEARS, [Line("a", [10.0, 50.0, 30.0])]))
    axis = next(row for row in drawn if "┬" in row)
    points = {row.index("●"): int(row.partition("┤")[0]) for row in drawn if "●" in row and "┤" in row}
    assert points == dict(zip((found.start() for found in re.finditer("┬", axis)), [10, 50, 30], strict=True))


def test_a_gap_is_not_bridged():
    drawn = "".join(rows(Chart("Title", YEARS, [Line("a", [1.0, None, 3.0])])))
    assert drawn.count("●") == 3  # two points and the legend
    assert not re.search("[\u2801-\u28ff]", drawn)


def test_bars_are_in_proportion_on_either_side_of_the_axis():
    up, down = rows(Chart("Title", ["up", "down"], [Line("a", [3.0, -1.0])], kind="bar"), width=78)[-2:]
    assert up.count("█") == 3 * down.count("█") > 0
    assert up.index("│") == down.index("│") == up.index("█") - 1 == down.rindex("█") + 1


@pytest.mark.parametrize("encoding", ["ascii", "latin-1", "cp1252", "cp437"])
@pytest.mark.parametrize("kind", ["line", "bar"])
def test_without_unicode_the_marks_are_ascii_and_still_differ(encoding, kind):
    bands = [Band("range", [0, 0, 0], [4, 4, 4])] if kind == "line" else []
    chart = Chart("Title", YEARS, [Line("a", [1.0, 2.0, 3.0]), Line("b", [3.0, 2.0, 1.0])], bands=bands, kind=kind)
    drawn = rows(chart, encoding=encoding)
    assert "".join(drawn).isascii()
    assert len(set(drawn[-1].split()[::2])) == 2 + len(bands)


def test_colour_adds_escape_codes_and_nothing_else():
    chart = Chart("Title", YEARS, [Line("a", [1.0, 2.0, 3.0]), Line("b", [3.0, 1.0, 1.0])])
    coloured = rows(chart, colour=True)
    assert "\x1b[" in "".join(coloured)
    assert [re.sub(r"\x1b\[[0-9;]*m", "", row).rstrip() for row in coloured] == rows(chart)


VALUES = st.lists(st.none() | st.floats(-1e299, 1e299), min_size=1, max_size=40)


@settings(max_examples=25)
@given(VALUES, st.text(max_size=90), st.sampled_from([40, 60, 80]), st.sampled_from(["line", "bar"]))
def test_any_chart_fits_the_width_without_control_characters(values, text, width, kind):
    categories = [f"{text}{step}" for step in range(len(values))]
    drawn = rows(Chart(text, categories, [Line(text, values)], text, kind=kind, notes=[text], x_label=text), width)
    assert max(map(len, drawn)) <= width
    assert not re.search("[\x00-\x1f\x7f-\x9f]", "".join(drawn))


@given(st.floats(-1e8, 1e8), st.floats(1e-3, 1e8))
def test_value_ticks_span_the_data_and_say_their_value(low, span):
    ticks = value_ticks(low, low + span)
    assert min(ticks) <= low + 1e-5 * span
    assert max(ticks) >= low + span * (1 - 1e-5)
    assert len(set(ticks.values())) == len(ticks) <= 8
    assert [float(label) for label in ticks.values()] == pytest.approx(list(ticks))


def test_quarters_are_thinned_to_round_years():
    quarters = [f"{year}Q{quarter}" for year in range(2009, 2031) for quarter in (1, 2, 3, 4)]
    assert category_ticks(quarters, 50) == {4: "2010", 24: "2015", 44: "2020", 64: "2025", 84: "2030"}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("variables", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)], ids=str
)
def test_in_a_terminal_of_60_columns(two, variables, coloured):
    import pexpect

    environment = {key: value for key, value in os.environ.items() if key not in ("COLUMNS", "NO_COLOR")}
    environment |= {"TERM": "xterm-256color", "PYTHONUTF8": "1", **variables}
    words = ["-m", "modex_cli", "plot", "XEN", "mr/low", "mr/high"]
    screen = pexpect.spawn(sys.executable, words, env=environment, dimensions=(24, 60), encoding="utf-8").read()
    assert ("\x1b" in screen) == coloured
    lines = re.sub(r"\x1b\[[0-9;]*m", "", screen).splitlines()
    assert max(map(len, lines)) == 60
    assert lines[-1] == "· history   ● mr/low   ○ mr/high"


def test_in_a_pipe_with_an_ascii_locale(plain):
    plain.run("simuler blå")
    words = [sys.executable, "-m", "modex_cli", "-c", "modex mr", "-c", "plot"]
    done = subprocess.run(words, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, check=True)
    assert done.stdout.isascii()
    assert b"~ history   * bl" in done.stdout
