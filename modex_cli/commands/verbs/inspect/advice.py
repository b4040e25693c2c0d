"""The commands that would load a file. Each is tried, as far as that changes nothing."""

from collections.abc import Iterator
from functools import partial
from statistics import median_low

import numpy as np

from modex_cli import models
from modex_cli.analysis.scenarios.assumption_needs import LoadRequest
from modex_cli.analysis.scenarios.level_loading import LevelNeeds, levels_from
from modex_cli.analysis.scenarios.loading import assumptions_from
from modex_cli.core.countries import countries, name_key
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import ModexError, typed
from modex_cli.core.meaning import LEVEL, OTHER, PRICE, VALUE, Meaning
from modex_cli.core.periods import Period
from modex_cli.files.editions import editions_of
from modex_cli.files.reading.stage4_observations.survey import Survey
from modex_cli.models.declaration import Model, VintageRequest
from modex_cli.models.lookup import all_variables
from modex_cli.models.matching.fit import LIKE_LEVELS
from modex_cli.models.matching.wording import MissingSeries, UnfitError
from modex_cli.session.command import Arguments
from modex_cli.session.file_options import FILE_OPTION_NAMES
from modex_cli.session.session import Session

Advice = tuple[str, str]  # a use, and its command

_STAND_INS = {"ulc_index": "V", "gdp_deflator": "PA"}
_EXPORTS = {"exports", "eksport"}
_MORE = "MORE..."
_MOST_TRIED = 200


def _first_choices(panel: Panel, variable: str | None = None) -> list[str]:
    """--where for each label that is no unit and parts otherwise equal series, such as a scenario."""
    first = next(key for key in panel.series if variable in (None, key.variable))
    options = [panel.meaning(key).options for key in panel.series if key[:2] == first[:2]]
    case = panel.meaning(first).case
    return [
        option
        for option, label in zip(options[0], first.qualifiers, strict=False)
        if label in case and not all(option in others for others in options)
    ]


def _where_would_do(error: UnfitError) -> bool:
    """Whether the only fault is that a series comes in several cases, such as scenarios."""
    return len({rival.meaning.case for rival in error.unfit.rivals}) > 1


def _as_own_assumptions(session: Session, panel: Panel, file: str) -> Iterator[Advice]:
    """For the analyst's own model, in the open archive."""
    try:
        levels_from(panel, LevelNeeds(session.model, session.scenario))
    except ModexError:
        return
    yield "As assumptions", f"exogen load {file}"


def _as_history(session: Session, panel: Panel, file: str) -> Iterator[Advice]:
    (edition,) = editions_of([panel])
    finished = edition.finished if edition else panel.last_outturn
    for name in models.NAMES:
        model = session.folder.model(name)
        ends = [each.end for each in panel.series.values() if each.start.per_year >= model.base.per_year]
        if not ends:
            continue
        last = median_low(end if model.base.per_year > 1 else Period.of((end + 1).year - 1) for end in ends)
        base = min(last, finished) if finished and last.per_year == 1 else last
        command = f"hjelp NAME --base {base} {file}" + f" --model {name}" * (name != models.NAMES[0])
        try:
            models.family(name).assemble(VintageRequest("trial", base, [panel], {}, {}, {}, {}, {}))
        except MissingSeries:
            yield "As history, with files for what it lacks", f"{command} {_MORE}"
        except UnfitError as error:
            if _where_would_do(error):
                yield "As history", " ".join([command, *_first_choices(panel)])
        except ModexError:
            continue
        else:
            yield "As history", command


def _loads(session: Session, panel: Panel, levels: bool) -> bool:
    """Without an open archive, the names must do."""
    if session.open_archive is None:
        inputs = [each for name in models.NAMES for each in session.folder.model(name).inputs.values()]
        known = {name_key(text) for each in inputs for text in (each.name, *each.label) if text}
        return any(
            panel.meaning(key).name == "gdp_real"
            or (name_key(key.variable) in known and not panel.publisher and (key.unit or key.variable != "GDP"))
            for key in panel.series
        )
    try:
        assumptions_from(session.model, session.scenario, panel, LoadRequest(levels, means=True))
    except UnfitError as error:
        return _where_would_do(error)
    except ModexError:
        return False
    return True


def _likely_variable(model: Model, meaning: Meaning) -> str:
    """Empty where the file shows that the series is none of the model's."""
    if meaning.kind in (VALUE, OTHER) or meaning.name not in ("", "gdp", "gdp_real", *_STAND_INS):
        return ""
    if _STAND_INS.get(meaning.name) in model.inputs:
        return _STAND_INS[meaning.name]
    wanted = [name for name, each in model.inputs.items() if each.required and len(each.units) > 1]
    fitting = [name for name in wanted if (model.measure_of(name).kind == PRICE) == (meaning.kind == PRICE)]
    return next(iter(fitting or model.inputs))


def _likeliest(panel: Panel, key: SeriesKey) -> tuple[bool, ...]:
    meaning = panel.meaning(key)
    return meaning.name == "gdp_real", meaning.name in _STAND_INS, meaning.kind not in (VALUE, OTHER)


def _as_assumptions(session: Session, panel: Panel, file: str) -> Iterator[Advice]:
    key = max(panel.series, key=partial(_likeliest, panel))
    meaning, series = panel.meaning(key), panel.series[key]
    looks_like_levels = meaning.form == LEVEL or bool(np.nanmin(series.values) > LIKE_LEVELS)
    levels = looks_like_levels and not meaning.is_growth and "index" not in key.qualifiers
    by_frequency = (
        model for model in map(session.folder.model, models.NAMES) if model.base.per_year == series.start.per_year
    )
    model = session.model if session.open_archive else next(by_frequency)
    words = [f"exogen load {file}", *_first_choices(panel, key.variable), *["--levels"] * levels]
    words += ["--mean"] * (series.start.per_year < model.base.per_year)
    if _loads(session, panel, levels):
        yield "As assumptions", " ".join(words)
    elif variable := _likely_variable(model, meaning):
        country = f":{model.inputs[variable].units[0]}" * (not key.unit)
        naming = typed("--variable", f"{variable}{country}" + f"={key.variable}" * bool(key.variable))
        yield "As assumptions, once you say what it is", " ".join([*words, naming])


def _is_by_partner(panel: Panel) -> bool:
    """Exports to many countries, as Statistics Norway lists them."""
    if len({key.variable for key in panel.series}) > 1:
        return False
    exports = {
        key.unit for key in panel.series if _EXPORTS & set(map(name_key, key.qualifiers)) or panel.meaning(key).exporter
    }
    return len(exports & countries().keys()) > 1


def _worth_trying(session: Session, panel: Panel) -> Panel:
    """Of a very large file, the first few variables and any that a built-in model may know. Else all of it."""
    variables = list(dict.fromkeys(key.variable for key in panel.series))
    if len(variables) <= _MOST_TRIED:
        return panel
    declared = [all_variables(session.folder.model(name)) for name in models.NAMES]
    known = {name.casefold() for names in declared for name in names}
    kept = {*variables[:_MOST_TRIED], *(variable for variable in variables if variable.casefold() in known)}
    series = {key: series for key, series in panel.series.items() if key.variable in kept or panel.meaning(key).kind}
    return panel._replace(series=series)


def as_typed(arguments: Arguments, word: str) -> str:
    """The file, with the options that say how to read it."""
    given = [typed(name, value) for name in FILE_OPTION_NAMES for value in arguments.options(name)]
    return " ".join([typed("", word).strip(), *given])


def loading_commands(session: Session, file: str, found: Survey) -> Iterator[Advice]:
    by_partner = "As exports by partner", f"hjelp NAME --model indicator --exports {file}"
    if found.panel and _is_by_partner(found.panel):
        yield by_partner
    elif found.panel:
        panel = _worth_trying(session, found.panel)
        history = list(_as_history(session, panel, file))
        yield from [each for each in history if not each[1].endswith(_MORE)] or history
        if session.open_archive and session.model.is_own:
            yield from _as_own_assumptions(session, found.panel, file)
        else:
            yield from _as_assumptions(session, panel, file)
    elif found.flows:
        year = max(filter(None, found.flows), default="YEAR")
        yield "As trade weights", f"hjelp NAME --base {year} HISTORY... --trade {file}"
        if year != "YEAR" and (found.publisher or found.block.has("importer")):
            yield by_partner
