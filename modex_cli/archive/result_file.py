"""Results as text. They are records, so reading one needs neither its model nor its vintage."""

import math

import numpy as np

from modex_cli.archive.documents import (
    read_by_unit,
    read_coefficient,
    read_document,
    read_period,
    read_text,
    read_texts,
    write_by_unit,
    write_document,
    write_period,
)
from modex_cli.archive.result import Result
from modex_cli.archive.scenario import Path, Scenario
from modex_cli.archive.scenario_file import scenario_entries
from modex_cli.core.arrays import Array
from modex_cli.core.mappings import flattened, nested
from modex_cli.core.strict_yaml.node import Node
from modex_cli.models.declaration import Past

_REQUIRED = ("program", "model", "base", "horizon", "assumptions", "coefficients")
_OUTCOME = ("coefficients_in_force", "history", "notes")


def write_result(result: Result) -> str:
    history = {
        key: {"level": past.level.tolist(), "growth": past.growth.tolist()} for key, past in result.history.items()
    }
    in_force = {key: value for key, value in flattened(result.coefficients).items() if not math.isnan(value)}
    kind, figures = ("growth", result.growth) if result.levels is None else ("levels", result.levels)
    outcome = nested({key: values.tolist() for key, values in figures.items()})
    return write_document(
        {
            "label": result.label or None,
            "program": result.program,
            "model": result.model,
            "vintage": result.vintage or None,
            "vintage_checksum": result.vintage_checksum or None,
            "base": write_period(result.base),
            **scenario_entries(result.scenario),
            "coefficients_in_force": write_by_unit(nested(in_force)),
            "history": nested(history),
            kind: write_by_unit(outcome),
            "notes": result.notes,  # last and required, so that a file cut short is noticed
        }
    )


def _read_path(node: Node, gaps: bool) -> Path:
    if not (values := node.numbers(gaps=gaps)):
        raise node.error("the list is empty.")
    return tuple(values)


def _read_past(node: Node) -> Past:
    fields = node.fields(("level", "growth"))
    past = Past(np.array(fields["level"].numbers(gaps=True)), np.array(fields["growth"].numbers(gaps=True)))
    if len(past.level) != len(past.growth):
        raise node.error("level and growth differ in length.")
    return past


def read_result(text: str, source: str) -> Result:
    """The result that `write_result` wrote. `source` names the file in messages."""
    document = read_document(text, source)
    in_levels = "levels" in document.mapping()
    kind = "levels" if in_levels else "growth"
    fields = document.fields((*_REQUIRED, *_OUTCOME, kind), ("label", "vintage", "vintage_checksum"))
    base = read_period(fields["base"])
    horizon = read_period(fields["horizon"])
    periods = fields["horizon"].attempt(horizon.since, base)

    def read_figures(node: Node) -> Array:
        values = np.array(_read_path(node, in_levels))
        if len(values) != periods:
            raise node.error(f"expected {periods} values, one for each {base.noun} to {horizon}.")
        if not in_levels and values.min() <= -100:
            raise node.error("growth must be above -100 %.")
        return values

    figures = flattened(read_by_unit(fields[kind], read_figures))
    if not figures:
        raise fields[kind].error("the results are missing.")
    paths = read_by_unit(fields["assumptions"], lambda node: _read_path(node, in_levels))
    result = Result(
        program=fields["program"].text(),
        model=fields["model"].text(),
        vintage=read_text(fields.get("vintage")),
        vintage_checksum=read_text(fields.get("vintage_checksum")),
        base=base,
        scenario=Scenario(horizon, paths, read_by_unit(fields["coefficients"], read_coefficient)),
        coefficients=read_by_unit(fields["coefficients_in_force"], Node.number),
        growth=figures,
        history=flattened(read_by_unit(fields["history"], _read_past)),
        notes=read_texts(fields["notes"]),
        label=read_text(fields.get("label")),
    )
    return result.with_levels(figures) if in_levels else result
