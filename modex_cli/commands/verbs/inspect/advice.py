"""The commands that would load a file. Each is tried, as far as that changes nothing."""

from collections.abc import Iterator
from functools import partial
from statistics import median_low
from typing import NamedTuple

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


class Advice(NamedTuple):
    """One way to use a file, and the command for it."""

    use: str
    command: str


_STAND_INS = {"ulc_index": "V", "gdp_deflator": "PA"}  # what a file's series is -> the input that it can serve for
_EXPORTS = {"exports", "eksport"}
_MORE = "MORE..."
_MOST_TRIED = 200


def _first_choices(panel: Panel, variable: str | None = None) -> list[str]:
    """The --where options that pick the first of several cases of one series, such as its scenarios."""
    first = next(key for key in panel.series if variable in (None, key.variable))
    meaning = panel.meaning(first)
    rivals = [panel.meaning(key) for key in panel.series if key[:2] == first[:2]]  # the same variable and unit
    choices = []
    for option, label in zip(meaning.options, first.qualifiers, strict=False):
        is_shared = all(option in rival.options for rival in rivals)
        if label in meaning.case and not is_shared:
            choices.append(option)
    return choices


def _where_would_do(error: UnfitError) -> bool:
    """Whether the only fault is that a series comes in several cases, such as scenarios."""
    return len({rival.meaning.case for rival in error.unfit.rivals}) > 1


def _as_own_assumptions(session: Session, panel: Panel, file: str) -> Iterator[Advice]:
    """For the analyst's own model, in the open archive."""
    try:
        levels_from(panel, LevelNeeds(session.model, session.scenario))
    except ModexError:
        return
    yield Advice("As assumptions", f"exogen load {file}")


def _likely_base(model: Model, panel: Panel, finished: Period | None) -> Period | None:
    """Where most of a file's history ends, in a model's calendar. None if its series are too coarse for that."""
    ends = [series.end for series in panel.series.values() if series.start.per_year >= model.base.per_year]
    if not ends:
        return None
    if model.base.per_year == 1:
        ends = [Period.of((end + 1).year - 1) for end in ends]  # the last whole years
    last = median_low(ends)
    return min(last, finished) if finished and last.per_year == 1 else last


def _try_as_history(model_name: str, base: Period, panel: Panel, file: str) -> Advice | None:
    """The command that builds one model's vintage from a file, if a trial shows that it could."""
    command = f"hjelp NAME --base {base} {file}"
    if model_name != models.NAMES[0]:
        command += f" --model {model_name}"
    try:
        models.family(model_name).assemble(VintageRequest("trial", base, [panel], {}, {}, {}, {}, {}))
    except MissingSeries:
        return Advice("As history, with files for what it lacks", f"{command} {_MORE}")
    except UnfitError as error:
        return Advice("As history", " ".join([command, *_first_choices(panel)])) if _where_would_do(error) else None
    except ModexError:
        return None
    return Advice("As history", command)


def _as_history(session: Session, panel: Panel, file: str) -> list[Advice]:
    """For the models that the file is enough for. Failing those, for the models that need more files beside it."""
    (edition,) = editions_of([panel])
    finished = edition.finished if edition else panel.last_outturn
    found = []
    for name in models.NAMES:
        base = _likely_base(session.folder.model(name), panel, finished)
        if base and (advice := _try_as_history(name, base, panel, file)):
            found.append(advice)
    return [advice for advice in found if not advice.command.endswith(_MORE)] or found


def _names_of_inputs(session: Session) -> set[str]:
    """The names and labels of all the built-in models' inputs, as `name_key` spells them."""
    known: set[str] = set()
    for name in models.NAMES:
        for variable in session.folder.model(name).inputs.values():
            known.update(name_key(text) for text in (variable.name, *variable.label) if text)
    return known


def _looks_like_input(panel: Panel, key: SeriesKey, input_names: set[str]) -> bool:
    if panel.meaning(key).name == "gdp_real":
        return True
    is_gdp_of_nowhere = key.variable == "GDP" and not key.unit
    return name_key(key.variable) in input_names and not panel.publisher and not is_gdp_of_nowhere


def _loads(session: Session, panel: Panel, levels: bool) -> bool:
    """Whether `exogen load` would take the file. Without an open archive to try it on, its names decide."""
    if session.open_archive is None:
        input_names = _names_of_inputs(session)
        return any(_looks_like_input(panel, key, input_names) for key in panel.series)
    try:
        assumptions_from(session.model, session.scenario, panel, LoadRequest(levels, means=True))
    except UnfitError as error:
        return _where_would_do(error)
    except ModexError:
        return False
    return True


def _likely_variable(model: Model, meaning: Meaning) -> str:
    """The input that a series most likely is; empty where the file shows that it is none of the model's."""
    if meaning.kind in (VALUE, OTHER) or meaning.name not in ("", "gdp", "gdp_real", *_STAND_INS):
        return ""
    if _STAND_INS.get(meaning.name) in model.inputs:
        return _STAND_INS[meaning.name]
    is_price = meaning.kind == PRICE
    for name, variable in model.inputs.items():
        if variable.required and len(variable.units) > 1 and (model.measure_of(name).kind == PRICE) == is_price:
            return name
    return next(iter(model.inputs))


def _likeness_to_input(panel: Panel, key: SeriesKey) -> tuple[bool, ...]:
    """A key to rank series by: real GDP is the likeliest assumption, then a stand-in, then any of a fitting kind."""
    meaning = panel.meaning(key)
    return meaning.name == "gdp_real", meaning.name in _STAND_INS, meaning.kind not in (VALUE, OTHER)


def _holds_levels(panel: Panel, key: SeriesKey) -> bool:
    """Whether a series needs --levels."""
    meaning = panel.meaning(key)
    looks_like_levels = meaning.form == LEVEL or bool(np.nanmin(panel.series[key].values) > LIKE_LEVELS)
    return looks_like_levels and not meaning.is_growth and "index" not in key.qualifiers


def _model_to_load_into(session: Session, per_year: int) -> Model:
    """The open archive's model, or else the first built-in one with this many periods a year."""
    if session.open_archive:
        return session.model
    return next(model for model in map(session.folder.model, models.NAMES) if model.base.per_year == per_year)


def _naming_option(model: Model, variable: str, key: SeriesKey) -> str:
    """The --variable that says a series is this input. If the file names no country, the first is an example."""
    naming = variable
    if not key.unit:
        naming += f":{model.inputs[variable].units[0]}"
    if key.variable:
        naming += f"={key.variable}"
    return typed("--variable", naming)


def _as_assumptions(session: Session, panel: Panel, file: str) -> Iterator[Advice]:
    """For a built-in model, going by the series that is most like an assumption."""
    key = max(panel.series, key=partial(_likeness_to_input, panel))
    levels = _holds_levels(panel, key)
    per_year = panel.series[key].start.per_year
    model = _model_to_load_into(session, per_year)
    words = [f"exogen load {file}", *_first_choices(panel, key.variable)]
    if levels:
        words.append("--levels")
    if per_year < model.base.per_year:
        words.append("--mean")
    if _loads(session, panel, levels):
        yield Advice("As assumptions", " ".join(words))
    elif variable := _likely_variable(model, panel.meaning(key)):
        words.append(_naming_option(model, variable, key))
        yield Advice("As assumptions, once you say what it is", " ".join(words))


def _is_by_partner(panel: Panel) -> bool:
    """Whether a file holds exports to many countries, as Statistics Norway lists them."""
    if len({key.variable for key in panel.series}) > 1:
        return False
    partners = {
        key.unit for key in panel.series if _EXPORTS & set(map(name_key, key.qualifiers)) or panel.meaning(key).exporter
    }
    return len(partners & countries().keys()) > 1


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


def file_with_options(arguments: Arguments, word: str) -> str:
    """A file's name as it must be typed, with the options that say how to read it."""
    given = [typed(name, value) for name in FILE_OPTION_NAMES for value in arguments.options(name)]
    return " ".join([typed("", word).strip(), *given])


def loading_commands(session: Session, file: str, found: Survey) -> Iterator[Advice]:
    """The ways to use a surveyed file. `file` is how the commands are to name it."""
    by_partner = Advice("As exports by partner", f"hjelp NAME --model indicator --exports {file}")
    if found.panel and _is_by_partner(found.panel):
        yield by_partner
    elif found.panel:
        panel = _worth_trying(session, found.panel)
        yield from _as_history(session, panel, file)
        if session.open_archive and session.model.is_own:
            yield from _as_own_assumptions(session, found.panel, file)
        else:
            yield from _as_assumptions(session, panel, file)
    elif found.flows:
        year = max(filter(None, found.flows), default=None)
        yield Advice("As trade weights", f"hjelp NAME --base {year or 'YEAR'} HISTORY... --trade {file}")
        if year and (found.publisher or found.block.has("importer")):
            yield by_partner
