"""Vintages as text."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from modex_cli.archive.documents import (
    read_by_unit,
    read_document,
    read_mapping,
    read_period,
    read_text,
    read_texts,
    same_in_any_format,
    write_by_unit,
    write_document,
    write_period,
)
from modex_cli.core.data import Grid, Series
from modex_cli.core.periods import Window
from modex_cli.core.strict_yaml.node import Node
from modex_cli.models.vintage import Origin, Vintage

_REQUIRED = ("model", "base", "notes", "series")
_FIT = ("sample", "samples", "method", "bounds", "correlations", "assumed")
_ESTIMATES = ("coefficients", "standard_errors", "residual_sd")
_OPTIONAL = ("texts", "grids", "origins", "outlook", "finished", *_FIT, *_ESTIMATES)
_ORIGIN = Origin._fields[1:]  # under the title

T = TypeVar("T")


def _grid_entries(grids: Mapping[str, Grid]) -> dict[str, Any]:
    entries = {}
    for name, grid in grids.items():
        rows = dict(zip(grid.rows, grid.values.tolist(), strict=True))
        entries[name] = {"columns": grid.columns, "rows": rows}
    return entries


def _write_series(series: Series) -> dict[str, Any]:
    return {"start": write_period(series.start), "values": series.values.tolist()}


def _write_sample(sample: Window) -> dict[str, Any]:
    first, last = sample
    return {"first": write_period(first), "last": write_period(last)}


def _unit_entries(values: Mapping[str, Mapping[str, T]], write: Callable[[T], Any]) -> dict[str, Any]:
    """Values by name and unit, with `write` applied to each."""
    return {name: {unit: write(value) for unit, value in by_unit.items()} for name, by_unit in values.items()}


def _origin_entries(origins: Iterable[Origin]) -> dict[str, Any]:
    return {title: dict(zip(_ORIGIN, facts, strict=True)) for title, *facts in origins}


def write_vintage(vintage: Vintage) -> str:
    """The text of a vintage's file. An optional entry is left out if it is empty."""
    entries = {
        "model": vintage.model,
        "base": write_period(vintage.base),
        "finished": write_period(vintage.finished) if vintage.finished else None,
        "notes": vintage.notes,
        "origins": _origin_entries(vintage.origins),
        "sample": vintage.sample,
        "samples": _unit_entries(vintage.samples, _write_sample),
        "method": vintage.method,
        "coefficients": write_by_unit(vintage.coefficients),
        "standard_errors": write_by_unit(vintage.standard_errors),
        "residual_sd": write_by_unit(vintage.residual_sd),
        "assumed": vintage.assumed,
        "bounds": write_by_unit(vintage.bounds),
        "correlations": _grid_entries(vintage.correlations),
        "texts": {name: text.split("\n") for name, text in vintage.texts.items()},
        "grids": _grid_entries(vintage.grids),
        "series": _unit_entries(vintage.series, _write_series),
        "outlook": _unit_entries(vintage.outlook, _write_series),
    }
    return write_document({key: value for key, value in entries.items() if value or key in _REQUIRED})


def checksum(vintage: Vintage) -> str:
    """A short mark of a vintage's content, by which a result can tell whether its vintage has changed."""
    return hashlib.sha256(same_in_any_format(write_vintage(vintage)).encode()).hexdigest()[:16]


def _read_series(node: Node) -> Series:
    fields = node.fields(("start", "values"))
    if not (values := fields["values"].numbers(gaps=True)):
        raise fields["values"].error("the list is empty.")
    return Series(read_period(fields["start"]), np.array(values))


def _read_sample(node: Node) -> Window:
    fields = node.fields(("first", "last"))
    first, last = read_period(fields["first"]), read_period(fields["last"])
    if node.attempt(last.since, first) < 0:
        raise node.error(f"{first} comes after {last}.")
    return first, last


def _read_grid(node: Node) -> Grid:
    fields = node.fields(("columns", "rows"))
    columns = read_texts(fields["columns"])
    rows = fields["rows"].mapping()
    values = [row.numbers(gaps=True) for row in rows.values()]
    for row, figures in zip(rows.values(), values, strict=True):
        if len(figures) != len(columns):
            raise row.error(f"expected {len(columns)} values, one for each column.")
    return Grid(tuple(rows), columns, np.array(values).reshape(len(rows), len(columns)))


def _read_correlations(node: Node) -> Grid:
    grid = _read_grid(node)
    if grid.rows != grid.columns or not (np.abs(grid.values) <= 1).all():
        raise node.error("expected the same coefficients down and across, and correlations from -1 to 1.")
    return grid


def _read_bounds(node: Node) -> tuple[float, float]:
    values = node.numbers()
    if len(values) != 2 or values[0] >= values[1]:
        raise node.error("expected a lower and a higher bound.")
    return values[0], values[1]


def _read_origins(node: Node | None) -> tuple[Origin, ...]:
    origins = []
    for title, entry in read_mapping(node).items():
        fields = entry.fields(_ORIGIN)
        origins.append(Origin(title, *(fields[key].text() for key in _ORIGIN)))
    return tuple(origins)


def read_vintage(name: str, text: str, source: str) -> Vintage:
    """The vintage that `write_vintage` wrote. `source` names the file in messages."""
    fields = read_document(text, source).fields(_REQUIRED, _OPTIONAL)
    texts = read_mapping(fields.get("texts"))
    grids = read_mapping(fields.get("grids"))
    correlations = read_mapping(fields.get("correlations"))
    assumed = read_mapping(fields.get("assumed"))
    coefficients = read_by_unit(fields.get("coefficients"), Node.number)
    standard_errors = read_by_unit(fields.get("standard_errors"), Node.number)
    residual_sd = read_by_unit(fields.get("residual_sd"), Node.number)
    return Vintage(
        name=name,
        model=fields["model"].text(),
        base=read_period(fields["base"]),
        series=read_by_unit(fields["series"], _read_series),
        grids={key: _read_grid(node) for key, node in grids.items()},
        texts={key: "\n".join(read_texts(node)) for key, node in texts.items()},
        notes=read_texts(fields["notes"]),
        origins=_read_origins(fields.get("origins")),
        outlook=read_by_unit(fields.get("outlook"), _read_series),
        finished=read_period(fields["finished"]) if "finished" in fields else None,
        coefficients=coefficients,
        standard_errors=standard_errors,
        correlations={key: _read_correlations(node) for key, node in correlations.items()},
        residual_sd=residual_sd,
        sample=read_text(fields.get("sample")),
        samples=read_by_unit(fields.get("samples"), _read_sample),
        method=read_text(fields.get("method")),
        bounds=read_by_unit(fields.get("bounds"), _read_bounds),
        assumed={key: node.text() for key, node in assumed.items()},
    )
