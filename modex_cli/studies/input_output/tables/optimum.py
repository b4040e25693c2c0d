"""Model 7's own tables: shadow prices, the use of resources and the gain from trade."""

import numpy as np

from modex_cli.core.output import Table
from modex_cli.core.words import Words
from modex_cli.studies.input_output.arithmetic.assumptions import Assumptions
from modex_cli.studies.input_output.arithmetic.forecasts import Solution
from modex_cli.studies.input_output.arithmetic.programme import Gain, Resource, gain_from_trade
from modex_cli.studies.input_output.tables.headings import decimals_for, figures_table


def _resource_table(found: Gain, resources: dict[str, Resource], language: str) -> Table:
    figures = {
        "supply": np.array([resource.supply for resource in resources.values()]),
        "used": np.array([resource.per_output @ found.trade.output for resource in resources.values()]),
        "shadow_price": np.array(list(found.trade.resource_prices.values())),
        "autarky_price": np.array(list(found.autarky.resource_prices.values())),
    }
    notes = []
    if len(resources) > 1 and np.allclose(figures["used"], figures["supply"], rtol=1e-7, atol=0):
        notes.append(
            "Both are fully used, as in the base year, so the shadow prices are not unique: more of one alone may "
            "add nothing. Shift labour or capital to leave one scarce."
        )
    title = Words("Resources", "Ressurser").within(language)
    return figures_table(
        title, "resource", list(resources), figures, language, notes, {"shadow_price": None, "autarky_price": None}
    )


def _gain_table(found: Gain, decimals: int | None, language: str) -> Table:
    trade = np.array([found.trade.level, found.surplus, found.trade.level + found.surplus])
    autarky = np.array([found.autarky.level, found.autarky_surplus, found.autarky.level + found.autarky_surplus])
    figures = {"trade": trade, "autarky": autarky, "gain": trade - autarky}
    notes = [
        "C is final demand at home for competing goods. Without trade their net imports are 0, while non-competing "
        "imports go on. The gain from trade is the last figure: the gain in C, corrected for the trade balance. "
        "It can be negative, as the given trade need not be the best."
    ]
    title = Words("The gain from trade", "Gevinsten ved handel").within(language)
    return figures_table(
        title, "item", ["C", "surplus", "C + surplus"], figures, language, notes, dict.fromkeys(figures, decimals)
    )


def optimum_tables(assumptions: Assumptions, language: str) -> tuple[Solution, list[str], list[Table]]:
    """Model 7's solution, its notes, and its tables of shadow prices, resources and the gain from trade."""
    structure = assumptions.structure
    accounts = structure.accounts
    notes = []
    measures = {"labour": assumptions.labour_measure}
    if measures["labour"] != "employment":
        notes.append(f"The table has no employment, so labour is measured by {measures['labour'].replace('_', ' ')}.")
    if "capital" in accounts.factors:
        measures["capital"] = "capital"
    else:
        notes.append("The table has no capital stock, so labour is the only limit.")
    resources = {
        name: Resource(accounts.per_output(factor), assumptions.values(name)[0]) for name, factor in measures.items()
    }
    found = gain_from_trade(structure, assumptions.demand(), assumptions.values("imports"), resources)
    if not structure.imports.any():
        notes.append("No imports count as competing here, so the gain from trade only reflects what is exported.")
    places = decimals_for(accounts.output)
    figures = {
        "shadow_price": found.trade.product_prices,
        "unused": found.trade.unused,
        "autarky_output": found.autarky.output,
        "autarky_price": found.autarky.product_prices,
    }
    prices = figures_table(
        Words("Shadow prices", "Skyggepriser").within(language),
        "product",
        accounts.products,
        figures,
        language,
        ["The final demand at home that one more unit imported gives, or one more unit exported costs."],
        {"shadow_price": 4, "autarky_price": 4, "unused": places, "autarky_output": places},
    )
    return (
        found.solution,
        notes,
        [prices, _resource_table(found, resources, language), _gain_table(found, places, language)],
    )
