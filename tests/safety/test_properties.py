"""Properties of whole sessions, on seeded random input."""

import math
import shutil
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from modex_cli.api import ModexError, Workspace
from modex_cli.commands.registry import all_commands

COMMANDS = [(top.name, command) for top in all_commands() for command in (top, *top.subcommands)]
EXAMPLES = [example.split() for _, command in COMMANDS for example in command.examples]
OPTIONS = sorted({spelling.split()[0] for _, command in COMMANDS for spelling in command.all_options()})
AWKWARD = "0 -1 -100 -99.9999 1e308 -1e308 1e-320 nan 3,4,6 , ; = V= V=1e300 . - 1981 1981Q1 9999 0000 all rest ²"

# No slashes, so that whatever a word names lies in the test's own folder.
words = st.one_of(
    st.sampled_from(AWKWARD.split()),
    st.sampled_from(sorted({word for example in EXAMPLES for word in example})),
    st.sampled_from(OPTIONS),
    st.text(st.characters(exclude_characters="/\\~"), max_size=5),
)


@st.composite
def command_lines(draw):
    """An example from the help, with some words replaced, added or dropped."""
    line = list(draw(st.sampled_from(EXAMPLES)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(1, len(line)))
        line[at : at + draw(st.integers(0, 1))] = draw(st.lists(words, max_size=2))
    return " ".join(line)


def test_any_command_line_gives_a_result_or_a_clear_error(plain, archives, snapshot, tmp_path):
    plain.run("dset jan1\nsimuler jan10\nexogen V NO 5\nsimuler jan11\nmodex mr2 --from mr")
    original = shutil.copytree(archives, tmp_path / "original")
    before = snapshot()

    @settings(max_examples=400)
    @given(command_lines())
    def check(line):
        workspace = Workspace(archives).open("mr")
        try:
            frames = workspace.run(line)
        except ModexError as error:
            assert len(str(error)) > len("script, line 1: ")
            is_dialogue = line.split()[0] in ("modex", "exogen", "elast", "simuler", "run")
            assert is_dialogue or "\n" in line or snapshot() == before
        else:
            numbers = [value for frame in frames for value in frame.to_numpy().flat if isinstance(value, float)]
            assert not any(map(math.isinf, numbers))
        if snapshot() != before:
            shutil.rmtree(archives)
            shutil.copytree(original, archives)

    check()


def lines(template, *parts):
    return st.builds(template.format, *parts)


rate = st.floats(-30, 60).map(repr)
rates = st.lists(rate, min_size=1, max_size=4).map(" ".join)
variable = st.sampled_from(["V", "R", "PA"])
country = st.sampled_from(["NO", "SV", "US"])
countries = st.one_of(country, st.sampled_from(["all", "SV,DA"]))
name = st.sampled_from(["a", "A", "no", "1e3", "M0401.IA"])
year = st.integers(1980, 1988)
edits = st.one_of(
    lines("exogen {} {} {}", variable, countries, rates),
    lines("exogen {} {} like {}", variable, countries, country),
    lines("exogen {} {} shift {} {}", variable, countries, rate, year),
    lines("exogen {} {} clear", variable, country),
    lines("elast {} {}", st.sampled_from(["SIGMA", "ETAX", "D2 NO", "RO all"]), rate),
    lines("elast supply {} {} {}", countries, rate, rate),
    st.sampled_from(["elast ALFA .1 .2 .3 .4", "elast reset", "adjust residuals off", "target XEN 3 using KAP"]),
    lines("tariff {} {} {} from {}", country, countries, rate, year),
    lines("adjust {} {}", st.sampled_from(["XEN", "B SV", "PE all", "PEH"]), rates),
    lines("modex mr {}", year),
    lines("{} {}", st.sampled_from(["dset", "simuler", "simuler", "use", "delete dset"]), name),
    lines("simuler {} from {}", name, name),
)


@settings(max_examples=25)
@given(st.lists(edits, min_size=3, max_size=12))
def test_any_edits_survive_reopening_replay_and_undo(tmp_path_factory, snapshot, script):
    folder = tmp_path_factory.mktemp("edits")
    workspace = Workspace(folder / "one")
    workspace.run("modex mr 1985\nexogen V all 3\nexogen R all 2\nexogen PA all 4\nexogen KAP 1")
    states = [snapshot(folder / "one")]
    for line in script:
        with suppress(ModexError):
            workspace.run(line)
        if (state := snapshot(folder / "one")) != states[-1]:
            states.append(state)

    reopened = Workspace(folder / "one").open("mr")
    assert [frame.to_csv() for frame in reopened.run("show")] == [frame.to_csv() for frame in workspace.run("show")]
    reopened.command("save", folder / "mr.txt")
    Workspace(folder / "two").command("run", folder / "mr.txt")
    assert snapshot(folder / "two") == states.pop()
    while states:
        reopened.run("undo")
        assert snapshot(folder / "one") == states.pop()
