"""Models 1 to 7 on the assumptions in force, and their results beside the base year."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array, ratio
from modex_cli.core.errors import ModexError, counted, listing
from modex_cli.core.output import Chart, Table
from modex_cli.core.words import Words
from modex_cli.studies.input_output.arithmetic import forecasts, net_imports
from modex_cli.studies.input_output.arithmetic.assumptions import OF_COMPETING, VARIABLES, Assumptions
from modex_cli.studies.input_output.arithmetic.forecasts import Solution
from modex_cli.studies.input_output.arithmetic.structure import Structure, all_competing
from modex_cli.studies.input_output.tables.base_year import title_of
from modex_cli.studies.input_output.tables.headings import bar_chart, decimals_for, figures_table, with_names
from modex_cli.studies.input_output.tables.optimum import optimum_tables

MODELS = {
    1: Words("imports given by product", "import gitt for hvert produkt"),
    2: Words("totals of final use and imports given", "sum sluttanvendelse og import gitt"),
    3: Words("imports set by the trade balance", "import bestemt av handelsbalansen"),
    4: Words("net imports set by capacity and prices", "nettoimport bestemt av kapasitet og priser"),
    5: Words("constant import shares", "faste importandeler"),
    6: Words("output given for some products", "produksjon gitt for noen produkter"),
    7: Words("the most final demand that resources allow", "størst mulig sluttanvendelse"),
}


class Run(NamedTuple):
    """A model's results, ready to show."""

    tables: list[Table]
    chart: Chart
    warnings: list[str]


def _check_competing(assumptions: Assumptions, number: int) -> None:
    """Raise if this model would use imports or shares that are set for a product whose imports are non-competing."""
    for name in OF_COMPETING:
        wrong = assumptions.is_given(name) & ~assumptions.structure.competing
        if number in VARIABLES[name].models and wrong.any():
            raise ModexError(
                f"You have set {name} for {listing(np.array(assumptions.items(name))[wrong], 6)}, whose imports are "
                f"non-competing and so follow from the model. Use io reset {name}, or change io threshold."
            )


def _model_4(assumptions: Assumptions, tolerance: float, language: str) -> tuple[Solution, list[str], list[Table]]:
    structure = assumptions.structure
    value = assumptions.values
    capacity = structure.accounts.output / value("utilisation") * value("capacity")
    response = net_imports.Response(value("k0"), value("k1"), value("k2"), capacity, value("price") / 100)
    solution, (rounds, error) = net_imports.responsive_imports(structure, assumptions.demand(), response, tolerance)
    notes = [
        f"Solved in {counted(rounds, 'round')}; the last moved output by {error:.1e} of itself "
        f"(tolerance {tolerance:g}). The model determines net imports: exports are as given until imports reach 0."
    ]
    if not response.k1.any() and not response.k2.any():
        notes.append("k1 and k2 are 0, so capacity and prices have no effect. The paper prints no values: set yours.")
    net = solution.imports - solution.demand.exports
    home_use = np.where(np.isclose(net, -solution.output), 0, solution.output + net)
    figures = {
        "net_import_share": 100 * ratio(net, home_use, np.nan),
        "capacity_use": 100 * solution.output / capacity,
    }
    title = Words("Net imports and capacity", "Nettoimport og kapasitet").within(language)
    return solution, notes, [figures_table(title, "product", structure.accounts.products, figures, language)]


def _solve(
    assumptions: Assumptions, number: int, tolerance: float, language: str
) -> tuple[Solution, list[str], list[Table]]:
    """The solution, and any notes and tables that only this model has."""
    structure = assumptions.structure
    value = assumptions.values
    demand = assumptions.demand()
    match number:
        case 1:
            return forecasts.given_imports(structure, demand, value("imports")), [], []
        case 2:
            return forecasts.given_totals(structure, assumptions.use_growth, value("imports").sum()), [], []
        case 3:
            return forecasts.given_surplus(structure, demand, value("surplus")[0]), [], []
        case 4:
            return _model_4(assumptions, tolerance, language)
        case 5:
            rule = structure.import_rule()._replace(home_share=value("share") / 100)
            return forecasts.given_shares(structure, demand, rule), [], []
        case 6:
            fixed = assumptions.is_given("output")
            given = listing(assumptions.given.get("output", ()), 8) or "no product yet (io set output PRODUCT VALUE)"
            note = f"Output is given for {given}, and imports for the rest. The threshold does not apply."
            return forecasts.given_outputs(structure, demand, value("imports"), value("output"), fixed), [note], []
    return optimum_tables(assumptions, language)


def _by_good(structure: Structure, solution: Solution) -> dict[str, Array]:
    over_goods = structure.accounts.over_goods
    demand = solution.demand
    return {
        "competing_imports": over_goods(solution.imports),
        "noncompeting_imports": structure.noncompeting_imports(solution.output, demand),
        "demand": over_goods(demand.home) + demand.noncompeting_home,
        "exports": over_goods(demand.exports) + demand.noncompeting_exports,
    }


def _totals(structure: Structure, solution: Solution) -> dict[str, float]:
    accounts = structure.accounts
    return {
        "output": solution.output.sum(),
        **{key: values.sum() for key, values in _by_good(structure, solution).items()},
        "surplus": structure.surplus(*solution),
        **{factor: accounts.per_output(factor) @ solution.output for factor in accounts.factors},
    }


def _totals_table(structure: Structure, solution: Solution, notes: Sequence[str], language: str) -> Table:
    before = _totals(structure, Solution(structure.accounts.output, structure.imports, structure.demand()))
    base = np.array(list(before.values()))
    result = np.array(list(_totals(structure, solution).values()))
    percent = np.where([key == "surplus" for key in before], np.nan, 100 * ratio(result - base, base, np.nan))
    figures = {"base": base, "result": result, "change": result - base, "percent": percent}
    decimals = dict.fromkeys(("base", "result", "change"), decimals_for(structure.accounts.output))
    title = Words("The whole economy", "Hele økonomien").within(language)
    return with_names(figures_table(title, "item", list(before), figures, language, notes, decimals), language)


def _impossible(structure: Structure, solution: Solution) -> list[str]:
    """Warnings of negative output or imports, which nothing in a linear model prevents."""
    products = np.array(structure.accounts.products)
    floor = -1e-7 * structure.accounts.output
    below = {
        "Output is": solution.output < floor,
        "Imports are": solution.imports < np.minimum(structure.imports, 0) + floor,
    }
    return [
        f"{what} negative for {listing(products[wrong], 8)}, so these assumptions cannot all be met."
        for what, wrong in below.items()
        if wrong.any()
    ]


def _basis(assumptions: Assumptions, number: int) -> list[str]:
    """Notes on which of the user's assumptions this model uses, and which it does not."""
    used = [name for name in assumptions.given if number in VARIABLES[name].models]
    notes = [f"Set by you: {listing(used)}. The rest is as in the base year." if used else "All as in the base year."]
    if unused := [name for name in assumptions.given if name not in used]:
        notes.append(f"Not used by model {number}: {listing(unused)}.")
    return notes


def run_model(assumptions: Assumptions, number: int, language: str, tolerance: float = net_imports.TOLERANCE) -> Run:
    """Solve one of the MODELS, and give its results by product and for the whole economy."""
    if number == 6:
        assumptions = Assumptions(all_competing(assumptions.structure.accounts), assumptions.given)
    _check_competing(assumptions, number)
    structure = assumptions.structure
    accounts = structure.accounts
    solution, notes, own_tables = _solve(assumptions, number, tolerance, language)

    subject = Words(f"Model {number}, {MODELS[number].en}", f"Modell {number}, {MODELS[number].no}")
    title = title_of(subject, structure, language)
    change = 100 * (solution.output / accounts.output - 1)
    figures = {"output": solution.output, "output_change": change, **_by_good(structure, solution)}
    decimals = {key: decimals_for(accounts.output) for key in figures if key != "output_change"}
    tables = [
        figures_table(title, "product", accounts.goods, figures, language, notes, decimals),
        _totals_table(structure, solution, _basis(assumptions, number), language),
        *own_tables,
    ]
    chart = bar_chart(
        title, accounts.products, {"output_change": change.round(9)}, "output, per cent from the base year", language
    )
    return Run(tables, chart, _impossible(structure, solution))
