"""Runs the examples in the docs, each page from top to bottom in an empty folder.

modex              commands, which must succeed; with `needs-data`, only where ../shared/data is
console            a session: what follows `modex> ` is run, and the other lines must be in its output
csv NAME, yaml NAME    a file to write first
python             executed
"""

import re
from pathlib import Path

import pytest

from modex_cli.archive.folder import ArchiveFolder
from modex_cli.commands.manual import reference
from modex_cli.commands.registry import all_commands, find_command
from modex_cli.commands.scripts import Script, run_script
from modex_cli.session.command import find_subcommand
from modex_cli.session.session import Session
from modex_cli.session.tokens import split_words
from modex_cli.shell.console import Terminal

REPOSITORY = Path(__file__).resolve().parent.parent
README = REPOSITORY / "README.md"
PAGES = sorted([*REPOSITORY.glob("*.md"), *REPOSITORY.glob("docs/*.md")])
PROMPT = "modex> "


def blocks(page):
    found = re.findall(r"^```(\S*) ?(.*)\n((?:.*\n)*?)```$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [block for block in found if block[0] not in ("text", "sh")]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_every_example_runs(page, archives, tmp_path, capsys):
    data = [file for file in (REPOSITORY.parent / "shared/data").rglob("*") if file.is_file()]
    session, names = Session(ArchiveFolder(archives), Terminal("table")), {}
    for kind, remark, text in blocks(page):
        capsys.readouterr()
        if remark == "needs-data":
            if not data:
                pytest.skip("the rest of the page needs the real data in ../shared")
            for file in (file for file in data if file.name in text):
                (tmp_path / file.name).write_bytes(file.read_bytes())
        if kind == "modex":
            run_script(session, Script.from_text(page.name, text))
        elif kind == "console":
            lines = text.splitlines()
            typed = [line.removeprefix(PROMPT) for line in lines if line.startswith(PROMPT)]
            run_script(session, Script(page.name, typed))
            shown = capsys.readouterr().out.splitlines()
            assert [line for line in lines if not line.startswith((PROMPT, "...")) and line not in shown] == []
        elif kind == "python":
            exec(text, names)
        else:
            assert remark, f"a {kind} block must name its file"
            (tmp_path / remark).write_text(text, encoding="utf-8")


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    assert page == README or f"({page.relative_to(REPOSITORY).as_posix()})" in README.read_text(encoding="utf-8")


def test_the_reference_is_generated_from_the_registry():
    assert (REPOSITORY / "docs/commands.md").read_text(encoding="utf-8") == reference()


def test_every_command_has_help_with_an_example_of_itself(modex):
    for top in all_commands():
        for command in (top, *top.subcommands):
            words = split_words(command.examples[0])
            assert find_command(words[0]) is top
            assert command is top or find_subcommand(top, words[1:])[0] in (command, *command.subcommands)
            assert command.examples[0] in modex(f"help {top.name} {'' if command is top else command.name}").out
        assert top.name in modex("help").out.split() and f"  {top.name} " in modex("help all").out
