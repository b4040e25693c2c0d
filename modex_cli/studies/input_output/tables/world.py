"""The effects of tariffs on every country, and on one country's markets and sectors."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modex_cli.core.arrays import Array
from modex_cli.core.errors import counted
from modex_cli.core.output import NAME, Cell, Chart, Column, Line, NamedRows, Table, cell
from modex_cli.core.words import Words
from modex_cli.studies.input_output.arithmetic.world_effects import Effects, Flows, percent_above
from modex_cli.studies.input_output.labels.economies import Economies
from modex_cli.studies.input_output.labels.sectors import Sectors
from modex_cli.studies.input_output.tables.base_year import TOTAL
from modex_cli.studies.input_output.tables.headings import heading

MOST_ROWS = 10  # that lead a table on the screen
_ASSUMES = "The model assumes the long run, full employment and fixed trade deficits."
_PER_CENT_DECIMALS = 2
_BASE_DIGITS = 4  # of the total in the base year, at least

Figures = Mapping[Column, Array]


class Run(NamedTuple):
    """The effects at one choice of theta, and how that is written: `1`, or `2 to 8` if it varies by sector."""

    theta: str
    effects: Effects


class WorldReport(NamedTuple):
    """Makes the tables and the chart of `io world`."""

    table_name: str
    tariffs: str  # in words
    economies: Economies
    sectors: Sectors
    run: Run
    second: Run | None  # at another theta, to show how much hangs on it
    focus: str | None  # the country asked for
    language: str

    def _title(self, english: str, norwegian: str) -> str:
        return Words(english, norwegian).within(self.language)

    def _name(self, code: str) -> str:
        return self.economies.name(code).within(self.language)

    def _percent(self, key: str, label: str = "", group: str = "", *, shown: bool = True) -> Column:
        return Column(key, heading(label or key, self.language), _PER_CENT_DECIMALS, group, shown)

    def _table(
        self, title: str, stub: str, rows: Sequence[tuple[int, str, str]], figures: Figures, notes: Sequence[str]
    ) -> Table:
        """`rows` has each row's position in the figures, its code and its name."""
        cells: list[list[Cell]] = [
            [code, *(cell(values[at]) for values in figures.values()), name] for at, code, name in rows
        ]
        return NamedRows(title, [Column(stub, heading(stub, self.language)), *figures, NAME], cells, notes)

    def _country_order(self) -> list[int]:
        """The country asked for, and then the others by the size of the effect on real income."""
        order = np.argsort(-np.abs(self.run.effects.real_income), kind="stable").tolist()
        return sorted(order, key=lambda at: self.economies.codes[at] != self.focus)

    def countries(self) -> Table:
        """The effects on each country's real income, trade and tariff revenue."""
        effects = self.run.effects
        codes = self.economies.codes
        group = f"Theta {self.run.theta}"
        figures = {
            self._percent("real_income", group=group): effects.real_income,
            self._percent("exports", group=group): effects.exports,
            self._percent("imports", group=group): effects.imports,
            self._percent("revenue", group=group): effects.revenue,
        }
        if self.second:
            theta, other = self.second
            figures[self._percent(f"real_income_theta{theta}", "real_income", f"Theta {theta}")] = other.real_income
            figures[self._percent(f"exports_theta{theta}", "exports", f"Theta {theta}")] = other.exports
        figures[Column("wage", shown=False)] = effects.wage
        figures[Column("price", shown=False)] = effects.price
        title = self._title("Effects of the tariffs, per cent", "Virkninger av tollen, prosent")
        notes = [
            f"Tariffs: {self.tariffs}.",
            "Trade is in volume, and revenue in per cent of the base year's value added.",
            _ASSUMES,
        ]
        rows = [(at, codes[at], self._name(codes[at])) for at in self._country_order()]
        return self._table(f"{title}: {self.table_name}", "country", rows, figures, notes)

    def _flow_figures(self, key: str, flows: Flows) -> Figures:
        """The base year's level and the change in volume, with their total. Programs also get the change in value."""
        flows = flows.with_total()
        group = heading(key, self.language)
        whole_digits = len(f"{abs(flows.base[-1]):.0f}")
        base = Column(f"{key}_base", heading("base", self.language), max(_BASE_DIGITS - whole_digits, 0), group)
        return {
            base: flows.base,
            self._percent(f"{key}_change", "output_change", group): flows.change,
            Column(f"{key}_value_change", shown=False): percent_above(flows.value, flows.base),
        }

    def markets(self, country: str) -> Table:
        """One country's exports to each of the others."""
        codes = self.economies.codes
        exports = self.run.effects.trade.sold_by(codes.index(country)).summed(0)
        rows = [(at, codes[at], self._name(codes[at])) for at in _largest_first(exports) if codes[at] != country]
        title = self._title("exports by market", "eksport etter marked")
        return self._table(
            f"{self._name(country)}: {title}, theta {self.run.theta}",
            "market",
            [*rows, (len(codes), TOTAL, "")],
            self._flow_figures("exports", exports),
            [],
        )

    def by_sector(self, country: str) -> Table:
        """One country's exports and output in each sector."""
        codes = self.sectors.codes
        seller = self.economies.codes.index(country)
        exports = self.run.effects.trade.sold_by(seller).summed(1)
        output = self.run.effects.sales.sold_by(seller).summed(1)
        rows = [(at, codes[at], self.sectors.name(codes[at]).within(self.language)) for at in _largest_first(output)]
        title = self._title("exports and output by sector", "eksport og produksjon etter næring")
        return self._table(
            f"{self._name(country)}: {title}, theta {self.run.theta}",
            "sector",
            [*rows, (len(codes), TOTAL, "")],
            {**self._flow_figures("exports", exports), **self._flow_figures("output", output)},
            [],
        )

    def tables(self) -> list[Table]:
        if self.focus is None:
            return [self.countries()]
        return [self.countries(), self.markets(self.focus), self.by_sector(self.focus)]

    def chart(self) -> Chart:
        """Real income in the countries that lead the table."""
        order = self._country_order()[:MOST_ROWS]
        runs = [self.run, self.second] if self.second else [self.run]
        lines = [Line(f"Theta {theta}", [*map(cell, effects.real_income[order])]) for theta, effects in runs]
        names = [self._name(self.economies.codes[at]) for at in order]
        title = self._title("Real income with the tariffs", "Realinntekt med tollen")
        unit = self._title("per cent, in the long run", "prosent, på lang sikt")
        notes = [f"Tariffs: {self.tariffs}."]
        if len(order) < len(self.economies.codes):
            notes.insert(0, f"{len(order)} of {len(self.economies.codes)} countries.")
        return Chart(f"{title}: {self.table_name}", names, lines, unit, kind="bar", notes=notes)


def _largest_first(flows: Flows) -> list[int]:
    """Positions by the size of the change in volume, so that a tiny flow's large per cent does not lead."""
    changes = np.abs(flows.base * np.nan_to_num(flows.change))
    return np.lexsort((-flows.base, -changes)).tolist()


def leading_rows(table: Table, always: Collection[str]) -> Table:
    """A long table cut to its first rows, those labelled `always` and its total, for the screen."""
    rows = [row for at, row in enumerate(table.rows) if at < MOST_ROWS or row[0] in (*always, TOTAL)]
    left_out = len(table.rows) - len(rows)
    if not left_out:
        return table
    return table._replace(rows=rows, notes=[f"Not shown: {counted(left_out, 'row')} with less change.", *table.notes])
