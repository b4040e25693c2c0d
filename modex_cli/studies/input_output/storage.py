"""The table and the assumptions as an archive keeps them: three matrices, and settings. `schedule.py` adds a fourth.

Of the settings, `threshold` is a per cent and `kind PRODUCT` overrides it. Any other key is a variable, and then its
product or use.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.archive.study import Study
from modex_cli.core.arrays import Array
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.accounts import FACTORS, Accounts
from modex_cli.studies.input_output.arithmetic.assumptions import VARIABLES, WHOLE, Assumptions, checked
from modex_cli.studies.input_output.arithmetic.structure import Structure
from modex_cli.studies.results import TARIFFS

STUDY = "io"

# The keys of settings.
NAME = "table"
THRESHOLD = "threshold"
KIND = "kind"

COMPETING = "competing"
NONCOMPETING = "non-competing"
KINDS = (COMPETING, NONCOMPETING)
_REQUIRED = ("is_export", "taxes", "output", "value_added")


def as_grids(accounts: Accounts) -> dict[str, Grid | None]:
    """The matrices to store for a newly loaded table. Any earlier table's tariffs go."""
    columns = accounts.products + accounts.uses
    size = accounts.size
    by_product = {"output": accounts.output, **accounts.factors}
    inputs = {"is_export": np.concatenate([np.full(size, np.nan), accounts.is_export]), "taxes": accounts.taxes}
    inputs |= {name: np.concatenate([row, np.full(len(accounts.uses), np.nan)]) for name, row in by_product.items()}
    first = 0 if accounts.imports[:size].any() else size  # the products' rows are left out if they are all 0
    return {
        "domestic": Grid(accounts.products, columns, accounts.domestic),
        "imports": Grid(accounts.goods[first:], columns, accounts.imports[first:]) if accounts.goods[first:] else None,
        "inputs": Grid(tuple(inputs), columns, np.array(list(inputs.values()))),
        TARIFFS: None,
    }


def scale_grid(power: int | None) -> dict[str, Grid | None]:
    """The table's scale as a power of ten, for converting the files that come later. None if it states none."""
    return {"scale": None if power is None else Grid(("table",), ("power",), np.array([[float(power)]]))}


def stored_power(study: Study) -> int | None:
    """The table's scale as a power of ten, or None if it states none."""
    grid = study.grid("scale")
    if grid is None:
        return None
    if grid.values.size != 1 or grid.values.item() not in range(-15, 16):
        raise _damaged(study, "scale", "it does not hold one power of ten")
    return int(grid.values.item())


def _damaged(study: Study, grid: str, cause: str) -> ModexError:
    return ModexError(f"{study.grid_place(grid)} is damaged: {cause}. Load the table again.")


def table_name(study: Study) -> str:
    return study.setting(NAME, str) or "the table"


def stored_labels(study: Study) -> tuple[list[str], list[str]]:
    """The products and the final uses, if a table is loaded. Only a small file is read, so no table stalls it."""
    inputs = study.grid("inputs")
    if inputs is None or "output" not in inputs.rows:
        return [], []
    size = np.count_nonzero(~np.isnan(inputs.values[inputs.rows.index("output")]))
    return list(inputs.columns[:size]), list(inputs.columns[size:])


def _checked_domestic(study: Study, grid: Grid | None) -> Grid:
    if grid is None:
        raise ModexError("No table is loaded. Load yours with: io load FILE, or a made-up one with: io example")
    size = len(grid.rows)
    has_repeats = len(set(grid.columns)) != len(grid.columns)
    if grid.columns[:size] != grid.rows or has_repeats or len(grid.columns) == size:
        raise _damaged(study, "domestic", "its columns are not its products and then the final uses")
    return grid


def _checked_imports(study: Study, grid: Grid | None, domestic: Grid) -> Grid:
    """The import matrix, with the products' rows of zeros put back if they were left out."""
    products = domestic.rows
    if grid is None:
        grid = Grid((), domestic.columns, np.zeros((0, len(domestic.columns))))
    if grid.rows[: len(products)] != products:
        grid = Grid(products + grid.rows, grid.columns, np.pad(grid.values, ((len(products), 0), (0, 0))))
    has_repeats = len(set(grid.rows)) != len(grid.rows)
    if grid.columns != domestic.columns or has_repeats or np.isnan(grid.values.sum()):
        raise _damaged(study, "imports", "it has empty cells, or labels that are not the domestic table's")
    return grid


def _checked_inputs(study: Study, grid: Grid | None, domestic: Grid) -> dict[str, Array]:
    """The rows of output, taxes and factors by name, with 0 for an empty cell."""
    if grid is None or grid.columns != domestic.columns or not set(grid.rows).issuperset(_REQUIRED):
        raise _damaged(study, "inputs", "it lacks rows or columns")
    return dict(zip(grid.rows, np.nan_to_num(grid.values), strict=True))


def stored_accounts(study: Study) -> Accounts:
    """The loaded table. Its files can be edited by hand, so what the models rely on is checked again."""
    domestic_grid, import_grid, input_grid = map(study.grid, ("domestic", "imports", "inputs"))
    domestic = _checked_domestic(study, domestic_grid)
    imports = _checked_imports(study, import_grid, domestic)
    inputs = _checked_inputs(study, input_grid, domestic)
    size = len(domestic.rows)
    output = inputs["output"][:size]
    adds_up = (output > 0) & np.isclose(domestic.values.sum(axis=1), output, rtol=1e-6, atol=0)
    if not adds_up.all():
        product = domestic.rows[int(adds_up.argmin())]
        raise _damaged(study, "domestic", f"row {quoted(product)} does not add up to its output")
    return Accounts(
        name=table_name(study),
        products=domestic.rows,
        foreign=imports.rows[size:],
        uses=domestic.columns[size:],
        is_export=inputs["is_export"][size:] != 0,
        domestic=domestic.values,
        imports=imports.values,
        output=output,
        taxes=inputs["taxes"],
        factors={name: inputs[name][:size] for name in FACTORS if name in inputs},
    )


class State(NamedTuple):
    """The loaded table, with all that the user has set for it."""

    study: Study
    threshold: float
    kinds: Mapping[str, str]  # by product, where the user has named one
    assumptions: Assumptions

    @property
    def structure(self) -> Structure:
        return self.assumptions.structure


def setting_key(name: str, item: str) -> str:
    return f"{name} {item}".strip()


def parse_threshold(word: str) -> float:
    threshold = parse_number(word)
    if not 0 <= threshold <= 100:
        raise ModexError(f"The threshold is a per cent of supply, from 0 to 100, not {quoted(word)}.")
    return threshold


def divided(accounts: Accounts, threshold: float, kinds: Mapping[str, str]) -> Structure:
    """The table with imports as competing up to `threshold` per cent of supply, unless `kinds` says otherwise."""
    competing = accounts.import_shares() <= threshold + 1e-9
    for at, product in enumerate(accounts.products):
        if product in kinds:
            competing[at] = kinds[product] == COMPETING
    return Structure(accounts, competing)


def read_state(session: Session) -> State:
    """The session's table and settings. Raises if no table is loaded, or a setting does not fit it."""
    study = session.study(STUDY)
    accounts = stored_accounts(study)
    threshold = 100.0
    kinds = {}
    given: dict[str, dict[str, float]] = {}
    known = {
        "goods": set(accounts.goods),
        "products": set(accounts.products),
        "uses": set(accounts.uses),
        "whole": {WHOLE},
    }
    for key, node in study.setting_nodes().items():
        name, _, item = key.partition(" ")
        if key == THRESHOLD:
            threshold = node.attempt(parse_threshold, node.text())
        elif name == KIND and item in known["products"]:
            kinds[item] = node.attempt(choose, node.text(), KINDS, "kind")
        elif name in VARIABLES and item in known[VARIABLES[name].over]:
            given.setdefault(name, {})[item] = node.attempt(checked, name, item, node.number())
        elif key != NAME:
            raise node.error(f"{quoted(key)} is no setting of this table.")
    given = {name: given[name] for name in VARIABLES if name in given}
    return State(study, threshold, kinds, Assumptions(divided(accounts, threshold, kinds), given))
