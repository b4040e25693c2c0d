"""io set, io shift and io reset."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from modex_cli.core.account_labels import says_total
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, listing, quoted
from modex_cli.core.numbers import brief, exact, parse_number
from modex_cli.core.scales import rescaled, scale_name
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS, read_options
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.assumptions import VARIABLES, WHOLE, Assumptions, checked
from modex_cli.studies.input_output.commands.typed_labels import completions, pick
from modex_cli.studies.input_output.readers.products import match_labels
from modex_cli.studies.input_output.storage import STUDY, State, read_state, setting_key, stored_power
from modex_cli.studies.results import TARIFFS

_TOTAL = "total"
_SUMMABLE = ("demand", "exports", "imports", "output")
_AMOUNTS = (*_SUMMABLE, "use")

Edits = dict[str, dict[str, float]]  # new values by variable and item


def _take_name(arguments: Arguments) -> str:
    word = arguments.take(f"one of: {listing(VARIABLES)}").lower()
    return choose({"labor": "labour", "utilization": "utilisation"}.get(word, word), VARIABLES, "assumption")


def _noun(name: str) -> str:
    return "final use" if VARIABLES[name].over == "uses" else "product"


def _take_items(assumptions: Assumptions, arguments: Arguments, name: str) -> list[str]:
    if VARIABLES[name].over == "whole":
        return [WHOLE]
    return pick(
        arguments.take(f"a {_noun(name)}, several with commas between, or all"), assumptions.items(name), _noun(name)
    )


def _present(assumptions: Assumptions, name: str) -> dict[str, float]:
    return dict(zip(assumptions.items(name), assumptions.values(name).tolist(), strict=True))


def _settings_for(assumptions: Assumptions, name: str, values: Mapping[str, float]) -> dict[str, str]:
    """A variable's new values as settings to store. Raises for any that the models cannot take."""
    if apart := sorted(assumptions.inapplicable(name) & set(values)):
        raise ModexError(f"Imports of {listing(apart, 6)} are non-competing, so the models determine them.")
    settings = {}
    for item, value in values.items():
        if name == "use" and value and not assumptions.default(name)[assumptions.items(name).index(item)]:
            raise ModexError(f"{item} is 0 in the base year, so it has no composition. Set demand by product.")
        settings[setting_key(name, item)] = exact(checked(name, item, value))
    return settings


def _echo(name: str, values: Mapping[str, float], before: Mapping[str, float]) -> str:
    changes = [f"{item} {brief(value)} (was {brief(before[item])})".strip() for item, value in values.items()]
    models = VARIABLES[name].models
    noun = "models" if len(models) > 1 else "model"
    return f"{name}: {listing(changes, 6)}. For {noun} {listing(models)}."


def _store(session: Session, arguments: Arguments, state: State, edits: Edits) -> None:
    settings: dict[str, str] = {}
    echoes = []
    for name, values in edits.items():
        before = _present(state.assumptions, name)
        settings |= _settings_for(state.assumptions, name, values)
        echoes.append(_echo(name, values, before))
    state.study.update(arguments.line, settings=settings)
    session.say("\n".join(echoes))


def _column_of(labels: Sequence[str], column: Array, name: str, items: Sequence[str]) -> dict[str, float]:
    """A variable's values by item, from a column of a file. Empty cells and totals are passed over."""
    matches = match_labels(labels, items)
    values: dict[str, float] = {}
    for at in np.flatnonzero(~np.isnan(column)).tolist():
        if at not in matches and says_total(labels[at]):
            continue
        item = items[matches[at]] if at in matches else choose(labels[at], items, _noun(name))
        if item in values:
            raise ModexError(f"two rows give {quoted(item)}.")
        values[item] = checked(name, item, float(column[at]))
    return values


def _in_scale_of_table(session: Session, grid: Grid, power: int | None, source: str) -> Grid:
    """The grid with its amounts rescaled, if the file and the table state different scales."""
    target = stored_power(session.study(STUDY))
    is_amount = np.array([label.casefold() in _AMOUNTS for label in grid.columns])
    if power is None or power == target or not is_amount.any():
        return grid
    if target is None:
        session.warn(f"{source} is in {scale_name(power)}. The table states no scale, so it is taken to be so too.")
        return grid
    session.say(f"Rescaled the amounts in {source} from {scale_name(power)} to the table's {scale_name(target)}.")
    return grid._replace(values=np.where(is_amount, rescaled(grid.values, power, target), grid.values))


def _from_file(session: Session, arguments: Arguments, assumptions: Assumptions) -> Edits:
    from modex_cli.files.reading import read_scaled_grid

    path = session.input_path(arguments.take("a file with products down its side and assumptions across"))
    arguments.finish()
    options = read_options(arguments, session=session)
    scaled = read_scaled_grid(path, options)
    options.tell(path, scaled.notes)
    grid = _in_scale_of_table(session, scaled.grid, scaled.power, path.name)
    names = [name for name, variable in VARIABLES.items() if variable.over != "whole"]
    edits: Edits = {}
    for label, column in zip(grid.columns, grid.values.T, strict=True):
        try:
            name = choose(label, names, "assumption")
            if name in edits:
                raise ModexError(f"another column also gives {name}.")
            edits[name] = _column_of(grid.rows, column, name, assumptions.items(name))
        except ModexError as error:
            raise ModexError(f"{path}, column {quoted(label)}: {error}") from None
    return {name: values for name, values in edits.items() if values}


def _scaled(name: str, present: Mapping[str, float], total: float) -> dict[str, float]:
    """The present values, scaled so that they add up to `total`."""
    before = sum(present.values())
    if not before:
        raise ModexError(f"The total of {name} is 0, so there is no composition to keep. Name the products.")
    return {item: value * total / before for item, value in present.items() if value}


def _take_applicable_items(assumptions: Assumptions, arguments: Arguments, name: str) -> list[str]:
    """The items that come next on the line. `all` leaves out those for which the variable means nothing."""
    left_out = assumptions.inapplicable(name) if arguments.peek() == "all" else set()
    items = [item for item in _take_items(assumptions, arguments, name) if item not in left_out]
    if not items:
        raise ModexError("No imports are competing at the present threshold.")
    return items


def _check_form(name: str, word: str, *, shift: bool) -> None:
    """Raise if io set is given a change, or io shift a per cent of what is itself in per cent."""
    has_per_cent_sign = word.endswith("%")
    in_per_cent = VARIABLES[name].in_per_cent
    is_change = word.startswith("+") or (has_per_cent_sign and not in_per_cent)
    if not shift and is_change:
        raise ModexError(f"io set takes a level. For a change of {word}, use io shift.")
    if shift and has_per_cent_sign and in_per_cent:
        raise ModexError(f"{name} is itself in per cent, so {word} is ambiguous. Give points, without the sign %.")


def _edit(arguments: Arguments, assumptions: Assumptions, *, shift: bool) -> Edits:
    """The new values that the rest of the line asks for, after io set or io shift."""
    name = _take_name(arguments)
    as_total = name in _SUMMABLE and arguments.take_if(_TOTAL)
    items = [] if as_total else _take_applicable_items(assumptions, arguments, name)
    word = arguments.take("the change" if shift else "the value")
    arguments.finish()
    number = parse_number(word)
    present = _present(assumptions, name)
    _check_form(name, word, shift=shift)

    def changed(value: float) -> float:
        if not shift:
            return number
        shifted = value * (1 + number / 100) if word.endswith("%") else value + number
        return float(f"{shifted:.15g}")  # so that 100 and 10 % is stored as 110, not 110.00000000000001

    if as_total:
        return {name: _scaled(name, present, changed(sum(present.values())))}
    return {name: {item: changed(present[item]) for item in items}}


def _set(session: Session, arguments: Arguments) -> None:
    state = read_state(session)
    if arguments.take_if("load"):
        _store(session, arguments, state, _from_file(session, arguments, state.assumptions))
    else:
        _store(session, arguments, state, _edit(arguments, state.assumptions, shift=False))


def _shift(session: Session, arguments: Arguments) -> None:
    state = read_state(session)
    _store(session, arguments, state, _edit(arguments, state.assumptions, shift=True))


def _reset(session: Session, arguments: Arguments) -> None:
    state = read_state(session)
    given = state.assumptions.given
    names = [_take_name(arguments)] if arguments.words else list(given)
    chosen = set(_take_items(state.assumptions, arguments, names[0])) if arguments.words else None
    arguments.finish()
    keys = []
    for name in names:
        keys += [setting_key(name, item) for item in given.get(name, {}) if not chosen or item in chosen]
    if keys:
        state.study.update(arguments.line, settings=dict.fromkeys(keys))
    session.say(f"Back to the base year: {listing(keys, 6)}." if keys else "That is as in the base year already.")
    if TARIFFS in state.study.grid_names():
        session.say("The tariffs stay; io tariff clear removes them.")


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return VARIABLES
    name = words[0].lower()
    if len(words) > 1 or name not in VARIABLES or VARIABLES[name].over == "whole":
        return ()
    keywords = ["all", _TOTAL] if name in _SUMMABLE else ["all"]
    return [*keywords, *completions(session, VARIABLES[name].over)]


def _complete_set(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return [*VARIABLES, "load"]
    if list(words) == ["load"]:
        return [FILES]
    return list(_complete(session, words))


def _help_line(name: str) -> str:
    variable = VARIABLES[name]
    models = "".join(map(str, variable.models))
    return f"- `{name}`: {variable.meaning} [{models}]"


SET = Command(
    "set",
    "Set an assumption for the models",
    {
        "io set NAME [PRODUCTS] VALUE": "in place of the base year's figure",
        "io set load FILE": "many at once: products down the side, and a column for each NAME",
    },
    ["io set exports fishing 160", "io set imports total 900", "io set surplus 0", "io set k2 all 0.5"],
    _set,
    options=FILE_OPTIONS,
    details="PRODUCTS is one, several with commas between, or `all`; `total` sets the sum and keeps the composition. "
    "NAME is one of these, with the models that use it in brackets:\n\n" + "\n".join(map(_help_line, VARIABLES)),
    complete=_complete_set,
)

SHIFT = Command(
    "shift",
    "Change an assumption from its present value",
    {"io shift NAME [PRODUCTS] CHANGE": "by an amount, or by a per cent if CHANGE ends in %"},
    ["io shift exports all 10%", "io shift use Households -50", "io shift labour 2%"],
    _shift,
    details="The names are those of `io set`. An amount is added to each product named, or with `total` to their sum.",
    complete=_complete,
)

RESET = Command(
    "reset",
    "Put assumptions back to the base year",
    {"io reset [NAME [PRODUCTS]]": "all of them unless you say; the threshold stays"},
    ["io reset", "io reset exports fishing"],
    _reset,
    complete=lambda session, words: [word for word in _complete(session, words) if word != _TOTAL],
)
