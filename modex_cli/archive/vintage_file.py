"""Vintages as text."""

import hashlib
from typing import Any

import numpy as np

from modex_cli.archive.documents import (
    read_by_unit,
    read_document,
    read_period,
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

_ESTIMATES = ("coefficients", "standard_errors", "residual_sd")
_FIT = ("sample", "samples", "method", "bounds", "correlations", "assumed", *_ESTIMATES)
_ORIGIN = Origin._fields[1:]  # under the title


def _grid_entries(grid: Grid) -> dict[str, Any]:
    return {"columns": grid.columns, "rows": dict(zip(grid.rows, grid.values.tolist(), strict=True))}


def _series_entries(series: dict[str, dict[str, Series]]) -> dict[str, Any]:
    return {
        name: {
            unit: {"start": write_period(each.start), "values": each.values.tolist()} for unit, each in by_unit.items()
        }
        for name, by_unit in series.items()
    }


def write_vintage(vintage: Vintage) -> str:
    samples = {
        name: {unit: {"first": write_period(first), "last": write_period(last)} for unit, (first, last) in each.items()}
        for name, each in vintage.samples.items()
    }
    return write_document(
        {
            "model": vintage.model,
            "base": write_period(vintage.base),
            "finished": vintage.finished and write_period(vintage.finished),
            "notes": vintage.notes,
            "origins": {each.title: dict(zip(_ORIGIN, each[1:], strict=True)) for each in vintage.origins} or None,
            "sample": vintage.sample or None,
            "samples": samples or None,
            "method": vintage.method or None,
            **{key: write_by_unit(getattr(vintage, key)) or None for key in _ESTIMATES},
            "assumed": vintage.assumed or None,
            "bounds": write_by_unit(vintage.bounds) or None,
            "correlations": {name: _grid_entries(grid) for name, grid in vintage.correlations.items()} or None,
            "texts": {name: text.split("\n") for name, text in vintage.texts.items()} or None,
            "grids": {name: _grid_entries(grid) for name, grid in vintage.grids.items()} or None,
            "series": _series_entries(vintage.series),
            "outlook": _series_entries(vintage.outlook) or None,
        }
    )


def checksum(vintage: Vintage) -> str:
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
    columns, rows = read_texts(fields["columns"]), fields["rows"].mapping()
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
    entries = node.mapping().items() if node else ()
    return tuple(Origin(title, *(each.fields(_ORIGIN)[key].text() for key in _ORIGIN)) for title, each in entries)


def read_vintage(name: str, text: str, source: str) -> Vintage:
    fields = read_document(text, source).fields(
        ("model", "base", "notes", "series"),
        ("texts", "grids", "origins", "outlook", "finished", *_FIT),
    )
    texts, grids, correlations, assumed = (
        fields[key].mapping() if key in fields else {} for key in ("texts", "grids", "correlations", "assumed")
    )
    coefficients, standard_errors, residual_sd = (read_by_unit(fields.get(key), Node.number) for key in _ESTIMATES)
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
        sample=fields["sample"].text() if "sample" in fields else "",
        samples=read_by_unit(fields.get("samples"), _read_sample),
        method=fields["method"].text() if "method" in fields else "",
        bounds=read_by_unit(fields.get("bounds"), _read_bounds),
        assumed={key: node.text() for key, node in assumed.items()},
    )
