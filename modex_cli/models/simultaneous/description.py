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
    if len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1:
        return f"{_shift(lags[0])} to {_shift(lags[-1])}"
    return " ".join(map(_shift, lags)) or "a fixed period"


def summary(system: System) -> str:
    sizes = sorted((len(block) for block in system.blocks if len(block) > 1), reverse=True)
    together = f"Sizes of simultaneous blocks: {listing(sizes, 12)}." if sizes else "No block is simultaneous."
    lead = f" Longest lead: {system.reach}." if system.reach else ""
    return (
        f"{counted(len(system.equations), 'equation')}, {counted(len(system.exogenous), 'exogenous variable')} and "
        f"{counted(len(system.coefficients), 'coefficient')}. Longest lag: {system.depth}.{lead} {together}"
    )


def equations_table(system: System) -> Table:
    numbers = _block_numbers(system)
    rows: list[list[Cell]] = [
        [name, each.variable, numbers[name], each.text] for name, each in system.equations.items()
    ]
    labelled = any(name != each.variable for name, each in system.equations.items())
    columns = [Column("equation"), Column("variable", shown=labelled), Column("block"), Column("text")]
    return Table(f"The equations of {system.source}", columns, rows, [summary(system)])


def blocks_table(system: System) -> Table:
    rows: list[list[Cell]] = [[number, len(each), " ".join(each)] for number, each in enumerate(system.blocks, 1)]
    columns = [Column("block"), Column("size"), Column("equations")]
    return Table(f"The blocks of {system.source}, in the order of solution", columns, rows, [summary(system)])


def _equation_tables(system: System, name: str, coefficients: Mapping[str, float]) -> list[Table]:
    equation, number = system.equations[name], _block_numbers(system)[name]
    others = [each for each in system.blocks[number - 1] if each != name]
    company = f"together with {listing(others, 8)}" if others else "by itself"
    note = f"It determines {equation.variable}, in block {number}, {company}. From {equation.place}."
    hidden = [Column(key, shown=False) for key in ("equation", "variable", "block")]
    text = Table(
        f"Equation {name}", [*hidden, Column("text")], [[name, equation.variable, number, equation.text]], [note]
    )
    uses = dict(sorted(system.uses(name).items()))
    rows: list[list[Cell]] = [
        [used, "endogenous" if used in system.equation_of else "exogenous", _lags(lags)]
        for used, lags in uses.items()
        if used in system.lags
    ]
    values: list[list[Cell]] = [[used, cell(coefficients[used])] for used in uses if used in coefficients]
    tables = [text, Table(f"What {name} uses", [Column("variable"), Column("kind"), Column("lags")], rows)]
    return tables + [Table(f"Coefficients in {name}", [Column("coefficient"), Column("value")], values)] * bool(values)


def _users_table(system: System, name: str) -> Table:
    rows: list[list[Cell]] = [
        [equation, each.variable, _lags(uses[name]) if name in system.lags else None]
        for equation, each in system.equations.items()
        if name in (uses := system.uses(equation)) and each.variable != name
    ]
    columns = [Column("equation"), Column("variable", shown=any(row[0] != row[1] for row in rows))]
    columns.append(Column("lags", shown=name in system.lags))
    return Table(f"What uses {name}", columns, rows, [] if rows else ["No other equation does."])


def name_tables(system: System, name: str, coefficients: Mapping[str, float]) -> list[Table]:
    """Of an equation, a variable or a coefficient. A label may also be the name of another equation's variable."""
    equation = system.equations.get(name) or system.equation_of.get(name)
    if equation is None:
        return [_users_table(system, name)]
    tables = [*_equation_tables(system, equation.name, coefficients), _users_table(system, equation.variable)]
    if name != equation.variable and name in system.lags:
        own = system.equation_of.get(name)
        tables += [*(_equation_tables(system, own.name, coefficients) if own else ()), _users_table(system, name)]
    return tables
