"""A user's table as balanced accounts."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.core import account_labels
from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.slips import likely_meant, slip_error
from modex_cli.studies.input_output.arithmetic.accounts import UNALLOTTED, Accounts, Mask
from modex_cli.studies.input_output.arithmetic.content import multipliers
from modex_cli.studies.input_output.arithmetic.structure import none_competing
from modex_cli.studies.input_output.readers.balance import TOLERANCE, figure
from modex_cli.studies.input_output.readers.costs import read_factors, read_value_added
from modex_cli.studies.input_output.readers.layout import Naming, Source, find_layout, tidy_grid
from modex_cli.studies.input_output.readers.ledger import FINAL_USE, Ledger
from modex_cli.studies.input_output.readers.products import match_labels
from modex_cli.studies.input_output.readers.scaling import in_scale_of, refuse_other_scales
from modex_cli.studies.input_output.readers.supply import Supply, read_supply

NO_NAMING = Naming()


class Loaded(NamedTuple):
    accounts: Accounts
    method: int | None  # the treatment of imports that the table came in
    noncompeting: list[str]  # the products that the table itself calls so
    taken: dict[str, str]  # what was taken as what
    warnings: list[str]
    power: int | None  # the table's scale, if it states one


def _factor_from_file(ledger: Ledger, factor: str, file: Source, produced: Mask) -> Array:
    """Products down or across, and one line of figures or one that is labelled as the factor."""
    grid = tidy_grid(file.grid, file.name)
    readings = [(grid.rows, grid.columns, grid.values.T), (grid.columns, grid.rows, grid.values)]
    products, labels, lines = max(readings, key=lambda reading: len(match_labels(ledger.products, reading[0])))
    matches = match_labels(ledger.products, products)
    advice = "" if matches else " Put the products in its first column."
    lacking, used = [name for at, name in enumerate(ledger.products) if at not in matches], set(matches.values())
    surplus = [label for at, label in enumerate(products) if at not in used and not account_labels.says_total(label)]
    for label in surplus:
        if meant := likely_meant(label, lacking):
            raise slip_error(file.name, label, "product", meant)
    if lacking := [name for name in lacking if produced[ledger.products.index(name)]]:
        raise ModexError(f"{file.name} has no {factor} for: {listing(lacking, 8)}.{advice}")
    chosen = [at for at, label in enumerate(labels) if len(labels) == 1 or account_labels.row_role(label) == factor]
    if len(chosen) != 1:
        raise ModexError(f"{file.name} has {listing(labels, 8)}. Keep just one, or label just one '{factor}'.")
    if surplus:
        ledger.audit.warnings.append(f"{file.name}: left out, as the table has no such product: {listing(surplus, 8)}.")
    values = np.zeros(ledger.size)
    values[list(matches)] = lines[chosen[0], list(matches.values())]
    ledger.taken[factor.capitalize()] = file.name
    return values


def _checked_factor(ledger: Ledger, factor: str, values: Array, produced: Mask) -> Array:
    for at in np.flatnonzero((values < 0) & (factor != "wages"))[:1]:
        raise ModexError(f"The {factor} of {quoted(ledger.products[at])} is negative: {figure(values[at])}.")
    if blank := [ledger.products[at] for at in np.flatnonzero(np.isnan(values) & produced)]:
        ledger.audit.warnings.append(f"There is no figure for the {factor} of {listing(blank, 8)}. It is taken as 0.")
    return np.nan_to_num(values)


def _produced(ledger: Ledger, supply: Supply) -> Mask:
    """The products that have output. The others cannot have coefficients."""
    output, source, noise = supply.output, ledger.audit.source, ledger.audit.noise
    for at in np.flatnonzero(output < -noise)[:1]:
        raise ModexError(f"{source}: the output of {quoted(ledger.products[at])} is negative: {figure(output[at])}.")
    produced = output > 1e-12 * np.abs(ledger.flows).max()
    if not produced.any():
        raise ModexError(f"{source}: no product has any output.")
    for at in np.flatnonzero(~produced):
        lines = (supply.domestic[at], supply.domestic[:, at], supply.imports.by_product[:, at])
        if max(np.abs(line).max() for line in lines) > noise:
            raise ModexError(
                f"{source}: {quoted(ledger.products[at])} has no output, yet has inputs or domestic sales."
            )
    return produced


def _accounts(
    name: str, ledger: Ledger, supply: Supply, taxes: Array, factors: Mapping[str, Array], produced: Mask
) -> Accounts:
    """Without the spare use if it is empty. A product with no output stays only as an import."""
    spare = ledger.uses.index(ledger.spare)
    leftover = np.abs(supply.domestic[:, ledger.size + spare]).max()
    uses = [at for at in range(len(ledger.uses)) if at != spare or leftover or len(ledger.uses) == 1]
    if ledger.spare == FINAL_USE:
        ledger.taken["Home final use"] = "not stated, so output less intermediate use"
    elif leftover:
        ledger.taken[ledger.spare] = f"a final use that holds the rows' gaps, at most {leftover:.3g}"
    rows = np.flatnonzero(produced)
    columns = np.concatenate([rows, ledger.size + np.array(uses)])
    idle = {ledger.products[at]: supply.imports.by_product[at] for at in np.flatnonzero(~produced)}
    foreign = {good: row[columns] for good, row in (idle | supply.imports.foreign).items() if row.any()}
    if idle:
        ledger.taken["Without output"] = listing(idle, 8)
    if only_imported := [good for good in foreign if good != UNALLOTTED]:
        ledger.taken["Only imported"] = listing(only_imported, 8)
    domestic = supply.domestic[np.ix_(rows, columns)]
    imports = np.zeros((len(rows) + len(foreign), len(columns)))  # takes no memory until it is written to
    if supply.imports.by_product.any():
        imports[: len(rows)] = supply.imports.by_product[np.ix_(rows, columns)]
    for at, row in enumerate(foreign.values(), len(rows)):
        imports[at] = row
    return Accounts(
        name,
        tuple(ledger.products[at] for at in rows),
        tuple(foreign),
        tuple(ledger.uses[at] for at in uses),
        ledger.is_export[uses],
        domestic,
        imports,
        domestic.sum(axis=1) if idle else supply.output,
        taxes[columns],
        {factor: values[rows] for factor, values in factors.items()},
    )


def _method(accounts: Accounts, supply: Supply, has_rows: bool) -> int | None:
    if supply.merged:
        return 3 if has_rows else 2
    return 1 if accounts.has_one_import_row() else 4 if accounts.imports.any() else None


def load_accounts(
    name: str,
    table: Source,
    imports: Source | None = None,
    factor_files: Mapping[str, Source] | None = None,
    naming: Naming = NO_NAMING,
    tolerance: float = TOLERANCE,
) -> Loaded:
    """Raises unless the table balances and is productive."""
    imports = imports and in_scale_of(table, imports)
    sources = [table, imports] if imports else [table]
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
    supply = read_supply(ledger, imports and imports._replace(grid=tidy_grid(imports.grid, imports.name)))
    produced, size = _produced(ledger, supply), ledger.size
    value_added, taxes = read_value_added(
        ledger, supply.output, supply.domestic[:, :size].sum(axis=0), supply.imports.total()[:size]
    )
    factors = read_factors(ledger, skip=factor_files)
    factors |= {factor: _factor_from_file(ledger, factor, file, produced) for factor, file in factor_files.items()}
    factors = {factor: _checked_factor(ledger, factor, values, produced) for factor, values in factors.items()}
    accounts = _accounts(name, ledger, supply, taxes, {"value_added": value_added, **factors}, produced)
    for side, lines in (("Rows", layout.rows), ("Columns", layout.columns)):
        ledger.take(f"{side} left out", ledger.untaken(lines))
    apart = [
        line.label for line in layout.rows if line.role == "imports" and account_labels.says_noncompeting(line.label)
    ]
    noncompeting = sorted(set(map(account_labels.import_of, apart)) & set(accounts.products))
    has_rows = bool(apart) or UNALLOTTED in accounts.foreign
    method = _method(accounts, supply, has_rows)
    return Loaded(accounts, method, noncompeting, ledger.taken, ledger.audit.warnings, table.power)
