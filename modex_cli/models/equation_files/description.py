"""An equation as a table of its terms."""

from collections.abc import Mapping

from modex_cli.core.numbers import brief
from modex_cli.core.output import Cell, Column, Table
from modex_cli.models.declaration import Coefficient, Coefficients
from modex_cli.models.equation_files.form import Equation
from modex_cli.models.equation_files.history import History
from modex_cli.models.equation_files.long_run import base_states, elasticities


def long_run_figures(history: History, equation: Equation, coefficients: Coefficients) -> dict[str, float]:
    """An equation's sums of lags and long-run elasticities, at the levels where the forecast starts."""
    history = history.of(equation)
    values = {(term.name, equation.unit): coefficients[term.name][equation.unit] for term in equation.simulated}
    return elasticities(history, equation, base_states(history, equation, values))(values)


def equation_table(
    history: History,
    equation: Equation,
    declarations: Mapping[str, Coefficient],
    coefficients: Coefficients,
    unit_kind: str,
) -> Table:
    """An equation's terms, with the `coefficients` in force beside the published ones, and its long run as a note."""
    name, unit = equation.key
    terms = [(term.name, term.text) for term in equation.simulated]
    if equation.rho is not None:
        terms.append((equation.rho_key[0], "last period's residual"))
    rows: list[list[Cell]] = []
    for coefficient, text in terms:
        declared = declarations[coefficient]
        printed = declared.published.get(unit), (declared.standard_errors or {}).get(unit)
        rows.append([name, unit, coefficient, text, coefficients[coefficient][unit], *printed])
    figures = long_run_figures(history, equation, coefficients)
    notes = [f"{what[0].upper()}{what[1:]}: {brief(round(value, 3))}." for what, value in figures.items()]
    if anchor := history.of(equation).anchor(equation):
        notes.append(f"The constant makes the residuals average zero over {anchor.first}-{anchor.last}.")
    columns = [Column("equation", shown=False), Column(unit_kind, shown=False), Column("coefficient")]
    columns += [Column("term"), Column("value"), Column("published"), Column("standard_error", "s.e.")]
    calendar = ", by year" if equation.per_year == 1 else ""
    right_side = "constant + these terms" if rows else "constant"
    title = f"{name} {unit}{calendar}: {equation.left_text} = {right_side}"
    return Table(title, columns, rows, [" ".join(notes)] if notes else [], stubs=3)
