"""HJELP: build a vintage from the user's data."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from statistics import median_low

from modex_cli import models
from modex_cli.commands.building_vintages import (
    build,
    name_is_taken,
    same_data,
    tell_notes,
    warn_of_replacing,
)
from modex_cli.commands.earlier_releases import warn_of_released_home_prices
from modex_cli.core import limits
from modex_cli.core.data import Series
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import grouped
from modex_cli.core.output import Cell, Column, Table
from modex_cli.core.periods import Period, parse_period, span, spans
from modex_cli.files.editions import editions_of
from modex_cli.files.text import read_text
from modex_cli.models.declaration import Family, Model, VintageOption, VintageRequest
from modex_cli.models.exchange_rates import exchange_rate
from modex_cli.models.levels import gaps_in
from modex_cli.models.unit_lists import name_units, spelt_out
from modex_cli.models.vintage import Vintage
from modex_cli.session.command import DATA, FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options
from modex_cli.session.session import Session
from modex_cli.session.vintages import DETAIL_OPTION, in_brief

_PLACEHOLDERS = {"trade-year": "YEAR", "countries": "LIST", "goods": "LIST", "group": "CODE", "home": "COUNTRY"}


@cache
def _family_options() -> dict[str, dict[str, VintageOption]]:
    """Each option, as the models that have it declare it."""
    options: dict[str, dict[str, VintageOption]] = {}
    for name in models.NAMES:
        for option in models.family(name).options:
            options.setdefault(option.name, {})[name] = option
    return options


def _described_options() -> dict[str, str]:
    described = {}
    for name, owners in _family_options().items():
        is_word = any(option.kind == "word" for option in owners.values())
        meanings = grouped((model, option.meaning) for model, option in owners.items())
        placeholder = _PLACEHOLDERS.get(name, "WORD") if is_word else "FILE"
        described[f"--{name} {placeholder}"] = "; ".join(f"{listing(who)}: {text}" for text, who in meanings.items())
    return described


def _base(session: Session, arguments: Arguments, published: Model) -> Period:
    """The base period that --base gives. For a quarterly model, a year stands for its fourth quarter."""
    if (word := arguments.option("--base")) is None:
        if not arguments.words:
            return published.base
        raise arguments.misuse(f"Give --base, the last {published.base.noun} before the forecast.")
    base = parse_period(word)
    if base.per_year > published.base.per_year:
        quarterly = [name for name in models.NAMES if session.folder.model(name).base.per_year == base.per_year]
        raise ModexError(
            f"{base} is a quarter, but the model {published.name} counts in years. "
            f"The quarterly models are {listing(quarterly)}; name one with --model."
        )
    return base if base.per_year == published.base.per_year else Period.of(base.year, 4)


def _given_options(arguments: Arguments, published: Model) -> Iterator[tuple[VintageOption, str]]:
    """Each of the model's own options that the user gave, with its value. Another model's option is refused."""
    for name, owners in _family_options().items():
        word = arguments.option(f"--{name}")
        if word is None:
            continue
        if published.name not in owners:
            raise ModexError(f"--{name} belongs to the model {listing(owners)}, not {published.name}. Add --model.")
        yield owners[published.name], word


def _request(session: Session, arguments: Arguments, name: str, published: Model) -> VintageRequest:
    """Read the files that the options name, and then those that end the line."""
    from modex_cli.files.reading import read_flows, read_grid, read_panel

    base = _base(session, arguments, published)
    hints = read_options(arguments, [unit.iso3 for unit in published.units.values() if unit.iso3], session)
    hints = hints._replace(several_files=True)
    # A --variable that names no series is not meant for the options' files.
    option_hints = hints._replace(names=[naming for naming in hints.names if naming.series])
    flows = {}
    grids = {}
    extra_panels = {}
    texts = {}
    sources = {}
    for option, word in _given_options(arguments, published):
        if option.kind == "word":
            is_list = _PLACEHOLDERS.get(option.name) == "LIST"
            texts[option.name] = spelt_out(word, arguments.groups()) if is_list else word
            continue
        path = session.input_path(word)
        sources[option.name] = path.name
        match option.kind:
            case "flows":
                flows[option.name] = read_flows(path, option_hints)
            case "grid":
                grids[option.name] = read_grid(path, option_hints)
            case "panel":
                extra_panels[option.name] = read_panel(path, option_hints)
            case "text":
                texts[option.name] = read_text(path, limits.MEGABYTE)
    panels = [read_panel(session.input_path(word), hints) for word in arguments.rest()]
    files = [*(panel.source for panel in panels), *sources.values()]
    hints.check_used(listing(files) or "no file")
    return VintageRequest(name, base, panels, flows, grids, extra_panels, texts, sources)


def _finished(arguments: Arguments, request: VintageRequest) -> list[Period | None]:
    """Each file's last year of outturns, or None if it holds no forecasts."""
    word = arguments.option("--forecasts-from")
    if word is None:
        editions = zip(request.panels, editions_of(request.panels), strict=True)
        return [edition.finished if edition else panel.last_outturn for panel, edition in editions]
    first = parse_period(word)
    if first.per_year != 1:
        raise ModexError(f"--forecasts-from takes a year, not {first}.")
    finished = []
    for panel in request.panels:
        has_forecasts = any(series.end.year >= first.year for series in panel.series.values())
        finished.append(first - 1 if has_forecasts else None)
    return finished


def _first_last_and_gaps(series: Series) -> tuple[str, str, str]:
    return str(series.start), str(series.end), spans(gaps_in(series, series.start, series.end))


def _coverage(model: Model, vintage: Vintage) -> Table:
    """The periods that each variable has, with a row for the units that share them."""
    rows: list[list[Cell]] = []
    rate = exchange_rate(model)
    for name, by_unit in vintage.series.items():
        if rate and name == rate.name:  # it covers the years of the prices that it converts
            continue
        extents = grouped((unit, _first_last_and_gaps(series)) for unit, series in by_unit.items())
        for extent in sorted(extents, key=lambda extent: -len(extents[extent])):
            rows.append([name, name_units(extents[extent], model.units), *extent])
    columns = [Column(key) for key in ("variable", model.unit_kind, "first", "last")]
    return Table(f"History in {vintage.name}", [*columns, Column("gaps", shown=any(row[-1] for row in rows))], rows)


def _extent(vintage: Vintage) -> str:
    """The periods of a vintage's history and forecasts, in a line; empty if it has no series of its own."""
    own_series = vintage.own_series()
    if not own_series:
        return ""
    starts = [series.start for series in own_series]
    last = median_low(series.end for series in own_series)
    late = f" (some series from {max(starts)})" if max(starts) > min(starts) else ""
    history = f"History: {span(min(starts), last)}{late}."
    if forecast := vintage.last_forecast():
        return f"{history} Forecasts to {forecast} are kept apart."
    if last > vintage.base and last.per_year == 1:
        return f"{history} If it ends in forecasts, add --forecasts-from."
    return history


def _describe(session: Session, arguments: Arguments, model: Model, vintage: Vintage) -> None:
    extent = _extent(vintage)
    brief = in_brief(session, arguments) and bool(extent)
    if brief:
        session.say(extent)
    elif vintage.series:
        session.show(_coverage(model, vintage))
    tell_notes(session, model, vintage, brief=brief)
    if brief:
        session.say("For sources, methods and what was not used, add --detail, or see status later.")


def _keep_earlier(
    session: Session, earlier: Vintage, vintage: Vintage, family: Family, request: VintageRequest
) -> None:
    """Leave the stored vintage as it is. Without --replace, the files must give the same data again."""
    name = request.name
    if not same_data(earlier, vintage):
        # A vintage from release 1.0 has no forecasts apart, and the script that built it must still replay.
        has_forecasts = vintage.outlook or vintage.finished
        if not (has_forecasts and same_data(earlier, family.assemble(request))):
            raise name_is_taken(session, name)
        session.warn(f"{name} takes the files' forecasts for history. Add --replace to keep them apart.")
    estimates = f" It keeps its estimates for {earlier.sample}; --replace drops them." if earlier.sample else ""
    session.say(f"The vintage {name} already holds these data.{estimates}")
    warn_of_released_home_prices(session, earlier, vintage)


def _store(session: Session, arguments: Arguments, vintage: Vintage, old: Model | None) -> None:
    """Store the vintage in place of that of `old`, and describe it."""
    model = session.folder.save_vintage(vintage, arguments.line, old)
    session.say(f"{'Replaced' if old else 'Built'} the vintage {vintage.name}: model {model.name}, base {model.base}.")
    _describe(session, arguments, model, vintage)
    if old and old.vintage:
        warn_of_replacing(session, old.vintage, vintage)
    then = "estimate and exogen outlook" if vintage.outlook else "estimate, track or exogen"
    session.say(f"Next: modex INITIALS {model.base.year + 6} --vintage {vintage.name}, then {then}.")


def _run(session: Session, arguments: Arguments) -> None:
    name = session.folder.vintage_name(arguments.take("a name for the vintage"))
    published = session.folder.model(arguments.option("--model"))
    old = session.folder.model_if_stored(name)
    request = _request(session, arguments, name, published)
    # Said first, since an unread sheet may be why the data then fall short.
    for panel in (*request.panels, *request.extra_panels.values()):
        if panel.skipped:
            session.say(f"Skipped in {panel.source}: {'; '.join(panel.skipped)}.")
    family = models.family(published.name)
    vintage = build(family, request, _finished(arguments, request))
    if old and old.vintage and not arguments.flag("--replace"):
        _keep_earlier(session, old.vintage, vintage, family, request)
        if arguments.flag("--detail"):
            _describe(session, arguments, old, old.vintage)
    else:
        _store(session, arguments, vintage, old)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return session.folder.vintage_names()
    return () if words[-1].lower() == "--base" else [FILES]


COMMAND = Command(
    "hjelp",
    "Build a vintage from your own data",
    {"hjelp NAME --base PERIOD [FILE...]": "history, base period and weights, for all archives in the folder"},
    [
        "hjelp today --base 2021 ameco0.zip",
        "hjelp wide --base 2013 accounts.csv --trade flows.csv --countries +POL,+KOR",
        "hjelp q --base 2019Q4 quarterly.csv --model indicator",
    ],
    _run,
    DATA,
    {
        "--base PERIOD": "the last period of history; forecasts start after it. Needed whenever you give a FILE",
        "--model NAME": f"{', '.join(models.NAMES)}; {models.NAMES[0]} unless you say",
        "--forecasts-from YEAR": "where history ends in the files; known for AMECO, the OECD and the IMF",
        "--replace": "replace a vintage of this name, unless that would break archives that use it",
        **_described_options(),
        **FILE_OPTIONS,
        **DETAIL_OPTION,
    },
    "HJELP is the paper's macro for updating the model; for help, type help. It needs no open archive. Where files "
    "overlap, MODEX takes the first, and the quarterly models take the longest series. Outturns after the base are "
    "kept for track, and forecasts for exogen outlook.",
    complete=_complete,
)
