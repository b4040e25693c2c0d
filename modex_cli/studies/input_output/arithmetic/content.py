"""The structural calculations: what the table's own final demand calls for."""

from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.studies.input_output.arithmetic.leontief import embodied, required_output
from modex_cli.studies.input_output.arithmetic.structure import Structure, none_competing


def direct_effects(structure: Structure) -> dict[str, Array]:
    """Per unit of output: output itself, the imports that are not in A, and each known factor."""
    accounts = structure.accounts
    factors = {name: accounts.per_output(name) for name in accounts.factors}
    return {"output": np.ones(accounts.size), "imports": structure.noncompeting_inputs, **factors}


def multipliers(structure: Structure) -> dict[str, Array]:
    """v' inv(I - A) for each direct effect v."""
    direct = direct_effects(structure)
    totals = embodied(structure.coefficients, np.array(list(direct.values())), structure.accounts.products)
    return dict(zip(direct, totals, strict=True))


class ImportContent(NamedTuple):
    """The imports that each final use calls for, beside its value."""

    value: Array  # before taxes on products
    direct: Array
    indirect: Array
    noncompeting: Array  # the part of direct + indirect


def import_content(structure: Structure) -> ImportContent:
    """Direct imports, and i'M inv(I - D) f through the suppliers' inputs. D and f are domestic flows alone."""
    accounts = structure.accounts
    observed = none_competing(accounts)
    made = accounts.domestic[:, accounts.size :]
    bought = accounts.imports[:, accounts.size :]
    inputs = np.array([observed.noncompeting_inputs, structure.noncompeting_inputs])
    indirect, noncompeting = embodied(observed.coefficients, inputs, accounts.products) @ made
    direct = bought.sum(axis=0)
    return ImportContent(made.sum(axis=0) + direct, direct, indirect, noncompeting + structure.is_noncompeting @ bought)


class ExportContent(NamedTuple):
    """The factor that exports call for, by the product whose making uses it: columns 3 to 6 of the paper's table 1."""

    exports: Array
    direct: Array
    total: Array
    all_at_home: Array


def export_content(structure: Structure, factor: str, *, observed: bool = False) -> ExportContent:
    """l x, l inv(I - (I - u)A) x and l inv(I - A) x, where x leaves out re-exports.

    With `observed`, the table's domestic flows take the place of (I - u)A.
    """
    accounts = structure.accounts
    exports = accounts.domestic[:, accounts.size :] @ accounts.is_export
    per_output = accounts.per_output(factor)
    all_at_home = required_output(structure.coefficients, exports, accounts.products)
    if observed:
        domestic_coefficients = none_competing(accounts).coefficients
    else:
        made_at_home = 1 - structure.import_rule().home_share
        domestic_coefficients = made_at_home[:, None] * structure.coefficients
    total = required_output(domestic_coefficients, exports, accounts.products)
    return ExportContent(exports, per_output * exports, per_output * total, per_output * all_at_home)
