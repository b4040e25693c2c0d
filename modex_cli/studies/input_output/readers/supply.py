"""The rows of a table: each product's output and imports, whichever way the table treats them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modex_cli.core.account_labels import import_of, says_noncompeting, says_total
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.subtotals import is_near
from modex_cli.studies.input_output.arithmetic.accounts import UNALLOTTED
from modex_cli.studies.input_output.arithmetic.treatments import spread_imports
from modex_cli.studies.input_output.readers.import_matrix import Imports, place_imports, read_import_matrix
from modex_cli.studies.input_output.readers.layout import Line, Source, with_role
from modex_cli.studies.input_output.readers.ledger import Ledger, added, whole_or_parts


class Supply(NamedTuple):
    """Each product's output, and the table's flows split into those made at home and those imported."""

    output: Array
    domestic: Array
    imports: Imports
    merged: bool  # the table's cells held domestic and imported products together


class _StatedImports(NamedTuple):
    """What the main table says of imports, in the three forms that it can take."""

    merged: Array  # by product: the imports that its cells hold together with domestic flows
    by_good: list[Line]  # rows that each hold the imports of one good
    by_user: list[Line]  # rows that hold what each column imports, whatever the good


def _distance(first: Array, second: Array) -> float:
    return float(np.abs(first - second).sum())


def _lines_called_output(ledger: Ledger, row_sums: Array) -> list[Line]:
    """The lines that say they are output, best first: the user's, rows before columns, then nearest the row sums."""
    layout = ledger.layout

    def rank(line: Line) -> tuple[bool, bool, float]:
        is_column = all(line is not row for row in layout.rows)
        return not line.named, is_column, _distance(line.values[: ledger.size], row_sums)

    return sorted(with_role([*layout.rows, *layout.columns], "output"), key=rank)


def _totals_near_row_sums(ledger: Ledger, totals: Sequence[Line], row_sums: Array) -> list[Line]:
    """The totals that are near the row sums, and no nearer to some other sum of the table. The nearest is first."""
    inputs = ledger.layout.flows.sum(axis=0)
    sales = ledger.layout.flows.sum(axis=1)
    uses = ledger.flows.sum(axis=1)
    other_sums = [inputs, sales, uses - sales, row_sums - inputs, uses]
    widest_gap = np.abs(row_sums).sum() / 4

    def gap(total: Line, sums: Array) -> float:
        return _distance(total.values[: ledger.size], sums)

    near = []
    for total in totals:
        gap_to_others = min(gap(total, sums) for sums in other_sums)
        if gap(total, row_sums) <= min(widest_gap, gap_to_others):
            near.append(total)
    return sorted(near, key=lambda total: gap(total, row_sums))


def _totals_beyond_square(ledger: Ledger, totals: Sequence[Line]) -> list[Line]:
    """The totals that do not just add up the square of products, down or across. The largest is first."""
    inputs = ledger.layout.flows.sum(axis=0)
    sales = ledger.layout.flows.sum(axis=1)
    beyond = []
    for total in totals:
        values = total.values[: ledger.size]
        if not is_near(inputs, values) and not is_near(sales, values):
            beyond.append(total)
    return sorted(beyond, key=lambda total: -total.values[: ledger.size].sum())


def _stated_output(ledger: Ledger, row_sums: Array) -> Array | None:
    """Output from a line that says it is output, or else from a plain total that is no subtotal. None if neither."""
    totals = with_role([*ledger.layout.rows, *ledger.layout.columns], "total")
    found = _lines_called_output(ledger, row_sums)
    if not found and ledger.states_uses:
        found = _totals_near_row_sums(ledger, totals, row_sums)
    elif not found:
        found = _totals_beyond_square(ledger, totals)
    if found:
        return added(ledger.take("Output", found[:1]), ledger.size)
    if not ledger.states_uses:
        raise ModexError(
            f"{ledger.audit.source} has neither output nor final uses. Add them, or name them with "
            "--row output=LABEL or --column final=LABEL."
        )
    return None


def _stated_imports(ledger: Ledger) -> _StatedImports:
    """The main table's imports, going by the labels of its lines. A column of imports may have either sign."""
    layout = ledger.layout
    size = ledger.size
    columns = ledger.take("Imports by product", whole_or_parts(with_role(layout.columns, "imports")))
    column = added(columns, size + len(layout.rows))
    merged = -column[:size] if column[:size].sum() < 0 else column[:size]
    merged = merged + added(ledger.take("Imports by product", with_role(layout.rows, "imports_by_product")), size)

    # An unknown row with a figure in the column of imports is a good that is not made at home.
    only_imported = [row for row, value in zip(layout.rows, column[size:], strict=True) if value and not row.role]
    rows = [row for row in with_role(layout.rows, "imports") if row.values.any()]
    by_good = [row for row in rows if import_of(row.label)]
    by_user = [row for row in rows if not import_of(row.label)]
    return _StatedImports(merged, only_imported + by_good, by_user)


def _reread_by_product(ledger: Ledger, stated: _StatedImports, excess: Array) -> _StatedImports:
    """The imports with one row read as imports by product, if it matches the `excess` of uses over output.

    A row of imports is either what each column buys or, as in Eurostat's total tables, its product's imports.
    """
    readings = [[], *([row] for row in stated.by_user if not row.named)]
    best = min(readings, key=lambda rows: _distance(excess, added(rows, ledger.size)))
    if not best or not is_near(excess, added(best, ledger.size)):
        return stated
    return stated._replace(
        merged=added(ledger.take("Imports by product", best), ledger.size),
        by_user=[row for row in stated.by_user if says_noncompeting(row.label)],
    )


def _check_rows(ledger: Ledger, output: Array, imports: Array) -> None:
    """Raise unless each product's uses add up to its output and `imports`. Warn of slips in the columns of totals."""
    audit = ledger.audit
    size = ledger.size
    sums = ledger.flows.sum(axis=1)
    sales = ledger.layout.flows.sum(axis=1)
    supply = "its output and imports are" if imports.any() else "its output is"
    advice = ""
    if audit.breaches(sums, output + imports).sum() > max(size / 2, 1):
        uses = listing(use for use in ledger.uses if use != ledger.spare)
        advice = f"The final uses were taken to be {uses}; --column skip=LABEL leaves one out. "
    audit.balance(
        "row", ledger.products, sums, output + imports, f"its uses add up to {{sum}}, but {supply} {{stated}}", advice
    )
    candidates = [sales, sums, sums - sales, sums - imports, sums - sales - imports]
    for line in ledger.untaken(with_role(ledger.layout.columns, "total", "all_final", "output")):
        audit.check_total(f"column {quoted(line.label)}", "row", ledger.products, line.stated[:size], candidates)


def _from_file(ledger: Ledger, file: Source, rows: Sequence[Line]) -> Imports:
    """The imports in a file of their own, checked against `rows`, which are the main table's imports by user.

    Those rows also fill in any columns that the file lacks.
    """
    audit = replace(ledger.audit, source=file.name)
    columns = ledger.columns
    imports, lacking = read_import_matrix(file.grid, ledger, audit)
    if rows:
        stated = ledger.across(rows)
        absent = np.isin(columns, lacking)
        if stated[absent].any():
            imports.foreign[UNALLOTTED] = imports.foreign.get(UNALLOTTED, 0) + stated * absent
            ledger.taken[f"{UNALLOTTED} imports"] = (
                f"{listing(np.array(columns)[absent & (stated != 0)], 6)}, which the matrix lacks"
            )
        text = "its imports add up to {sum}, but the main table's row of imports says {stated}"
        audit.balance("column", columns, imports.total(), stated, text)
    elif absent_columns := [label for label in lacking if label != ledger.spare]:
        ledger.taken["No column in it, so without imports"] = listing(absent_columns, 8)
    return imports


def _from_rows(ledger: Ledger, by_good: Sequence[Line], rows: Sequence[Line]) -> Imports:
    """The imports in the main table's own rows. `rows`, the imports by user, either sum `by_good` or add to them."""
    values = np.array([ledger.across([line]) for line in by_good]).reshape(len(by_good), ledger.flows.shape[1])
    goods = [import_of(line.label) or line.label for line in by_good]
    imports = place_imports(goods, values, ledger.products, ledger.audit.source)
    stated = ledger.across(rows)
    if by_good and rows and (says_total(rows[0].label) or is_near(imports.total(), stated)):
        text = "its imports add up to {sum}, but the row of all imports says {stated}"
        ledger.audit.balance("column", ledger.columns, imports.total(), stated, text)
    elif stated.any():
        imports.foreign[UNALLOTTED] = imports.foreign.get(UNALLOTTED, 0) + stated
    return imports


def _read_imports(ledger: Ledger, stated: _StatedImports, file: Source | None) -> Imports:
    """The imports that stand apart from the domestic flows, in `file` or else in rows of the main table."""
    if file and stated.by_good:
        label = stated.by_good[0].label
        raise ModexError(f"{ledger.audit.source} has imports by product already ({label}). Load it alone.")
    by_user = ledger.take("Imports", whole_or_parts(stated.by_user))
    if file:
        return _from_file(ledger, file, by_user)
    return _from_rows(ledger, ledger.take("Import rows", stated.by_good, most=2), by_user)


def _close_rows(ledger: Ledger, row_sums: Array, supply: Array) -> None:
    """Put what rounding leaves of each row into the spare use, so that the models give back the stated output."""
    gaps = supply - row_sums
    ledger.flows[:, ledger.spare_column] += np.where(np.abs(gaps) > 1e-12 * np.abs(supply), gaps, 0)


def _subtract_import_matrix(ledger: Ledger, merged: Array, matrix: Array) -> None:
    """Take a given import matrix out of the ledger's flows. Raises unless its rows add up to `merged`."""
    text = "the import matrix adds up to {sum}, but this table says {stated}"
    ledger.audit.balance("row", ledger.products, matrix.sum(axis=1), merged, text)
    ledger.flows -= matrix
    ledger.flows[:, ledger.spare_column] += matrix.sum(axis=1) - merged


def _subtract_inferred_imports(ledger: Ledger, merged: Array) -> Array:
    """Spread each product's imports over its uses, take that matrix out of the ledger's flows, and return it."""
    is_export = np.concatenate([np.zeros(ledger.size, dtype=bool), ledger.is_export])
    matrix = spread_imports(ledger.flows, merged, is_export)
    ledger.flows -= matrix
    ledger.taken["Import matrix"] = "inferred: all home uses of a product import the same share of it"
    return matrix


def read_supply(ledger: Ledger, file: Source | None) -> Supply:
    """Output, domestic flows and imports, from a table and any `file` with its import matrix.

    Raises unless the rows balance. The ledger's flows are changed in place into the domestic ones, to save memory.
    """
    row_sums = ledger.flows.sum(axis=1)
    stated = _stated_imports(ledger)
    output = _stated_output(ledger, row_sums - stated.merged)
    if output is None:
        output = row_sums - stated.merged
        ledger.taken["Output"] = "not stated, so the sum of each row"
    elif ledger.states_uses and not stated.merged.any():
        stated = _reread_by_product(ledger, stated, row_sums - output)
    imports = _read_imports(ledger, stated, file)

    merged = stated.merged
    if file and not merged.any() and not stated.by_user:
        # The table does not mention imports, but its uses may still exceed its output by just those in the file.
        in_file = imports.by_product.sum(axis=1)
        if is_near(row_sums - output, in_file):
            merged = in_file

    if ledger.states_uses:
        _check_rows(ledger, output, merged)
    _close_rows(ledger, row_sums, output + merged)
    is_merged = bool(merged.any())
    if is_merged and file:
        _subtract_import_matrix(ledger, merged, imports.by_product)
    elif is_merged:
        imports.by_product[:] += _subtract_inferred_imports(ledger, merged)
    return Supply(output, ledger.flows, imports, is_merged)
