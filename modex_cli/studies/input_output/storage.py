"""The table and the assumptions as an archive keeps them: three matrices, and settings. `schedule.py` adds a fourth.

Of the settings, `threshold` is a per cent and `kind PRODUCT` overrides it. Any other key is a variable, and then its
product or use.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modex_cli.archive.study import Study
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.core.numbers import parse_number
from modex_cli.session.session import Session
from modex_cli.studies.input_output.arithmetic.accounts import FACTORS, Accounts
from modex_cli.studies.input_output.arithmetic.assumptions import VARIABLES, Assumptions, checked
from modex_cli.studies.input_output.arithmetic.structure import Structure
from modex_cli.studies.results import TARIFFS

STUDY = "io"
NAME, THRESHOLD, KIND = "table", "threshold", "kind"  # settings
COMPETING, NONCOMPETING = KINDS = ("competing", "non-competing")
_REQUIRED = ("is_export", "taxes", "output", "value_added")


def as_grids(accounts: Accounts) -> dict[str, Grid | None]:
    """The matrices to store for a newly loaded table. Any earlier table's tariffs go."""
    columns, size = accounts.products + accounts.uses, accounts.size
    by_product = {"output": accounts.output, **accounts.factors}
    inputs = {"is_export": np.concatenate([np.full(size, np.nan), accounts.is_export]), "taxes": accounts.taxes}
    inputs |= {name: np.concatenate([row, np.full(len(accounts.uses), np.nan)]) for name, row in by_product.items()}
    first = 0 if accounts.imports[:size].any() else size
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
    """What `scale_grid` kept."""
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


def stored_accounts(study: Study) -> Accounts:
    """The files can be edited by hand, so what the models rely on is checked again."""
    domestic, imports, inputs = map(study.grid, ("domestic", "imports", "inputs"))
    if domestic is None:
        raise ModexError("No table is loaded. Load yours with: io load FILE, or a made-up one with: io example")
    products, columns, size = domestic.rows, domestic.columns, len(domestic.rows)
    if columns[:size] != products or len(set(columns)) != len(columns) or len(columns) == size:
        raise _damaged(study, "domestic", "its columns are not its products and then the final uses")
    imports = imports or Grid((), columns, np.zeros((0, len(columns))))
    if imports.rows[:size] != products:
        imports = Grid(products + imports.rows, imports.columns, np.pad(imports.values, ((size, 0), (0, 0))))
    if imports.columns != columns or len(set(imports.rows)) != len(imports.rows) or np.isnan(imports.values.sum()):
        raise _damaged(study, "imports", "it has empty cells, or labels that are not the domestic table's")
    if inputs is None or inputs.columns != columns or not set(inputs.rows) >= set(_REQUIRED):
        raise _damaged(study, "inputs", "it lacks rows or columns")
    rows = dict(zip(inputs.rows, np.nan_to_num(inputs.values), strict=True))
    output = rows["output"][:size]
    for at in np.flatnonzero(~((output > 0) & np.isclose(domestic.values.sum(axis=1), output, 1e-6, 0)))[:1]:
        raise _damaged(study, "domestic", f"row {quoted(products[at])} does not add up to its output")
    return Accounts(
        table_name(study),
        products,
        imports.rows[size:],
        columns[size:],
        rows["is_export"][size:] != 0,
        domestic.values,
        imports.values,
        output,
        rows["taxes"],
        {name: rows[name][:size] for name in FACTORS if name in rows},
    )


class State(NamedTuple):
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
    if not 0 <= (threshold := parse_number(word)) <= 100:
        raise ModexError(f"The threshold is a per cent of supply, from 0 to 100, not {quoted(word)}.")
    return threshold


def divided(accounts: Accounts, threshold: float, kinds: Mapping[str, str]) -> Structure:
    within = accounts.import_shares() <= threshold + 1e-9
    competing = [
        kinds[name] == COMPETING if name in kinds else each
        for name, each in zip(accounts.products, within, strict=True)
    ]
    return Structure(accounts, np.array(competing))


def read_state(session: Session) -> State:
    study = session.study(STUDY)
    accounts = stored_accounts(study)
    threshold, kinds = 100.0, {}
    given: dict[str, dict[str, float]] = {}
    known = {over: set(getattr(accounts, over)) for over in ("goods", "products", "uses")} | {"whole": {""}}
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
