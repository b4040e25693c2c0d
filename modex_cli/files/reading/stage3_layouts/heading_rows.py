"""Headers of one row or several, as labels for the columns of values."""

import re

from modex_cli.core.countries import find_country, name_key
from modex_cli.files.reading.cells.countries import holds_countries
from modex_cli.files.reading.cells.dates import is_time
from modex_cli.files.reading.cells.headings import MEASURES, QUARTER_HEADINGS, may_be_country, role_of, stem
from modex_cli.files.reading.cells.quarters import cell_quarter, quarter_number
from modex_cli.files.reading.cells.text import is_figure, is_missing
from modex_cli.files.reading.cells.units import are_units
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage3_layouts.dimensions import Dimension

_VARIABLE_AND_COUNTRY = re.compile(r"(.{1,60}?)[ _.:/(-]+([A-ZÆØÅ][^_.:/()]+)\)?")  # V_NO, or GDP (Sweden)
_NAME_AND_PERIOD = re.compile(r"(?P<name>.+)[ _](?P<period>[^ _]+)")  # Value 1988
_PERIOD_AND_NAME = re.compile(r"(?P<period>[^ _]+)[ _](?P<name>.+)")  # 1988_value


def _continues_header(row: list[str], tiers: list[Tier], start: int) -> bool:
    """Whether the row under these tiers is one more row of headings. `start` is the table's first column."""
    corner = row[start]
    if corner and not role_of(corner):
        return False
    if any(cell not in ("", "NA") and is_missing(cell) for cell in row):  # NA may be Namibia
        return False
    figures = [cell for cell in row if is_figure(cell) or is_time(cell)]
    if not figures:
        return True
    return not may_be_country(corner) and _figures_are_headings(figures, row, tiers, start)


def _figures_are_headings(figures: list[str], row: list[str], tiers: list[Tier], start: int) -> bool:
    """Whether the figures in the row under these tiers are quarters, periods or codes that head their columns."""
    headings = [cell for tier in tiers for cell in tier.cells]
    if any(map(is_time, headings)):
        return _numbers_quarters(row, tiers[-1], start)
    if row[start] and "period" in (role_of(row[start]), role_of(tiers[0].cells[start])):
        return True  # codes such as 15 and 25, or years
    return len(figures) > 1 and all(map(is_time, figures)) and "period" not in map(role_of, headings)


def _numbers_quarters(row: list[str], years: Tier, start: int) -> bool:
    """Whether a row under the years holds their quarters as 1 to 4, and not figures."""
    if not all(quarter_number(cell) for cell in row if is_figure(cell) or is_time(cell)):
        return False
    over = [year for year, cell in zip(years.cells, row, strict=True) if is_figure(cell)]
    shares_years = "" in over or len(set(over)) < len(over)
    return shares_years or stem(row[start]) in QUARTER_HEADINGS


def holds_quarters(cells: list[str]) -> bool:
    """Whether a row of headings gives the quarters of the years above or below it."""
    labels = set(cells) - {""}
    are_numbers = len(labels) > 1 and all(map(quarter_number, labels))
    return are_numbers or any(map(cell_quarter, labels))


def holds_units(tier: Tier, above: Tier, values: list[int]) -> bool:
    """Whether a row without a label of its own gives the units of the variables that are named above it."""
    own_labels = set(tier.cells[: values[0]]) - {""}
    labels = [tier.cells[column] for column in values if tier.cells[column]]
    if any(role_of(label) != "period" for label in own_labels) or all(name_key(label) in MEASURES for label in labels):
        return False
    if holds_countries(labels) or holds_countries(above.cells[column] for column in values):
        return False
    return are_units(labels)


def take_tiers(block: Block, start: int) -> list[Tier]:
    """The header and the rows that continue it, top first. `start` is the table's first column."""
    tiers = [block.header]
    while block.may_take_tier(len(tiers)) and _continues_header(block.rows[0], tiers, start):
        tiers.append(block.take_tier())
    return tiers


def split_periods(tier: Tier) -> list[Tier]:
    """Headings such as `Value 1988` as two rows, of names and of periods. Others stay as they are."""
    names = [""] * len(tier.cells)
    periods = list(tier.cells)
    for column, cell in enumerate(tier.cells):
        for found in (_NAME_AND_PERIOD.fullmatch(cell[:200]), _PERIOD_AND_NAME.fullmatch(cell[:200])):
            if found and is_time(found["period"]):
                names[column] = found["name"]
                periods[column] = found["period"]
    return [Tier(names, tier.line), Tier(periods, tier.line)] if sum(map(bool, names)) > 1 else [tier]


def upper_tiers(block: Block, stubs: list[int], values: list[int]) -> list[Tier]:
    """The rows above the header that label its columns rather than the whole table, top first."""
    tiers: list[Tier] = []
    for tier in block.above:
        has_title = any(tier.cells[column] and not role_of(tier.cells[column]) for column in stubs)
        if has_title or not tier.cells[values[0]]:
            break
        tiers.insert(0, tier)
    return tiers


def tier_dimension(block: Block, tier: Tier, values: list[int], *, spans: bool) -> Dimension:
    """A row of headings as labels for the columns `values`.

    With `spans`, a label also covers the blank cells after it, as a merged cell does.
    """
    labels = [tier.cells[column] for column in values]
    if spans:
        for at in range(1, len(labels)):
            labels[at] = labels[at] or labels[at - 1]
    stub = zip(tier.cells[: values[0]], block.header.cells, strict=False)
    heading = next((own for own, of_column in stub if own and own != of_column), "")
    return Dimension(
        heading, role_of(heading), labels, lambda at: block.sheet.place(tier.line, values[at]), across=True
    )


def _split_countries(names: Dimension) -> list[Dimension]:
    """Headings such as V_NO and `R Sweden` as two dimensions, of variables and of countries. Others stay one."""
    variables = []
    countries = []
    for label in names.labels:
        found = _VARIABLE_AND_COUNTRY.fullmatch(label)
        if not found or not find_country(found[2]):
            return [names]
        variables.append(found[1])
        countries.append(found[2])
    if not holds_countries(countries):
        return [names]
    return [
        Dimension("", "variable", variables, names.place, across=True),
        Dimension("", "country", countries, names.place, across=True),
    ]


def _role_by_labels(labels: list[str], *, alone: bool, has_countries: bool) -> str:
    """The role of a row of headings, going by its labels. Empty if they do not tell."""
    if not has_countries and holds_countries(labels):
        return "country"
    if all(name_key(label) in MEASURES or role_of(label) == "value" for label in labels):
        return "measure"
    if alone:
        return "variable"
    if any(label.startswith(("%", "(")) for label in labels):
        return "qualifier"
    return "caption" if len(set(map(name_key, labels))) == 1 else ""


def interpret(tier: Dimension, beside: list[Dimension], *, alone: bool) -> list[Dimension]:
    """The dimensions that a row of headings gives, with their roles: none, one, or a variable and a country.

    `beside` are the dimensions found so far, and `alone` says that the table has no other row of headings.
    """
    only_says_value = len(set(map(name_key, tier.labels))) == 1 and set(map(role_of, tier.labels)) == {"value"}
    if only_says_value or not any(tier.labels):
        return []
    if tier.role in ("variable", "country", "good", "qualifier"):
        return [tier]
    has_countries = any(other.role == "country" for other in beside)
    tier.role = _role_by_labels(tier.labels, alone=alone, has_countries=has_countries)
    if tier.role == "measure":
        tier.labels = [MEASURES.get(name_key(label), label) for label in tier.labels]
    if tier.role == "variable" and not has_countries:
        return _split_countries(tier)
    return [tier]
