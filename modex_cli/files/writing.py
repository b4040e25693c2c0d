"""Tables and charts to a file, in the format that its suffix names."""

from collections.abc import Sequence
from pathlib import Path

from modex_cli.core.errors import ModexError, listing
from modex_cli.core.output import Chart, Output, Table
from modex_cli.files.delimited import csv_text, json_records, json_table
from modex_cli.files.text import write_atomically

TABLE_SUFFIXES = (".csv", ".json", ".xlsx")
CHART_SUFFIXES = (".png", ".svg")
SUFFIXES = (*TABLE_SUFFIXES, ".html", *CHART_SUFFIXES)


def check_suffix(path: Path, allowed: Sequence[str] = SUFFIXES) -> str:
    """A file's suffix in lower case. One that is not `allowed` is refused."""
    if path.suffix.lower() not in allowed:
        raise ModexError(f"Cannot tell which format to write {path} in. End its name with: {listing(allowed)}.")
    return path.suffix.lower()


def _picture(charts: list[Chart], tables: list[Table], form: str) -> bytes:
    if not charts:
        raise ModexError(f"There is no chart to draw. Tables go to {listing(TABLE_SUFFIXES)} or .html.")
    from modex_cli.files.figures import figure

    if len(tables) == len(charts) == 1 and charts[0].repeats_table and not charts[0].notes:
        charts = [charts[0]._replace(notes=tables[0].notes)]  # the picture has to stand without its table
    return figure(charts, form)


def _table_file(tables: list[Table], suffix: str) -> bytes:
    if not tables:
        raise ModexError("There is no table to write.")
    if suffix == ".xlsx":
        from modex_cli.files.excel.workbook import workbook

        return workbook(tables)
    if suffix == ".csv":
        return "\n".join(map(csv_text, tables)).encode()
    if len(tables) == 1:
        return f"{json_records(tables[0])}\n".encode()
    text = ",\n".join(map(json_table, tables))
    return f"[{text}]\n".encode()


def _render(outputs: Sequence[Output], suffix: str, title: str) -> bytes:
    if suffix == ".html":
        from modex_cli.files.page import page

        return page(title, outputs).encode()
    tables = [output for output in outputs if isinstance(output, Table)]
    charts = [output for output in outputs if isinstance(output, Chart)]
    if suffix in CHART_SUFFIXES:
        return _picture(charts, tables, suffix[1:])
    return _table_file(tables or [chart.as_table() for chart in charts], suffix)


def write_outputs(path: Path, outputs: Sequence[Output], title: str) -> None:
    """Write tables and charts in the format that the file's suffix names. `title` heads an HTML page."""
    write_atomically(path, _render(outputs, check_suffix(path), title))
