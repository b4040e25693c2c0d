"""The options that choose among a table's series and name them: --where and --variable."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.data import Panel, SeriesKey
from modex_cli.core.errors import typed
from modex_cli.core.meaning import Meaning
from modex_cli.files.reading.options import Condition, Naming, ReadOptions
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension


def chosen_keys(
    keys: Collection[SeriesKey], parts: Sequence[Dimension | None], conditions: Sequence[Condition], source: str
) -> list[SeriesKey]:
    """For labels that have no column, such as those across the top. `parts` are the dimensions of a key."""
    kept = list(keys)
    generic = ["variable", "country", *["label"] * (len(parts) - 2)]
    headings = [(part.heading or word, word) if part else () for part, word in zip(parts, generic, strict=True)]
    for condition in conditions:
        condition.columns_seen.update(dict.fromkeys(each[0] for each in headings if each))
        places = [at for at, each in enumerate(headings) if name_key(condition.column) in map(name_key, each)]
        if places:
            names = {code: name for at in places if (part := parts[at]) for code, name in part.names.items()}
            labels = {key: [(key.variable, key.unit, *key.qualifiers)[at] for at in places] for key in kept}
            chosen = condition.chosen(
                {code: (code, names.get(code, "")) for each in labels.values() for code in each}, source
            )
            kept = [key for key in kept if not chosen.isdisjoint(labels[key])]
    return kept


def _is_called(word: str, variable: str) -> bool:
    return name_key(word) in (name_key(variable), name_key(variable.lower().removesuffix("_pct")))


def _variables_meant(naming: Naming, panel: Panel, several_files: bool) -> list[str]:
    variables = list(dict.fromkeys(key.variable for key in panel.series))
    naming.series_seen.update(dict.fromkeys([*(variable or panel.source for variable in variables), *panel.unread]))
    word = naming.series or naming.variable
    tests: tuple[Callable[[str], bool], ...] = (
        lambda each: each == word,
        lambda each: _is_called(word, each),
        lambda each: name_key(word) == name_key(panel.names.get(each, each)),
    )
    for test in tests[0 if naming.series else 1 :]:
        if (found := list(filter(test, variables))) and (naming.series or not several_files):
            return found
    if naming.series:
        return variables if naming.series in (panel.source, Path(panel.source).stem) else []
    is_bare = len(variables) + len(panel.unread) == 1 and not (naming.country and any(key.unit for key in panel.series))
    return variables if is_bare or not several_files else []


def _renamed(naming: Naming, panel: Panel, several_files: bool) -> dict[SeriesKey, tuple[SeriesKey, str]]:
    """By new key, the old one and the option that would choose it alone."""
    variables = _variables_meant(naming, panel, several_files)
    keys = [key for key in panel.series if key.variable in variables]
    country = find_country(naming.country) if naming.country else None
    unit = country.iso3 if country else naming.country
    if unit and len({key.unit for key in keys}) > 1:
        keys = [key for key in keys if name_key(key.unit) == name_key(unit)]
    naming.used_in += [panel.source] * bool(keys)
    start = naming.variable + f":{naming.country}" * bool(naming.country)
    return {
        SeriesKey(naming.variable, unit or key.unit, key.qualifiers + (key.variable,) * (len(variables) > 1)): (
            key,
            typed("--variable", f"{start}={key.variable}"),
        )
        for key in keys
    }


def named(panel: Panel, options: ReadOptions) -> Panel:
    """The series under the user's names. They take the place of any that had those names in the file."""
    origins: dict[SeriesKey, tuple[SeriesKey, str]] = {}
    for naming in options.names:
        origins |= _renamed(naming, panel, options.several_files)
    if not origins:
        return panel

    def spelling(key: SeriesKey) -> tuple[str, str]:
        """A model's variables may differ by letter case or punctuation alone."""
        return key.variable if key.variable in options.variables else name_key(key.variable), key.unit

    old_keys = {new: old for new, (old, _) in origins.items()}
    renamed = set(old_keys.values())
    taken = set(map(spelling, origins))
    old_keys |= {key: key for key in panel.series if key not in renamed and spelling(key) not in taken}

    def interpret(key: SeriesKey) -> Meaning:
        meaning = panel.meaning(old_keys[key])
        if key not in origins:
            return meaning
        old, option = origins[key]
        is_one_of_several = len(key.qualifiers) > len(old.qualifiers)
        is_other_case = is_one_of_several and not meaning.name and not _is_called(key.variable, old.variable)
        return meaning._replace(
            unit=", ".join(filter(None, [old.variable * (old.variable != key.variable), meaning.unit])),
            options=(option, *meaning.options),
            case=meaning.case + (old.variable,) * is_other_case,
            given=True,
            own_name=old.variable,
        )

    series = {new: panel.series[old] for new, old in old_keys.items()}
    return panel.relabelled(series, old_keys)._replace(interpret=interpret)
