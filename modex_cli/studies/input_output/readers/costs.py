"""The columns of a table: taxes, value added, and the factors that stand beside them."""

from collections.abc import Collection
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing, quoted
from modex_cli.studies.input_output.readers.layout import Line, with_role
from modex_cli.studies.input_output.readers.ledger import Ledger, added, whole_or_parts


class _Costs(NamedTuple):
    """A reading of the table's columns."""

    inputs: Array  # by product: domestic and imported inputs, and the taxes on them
    taxes: Array  # on products, by column
    value_added: list[Line]
    lacks_surplus: bool  # the table has neither a row of operating surplus nor one of all value added


def _fitting(ledger: Ledger, target: Array, known: Array, usual: list[Line], doubtful: list[Line]) -> list[Line]:
    """The lines that bring `known` up to `target`: the `usual` ones, unless another choice does better."""
    by_label = attrgetter("label")  # so that the order of the table's rows plays no part
    lines = sorted(usual, key=by_label) + sorted(doubtful, key=by_label)
    is_usual = [at < len(usual) for at in range(len(lines))]
    choice = ledger.audit.closest(target, known, [line.values[: ledger.size] for line in lines], is_usual)
    chosen = {line.label for line in compress(lines, choice)}
    return [line for line in (*usual, *doubtful) if line.label in chosen]


def _check_parts(ledger: Ledger, total: Line, parts: list[Line], unknown: list[Line]) -> None:
    """Warn if the parts of value added do not add up to their stated total."""
    stated = total.values[: ledger.size]
    sums = added(_fitting(ledger, stated, np.zeros(ledger.size), parts, unknown), ledger.size)
    text = "the parts of value added are {sum}, but their total is {stated}"
    ledger.audit.mention("column", ledger.products, sums, stated, text, f"The total, {quoted(total.label)}, is used.")


def _warn_of_unknown_lines(ledger: Ledger, unknown: list[Line]) -> None:
    """Warn of `unknown` rows that count as value added only because the columns then balance, as imports would."""
    sold = [line.label for line in unknown if ledger.across([line])[ledger.size :].any()]
    others = [line.label for line in unknown if line.label not in sold and line.values.any()]
    if not sold and len(others) < 2:
        return  # a single row that closes the columns is value added under any name
    sentences = [f"Row {quoted(label)} is counted as value added, but it also has final uses." for label in sold[:3]]
    if len(sold) > 3:
        sentences.append(f"The same goes for {listing(sold[3:], 6)}.")
    if others:
        sentences.append(f"Rows with unknown labels are counted as value added: {listing(others, 8)}.")
    sentences.append("If one is imports, taxes or wages, say so, as in --row imports=LABEL.")
    ledger.audit.warnings.append(" ".join(sentences))
    _warn_of_unknown_uses(ledger)


def _warn_of_unknown_uses(ledger: Ledger) -> None:
    """Warn that an unknown column may be exports, if the table has none."""
    uses = [line.label for line in with_role(ledger.layout.columns, "") if line.label in ledger.uses]
    if uses and not ledger.is_export.any():
        ledger.audit.warnings.append(
            f"Columns with unknown labels are counted as final use at home: {listing(uses, 8)}. "
            "If one is exports, say so with --column exports=LABEL."
        )


def _read_costs(ledger: Ledger, output: Array, bought: Array) -> _Costs:
    """The taxes and the rows of value added that best bring what each product has `bought` up to its output."""
    rows = ledger.layout.rows
    size = ledger.size
    taxes = ledger.across(ledger.take("Taxes on products", whole_or_parts(with_role(rows, "taxes"))))
    inputs = bought + taxes[:size]
    stated = whole_or_parts(with_role(rows, "value_added"))
    parts = [*whole_or_parts(with_role(rows, "wages")), *with_role(rows, "surplus", "component")]
    unknown = ledger.untaken(with_role(rows, ""))
    has_surplus = bool(with_role(parts, "surplus"))

    if not stated or stated[0].named:
        lines = stated + _fitting(ledger, output, inputs + added(stated, size), [*parts, *unknown], [])
        return _Costs(inputs, taxes, lines, lacks_surplus=not stated and not has_surplus)

    # The table states all value added, so an unknown row that the columns still need is a tax.
    total = min(stated, key=lambda line: np.abs(output - inputs - line.values[:size]).sum())
    if has_surplus:
        _check_parts(ledger, total, parts, unknown)
    needed = _fitting(ledger, output, inputs + added([total], size), [], unknown)
    ledger.take("Taxes on products", needed)
    return _Costs(inputs + added(needed, size), taxes + ledger.across(needed), [total], lacks_surplus=False)


def _value_added(ledger: Ledger, output: Array, costs: _Costs) -> Array:
    """Value added from its rows, with which the columns must balance, or else as output less inputs."""
    lines = costs.value_added
    sums = costs.inputs + added(lines, ledger.size)
    breaches = ledger.audit.breaches(sums, output)
    # With no surplus in the table, and most columns short, it is the surplus that is missing.
    are_most_short = (breaches & (sums < output)).mean() > 0.5
    if costs.lacks_surplus and (not lines or are_most_short):
        ledger.taken["Value added"] = "not stated, so output less inputs"
        return output - costs.inputs

    text = "its inputs and value added are {sum}, but its output is {stated}"
    advice = ""
    if breaches.sum() > max(ledger.size / 2, 1):
        advice = f"Value added was taken to be {listing(line.label for line in lines)}; --row names a row's role. "
    ledger.audit.balance("column", ledger.products, sums, output, text, advice)
    ledger.take("Value added", lines)
    _warn_of_unknown_lines(ledger, with_role(lines, ""))
    return added(lines, ledger.size)


def read_value_added(ledger: Ledger, output: Array, purchases: Array, imports: Array) -> tuple[Array, Array]:
    """Value added by product, and taxes on products by column. `purchases` are the inputs made at home."""
    costs = _read_costs(ledger, output, purchases + imports)
    value_added = _value_added(ledger, output, costs)
    possible_sums = [ledger.layout.flows.sum(axis=0), purchases, purchases + imports, costs.inputs, output]
    for line in ledger.untaken(with_role(ledger.layout.rows, "total", "output")):
        stated = line.stated[: ledger.size]
        ledger.audit.check_total(f"row {quoted(line.label)}", "column", ledger.products, stated, possible_sums)
    return value_added, costs.taxes


def _lines_of_factor(ledger: Ledger, role: str) -> list[Line]:
    """The rows or columns that add up to wages, employment or capital."""
    lines = whole_or_parts(with_role([*ledger.layout.rows, *ledger.layout.columns], role))
    if len(lines) < 2 or lines[0].named or role == "wages":
        return lines
    # They may be parts, or the same thing in two units.
    labels = listing(line.label for line in lines)
    ledger.audit.warnings.append(
        f"{ledger.audit.source} has several rows of {role} ({labels}), and the largest is used. "
        f"Name the one, or those to add up, with --row {role}=LABEL."
    )
    return [max(lines, key=lambda line: (line.values[: ledger.size].sum(), line.label))]


def read_factors(ledger: Ledger, skip: Collection[str]) -> dict[str, Array]:
    """Wages, employment and capital by product, where the table has lines for them and they are not in `skip`.

    An empty cell is 0 for wages, and NaN for the other two.
    """
    factors = {}
    for role in ("wages", "employment", "capital"):
        if role in skip:
            continue
        lines = ledger.take(role.capitalize(), _lines_of_factor(ledger, role))
        if not lines:
            continue
        factors[role] = added(lines, ledger.size)
        if role != "wages":
            is_blank = np.all([np.isnan(line.stated[: ledger.size]) for line in lines], axis=0)
            factors[role][is_blank] = np.nan
    return factors
