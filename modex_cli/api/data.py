"""The methods that bring in data and models, and estimate and test them."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from modex_cli.api.calls import Calls
from modex_cli.api.frames import as_records, readable
from modex_cli.api.tables import Tables
from modex_cli.api.words import Assignments, Data, When, Word, Words
from modex_cli.files.supplied import Supplied

if TYPE_CHECKING:
    from pandas import DataFrame


def _file_or_text(equations: Any) -> Any:
    """A file's name as it is, and equations as a file's content. Those have an equals sign, or several lines."""
    is_text = isinstance(equations, str) and ("=" in equations or "\n" in equations)
    # Unlike Path.exists, this does not raise for a text that is too long to be a name.
    return Supplied(equations.encode()) if is_text and not os.path.lexists(equations) else equations


class DataAndModels(Calls):
    def usemod(
        self,
        name: str,
        model: Word,
        *data: Data,
        base: "When | None" = None,
        coefficients: "Data | Mapping[str, float] | None" = None,
        show: "Words | None" = None,
        terminal: str | None = None,
        replace: bool = False,
        where: "Assignments | None" = None,
        variable: "Assignments | None" = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        **options: Any,
    ) -> None:
        """Store your own model and its data as the vintage `name`, for `open(..., vintage=name)`.

        `model` is equations in TROLL, EViews, MDL or FRML, as text or a file. `data` are frames or files, and where
        they overlap the later counts. `base` is the last period of history. `coefficients` may be a dict.
        """
        self._do(
            "usemod",
            name,
            _file_or_text(model),
            *(readable(_file_or_text(source)) for source in data),
            base=base,
            coefficients=as_records(coefficients, "name", "value"),
            show=show,
            terminal=terminal,
            replace=replace,
            where=where,
            variable=variable,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            **options,
        )

    def hjelp(
        self,
        name: str,
        *files: Data,
        base: "When | None" = None,
        model: str | None = None,
        forecasts_from: int | None = None,
        replace: bool = False,
        detail: bool = False,
        trade: "Data | None" = None,
        trade_year: int | None = None,
        home: str | None = None,
        countries: "Words | None" = None,
        group: str | None = None,
        gaps: str | None = None,
        exports: "Data | None" = None,
        equations: "Word | None" = None,
        domestic: "Data | None" = None,
        imports: "Data | None" = None,
        taxes: "Data | None" = None,
        goods: "Words | None" = None,
        abroad: "Data | None" = None,
        weights: "Data | None" = None,
        where: "Assignments | None" = None,
        variable: "Assignments | None" = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        **options: Any,
    ) -> Tables:
        """Build the vintage `name` of a built-in model from frames or files of history, and return what it covers.

        `base` is the last period of history. `model` is "modex" unless you say. From `trade` to `gaps` the keywords
        are MODEX's, and from `exports` to `weights` the quarterly models'; `run("help hjelp")` explains each.
        """
        return self.command(
            "hjelp",
            name,
            *map(readable, files),
            base=base,
            model=model,
            forecasts_from=forecasts_from,
            replace=replace,
            detail=detail,
            trade=readable(trade),
            trade_year=trade_year,
            home=home,
            countries=countries,
            group=group,
            gaps=gaps,
            exports=readable(exports),
            equations=_file_or_text(equations),
            domestic=domestic,
            imports=imports,
            taxes=readable(taxes),
            goods=goods,
            abroad=readable(abroad),
            weights=weights,
            where=where,
            variable=variable,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            **options,
        )

    def fetch(
        self,
        name: str,
        *,
        base: int | None = None,
        source: str | None = None,
        home: str | None = None,
        countries: "Words | None" = None,
        trade: "Data | None" = None,
        refresh: bool = False,
        replace: bool = False,
        **options: Any,
    ) -> None:
        """Download today's data, and build and estimate the vintage `name` of MODEX. `source` is "ameco" or "oecd"."""
        self._do(
            "fetch",
            name,
            base=base,
            source=source,
            home=home,
            countries=countries,
            trade=readable(trade),
            refresh=refresh,
            replace=replace,
            **options,
        )

    def inspect(
        self,
        file: Data,
        *,
        all: bool = False,
        where: "Assignments | None" = None,
        variable: "Assignments | None" = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> Tables:
        """The series that modex finds in a frame or a file. `messages` then has its layout and how to load it."""
        return self.command(
            "inspect",
            readable(file),
            all=all,
            where=where,
            variable=variable,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            to=to,
            **options,
        )

    def equations(self, *words: Words, model: str | None = None, to: "Word | None" = None, **options: Any) -> Tables:
        """The model's equations, or those of the variable that the words name."""
        return self.command("equations", *words, model=model, to=to, **options)

    def estimate(
        self,
        *words: Words,
        method: str | None = None,
        fix: "Assignments | None" = None,
        dry_run: bool = False,
        detail: bool = False,
        vintage: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> Tables:
        """Fit the equations on the vintage's history, and store the estimates unless `dry_run`.

        The words may name an equation, countries, and the first and last period. `fix={"SIGMA": 1}` keeps a value.
        """
        return self.command(
            "estimate",
            *words,
            method=method,
            fix=fix,
            dry_run=dry_run,
            detail=detail,
            vintage=vintage,
            to=to,
            **options,
        )

    def track(
        self,
        *words: Words,
        static: bool = False,
        published: bool = False,
        plot: bool = False,
        vintage: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> Tables:
        """How the model follows history, given the actual assumptions. The words may name a result and the periods."""
        return self.command(
            "track", *words, static=static, published=published, plot=plot, vintage=vintage, to=to, **options
        )

    def backtest(
        self,
        *words: Words,
        years: int | None = None,
        sample: int | None = None,
        method: str | None = None,
        detail: bool = False,
        vintage: str | None = None,
        to: "Word | None" = None,
        **options: Any,
    ) -> "DataFrame":
        """The errors of forecasts from past origins, each estimated on what was known then, beside a trend's."""
        return self.table(
            "backtest",
            *words,
            years=years,
            sample=sample,
            method=method,
            detail=detail,
            vintage=vintage,
            to=to,
            **options,
        )
