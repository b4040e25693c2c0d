import io
import zipfile

import pytest

from modex_cli.core.errors import ModexError
from modex_cli.files.reading import ReadOptions, read_panel


@pytest.fixture
def file(tmp_path):
    """Write text or bytes, and return the path."""

    def write(content, name="t.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def values(file):
    """A file's series as {"variable unit qualifiers": {"period": value}}."""

    def read(content, **options):
        panel = read_panel(file(content), ReadOptions(**options))
        return {
            " ".join(filter(None, (key.variable, key.unit, *key.qualifiers))): {
                str(series.start + step): value for step, value in enumerate(series.values.tolist()) if value == value
            }
            for key, series in panel.series.items()
        }

    return read


@pytest.fixture
def refusal(file):
    """The message that a reader refuses some content with."""

    def read(content, reader=read_panel, **options):
        with pytest.raises(ModexError) as caught:
            reader(file(content), ReadOptions(**options))
        return str(caught.value)

    return read


@pytest.fixture
def zipped():
    def pack(members, method=zipfile.ZIP_DEFLATED):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", method) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return buffer.getvalue()

    return pack


@pytest.fixture
def workbook():
    """An xlsx file from rows by sheet name. A cell may be a pair of its value and its number format."""
    from openpyxl import Workbook

    def build(**sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for line, row in enumerate(rows, 1):
                for column, content in enumerate(row, 1):
                    value, shown = content if isinstance(content, tuple) else (content, None)
                    cell = sheet.cell(line, column, value)
                    cell.number_format = shown or cell.number_format
        buffer = io.BytesIO()
        book.save(buffer)
        return buffer.getvalue()

    return build
