"""A system as tables: its equations, what each uses, what uses a name, and the blocks."""

from collections.abc import Mapping

from modex_cli.core.errors import counted, listing
from modex_cli.core.output import Cell, Column, Table, cell
from modex_cli.models.simultaneous.system import System


def _block_numbers(system: System) -> dict[str, int]:
    return {name: number for number, block in enumerate(system.blocks, 1) for name in block}


def _shift(lag: int) -> str:
    return str(lag) if lag >= 0 else f"lead {-lag}"


def _lags(lags: list[int]) -> str:
    """Sorted lags in words, such as `0 2` or `1 to 4`."""
    if len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1:
        return f"{_shift(lags[0])} to {_shift(lags[-1])}"
    return " ".join(map(_shift, lags)) or "a fixed period"


def summary(system: System) -> str:
    """A few sentences on a system's size, its longest lag and lead, and its blocks."""
    sizes = sorted((len(block) for block in system.blocks if len(block) > 1), reverse=True)
    together = f"Sizes of simultaneous blocks: {listing(sizes, 12)}." if sizes else "No block is simultaneous."
    lead = f" Longest lead: {system.reach}." if system.reach else ""
    return (
        f"{counted(len(system.equations), 'equation')}, {counted(len(system.exogenous), 'exogenous variable')} and "
        f"{counted(len(system.coefficients), 'coefficient')}. Longest lag: {system.depth}.{lead} {together}"
    )


def equations_table(system: System) -> Table:
    """A row for each equation, with its variable, its block and its text."""
    numbers = _block_numbers(system)
    rows: list[list[Cell]] = [
        [name, equation.variable, numbers[name], equation.text] for name, equation in system.equations.items()
    ]
    labelled = any(name != equation.variable for name, equation in system.equations.items())
    columns = [Column("equation"), Column("variable", shown=labelled), Column("block"), Column("text")]
    return Table(f"The equations of {system.source}", columns, rows, [summary(system)])


def blocks_table(system: System) -> Table:
    """A row for each block, with its size and its equations."""
    rows: list[list[Cell]] = [[number, len(block), " ".join(block)] for number, block in enumerate(system.blocks, 1)]
    columns = [Column("block"), Column("size"), Column("equations")]
    return Table(f"The blocks of {system.source}, in the order of solution", columns, rows, [summary(system)])


def _text_table(system: System, name: str) -> Table:
    """An equation's text, with a note on its block and its place."""
    equation = system.equations[name]
    number = _block_numbers(system)[name]
    others = [member for member in system.blocks[number - 1] if member != name]
    company = f"together with {listing(others, 8)}" if others else "by itself"
    note = f"It determines {equation.variable}, in block {number}, {company}. From {equation.place}."
    hidden = [Column(key, shown=False) for key in ("equation", "variable", "block")]
    row: list[Cell] = [name, equation.variable, number, equation.text]
    return Table(f"Equation {name}", [*hidden, Column("text")], [row], [note])


def _equation_tables(system: System, name: str, coefficients: Mapping[str, float]) -> list[Table]:
    """An equation's text, the variables that it uses, and its coefficients if it has any."""
    variables: list[list[Cell]] = []
    values: list[list[Cell]] = []
    for used, lags in sorted(system.uses(name).items()):
        if used in system.lags:
            kind = "endogenous" if used in system.equation_of else "exogenous"
            variables.append([used, kind, _lags(lags)])
        if used in coefficients:
            values.append([used, cell(coefficients[used])])
    tables = [
        _text_table(system, name),
        Table(f"What {name} uses", [Column("variable"), Column("kind"), Column("lags")], variables),
    ]
    if values:
        tables.append(Table(f"Coefficients in {name}", [Column("coefficient"), Column("value")], values))
    return tables


def _users_table(system: System, name: str) -> Table:
    """The equations that use a variable or coefficient, apart from the variable's own."""
    is_variable = name in system.lags
    rows: list[list[Cell]] = []
    for user, equation in system.equations.items():
        uses = system.uses(user)
        if name in uses and equation.variable != name:
            rows.append([user, equation.variable, _lags(uses[name]) if is_variable else None])
    labelled = any(user != variable for user, variable, _ in rows)
    columns = [Column("equation"), Column("variable", shown=labelled), Column("lags", shown=is_variable)]
    return Table(f"What uses {name}", columns, rows, [] if rows else ["No other equation does."])


def name_tables(system: System, name: str, coefficients: Mapping[str, float]) -> list[Table]:
    """The tables that describe an equation, a variable or a coefficient, and what uses it."""
    equation = system.equations.get(name) or system.equation_of.get(name)
    if equation is None:
        return [_users_table(system, name)]
    tables = [*_equation_tables(system, equation.name, coefficients), _users_table(system, equation.variable)]
    # An equation's label may also be the name of a variable that it does not determine.
    if name != equation.variable and name in system.lags:
        if name in system.equation_of:
            tables += _equation_tables(system, system.equation_of[name].name, coefficients)
        tables.append(_users_table(system, name))
    return tables
