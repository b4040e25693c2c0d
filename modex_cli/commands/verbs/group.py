"""The user's own groups of countries."""

from collections.abc import Iterable, Sequence

from modex_cli.core.errors import ModexError, choose
from modex_cli.core.output import Column, Table
from modex_cli.models.lookup import match_unit
from modex_cli.models.unit_lists import check_group_name, groups_of
from modex_cli.session.command import ANALYSIS, Arguments, Command
from modex_cli.session.session import Session
from modex_cli.session.units import group_names, take_units


def _show(session: Session, arguments: Arguments, word: str) -> None:
    model = session.model
    groups = groups_of(model, arguments.groups())
    names = [choose(word, groups, "group")] if word else groups
    rows = [[name, " ".join(groups[name]) or "none"] for name in names]
    session.show(Table(f"Groups in {model.base.year}", [Column("group"), Column("members")], rows))


def _store(session: Session, arguments: Arguments, name: str, members: Sequence[str]) -> None:
    """Keep a group in the archive, or remove it if it has no members."""
    with session.archive.change(arguments.line) as (state, changes):
        groups = {**state.groups, name: tuple(members)}
        groups = {group: codes for group, codes in groups.items() if codes}
        if groups != state.groups:
            session.archive.stage(changes, state._replace(groups=groups))
    session.say(f"{name} = {' '.join(members)}" if members else f"Removed the group {name}.")


def _run(session: Session, arguments: Arguments) -> None:
    model = session.model
    if not model.has_units:
        raise ModexError("Your own model has no countries to group.")
    word = arguments.take("a name") if arguments.words else ""
    if not arguments.words:
        _show(session, arguments, word)
        return
    name = check_group_name(word)
    if arguments.take_if("clear"):
        name = choose(name, arguments.groups(), "group of yours")
        members = []
    elif code := match_unit(model, name):
        raise ModexError(f"{name} names the {model.unit_kind} {code}, which outranks a group. Choose another name.")
    else:
        members = take_units(model, arguments, list(model.units), "the group")
    if arguments.words:
        raise arguments.misuse("Put commas between the members.")
    _store(session, arguments, name, members)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    groups = group_names(session)
    return [*session.model.units, *groups, "clear"] if words else groups


COMMAND = Command(
    "group",
    "Name a group of countries",
    {
        "group NAME COUNTRIES": "keep it in the archive; it then serves wherever countries do",
        "group NAME clear": "remove it; assumptions given through it stay",
        "group [NAME]": "show the groups and their members",
    },
    ["group BIG GE,FR,IT,UK", "group OVERSEAS ABROAD,-EUROPE"],
    _run,
    ANALYSIS,
    details="NORDIC, EU, EURO, EUROPE and ABROAD (all but the home country) are always there, with their members at "
    "the end of the base year. In any list, a minus leaves a country or group out: NORDIC,-NO.",
    shows=True,
    complete=_complete,
)
