"""The options that choose among a table's series and name them: --where and --variable."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import typed
from modex_cli.core.meaning import Meaning
from modex_cli.files.reading.options import Condition, Naming, ReadOptions
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension


class _Origin(NamedTuple):
    """Where a renamed series comes from."""

    key: SeriesKey  # in the file
    option: str  # the --variable that would choose it alone


def _keys_meeting(
    condition: Condition, keys: list[SeriesKey], parts: dict[int, Dimension], source: str
) -> list[SeriesKey]:
    """The keys that have a label which the condition asks for, in any of these `parts`, given by place in a key."""
    names: dict[str, str] = {}
    for part in parts.values():
        names |= part.names
    labels = {key: [(key.variable, key.unit, *key.qualifiers)[at] for at in parts] for key in keys}
    spellings = {code: (code, names.get(code, "")) for codes in labels.values() for code in codes}
    chosen = condition.chosen(spellings, source)
    return [key for key in keys if not chosen.isdisjoint(labels[key])]


def chosen_keys(
    keys: Collection[SeriesKey], parts: Sequence[Dimension | None], conditions: Sequence[Condition], source: str
) -> list[SeriesKey]:
    """The keys that --where leaves, where it names labels without a column, such as those across the top.

    `parts` are the dimensions of a key. Each goes by its heading, and by one of the words variable, country and label.
    """
    kept = list(keys)
    words = ["variable", "country", *["label"] * (len(parts) - 2)]
    present = {at: part for at, part in enumerate(parts) if part}
    for condition in conditions:
        meant = {}
        for at, part in present.items():
            heading = part.heading or words[at]
            condition.columns_seen[heading] = None
            if name_key(condition.column) in (name_key(heading), words[at]):
                meant[at] = part
        if meant:
            kept = _keys_meeting(condition, kept, meant, source)
    return kept


def _is_called(word: str, variable: str) -> bool:
    return name_key(word) in (name_key(variable), name_key(variable.lower().removesuffix("_pct")))


def _variables_called(word: str, variables: list[str], panel: Panel) -> list[str]:
    """The variables that a word spells, more or less, or else those that have it as their name in the file."""
    by_code = [variable for variable in variables if _is_called(word, variable)]
    return by_code or [
        variable for variable in variables if name_key(word) == name_key(panel.names.get(variable, variable))
    ]


def _variables_of_series(series: str, variables: list[str], panel: Panel) -> list[str]:
    """The variables that the SERIES of --variable NAME=SERIES stands for. The file's name stands for all."""
    if series in variables:
        return [series]
    if found := _variables_called(series, variables, panel):
        return found
    return variables if series in (panel.source, Path(panel.source).stem) else []


def _variables_meant(naming: Naming, panel: Panel, several_files: bool) -> list[str]:
    """The file's variables that one --variable renames."""
    variables = list(dict.fromkeys(key.variable for key in panel.series))
    naming.series_seen.update(dict.fromkeys([*(variable or panel.source for variable in variables), *panel.unread]))
    if naming.series:
        return _variables_of_series(naming.series, variables, panel)
    if not several_files:
        return _variables_called(naming.variable, variables, panel) or variables
    # Among several files, it serves one that has a single variable, and no countries if the option gives one.
    has_own_countries = bool(naming.country) and any(key.unit for key in panel.series)
    return variables if len(variables) + len(panel.unread) == 1 and not has_own_countries else []


def _unit_of(naming: Naming) -> str:
    """The COUNTRY of --variable NAME:COUNTRY, as ISO3 if it is a known one. Empty if the option has none."""
    country = find_country(naming.country) if naming.country else None
    return country.iso3 if country else naming.country


def _renamed(naming: Naming, panel: Panel, several_files: bool) -> dict[SeriesKey, _Origin]:
    """The new keys that one --variable gives, each with its origin."""
    variables = _variables_meant(naming, panel, several_files)
    keys = [key for key in panel.series if key.variable in variables]
    unit = _unit_of(naming)
    if unit and len({key.unit for key in keys}) > 1:
        keys = [key for key in keys if name_key(key.unit) == name_key(unit)]
    if keys:
        naming.used_in.append(panel.source)
    origins = {}
    for key in keys:
        # Several variables under one name are told apart by their old names.
        qualifiers = (*key.qualifiers, key.variable) if len(variables) > 1 else key.qualifiers
        option = typed("--variable", f"{naming.target}={key.variable}")
        origins[SeriesKey(naming.variable, unit or key.unit, qualifiers)] = _Origin(key, option)
    return origins


def _renamed_meaning(meaning: Meaning, key: SeriesKey, origin: _Origin) -> Meaning:
    """A series' meaning under its new `key`, with a record of what the file calls it."""
    old_name = origin.key.variable
    unit = meaning.unit
    if old_name != key.variable:
        unit = ", ".join(filter(None, [old_name, unit]))
    case = meaning.case
    is_one_of_several = len(key.qualifiers) > len(origin.key.qualifiers)
    if is_one_of_several and not meaning.name and not _is_called(key.variable, old_name):
        case = (*case, old_name)
    options = (origin.option, *meaning.options)
    return meaning._replace(unit=unit, options=options, case=case, given=True, own_name=old_name)


def named(panel: Panel, options: ReadOptions) -> Panel:
    """The series under the user's names. They take the place of any that had those names in the file."""
    origins: dict[SeriesKey, _Origin] = {}
    for naming in options.names:
        origins |= _renamed(naming, panel, options.several_files)
    if not origins:
        return panel

    def spelling(key: SeriesKey) -> tuple[str, str]:
        """A model's variables may differ by letter case or punctuation alone."""
        return key.variable if key.variable in options.variables else name_key(key.variable), key.unit

    old_keys = {new: origin.key for new, origin in origins.items()}
    renamed = set(old_keys.values())
    taken = set(map(spelling, origins))
    old_keys |= {key: key for key in panel.series if key not in renamed and spelling(key) not in taken}

    def interpret(key: SeriesKey) -> Meaning:
        meaning = panel.meaning(old_keys[key])
        return _renamed_meaning(meaning, key, origins[key]) if key in origins else meaning

    series = {new: panel.series[old] for new, old in old_keys.items()}
    return panel.relabelled(series, old_keys)._replace(interpret=interpret)
