"""The methods that solve scenarios, and compare, draw and write their results."""

from functools import partial
from typing import TYPE_CHECKING, Any

from modex_cli.analysis.scenarios.simulation import Solution, solved_series, stored_series
from modex_cli.api.calls import Calls
from modex_cli.api.tables import Tables, wide_frame
from modex_cli.api.words import Assignments, When, Word, Words, after, optional, spread
from modex_cli.session.references import names_case, resolve

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Results(Calls):
    def _solution(self, scenario: str | None, growth: bool) -> Solution:
        if scenario is None:
            state = self._session.archive.state()
            return solved_series(state.model, state.scenario, growth=growth)
        case = resolve(self._session, scenario)
        return stored_series(case.model, case.result(), growth=growth)

    def solve(self, scenario: str | None = None, *, growth: bool = False) -> "DataFrame":
        """The forecast from the present assumptions, or of a named `scenario`, as a wide frame. Nothing is stored.

        It has a PeriodIndex, and a column for each variable, or for each (variable, unit) in a model with countries or
        goods. It holds levels in your own model, and else indices with the base at 100. `growth` gives per cent.
        """
        solution = self._call(partial(self._solution, scenario, growth))
        self._session.tell(solution.notes)
        return wide_frame(solution.first, solution.keys, solution.values)

    def simulate(self, name: str, dataset: str | None = None, *, label: str | None = None) -> "DataFrame":
        """Solve the present assumptions, or those of `dataset`, and store the result. Returns it as `result` does.

        `label` is its name in tables, charts and reports.
        """
        self._do("simuler", name, after("from", dataset), label=label)
        return self.result(name)

    def result(self, name: str | None = None, *, history: bool = False) -> "DataFrame":
        """A stored result, or the last, as a long frame: the series of `export` that have an index or a level."""
        archive = self._session.archive
        frame = self.table("export", "-", "from", name or archive.result_name(), history=history)
        return frame[frame["variable"].isin({variable for variable, _ in archive.result(name).growth})]

    def diff(
        self,
        first: str,
        second: str,
        *,
        for_: "Words | None" = None,
        percent: bool = False,
        to: "Word | None" = None,
        **options: Any,
    ) -> Tables:
        """The tables of what differs between two scenarios or vintages; none if nothing does.

        `for_` chooses countries or variables, and `percent` gives your own model's differences in per cent.
        """
        return self.command("diff", first, second, for_=for_, percent=percent, to=to, **options)

    def compare(
        self,
        variable: str,
        baseline: str,
        *scenarios: Words,
        percent: bool = False,
        plot: bool = False,
        title: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """Each scenario's effect on one result, with a row for each scenario and a column for each period.

        Effects are per cent of the baseline's level. In your own model they are differences, unless `percent`.
        """
        words = ["compare", variable, baseline, *scenarios]
        return self.table(*words, percent=percent, plot=plot, title=title, to=to, **options)

    def explain(
        self,
        variable: str,
        first: str,
        second: str,
        *,
        by: "Words | None" = None,
        plot: bool = False,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """What each assumption adds to a result's difference between two scenarios. `by="country"` splits by that."""
        return self.table("explain", variable, first, second, by=by, plot=plot, to=to, **options)

    def multipliers(
        self,
        variable: "Words | None" = None,
        scenario: str | None = None,
        *,
        by: "Words | None" = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """How a result answers a small, lasting change in each assumption, period by period."""
        results = [word for word in spread(*optional(variable)) if word]
        return self.table("multipliers", results, after("from", scenario), by=by, to=to, **options)

    def fan(
        self,
        variable: str,
        *scenarios: Words,
        sd: "Assignments | None" = None,
        common: "Assignments | None" = None,
        estimated: "Words | None" = None,
        draws: int | None = None,
        seed: int | None = None,
        percentiles: "Words | None" = None,
        growth: bool = False,
        no_plot: bool = False,
        title: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """The bands of the present assumptions, of one scenario, or with two of the second's effect.

        `sd={"V": 1}` draws each country's assumption apart, and `common` all alike. `estimated` is "coefficients" or
        "residuals". `last_figure()` then draws the fan.
        """
        return self.table(
            "fan",
            variable,
            *scenarios,
            sd=sd,
            common=common,
            estimated=estimated,
            draws=draws,
            seed=seed,
            percentiles=percentiles,
            growth=growth,
            no_plot=no_plot,
            title=title,
            to=to,
            **options,
        )

    def sweep(
        self,
        variable: str,
        over: str,
        low: float,
        high: float,
        scenario: str | None = None,
        *,
        steps: int | None = None,
        against: str | None = None,
        shift: bool = False,
        plot: bool = False,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """A result as the coefficient or assumption `over` runs from `low` to `high`.

        `against` names a baseline, and gives the effect at each value. `shift` adds the values to the assumption.
        """
        words = ["sweep", variable, *over.split(), low, high, after("from", scenario)]
        return self.table(*words, steps=steps, against=against, shift=shift, plot=plot, to=to, **options)

    def plot(
        self,
        variable: Words,
        *scenarios: Words,
        growth: bool = False,
        difference: bool = False,
        since: "When | None" = None,
        title: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame | None":
        """The numbers of the chart that `figure` draws, or None if `to` names a file to draw it in."""
        words = ["plot", variable, *scenarios]
        frames = self.command(*words, growth=growth, difference=difference, since=since, title=title, to=to, **options)
        return frames[0] if frames else None

    def figure(
        self,
        variable: Words,
        *scenarios: Words,
        growth: bool = False,
        difference: bool = False,
        since: "When | None" = None,
        title: str | None = None,
    ) -> "Figure":
        """A variable after its history, as a matplotlib figure, with a line for each scenario.

        With no scenario it shows the present assumptions, as `solve` does. `difference` draws each scenario's effect
        against the first.
        """
        session = self._session
        is_named = any(names_case(session, word) for word in spread(*scenarios))  # a word may be a country instead
        present = [] if is_named else [f"{session.archive.name}/"]
        self._do("plot", variable, *scenarios, present, growth=growth, difference=difference, since=since, title=title)
        return self.last_figure()

    def show(self, *words: Words, **options: Any) -> Tables:
        """The assumptions, or what the words name: `show("V")`, `show("variables")`, `show("markets")`."""
        return self.command("show", *words, **options)

    def report(
        self,
        file: Word,
        *scenarios: Words,
        for_: "Words | None" = None,
        detail: bool = False,
        title: str | None = None,
        **options: Any,
    ) -> None:
        """Write a note (.html) or a workbook (.xlsx) on some scenarios. The first is the baseline."""
        self._do("report", file, *scenarios, for_=for_, detail=detail, title=title, **options)

    def export(self, file: Word, name: str | None = None, *, history: bool = False, **options: Any) -> None:
        """Write a stored result, or the last, to .csv, .json or .xlsx."""
        self._do("export", file, after("from", name), history=history, **options)
