"""The options that every command which reads a user's table shares."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from modex_cli.core.errors import ModexError, choose, quoted
from modex_cli.session.command import Arguments
from modex_cli.session.session import Session

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions
    from modex_cli.files.reading.options import Condition, Naming

FILE_OPTIONS = {
    "--where COLUMN=VALUE": "take only these rows; repeat it, or part values with commas",
    "--variable NAME[:COUNTRY][=SERIES]": "say what a series or column is, as in R=gdp or GDP:USA=GDPC1",
    "--sheet NAME": "a workbook's sheet, or a file in a zip",
    "--decimal point|comma": "the file's decimal mark, where it could be either",
    "--encoding NAME": "the file's encoding, where it is neither Unicode nor Windows-1252",
}
FILE_OPTION_NAMES = tuple(spelling.split()[0] for spelling in FILE_OPTIONS)


def refuse_file_options(arguments: Arguments, form_with_file: str) -> None:
    """Raise if a command that reads no file was told how to read one. The error names the form that does read one."""
    for option in FILE_OPTION_NAMES:
        if arguments.flag(option):
            raise ModexError(f"{option} is for {form_with_file}.")


def _conditions(arguments: Arguments) -> "list[Condition]":
    """What --where asks for, with one condition for each column."""
    from modex_cli.files.reading.options import Condition

    conditions: dict[str, Condition] = {}
    for word in arguments.options("--where"):
        column, _, value = map(str.strip, word.partition("="))
        if not column or not value:
            raise ModexError(
                f'Give --where as COLUMN=VALUE, not {quoted(word)}. With spaces, quote it all: --where "Unit=Per cent".'
            )
        conditions.setdefault(column.casefold(), Condition(column, [])).values.append(value)
    return list(conditions.values())


def _namings(arguments: Arguments) -> "list[Naming]":
    """What each --variable says that a series is."""
    from modex_cli.files.reading.options import Naming

    namings = []
    for word in arguments.options("--variable"):
        name, _, series = map(str.strip, word.partition("="))
        variable, _, country = name.partition(":")
        if not variable:
            raise ModexError(f"Give --variable as NAME, NAME=SERIES or NAME:COUNTRY=SERIES, not {quoted(word)}.")
        namings.append(Naming(variable, country, series))
    return namings


def read_options(
    arguments: Arguments, countries: Collection[str] = (), session: Session | None = None
) -> "ReadOptions":
    """How a command's options say to read a file. `countries` are the ISO3 codes that the file is expected to have."""
    from modex_cli.files.reading.options import ReadOptions

    conditions = _conditions(arguments)
    namings = _namings(arguments)
    decimal = arguments.option("--decimal")
    if decimal:
        decimal = choose(decimal, ("point", "comma"), "decimal mark")
    sheet = arguments.option("--sheet")
    encoding = arguments.option("--encoding")
    listener = session.console if session else None
    return ReadOptions(decimal, sheet, encoding, countries, conditions, namings, listener=listener)
