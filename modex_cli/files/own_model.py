"""The files that `usemod` reads: equations, data and coefficients."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modex_cli.core import limits
from modex_cli.core.data import Grid, Panel
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.words import same_name
from modex_cli.files.supplied import is_frame
from modex_cli.files.text import decode, read_bytes
from modex_cli.models.matching.wording import per_cent_note

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions, Records

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json", ".zip", ".gz", ".dta", ".px")


def model_texts(paths: list[Path], encoding: str | None) -> dict[str, str]:
    """Take the files of equations out of `paths`, and return their texts by name. The first file is always one."""
    from modex_cli.models.simultaneous.reading import dialect_of

    texts = {}
    for position, path in enumerate(list(paths)):
        if position and (path.suffix.lower() in _TABLE_SUFFIXES or is_frame(path)):
            continue
        if path.suffix.lower() == ".pcim":
            raise ModexError(
                f"{path.name} is a whole model as ModelFlow saves it. Load it there, write model.equations to a "
                "text file and model.lastdf to a CSV file, and give those."
            )
        text = decode(read_bytes(path, limits.TABLE_BYTES), path, encoding)
        if not position or dialect_of(text):
            if path.name in texts:
                raise ModexError(f"Two of the equation files are called {path.name}.")
            texts[path.name] = text
            paths.remove(path)
    return texts


def read_data(paths: Sequence[Path], names: Collection[str], options: "ReadOptions") -> list[Panel]:
    """The series of each file, read with the knowledge that these are the model's `names`."""
    from modex_cli.files.reading import read_panel

    for naming in options.names:
        variable = naming.variable if naming.variable in names else same_name(naming.variable, names)
        if variable is None:
            advice = did_you_mean(naming.variable, names)
            raise ModexError(f"The model has no variable {quoted(naming.variable)}.{advice}")
        naming.variable = variable
    labels = [*names, *(naming.series for naming in options.names if naming.series)]
    with_names = options._replace(variables=frozenset(labels), several_files=True)
    panels = [read_panel(path, with_names) for path in paths]
    options.check_used(listing(paths) or "the data")
    return panels


def read_coefficients(path: Path, options: "ReadOptions") -> "Records":
    """The rows of a file of coefficients, with the columns `name` and `value`."""
    from modex_cli.files.reading import read_records

    return read_records(path, {"name": ("coefficient",), "value": ()}, options=options._replace(sheet=None, where=()))


def _coefficient_called(word: str, names: Collection[str], aliases: Mapping[str, str]) -> str | None:
    """The coefficient that a word names, itself or by an alias, in any letter case."""
    if word in names:
        return word
    if name := same_name(word, names):
        return name
    alias = same_name(word, aliases)
    return aliases[alias] if alias else None


def _refuse_misspelt(records: "Records", surplus: Mapping[str, int], lacking: Sequence[str]) -> None:
    """Refuse a `surplus` word, given with its row, that is much like a coefficient which the file is `lacking`."""
    for word, row in surplus.items():
        if hint := did_you_mean(word, lacking):
            raise records.error(row, "name", f"the model has no coefficient {quoted(word)}.{hint}")


def coefficient_values(
    records: "Records", source: str, names: Collection[str], aliases: Mapping[str, str]
) -> tuple[Grid, list[str]]:
    """The values that a file gives the coefficients `names`, as a grid with one column, and notes for the user.

    An empty value is NaN: the name is a coefficient, still to be estimated. `aliases` are other names for some.
    """
    values: dict[str, float] = {}
    surplus = {}
    in_per_cent = []
    written = records.text("value")
    for row, (word, value) in enumerate(zip(records.text("name"), records.numbers("value").tolist(), strict=True)):
        name = _coefficient_called(word, names, aliases)
        if name is None:
            surplus[word] = row
            continue
        if "%" in written[row]:
            in_per_cent.append(name)
            value /= 100
        if not np.array_equal(values.setdefault(name, value), value, equal_nan=True):
            raise records.error(row, "name", f"{name} has another value higher up.")
    _refuse_misspelt(records, surplus, [name for name in names if name not in values])
    notes = []
    if surplus:
        notes.append(f"No coefficient of the model, so left out of {source}: {listing(surplus, 6)}.")
    if in_per_cent:
        notes.append(str(per_cent_note(source, in_per_cent)))
    rows = tuple(name for name in names if name in values)
    return Grid(rows, ("value",), np.array([values[name] for name in rows]).reshape(-1, 1)), notes
