"""A user's table as balanced accounts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core import account_labels
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.slips import likely_meant, slip_error
from modex_cli.studies.input_output.arithmetic.accounts import UNALLOTTED, Accounts, Mask
from modex_cli.studies.input_output.arithmetic.content import multipliers
from modex_cli.studies.input_output.arithmetic.structure import none_competing
from modex_cli.studies.input_output.readers.balance import TOLERANCE, figure
from modex_cli.studies.input_output.readers.costs import read_factors, read_value_added
from modex_cli.studies.input_output.readers.layout import Naming, Source, find_layout, tidy_grid, with_role
from modex_cli.studies.input_output.readers.ledger import FINAL_USE, Ledger
from modex_cli.studies.input_output.readers.products import match_labels, unmatched
from modex_cli.studies.input_output.readers.scaling import in_scale_of, refuse_other_scales
from modex_cli.studies.input_output.readers.supply import Supply, read_supply

NO_NAMING = Naming()


class Loaded(NamedTuple):
    """A table's accounts, with what to tell the user of how it was read."""

    accounts: Accounts
    method: int | None  # the treatment of imports that the table came in
    noncompeting: list[str]  # the products that the table itself calls so
    taken: dict[str, str]  # what was taken as what
    warnings: list[str]
    power: int | None  # the table's scale, if it states one


def _with_products_across(grid: Grid, products: Sequence[str]) -> Grid:
    """The grid turned so that its columns are the side that has more of the products. Its rows win a tie."""
    if len(match_labels(products, grid.columns)) > len(match_labels(products, grid.rows)):
        return grid
    return Grid(grid.columns, grid.rows, grid.values.T)


def _row_of_factor(grid: Grid, factor: str, source: str) -> Array:
    """The figures of the only row, or of the one row that is labelled as the factor."""
    if len(grid.rows) == 1:
        return grid.values[0]
    labelled = [at for at, label in enumerate(grid.rows) if account_labels.row_role(label) == factor]
    if len(labelled) != 1:
        raise ModexError(f"{source} has {listing(grid.rows, 8)}. Keep just one, or label just one '{factor}'.")
    return grid.values[labelled[0]]


def _factor_from_file(ledger: Ledger, factor: str, file: Source, produced: Mask) -> Array:
    """Employment or capital by product, from a file that has the products down or across."""
    grid = _with_products_across(tidy_grid(file.grid, file.name), ledger.products)
    matches = match_labels(ledger.products, grid.columns)
    lacking = unmatched(ledger.products, matches)
    surplus = [label for label in unmatched(grid.columns, matches.values()) if not account_labels.says_total(label)]
    for label in surplus:
        if meant := likely_meant(label, lacking):
            raise slip_error(file.name, label, "product", meant)
    if needed := [product for product in lacking if produced[ledger.products.index(product)]]:
        advice = "" if matches else " Put the products in its first column."
        raise ModexError(f"{file.name} has no {factor} for: {listing(needed, 8)}.{advice}")

    figures = _row_of_factor(grid, factor, file.name)
    if surplus:
        ledger.audit.warnings.append(f"{file.name}: left out, as the table has no such product: {listing(surplus, 8)}.")
    values = np.zeros(ledger.size)
    values[list(matches)] = figures[list(matches.values())]
    ledger.taken[factor.capitalize()] = file.name
    return values


def _checked_factor(ledger: Ledger, factor: str, values: Array, produced: Mask) -> Array:
    """The factor with 0, and a warning, where a figure is missing. Raises for negative employment or capital."""
    is_negative = values < 0
    if factor != "wages" and is_negative.any():
        at = int(is_negative.argmax())
        raise ModexError(f"The {factor} of {quoted(ledger.products[at])} is negative: {figure(values[at])}.")
    if blank := [ledger.products[at] for at in np.flatnonzero(np.isnan(values) & produced)]:
        ledger.audit.warnings.append(f"There is no figure for the {factor} of {listing(blank, 8)}. It is taken as 0.")
    return np.nan_to_num(values)


def _produced(ledger: Ledger, supply: Supply) -> Mask:
    """The products that have output. The others cannot have coefficients."""
    output = supply.output
    source = ledger.audit.source
    noise = ledger.audit.noise
    is_negative = output < -noise
    if is_negative.any():
        at = int(is_negative.argmax())
        raise ModexError(f"{source}: the output of {quoted(ledger.products[at])} is negative: {figure(output[at])}.")
    produced = output > 1e-12 * np.abs(ledger.flows).max()
    if not produced.any():
        raise ModexError(f"{source}: no product has any output.")
    for at in np.flatnonzero(~produced).tolist():
        lines = (supply.domestic[at], supply.domestic[:, at], supply.imports.by_product[:, at])
        if max(np.abs(line).max() for line in lines) > noise:
            raise ModexError(
                f"{source}: {quoted(ledger.products[at])} has no output, yet has inputs or domestic sales."
            )
    return produced


def _kept_uses(ledger: Ledger, supply: Supply) -> list[int]:
    """The positions of the final uses, without the spare one if it is empty and there are others."""
    leftover = np.abs(supply.domestic[:, ledger.spare_column]).max()
    if ledger.spare == FINAL_USE:
        ledger.taken["Home final use"] = "not stated, so output less intermediate use"
    elif leftover:
        ledger.taken[ledger.spare] = f"a final use that holds the rows' gaps, at most {leftover:.3g}"
    keeps_spare = leftover > 0 or len(ledger.uses) == 1
    return [at for at, use in enumerate(ledger.uses) if use != ledger.spare or keeps_spare]


def _foreign_goods(ledger: Ledger, supply: Supply, produced: Mask) -> dict[str, Array]:
    """The imports of each good that is not made at home, which includes the products that have no output."""
    idle = {ledger.products[at]: supply.imports.by_product[at] for at in np.flatnonzero(~produced)}
    foreign = {good: row for good, row in (idle | supply.imports.foreign).items() if row.any()}
    if idle:
        ledger.taken["Without output"] = listing(idle, 8)
    if only_imported := [good for good in foreign if good != UNALLOTTED]:
        ledger.taken["Only imported"] = listing(only_imported, 8)
    return foreign


def _accounts(
    name: str, ledger: Ledger, supply: Supply, taxes: Array, factors: Mapping[str, Array], produced: Mask
) -> Accounts:
    """The accounts of the products that have output. A product with none stays only as an import."""
    uses = _kept_uses(ledger, supply)
    foreign = _foreign_goods(ledger, supply, produced)
    rows = np.flatnonzero(produced)
    columns = np.concatenate([rows, ledger.size + np.array(uses)])
    domestic = supply.domestic[np.ix_(rows, columns)]
    imports = np.zeros((len(rows) + len(foreign), len(columns)))  # takes no memory until it is written to
    if supply.imports.by_product.any():
        imports[: len(rows)] = supply.imports.by_product[np.ix_(rows, columns)]
    for at, row in enumerate(foreign.values(), len(rows)):
        imports[at] = row[columns]
    return Accounts(
        name=name,
        products=tuple(ledger.products[at] for at in rows),
        foreign=tuple(foreign),
        uses=tuple(ledger.uses[at] for at in uses),
        is_export=ledger.is_export[uses],
        domestic=domestic,
        imports=imports,
        output=supply.output if produced.all() else domestic.sum(axis=1),
        taxes=taxes[columns],
        factors={factor: values[rows] for factor, values in factors.items()},
    )


def _method(accounts: Accounts, supply: Supply, has_noncompeting_rows: bool) -> int | None:
    """Which of the paper's four treatments of imports the table came in. None if it has no imports."""
    if supply.merged:
        return 3 if has_noncompeting_rows or UNALLOTTED in accounts.foreign else 2
    if accounts.has_one_import_row():
        return 1
    return 4 if accounts.imports.any() else None


def load_accounts(
    name: str,
    table: Source,
    imports: Source | None = None,
    factor_files: Mapping[str, Source] | None = None,
    naming: Naming = NO_NAMING,
    tolerance: float = TOLERANCE,
) -> Loaded:
    """The accounts in a table, with any import matrix and files of factors. Raises unless balanced and productive."""
    sources = [table]
    if imports:
        imports = in_scale_of(table, imports)
        sources.append(imports)
    notes = [note for source in sources for note in source.notes]
    warnings = [warning for source in sources for warning in source.warnings]
    try:
        loaded = _load(name, table, imports, factor_files or {}, naming, tolerance)
        # Solving shows whether it is productive. It comes last, when the reading has freed its memory.
        multipliers(none_competing(loaded.accounts))
    except ModexError as error:
        raise ModexError(" ".join([str(error), *notes, *warnings]) + table.doubt) from None
    if notes:
        loaded.taken["Scale"] = " ".join(notes)
    return loaded._replace(warnings=warnings + loaded.warnings)


def _load(
    name: str,
    table: Source,
    imports: Source | None,
    factor_files: Mapping[str, Source],
    naming: Naming,
    tolerance: float,
) -> Loaded:
    layout = find_layout(tidy_grid(table.grid, table.name), naming, table.name)
    refuse_other_scales(layout, table)
    ledger = Ledger(layout, table.name, tolerance)
    if imports:
        imports = imports._replace(grid=tidy_grid(imports.grid, imports.name))
    supply = read_supply(ledger, imports)
    produced = _produced(ledger, supply)

    purchases = supply.domestic[:, : ledger.size].sum(axis=0)
    imported_inputs = supply.imports.total()[: ledger.size]
    value_added, taxes = read_value_added(ledger, supply.output, purchases, imported_inputs)
    factors = read_factors(ledger, skip=factor_files)
    factors |= {factor: _factor_from_file(ledger, factor, file, produced) for factor, file in factor_files.items()}
    factors = {factor: _checked_factor(ledger, factor, values, produced) for factor, values in factors.items()}

    accounts = _accounts(name, ledger, supply, taxes, {"value_added": value_added, **factors}, produced)
    ledger.take("Rows left out", ledger.untaken(layout.rows))
    ledger.take("Columns left out", ledger.untaken(layout.columns))
    import_labels = [line.label for line in with_role(layout.rows, "imports")]
    noncompeting_labels = [label for label in import_labels if account_labels.says_noncompeting(label)]
    noncompeting = sorted(set(map(account_labels.import_of, noncompeting_labels)) & set(accounts.products))
    method = _method(accounts, supply, bool(noncompeting_labels))
    return Loaded(accounts, method, noncompeting, ledger.taken, ledger.audit.warnings, table.power)
