"""Options of the form NAME=VALUE and NAME.UNITS=VALUE, which may be repeated and may overlap."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from modex_cli.core.errors import ModexError, quoted
from modex_cli.models.declaration import SCALAR, Model
from modex_cli.models.lookup import coefficient_groups, find_name, label, units_of
from modex_cli.models.unit_lists import find_units
from modex_cli.session.command import Arguments
from modex_cli.session.references import split_name

T = TypeVar("T")


class Setting(NamedTuple):
    """One use of an option, such as `--fix D2.NL=0`."""

    option: str
    text: str  # as typed
    name: str
    units: Sequence[str]
    value: str
    names_units: bool = False  # the units were typed, and are not simply all that the name has

    def is_within(self, other: "Setting") -> bool:
        """Whether this is narrower than the other. D2.SV is narrower than D2 even where SV is the only country."""
        if set(self.units) == set(other.units):
            return self.names_units and not other.names_units
        return set(self.units) < set(other.units)


def variable_subjects(model: Model) -> dict[str, Sequence[str]]:
    """The units of all that can vary: the inputs, and every name that `elast` takes."""
    groups = coefficient_groups(model)
    coefficients = {name: units_of(model, groups[name]) for name in (*model.coefficients, *groups)}
    return {**{name: variable.units for name, variable in model.inputs.items()}, **coefficients}


def read_settings(
    model: Model, arguments: Arguments, option: str, known: Mapping[str, Sequence[str]], what: str
) -> list[Setting]:
    """The settings that a repeated option gives. `known` has the names that it takes, each with its units.

    They come in the order of `known`, and the wider first, however they were typed.
    """
    settings = []
    for text in arguments.options(option):
        subject, equals, value = text.partition("=")
        if not equals or not value:
            raise ModexError(f"Write {option} NAME=VALUE or NAME.UNIT=VALUE, not {quoted(text)}.")
        word, named = split_name(subject, known)
        name = find_name(model, word, known, what)
        units = known[name]
        if named and list(units) == [SCALAR]:
            raise ModexError(f"{name} is one value, so write {option} {name}={value}.")
        if named:
            units = find_units(model, named.split(","), units, name, arguments.groups())
        settings.append(Setting(option, text, name, units, value, bool(named)))
    return sorted(settings, key=lambda setting: (list(known).index(setting.name), -len(setting.units), setting.text))


def _units_left_to(setting: Setting, settings: Sequence[Setting]) -> list[str]:
    """The units of a setting that no narrower one for the same name covers."""
    covered: set[str] = set()
    for rival in settings:
        if rival.name == setting.name and rival.is_within(setting):
            covered.update(rival.units)
    return [unit for unit in setting.units if unit not in covered]


def narrowest(
    settings: Sequence[Setting], parse: Callable[[Setting, str], T], warn: Callable[[str], None]
) -> dict[tuple[str, str], T]:
    """The value for each name and unit. A setting gives way to a narrower one; any other conflict is refused."""
    values: dict[tuple[str, str], tuple[T, Setting]] = {}
    for setting in settings:
        units = _units_left_to(setting, settings)
        if not units:
            warn(f"{setting.option} {setting.text} has no effect: narrower settings cover all of it.")
        for unit in units:
            value = parse(setting, unit)
            earlier, first = values.setdefault((setting.name, unit), (value, setting))
            if earlier != value:
                raise ModexError(
                    f"{first.option} {first.text} and {setting.option} {setting.text} disagree about "
                    f"{label(setting.name, unit)}, and neither is the narrower. Give it one value."
                )
    return {key: value for key, (value, _) in values.items()}
