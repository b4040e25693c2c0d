"""The columns of a table: taxes, value added, and the factors that stand beside them."""

from collections.abc import Collection
from itertools import compress

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing, quoted
from modex_cli.studies.input_output.readers.layout import Line, with_role
from modex_cli.studies.input_output.readers.ledger import Ledger, added, whole_or_parts


def _fitting(ledger: Ledger, target: Array, known: Array, usual: list[Line], doubtful: list[Line]) -> list[Line]:
    """The lines that bring `known` up to `target`: the `usual` ones, unless another choice does better."""
    lines = [line for group in (usual, doubtful) for line in sorted(group, key=lambda line: line.label)]
    choice = ledger.audit.closest(
        target, known, [line.values[: ledger.size] for line in lines], [at < len(usual) for at in range(len(lines))]
    )
    chosen = {line.label for line in compress(lines, choice)}
    return [line for line in (*usual, *doubtful) if line.label in chosen]


def _check_parts(ledger: Ledger, total: Line, parts: list[Line], unknown: list[Line]) -> None:
    stated = total.values[: ledger.size]
    sums = added(_fitting(ledger, stated, np.zeros(ledger.size), parts, unknown), ledger.size)
    text = "the parts of value added are {sum}, but their total is {stated}"
    ledger.audit.mention("column", ledger.products, sums, stated, text, f"The total, {quoted(total.label)}, is used.")


def _warn_of_unknown_lines(ledger: Ledger, unknown: list[Line]) -> None:
    """`unknown` are the rows that count as value added only because the columns then balance, as with imports."""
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
    uses = [line.label for line in with_role(ledger.layout.columns, "") if line.label in ledger.uses]
    if uses and not ledger.is_export.any():
        ledger.audit.warnings.append(
            f"Columns with unknown labels are counted as final use at home: {listing(uses, 8)}. "
            "If one is exports, say so with --column exports=LABEL."
        )


def read_value_added(ledger: Ledger, output: Array, purchases: Array, imports: Array) -> tuple[Array, Array]:
    """Value added by product, and taxes on products by column. `purchases` are the inputs made at home."""
    rows, size = ledger.layout.rows, ledger.size
    taxes = ledger.across(ledger.take("Taxes on products", whole_or_parts(with_role(rows, "taxes"))))
    stated, unknown = whole_or_parts(with_role(rows, "value_added")), ledger.untaken(with_role(rows, ""))
    parts = [*whole_or_parts(with_role(rows, "wages")), *with_role(rows, "surplus", "component")]
    inputs = purchases + imports + taxes[:size]
    if stated and not stated[0].named:
        lines = [min(stated, key=lambda line: np.abs(output - inputs - line.values[:size]).sum())]
        if with_role(parts, "surplus"):
            _check_parts(ledger, lines[0], parts, unknown)
        others = ledger.take("Taxes on products", _fitting(ledger, output, inputs + added(lines, size), [], unknown))
        taxes, inputs = taxes + ledger.across(others), inputs + added(others, size)
    else:
        lines = stated + _fitting(ledger, output, inputs + added(stated, size), [*parts, *unknown], [])
    sums = inputs + added(lines, size)
    # With no surplus in the table, and most columns short, it is the surplus that is missing.
    short = ledger.audit.breaches(sums, output) & (sums < output)
    if not stated and not with_role(parts, "surplus") and (not lines or short.mean() > 0.5):
        ledger.taken["Value added"] = "not stated, so output less inputs"
        value_added = output - inputs
    else:
        text, advice = "its inputs and value added are {sum}, but its output is {stated}", ""
        if ledger.audit.breaches(sums, output).sum() > max(size / 2, 1):
            advice = f"Value added was taken to be {listing(line.label for line in lines)}; --row names a row's role. "
        ledger.audit.balance("column", ledger.products, sums, output, text, advice)
        value_added = added(ledger.take("Value added", lines), size)
        _warn_of_unknown_lines(ledger, with_role(lines, ""))
    candidates = [ledger.layout.flows.sum(axis=0), purchases, purchases + imports, inputs, output]
    for line in ledger.untaken(with_role(rows, "total", "output")):
        ledger.audit.check_total(f"row {quoted(line.label)}", "column", ledger.products, line.stated[:size], candidates)
    return value_added, taxes


def read_factors(ledger: Ledger, skip: Collection[str]) -> dict[str, Array]:
    """Wages, employment and capital, where the table has rows or columns for them. An empty cell is NaN."""
    factors = {}
    for role in ("wages", "employment", "capital"):
        lines = [] if role in skip else whole_or_parts(with_role([*ledger.layout.rows, *ledger.layout.columns], role))
        if len(lines) > 1 and not lines[0].named and role != "wages":
            # They may be parts, or the same thing in two units.
            labels = listing(line.label for line in lines)
            ledger.audit.warnings.append(
                f"{ledger.audit.source} has several rows of {role} ({labels}), and the largest is used. "
                f"Name the one, or those to add up, with --row {role}=LABEL."
            )
            lines = [max(lines, key=lambda line: (line.values[: ledger.size].sum(), line.label))]
        if ledger.take(role.capitalize(), lines):
            blank = np.all([np.isnan(line.stated[: ledger.size]) for line in lines], axis=0) & (role != "wages")
            factors[role] = np.where(blank, np.nan, added(lines, ledger.size))
    return factors
