"""Bring in the analyst's own model."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median_low
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.commands.building_vintages import name_is_taken, same_data, tell_notes, warn_of_replacing
from modex_cli.core.arrays import Array
from modex_cli.core.data import Series
from modex_cli.core.errors import choose, listing
from modex_cli.core.periods import Period, parse_period
from modex_cli.files.own_model import coefficient_values, model_texts, read_coefficients, read_data
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.history_checks import hole_notes, jump_notes
from modex_cli.models.stored_notes import CAUTION
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import DATA, FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options
from modex_cli.session.session import Session

if TYPE_CHECKING:
    from modex_cli.models.simultaneous.system import System

# Changes in the log.
_SMOOTH = 0.1
_UNIT_BREAK = math.log(8)
_SCALE_BREAK = math.log(100)


def _is_smooth(values: Array) -> bool:
    """Whether the values are positive and mostly change little, unlike rates, balances and dummies."""
    return len(values) > 2 and values.min() > 0 and median_low(np.abs(np.diff(np.log(values)))) < _SMOOTH


def _jump_notes(data: Mapping[str, Series]) -> list[str]:
    """Cautions on smooth series that jump, as by a slip in their units.

    In a series that is short, or has values small enough for a rate, only a jump as large as a change of scale counts.
    """
    long_and_large = {}
    others = {}
    for name, series in data.items():
        known = series.values[~np.isnan(series.values)]
        if not _is_smooth(known):
            continue
        if len(known) > 3 and known.min() > 1:
            long_and_large[name] = series
        elif known.max() > 100:
            others[name] = series
    return [*jump_notes(long_and_large, _UNIT_BREAK), *jump_notes(others, _SCALE_BREAK)]


def _names_needing_data(system: "System") -> list[str]:
    lagged = [name for name in system.endogenous if system.lags[name]]
    needed = dict.fromkeys([*system.exogenous, *system.recomputed, *system.only_instruments, *lagged])
    return [name for name in needed if name not in system.optional]


def _notes_on_absent_series(system: "System", vintage: Vintage) -> Iterator[str]:
    if lacking := [name for name in _names_needing_data(system) if name not in vintage.series]:
        yield f"{CAUTION}There are no data for {listing(lacking, 8)}."
    if zeros := [name for name in system.zero_unless_given if name not in vintage.series]:
        yield f"The codes ask for add-factors and switches. These have no data, and so are 0: {listing(zeros, 6)}."


def _cautions(system: "System", vintage: Vintage) -> Iterator[str]:
    """Notes on what is doubtful in the equations, and on data that are absent, jump or have holes."""
    yield from (CAUTION + caution for caution in system.cautions)
    yield from _notes_on_absent_series(system, vintage)
    reaches_base = any(series.start - 1 <= vintage.base <= series.end for series in vintage.all_series())
    if vintage.series and not reaches_base:
        yield f"{CAUTION}The base, {vintage.base}, lies outside the data."
    data = vintage.scalar_series()
    yield from _jump_notes(data)
    yield from hole_notes({name: series for name, series in data.items() if name not in system.needed_if_switched})


def _settings(session: Session, arguments: Arguments, system: "System") -> dict[str, str]:
    """What the vintage holds as text beside the equations. Nothing is stored for a default."""
    from modex_cli.models.own_model.model import CORRECTED, SHOWN, TERMINAL
    from modex_cli.models.simultaneous.all_periods import TERMINALS

    settings = {}
    if shown := arguments.option("--show"):
        names = shown.replace(",", " ").split()
        settings[SHOWN] = " ".join(choose(name, system.lags, "variable") for name in names)
    if word := arguments.option("--terminal"):
        terminal = choose(word, TERMINALS, "terminal condition")
        if not system.expected:
            session.warn("--terminal does nothing, since no endogenous variable has a lead.")
        elif terminal != "data":
            settings[TERMINAL] = terminal
    if system.corrections:
        settings[CORRECTED] = "; ".join(system.corrections)
    return settings


def _read_vintage(session: Session, arguments: Arguments) -> tuple[Vintage, "System"]:
    """The vintage that the line's files make, not yet stored, and its equations."""
    from modex_cli.models.own_model.data import gather_data
    from modex_cli.models.own_model.model import FILE, GIVEN
    from modex_cli.models.own_model.needs import SCALES, OwnNeeds
    from modex_cli.models.simultaneous.description import summary
    from modex_cli.models.simultaneous.reading import read_system

    name = session.folder.vintage_name(arguments.take("a name for the vintage"))
    paths = list(map(session.input_path, [arguments.take("the file of equations"), *arguments.rest()]))
    given_base = arguments.option("--base")
    if given_base is None:
        raise arguments.misuse("Give the last period of history with --base.")
    base = parse_period(given_base)
    options = read_options(arguments, session=session)

    texts = model_texts(paths, options.encoding)
    file = arguments.option("--coefficients")
    records = read_coefficients(session.input_path(file), options) if file else None
    read = partial(read_system, texts, base.per_year, name, records.text("name") if records else ())
    system = read()

    optional = {*system.undecided, *system.optional}
    names = dict.fromkeys([*system.lags, *system.only_instruments, *system.undecided])
    needs = OwnNeeds({name: name for name in names}, base, optional)
    data, scales, file_notes = gather_data(read_data(paths, names, options), needs)
    notes = list(map(str, file_notes))
    system = read(data)  # the data settle the undecided names; if they hold none, this is the cached reading

    grids = {SCALES: scales} if scales else {}
    if file and records:
        grids[GIVEN], remarks = coefficient_values(records, Path(file).name, system.coefficients, system.aliases)
        notes += remarks
    entries = {FILE + source: text for source, text in texts.items()} | _settings(session, arguments, system)
    by_variable = {variable: {SCALAR: series} for variable, series in data.items()}
    vintage = Vintage(name, "own", base, by_variable, grids, entries)
    outline = f"{system.source}, read as {system.dialect}: {summary(system)}"
    return replace(vintage, notes=(outline, *system.notes, *notes, *_cautions(system, vintage))), system


def _is_as_1_1_stored_it(earlier: Model, vintage: Vintage, system: "System") -> bool:
    """Whether the two differ only in what modex 1.1 read otherwise, or in series that it had no use for."""
    from modex_cli.models.own_model.model import CORRECTED

    if not earlier.vintage or not earlier.system or CORRECTED in earlier.vintage.texts:
        return False
    texts = {key: text for key, text in vintage.texts.items() if key != CORRECTED}
    series = {name: by_unit for name, by_unit in vintage.series.items() if name in earlier.system.lags}
    common = {name: by_unit for name, by_unit in earlier.vintage.series.items() if name in system.lags}
    return same_data(replace(earlier.vintage, series=common), replace(vintage, series=series, texts=texts))


def _keep_earlier(session: Session, earlier: Model, vintage: Vintage, system: "System") -> None:
    """A script that is run again may bring in the same model, but no other, without --replace."""
    if earlier.vintage and same_data(earlier.vintage, vintage):
        session.say(f"The vintage {vintage.name} holds this model and these data already, so it stays as it is.")
    elif _is_as_1_1_stored_it(earlier, vintage, system):
        session.warn(
            f"The vintage {vintage.name} stays as it was stored, but these files are now read otherwise. "
            "Add --replace to correct it."
        )
    else:
        raise name_is_taken(session, vintage.name)


def _suggested_horizon(system: "System", vintage: Vintage) -> Period:
    """As far as the data serve, within ten years. Five years if they end with the base."""
    from modex_cli.models.own_model.model import TERMINAL

    data = vintage.scalar_series()
    base = vintage.base
    read = [name for name in system.exogenous if name not in system.optional]
    if TERMINAL not in vintage.texts:  # leads past the horizon then take the data
        read += system.expected
    reach = min((data[name].end - system.leads.get(name, 0) for name in read if name in data), default=base)
    return min(reach, base + 10 * base.per_year) if reach > base else base + 5 * base.per_year


def _run(session: Session, arguments: Arguments) -> None:
    vintage, system = _read_vintage(session, arguments)
    earlier = session.folder.model_if_stored(vintage.name)
    if earlier and earlier.vintage and not arguments.flag("--replace"):
        _keep_earlier(session, earlier, vintage, system)
        return
    model = session.folder.save_vintage(vintage, arguments.line, earlier)
    tell_notes(session, model, vintage, brief=False)
    if earlier and earlier.vintage:
        warn_of_replacing(session, earlier.vintage, vintage)
    if unknown := [declared.name for declared in model.coefficients.values() if np.isnan(declared.values[SCALAR])]:
        session.say(f"These need estimate, elast or --coefficients: {listing(unknown, 8)}.")
    horizon = _suggested_horizon(system, vintage)
    session.say(f"Stored the vintage {vintage.name}. Next: modex INITIALS {horizon} --vintage {vintage.name}")


COMMAND = Command(
    "usemod",
    "Bring in your own model and its data",
    {"usemod NAME MODEL [DATA...] --base PERIOD": "store TROLL, EViews, bimets or FRML equations as a vintage"},
    ["usemod small small.inp data.csv --base 2023"],
    _run,
    DATA,
    {
        "--base PERIOD": "the last year or quarter of history",
        "--coefficients FILE": "a table with the columns name and value; an empty value is left to estimate",
        "--show VARIABLES": "those that tables lead with; the first is the headline",
        "--terminal data|level|growth": "leads past the horizon take the data, or keep their last level or growth",
        "--replace": "replace a vintage of this name",
        **FILE_OPTIONS,
    },
    "A data file has a column or a row for each variable. Where files overlap, the later counts.",
    complete=lambda session, words: [FILES] if words else (),
)
