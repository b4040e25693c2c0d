"""The files that `equations write` makes."""

import math
import shlex
from collections.abc import Mapping
from pathlib import Path

from modex_cli.analysis.scenarios.simulation import to_batch
from modex_cli.archive.scenario import Scenario, describe_missing, in_force, missing_assumptions
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.output import Column, Table, cell
from modex_cli.files.delimited import csv_text
from modex_cli.files.text import write_atomically
from modex_cli.files.writing import SUFFIXES, check_suffix
from modex_cli.models.declaration import Model, TrollEdition
from modex_cli.models.lookup import model_name
from modex_cli.session.session import Session


def edition(model: Model, scenario: Scenario) -> TrollEdition | None:
    if model.equation_file or model.system:
        return None
    gaps = missing_assumptions(model, scenario)
    unknown = {name: {**scenario.paths.get(name, {}), **dict.fromkeys(gaps[name], (math.nan,))} for name in gaps}
    filled = scenario._replace(paths={**scenario.paths, **unknown})
    return model.troll_edition(to_batch(model, [filled], scenario.horizon.since(model.base)))


def _data(written: TrollEdition) -> str:
    first, last = min(each.start for each in written.data.values()), max(each.end for each in written.data.values())
    columns = [series.over(first, last) for series in written.data.values()]
    rows = [[str(period), *map(cell, values)] for period, *values in zip(first.through(last), *columns, strict=True)]
    return csv_text(Table("", [Column(name) for name in ("period", *written.data)], rows))


def _save(files: Mapping[Path, str]) -> None:
    for path, text in files.items():
        if path.is_file() and path.read_bytes() != text.encode():
            raise ModexError(f"{path} exists, and may hold your changes. Choose another name, or delete it first.")
    for path, text in files.items():
        write_atomically(path, text.encode())


def write(session: Session, model: Model, scenario: Scenario, word: str) -> None:
    path, written = session.output_path(word), edition(model, scenario)
    if written is None and model.system is None:
        check_suffix(path, (".yaml", ".yml"))
    elif not path.stem or path.suffix.lower() in (*SUFFIXES, ".yaml", ".yml"):
        raise ModexError(f"These equations are plain text, so give a name such as {model_name(model)}.inp, not {word}.")
    if written is None:
        _save({path: model.system.text if model.system else model.equation_file})
        build = f"usemod NAME {word} ..." if model.system else f"hjelp NAME --model {model.name} --equations {word}"
        session.say(f"Wrote {path}. Edit it, then build a vintage: {build}")
        changed = any(values != model.coefficients[name].values for name, values in in_force(model, scenario).items())
        if not model.system and (changed or (model.vintage and model.vintage.coefficients)):
            session.say("The file has the values it was written with, not those from elast or estimate.")
        return
    data, coefficients = (path.with_name(f"{path.stem}-{what}.csv") for what in ("data", "coefficients"))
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
