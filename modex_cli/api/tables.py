"""What commands show, as pandas frames."""

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import TYPE_CHECKING, Any

from modex_cli.core.arrays import Array
from modex_cli.core.errors import listing, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.output import Chart, Output
from modex_cli.core.periods import Period
from modex_cli.models.declaration import SCALAR

if TYPE_CHECKING:
    import pandas as pd


def frame_of(output: Output) -> "pd.DataFrame":
    """A table, or a chart's numbers, with the columns of `--format csv`. Its title and notes are in `attrs`."""
    import pandas as pd

    table = output.as_table() if isinstance(output, Chart) else output
    frame = pd.DataFrame(list(table.rows), columns=[column.key for column in table.columns])
    frame.attrs.update(title=table.title, notes=list(table.notes))
    return frame


class Tables(list["pd.DataFrame"]):
    """The tables of one call, as a list of frames. Any words of its title also give a table: `tables["by market"]`."""

    @property
    def names(self) -> list[str]:
        """The tables' titles, in order."""
        return [frame.attrs["title"] for frame in self]

    def _named(self, name: str) -> "pd.DataFrame":
        """The one table whose title is `name`, else starts with it, else holds it."""
        wanted = name.casefold()
        titles = [title.casefold() for title in self.names]
        for fits in (str.__eq__, str.startswith, str.__contains__):
            found = [frame for frame, title in zip(self, titles, strict=True) if fits(title, wanted)]
            if len(found) == 1:
                return found[0]
        cause = "Several tables have" if found else "No table has"
        raise KeyError(f"{cause} {quoted(name)} in the title. The titles are: {listing(map(repr, self.names))}.")

    def __getitem__(self, key: Any) -> Any:
        return self._named(key) if isinstance(key, str) else super().__getitem__(key)

    def _repr_html_(self) -> str:
        parts = []
        for frame in self:
            parts.append(f"<p><b>{escape(frame.attrs['title'])}</b></p>{frame.to_html(index=False, max_rows=30)}")
            parts += [f"<p>{escape(note)}</p>" for note in frame.attrs["notes"]]
        return "".join(parts) or "<p>No tables.</p>"


# Making an index takes longer than solving MODEX, and a loop needs the same ones again and again.
@lru_cache(maxsize=16)
def _period_index(first: Period, count: int) -> "pd.PeriodIndex":
    import pandas as pd

    return pd.period_range(str(first), periods=count, freq="Y" if first.per_year == 1 else "Q", name="period")


@lru_cache(maxsize=16)
def _series_index(keys: tuple[Key, ...]) -> "pd.Index":
    import pandas as pd

    if all(unit == SCALAR for _, unit in keys):
        return pd.Index([variable for variable, _ in keys], name="variable")
    return pd.MultiIndex.from_tuples(keys, names=["variable", "unit"])


def wide_frame(first: Period, keys: Sequence[Key], values: Array) -> "pd.DataFrame":
    """Series as columns, by period from `first`. `values` has a row for each of the `keys`."""
    import pandas as pd

    periods = _period_index(first, values.shape[1]).copy()
    return pd.DataFrame(values.T, index=periods, columns=_series_index(tuple(keys)).copy())
