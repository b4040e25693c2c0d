"""The paper's four ways to place imports in a table."""

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError
from modex_cli.studies.input_output.arithmetic.accounts import Accounts, Mask
from modex_cli.studies.input_output.arithmetic.structure import Structure, all_competing, none_competing

METHODS = {
    1: "all imports in one row",
    2: "all imports as negative final use",
    3: "competing imports as negative final use, the others as rows",
    4: "imports as rows, product by product",
}


def spread_imports(flows: Array, imports: Array, is_export: Mask) -> Array:
    """From method 2 or 3 to 4: the imported part of each flow, at one share u for all home uses of a product (14).

    Exports hold imports only so far as home use cannot take them all. `is_export` runs over the columns.
    """
    home_use = flows @ ~is_export
    exports = flows @ is_export
    home_share = np.where(exports == 0, ratio(imports, home_use), np.clip(ratio(imports, home_use), 0, 1))
    beyond = np.where((home_share > 0) & (home_share < 1), 0, imports - home_share * home_use)
    return flows * np.where(is_export, ratio(beyond, exports)[:, None], home_share[:, None])


def structure_by(method: int, structure: Structure) -> Structure:
    """The structure whose A is that of this method's table."""
    accounts = structure.accounts
    if method != 1 and accounts.has_one_import_row():
        raise ModexError(
            f"Method {method} needs imports by product, and {accounts.name} has them in one row only. "
            "Load an import matrix with it: io load DOMESTIC IMPORTS"
        )
    if method == 2:
        return all_competing(accounts)
    if method == 3:
        return structure
    return none_competing(accounts)


def _primary_rows(accounts: Accounts) -> dict[str, Array]:
    """The rows at the foot of the table: taxes, value added, output and the factors."""
    factors = accounts.factors
    by_product = {}
    if "wages" in factors:
        by_product["Compensation of employees"] = factors["wages"]
        by_product["Other value added"] = factors["value_added"] - factors["wages"]
    else:
        by_product["Value added"] = factors["value_added"]
    by_product["Output"] = accounts.output
    if "employment" in factors:
        by_product["Employment"] = factors["employment"]
    if "capital" in factors:
        by_product["Capital stock"] = factors["capital"]
    taxes = {"Taxes on products": accounts.taxes} if accounts.taxes.any() else {}
    blank = np.full(len(accounts.uses), np.nan)
    return taxes | {label: np.concatenate([row, blank]) for label, row in by_product.items()}


def _import_rows(method: int, structure: Structure) -> dict[str, Array]:
    """The rows of imports that stand below the products in this method's table."""
    accounts = structure.accounts
    if method == 1:
        return {"Imports": accounts.imports.sum(axis=0)}
    if method == 2:
        # As in model 6, a good that is not made at home has a row but no column.
        return dict(zip(accounts.foreign, accounts.imports[accounts.size :], strict=True))
    rows = {}
    for good, row, is_noncompeting in zip(accounts.goods, accounts.imports, structure.is_noncompeting, strict=True):
        if is_noncompeting and row.any():
            rows[f"Non-competing imports: {good}"] = row
        elif method == 4 and row.any():
            rows[f"Imports: {good}"] = row
    return rows


def lay_out(method: int, structure: Structure) -> Grid:
    """The whole table by one of the METHODS, with labels that the reader recognises."""
    accounts = structure.accounts
    merged = structure_by(method, structure)
    rows = dict(zip(accounts.products, merged.flows(slice(None)), strict=True))
    rows |= _import_rows(method, structure)
    rows |= _primary_rows(accounts)
    columns = accounts.products + accounts.uses
    values = np.array(list(rows.values()))
    if method not in (2, 3):
        return Grid(tuple(rows), columns, values)

    imports = merged.imports
    if method == 2:
        imports = np.append(imports, accounts.imports[accounts.size :].sum(axis=1))
    negative_use = np.full(len(rows), np.nan)
    negative_use[: len(imports)] = -imports
    heading = "Imports" if method == 2 else "Competing imports"
    return Grid(tuple(rows), (*columns, heading), np.column_stack([values, negative_use]))
