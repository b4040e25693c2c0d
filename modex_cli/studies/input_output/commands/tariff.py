"""io tariff."""

import re
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, counted, in_prose, listing, quoted
from modex_cli.core.numbers import brief, looks_numeric, parse_number
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options, refuse_file_options
from modex_cli.session.session import Session
from modex_cli.studies.input_output.commands.tariff_files import read_schedule
from modex_cli.studies.input_output.commands.world_in_session import WorldInSession, open_world, say_what_was_taken
from modex_cli.studies.input_output.labels.economies import Economies
from modex_cli.studies.input_output.labels.sectors import GOODS, SERVICES
from modex_cli.studies.input_output.schedule import as_grid, cells_of, checked_rate, stored_tariffs
from modex_cli.studies.input_output.storage import STUDY
from modex_cli.studies.input_output.tables.tariffs import ADDED_TO_NONE, describe_tariffs, tariff_table
from modex_cli.studies.results import TARIFFS, clear, present

_LONGEST_NAME = 5  # words
_MOST_NAMED = 5  # countries in a reply


def _take_name(words: deque[str], economies: Economies) -> str:
    """One word, or the several that spell a name such as United States."""
    for count in range(min(_LONGEST_NAME, len(words)), 1, -1):
        parts = list(islice(words, count))
        name = " ".join(parts).removeprefix("-")
        are_codes = all(len(part) <= 3 for part in parts)  # PE RU are two countries, and not Peru
        if not are_codes and "," not in parts and economies.is_name(name):
            return " ".join(words.popleft() for _ in parts)
    return words.popleft()


def _take_list(arguments: Arguments, words: deque[str], economies: Economies, what: str) -> list[str]:
    """Names with commas between them."""
    names = []
    while True:
        if not words or words[0].lower() in ("clear", ",") or looks_numeric(words[0]):
            raise arguments.misuse(f"Give the {what}: a country, a group, a list with commas, or all.")
        names.append(_take_name(words, economies))
        if not words or words[0] != ",":
            return names
        words.popleft()


def _take_country_words(arguments: Arguments, economies: Economies) -> deque[str]:
    """The words before the rate, split at slashes, and with each comma as a word of its own."""
    words: deque[str] = deque()
    while arguments.words and not looks_numeric(arguments.peek()) and arguments.peek() not in ("clear", "for"):
        word = arguments.take("a country")
        is_one_name = " " in word and economies.is_name(word)
        pieces = [word] if is_one_name else re.split("(,)|/", word)
        words.extend(piece.strip() for piece in pieces if piece and piece.strip())
    return words


def _take_sides(arguments: Arguments, economies: Economies) -> tuple[list[str], list[str]]:
    """The words for importers and exporters. A space, a slash or `on` parts the two."""
    words = _take_country_words(arguments, economies)
    importers = _take_list(arguments, words, economies, "importers")
    if words and words[0].lower() == "on":
        words.popleft()
    exporters = _take_list(arguments, words, economies, "exporters")
    if words:
        raise arguments.misuse(f"Expected the rate in per cent, not {quoted(words[0])}. Put commas between countries.")
    return importers, exporters


def _take_rate(arguments: Arguments) -> float:
    if arguments.peek() in ("", "for"):
        raise arguments.misuse("Give the tariff in per cent after the exporters.")
    return checked_rate(parse_number(arguments.take("the tariff in per cent")))


def _take_sectors(arguments: Arguments, world: WorldInSession, otherwise: str) -> list[str]:
    """The sectors after `for`, or without it those that the word `otherwise` stands for."""
    if arguments.take_if("for"):
        if not arguments.words:
            raise arguments.misuse("Give the sectors after 'for'.")
        return world.sectors.find(" ".join(arguments.rest()))
    if arguments.peek() == "from" or looks_numeric(arguments.peek()):
        raise arguments.misuse("The world model has no years, so a tariff has one rate and no start.")
    arguments.finish()
    if otherwise == GOODS and world.sectors.unclassified:
        raise ModexError(
            f"The labels do not tell which sectors are goods: {listing(world.sectors.unclassified, 8)} cannot be "
            f"placed by an industry code such as C24. Add `for SECTORS`, with commas between, or `for all`."
        )
    return world.sectors.find(otherwise)


def _in_words(world: WorldInSession, codes: Sequence[str]) -> str:
    """Countries by name, or by code if they are many."""
    others = [code for code in world.labels.countries if code not in codes]
    if not others:
        return "all"
    if len(codes) > 2 * len(others):
        return f"all but {_in_words(world, others)}"
    if len(codes) > _MOST_NAMED:
        return f"{len(codes)} economies ({listing(codes, 30)})"
    return in_prose(world.economies.name(code).en for code in codes)


def _sectors_in_words(session: Session, world: WorldInSession, codes: Sequence[str]) -> str:
    if list(codes) == world.sectors.codes:
        return "all sectors"
    if list(codes) == world.sectors.goods and not world.sectors.unclassified:
        is_news = session.is_first_time(f"goods are {codes}")
        return f"goods, which by their codes are {listing(codes, 40)}" if is_news else GOODS
    names = {code: world.sectors.name(code).en.lower() for code in codes}
    return listing((f"{code} ({name})" if name else code for code, name in names.items()), 6)


def _store(session: Session, arguments: Arguments, world: WorldInSession, new_rates: Array) -> None:
    """Lay rates over those in force. Where they are NaN, the old ones stay."""

    def revised() -> dict[str, Grid | None]:
        rates = np.where(np.isnan(new_rates), stored_tariffs(world.study, world.labels), new_rates)
        return {TARIFFS: as_grid(rates, world.labels)}

    world.study.update(arguments.line, revised_grids=revised)
    say_what_was_taken(session, world)


def _set(session: Session, arguments: Arguments, world: WorldInSession) -> None:
    """Set or clear the tariffs of some importers on some exporters."""
    importer_words, exporter_words = _take_sides(arguments, world.economies)
    importers = world.economies.find(importer_words)
    exporters = world.economies.find(exporter_words)
    if len({*importers, *exporters}) == 1:
        raise ModexError(f"{_in_words(world, importers)} cannot put a tariff on itself.")
    is_cleared = bool(arguments.take_if("clear"))
    percent = 0.0 if is_cleared else _take_rate(arguments)
    sectors = _take_sectors(arguments, world, otherwise="all" if is_cleared else GOODS)

    rates = stored_tariffs(world.study, world.labels)
    is_first = not rates.any()
    cells = cells_of(world.labels, importers, exporters, sectors)
    had_rates = rates[cells].any()
    if is_cleared and not had_rates:
        session.say("There is no such tariff to clear.")
        return
    new_rates = np.full_like(rates, np.nan)
    new_rates[cells] = percent
    _store(session, arguments, world, new_rates)
    level = "no tariff" if is_cleared else f"{brief(percent)} %"
    session.say(
        f"{_in_words(world, importers)} on {_in_words(world, exporters)}: {level} on "
        f"{_sectors_in_words(session, world, sectors)}."
    )
    if had_rates and not is_cleared:
        session.say("It replaces the rates that were set there.")
    if is_first:
        session.say(f"{ADDED_TO_NONE} Next: io world")
    for doubt in world.economies.doubts([*importer_words, *exporter_words]):
        session.warn(doubt)


def _load(session: Session, arguments: Arguments, world: WorldInSession) -> None:
    path = session.input_path(arguments.take("a file with importer, exporter and percent"))
    arguments.finish()
    schedule = read_schedule(path, read_options(arguments, world.economies.by_iso3, session), world)
    _store(session, arguments, world, schedule.rates)
    rates = stored_tariffs(world.study, world.labels)
    session.say(f"Took {counted(schedule.rows_taken, 'rate')} from {path.name}.")
    for remark in schedule.remarks:
        session.say(remark)
    session.say(f"In force: {describe_tariffs(rates, world.economies, world.sectors)}.")
    session.say(ADDED_TO_NONE)
    for warning in schedule.warnings:
        session.warn(warning)


def show_tariffs(session: Session, arguments: Arguments) -> None:
    world = open_world(session)
    rates = stored_tariffs(world.study, world.labels)
    present(session, arguments, [tariff_table(rates, world.economies, world.sectors, world.name, session.language)])


def _clear_all(session: Session, arguments: Arguments) -> None:
    """Remove all tariffs without reading them, so that a damaged file goes too."""
    arguments.finish()
    study = session.study(STUDY)
    grids = {TARIFFS: None} if TARIFFS in study.grid_names() else {}
    clear(session, arguments, study, "Cleared all tariffs.", results=False, settings={}, grids=grids)


def _tariff(session: Session, arguments: Arguments) -> None:
    if arguments.peek() != "load":
        refuse_file_options(arguments, "io tariff load FILE")
    if not arguments.words:
        show_tariffs(session, arguments)
    elif arguments.flag("--to"):
        raise ModexError("--to writes the tariffs in force, so it stands alone: io tariff --to FILE")
    elif arguments.take_if("clear"):
        _clear_all(session, arguments)
    elif arguments.take_if("load"):
        _load(session, arguments, open_world(session))
    else:
        _set(session, arguments, open_world(session))


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if list(words) == ["load"]:
        return [FILES]
    world = open_world(session)
    countries = [*world.labels.countries, *world.economies.groups, "all"]
    if "for" in words:
        return [*world.sectors.codes, GOODS, SERVICES, "all"]
    if not words:
        return [*countries, "clear", "load"]
    return {1: countries, 2: ["clear"], 3: ["for"]}.get(len(words), [])


TARIFF = Command(
    "tariff",
    "Set tariffs on an inter-country table",
    {
        "io tariff IMPORTERS EXPORTERS PERCENT [for SECTORS]": "on goods, unless you name the sectors",
        "io tariff load FILE": "a schedule with the columns importer, exporter, percent and perhaps sector",
        "io tariff [IMPORTERS EXPORTERS] clear": "remove these, or all; `for SECTORS` may follow the first",
        "io tariff": "show the tariffs in force",
    },
    ["io tariff US all 15", "io tariff EU,NO US 25 for C24,C29", "io tariff load schedule.csv"],
    _tariff,
    options=FILE_OPTIONS,
    details="Countries are codes, names or groups, with commas between; a minus leaves one out. SECTORS are the "
    "table's codes, a wider code such as C, or `goods`, `services` or `all`. A rate replaces any that you set there "
    "before. The table is taken to have no tariffs of its own. `io world` gives the effects.",
    shows=True,
    complete=_complete,
)
