"""The methods of the structural models: input-output analysis, the world model and NORDHAND."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from modex_cli.api.calls import Calls
from modex_cli.api.frames import as_records, readable
from modex_cli.api.tables import Tables
from modex_cli.api.words import Assignments, Data, Word, Words, listed, optional
from modex_cli.core.errors import ModexError

if TYPE_CHECKING:
    from pandas import DataFrame


class Studies(Calls):
    def nordhand(self, *words: "Words | DataFrame", **options: Any) -> Tables:
        """Run any `nordhand` command from its words and options: `nordhand("imports", "SV", 10, by="good")`."""
        return self.command("nordhand", *words, **options)

    def io(self, *words: "Words | DataFrame", **options: Any) -> Tables:
        """Run any `io` command from its words and options: `io("multipliers", ratios=True)`."""
        return self.command("io", *words, **options)

    def io_load(
        self,
        domestic: Data,
        imports: "Data | None" = None,
        *,
        employment: "Data | None" = None,
        capital: "Data | None" = None,
        row: "Assignments | None" = None,
        column: "Assignments | None" = None,
        products: int | None = None,
        tolerance: float | None = None,
        table: str | None = None,
        imports_table: str | None = None,
        imports_sheet: str | None = None,
        where: "Assignments | None" = None,
        variable: "Assignments | None" = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        """Load an input-output table, and perhaps its import matrix, from frames or files.

        The labels of a MultiIndex are joined, so that (NOR, C24) is NOR_C24. `row={"imports": "M"}` names a row's
        role, and `column` a column's. `messages` then says what was taken as what.
        """
        self._do(
            "io",
            "load",
            domestic,
            *optional(imports),
            employment=readable(employment),
            capital=readable(capital),
            row=row,
            column=column,
            products=products,
            tolerance=tolerance,
            table=table,
            imports_table=imports_table,
            imports_sheet=imports_sheet,
            where=where,
            variable=variable,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
        )

    def io_tariff(
        self,
        importers: "Words | Data",
        exporters: "Words | None" = None,
        percent: float | None = None,
        *,
        sectors: "Words | None" = None,
    ) -> None:
        """Set a tariff on an inter-country table, on goods unless you name `sectors`. A rate of 0 removes one.

        A frame or a file alone is a schedule, with the columns importer, exporter, percent and perhaps sector.
        """
        if exporters is None and percent is None and sectors is None:
            self._do("io", "tariff", "load", importers)
        elif exporters is None or percent is None:
            raise ModexError('Give importers, exporters and a rate, as in io_tariff("US", "all", 15), or a schedule.')
        else:
            chosen = [] if sectors is None else ["for", listed(sectors)]
            self._do("io", "tariff", listed(importers), listed(exporters), percent, chosen)

    def io_world(
        self,
        country: str | None = None,
        *,
        theta: "float | Data | Mapping[str, float] | None" = None,
        name: str | None = None,
        plot: bool = False,
        to: "Word | None" = None,
        **options: Any,
    ) -> Tables:
        """The tariffs' effects on every country in general equilibrium, and on one `country`'s markets and sectors.

        `theta` is the trade elasticity: 1 unless you give a number, or a dict by sector. `name` is the stored result's.
        """
        words = ["io", "world"] if country is None else ["io", "world", "--for", country]
        return self.command(*words, theta=as_records(theta, "sector", "theta"), name=name, plot=plot, to=to, **options)
