"""The files that `equations write` makes."""

import math
import shlex
from collections.abc import Mapping
from pathlib import Path

from modex_cli.analysis.scenarios.simulation import to_batch
from modex_cli.archive.scenario import Scenario, describe_missing, in_force, missing_assumptions
from modex_cli.core.data import joint_window
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.output import Column, Table, cell
from modex_cli.files.delimited import csv_text
from modex_cli.files.text import write_atomically
from modex_cli.files.writing import SUFFIXES, check_suffix
from modex_cli.models.declaration import Model, TrollEdition
from modex_cli.models.lookup import model_name
from modex_cli.session.session import Session


def edition(model: Model, scenario: Scenario) -> TrollEdition | None:
    """A model whose equations are code, as TROLL text with a scenario's data. None if they are text already."""
    if model.equation_file or model.system:
        return None
    gaps = missing_assumptions(model, scenario)
    unknown = {name: {**scenario.paths.get(name, {}), **dict.fromkeys(gaps[name], (math.nan,))} for name in gaps}
    filled = scenario._replace(paths={**scenario.paths, **unknown})
    return model.troll_edition(to_batch(model, [filled], scenario.horizon.since(model.base)))


def _data(written: TrollEdition) -> str:
    first, last = joint_window(written.data.values())
    columns = [series.over(first, last) for series in written.data.values()]
    rows = [[str(period), *map(cell, values)] for period, *values in zip(first.through(last), *columns, strict=True)]
    return csv_text(Table("", [Column(name) for name in ("period", *written.data)], rows))


def _save(files: Mapping[Path, str]) -> None:
    """Write all the files, or none if one would replace a different file."""
    for path, text in files.items():
        if path.is_file() and path.read_bytes() != text.encode():
            raise ModexError(f"{path} exists, and may hold your changes. Choose another name, or delete it first.")
    for path, text in files.items():
        write_atomically(path, text.encode())


def _check_plain_text_name(model: Model, path: Path, word: str) -> None:
    if not path.stem or path.suffix.lower() in (*SUFFIXES, ".yaml", ".yml"):
        raise ModexError(f"These equations are plain text, so give a name such as {model_name(model)}.inp, not {word}.")


def _write_equation_file(session: Session, model: Model, scenario: Scenario, word: str) -> None:
    """Copy the YAML file of a quarterly model."""
    path = session.output_path(word)
    check_suffix(path, (".yaml", ".yml"))
    _save({path: model.equation_file})
    session.say(f"Wrote {path}. Edit it, then build a vintage: hjelp NAME --model {model.name} --equations {word}")
    changed = any(values != model.coefficients[name].values for name, values in in_force(model, scenario).items())
    if changed or (model.vintage and model.vintage.coefficients):
        session.say("The file has the values it was written with, not those from elast or estimate.")


def _write_own_text(session: Session, model: Model, text: str, word: str) -> None:
    """Copy the text of the analyst's own model."""
    path = session.output_path(word)
    _check_plain_text_name(model, path, word)
    _save({path: text})
    session.say(f"Wrote {path}. Edit it, then build a vintage: usemod NAME {word} ...")


def _write_edition(session: Session, model: Model, scenario: Scenario, written: TrollEdition, word: str) -> None:
    """Write TROLL text, with its data and its coefficients in two files beside it."""
    path = session.output_path(word)
    _check_plain_text_name(model, path, word)
    data = path.with_name(f"{path.stem}-data.csv")
    coefficients = path.with_name(f"{path.stem}-coefficients.csv")
    values = [[name, cell(value)] for name, value in written.coefficients.items()]
    named = csv_text(Table("", [Column("name"), Column("value")], values))
    files = {path: written.text, data: _data(written), coefficients: named}
    _save(files)
    line = shlex.join(
        ["usemod", "NAME", str(path), str(data), "--base", str(model.base), "--coefficients", str(coefficients)]
    )
    session.say(f"Wrote {listing(files)}. Edit them, then build a vintage:\n  {line}")
    if gaps := missing_assumptions(model, scenario):
        session.say(f"The data have no forecast of {describe_missing(gaps)}. Add it there, or with exogen.")


def write(session: Session, model: Model, scenario: Scenario, word: str) -> None:
    """Write a model's equations to the file that `word` names, and say how to build a vintage from it."""
    if model.system:
        _write_own_text(session, model, model.system.text, word)
    elif written := edition(model, scenario):
        _write_edition(session, model, scenario, written, word)
    else:
        _write_equation_file(session, model, scenario, word)
