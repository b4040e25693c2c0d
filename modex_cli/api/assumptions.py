"""The methods that change assumptions and coefficients."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from modex_cli.api.calls import Calls
from modex_cli.api.frames import readable
from modex_cli.api.words import (
    Assignments,
    Data,
    Values,
    When,
    Words,
    after,
    by_period,
    is_by_period,
    is_pandas,
    listed,
    optional,
    spread,
)
from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import looks_numeric
from modex_cli.core.periods import parse_period

if TYPE_CHECKING:
    from pandas import DataFrame

_RATES_IN_TURN = ("growth", "annual", "mean", "means")  # after these words, the commands take no PERIOD=VALUE


def _refuse_beside_frame(has_more: bool) -> None:
    if has_more:
        raise ModexError("A frame gives its own periods and countries, so it takes nothing beside it.")


class Assumptions(Calls):
    """The part of a workspace that changes assumptions and coefficients."""

    def _path_words(self, values: tuple[Any, ...], start: "When | None") -> list[Any]:
        """The words that give a path, from values in turn or by period."""
        if values and is_by_period(values[-1]):
            return self._call(partial(self._dated_words, values, start))
        return [*values, *after("from", start)]

    def _dated_words(self, values: tuple[Any, ...], start: "When | None") -> list[Any]:
        """The words of a path whose last value is by period. A `start`, if given, must agree with it."""
        pairs = by_period(values[-1], self._session.model.base.per_year)
        pairs.sort(key=lambda pair: parse_period(pair[0]))
        periods = [parse_period(period) for period, _ in pairs]
        if start is not None and parse_period(str(start)) != periods[0]:
            raise ModexError(f"The values start in {periods[0]}, but start is {start}. Leave out start.")
        if not any(word.lower() in _RATES_IN_TURN for word in spread(*values[:-1])):
            return list(values)
        for earlier, later in pairwise(periods):
            if later != earlier + 1:
                raise ModexError(f"These rates need every period in turn, but {later} follows {earlier}.")
        return [*values[:-1], *(rate for _, rate in pairs), "from", str(periods[0])]

    def _countries_and_rates(self, countries: Any, rates: tuple[Any, ...]) -> tuple[Any, ...]:
        """What follows the variable in `exogen`, with a list of countries as one word."""
        if isinstance(countries, Iterator):
            countries = list(countries)  # since it is looked at twice
        first = spread(countries)[:1]
        # KAP needs no country, so these may be rates already.
        are_rates = not rates and (is_by_period(countries) or any(map(looks_numeric, first)))
        if self._session.model.has_units and not are_rates and countries is not None:
            countries = listed(countries)
        return (*optional(countries), *rates)

    def exogen(
        self,
        variable: "str | DataFrame",
        countries: "Values | DataFrame | None" = None,
        *rates: Values,
        start: "When | None" = None,
    ) -> None:
        """Set an assumption: growth in per cent, or levels in your own model, which has no countries.

        Values in turn start after the base or at `start`, and the last holds: `exogen("V", "all", 3, 4)`. A dict,
        or a series indexed by periods, sets those periods: `exogen("G", {2025: 30})`. The prompt's words work too:
        `exogen("G", "shift", 10)`. A frame is read as by `exogen_load`: `exogen(frame)`, or `exogen("R", frame)`.
        """
        has_more = bool(rates) or start is not None
        if is_pandas(variable, "DataFrame") or is_pandas(variable, "Series"):
            _refuse_beside_frame(has_more or countries is not None)
            self.exogen_load(variable)
        elif is_pandas(countries, "DataFrame"):
            _refuse_beside_frame(has_more)
            self.exogen_load(countries, variable=variable)
        else:
            values = self._countries_and_rates(countries, rates)
            self._do("exogen", variable, *self._path_words(values, start))

    def exogen_load(
        self,
        data: Data,
        *,
        levels: bool = False,
        annual: bool = False,
        mean: bool = False,
        where: "Assignments | None" = None,
        variable: "Assignments | None" = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        """Read assumptions from a frame or a file, with a column or a row for each.

        They are growth in per cent unless `levels`; your own model takes levels. For a quarterly model, yearly figures
        need `mean` or `annual`. `variable={"R": "gdp"}` names a series, and `where` chooses rows.
        """
        self._do(
            "exogen",
            "load",
            readable(data),
            levels=levels,
            annual=annual,
            mean=mean,
            where=where,
            variable=variable,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
        )

    def exogen_from(self, scenario: str) -> None:
        """Make the present assumptions those of an archive or dataset."""
        self._do("exogen", "from", scenario)

    def carry(self, baseline: str, scenario: str) -> None:
        """Add the difference between two scenarios to the present assumptions, by calendar period."""
        self._do("exogen", "carry", baseline, scenario)

    def outlook(self) -> None:
        """Take the assumptions from the forecasts that came with the vintage's data."""
        self._do("exogen", "outlook")

    def elast(self, name: str, *values: Words) -> None:
        """Set a coefficient, or a group of them: `elast("MPC", 0.5)`, `elast("import", "SV", 1.8, -0.6)`."""
        self._do("elast", name, *values)

    def tariff(self, importers: Words, exporters: Words, *rates: Values, start: "When | None" = None) -> None:
        """Add a tariff in MODEX, in per cent: in turn from `start` with the last holding, or by period."""
        self._do("tariff", listed(importers), listed(exporters), *self._path_words(rates, start))

    def devalue(self, countries: Words, percent: float, start: "When | None" = None) -> None:
        """Let these countries' currencies fall by so many per cent, for good, in the first year or in `start`."""
        self._do("devalue", listed(countries), percent, after("from", start))

    def group(self, name: str, countries: Words) -> None:
        """Name a group of countries, for use wherever countries are listed."""
        self._do("group", name, listed(countries))

    def adjust(self, equation: "str | DataFrame", *values: Values, start: "When | None" = None) -> None:
        """Put an add-factor on an equation, in turn or by period: `adjust("XEN", 1, 0)`, `adjust("C", {2025: 2})`.

        In your own model, `adjust("data")` reproduces the data, and `adjust(frame)` reads a column for each equation.
        """
        words = ["load", equation] if is_pandas(equation, "DataFrame") else [equation]
        self._do("adjust", *words, *self._path_words(values, start))

    def hold(self, results: Words, *words: Values, start: "When | None" = None) -> None:
        """Hold results of your own model fixed: at the data, `hold("C", "at", 45)`, or `hold("C", {2025: 45})`."""
        self._do("hold", listed(results), *self._path_words(words, start))

    def target(
        self,
        variable: str,
        growth: Values,
        using: str,
        start: "When | None" = None,
        *,
        to: "Words | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """Find and store the path of the assumption `using` that gives a result, and return it before and after.

        `growth` is the wanted growth in per cent, or levels in your own model: in turn, or by period.
        """
        wanted = self._path_words((growth,), start)
        return self.table("target", variable, *wanted, "using", *using.split(), to=to, **options)
