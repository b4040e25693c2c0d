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

_VARIABLE_AND_COUNTRY = re.compile(r"(.{1,60}?)[ _.:/(-]+([A-ZÆØÅ][^_.:/()]+)\)?")

_NAME_AND_PERIOD = re.compile(r"(?P<name>.+)[ _](?P<period>[^ _]+)")
_PERIOD_AND_NAME = re.compile(r"(?P<period>[^ _]+)[ _](?P<name>.+)")


def _continues_header(row: list[str], tiers: list[Tier], start: int) -> bool:
    corner, figures = row[start], [cell for cell in row if is_figure(cell) or is_time(cell)]
    if (corner and not role_of(corner)) or (may_be_country(corner) and figures):
        return False
    if any(cell not in ("", "NA") and is_missing(cell) for cell in row):
        return False
    if not figures:
        return True
    headings = [cell for tier in tiers for cell in tier.cells]
    if any(map(is_time, headings)):
        return _numbers_quarters(row, tiers[-1], start)
    if corner and "period" in (role_of(corner), role_of(tiers[0].cells[start])):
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
    names, periods = [""] * len(tier.cells), list(tier.cells)
    for column, cell in enumerate(tier.cells):
        for found in (_NAME_AND_PERIOD.fullmatch(cell[:200]), _PERIOD_AND_NAME.fullmatch(cell[:200])):
            if found and is_time(found["period"]):
                names[column], periods[column] = found["name"], found["period"]
    return [Tier(names, tier.line), Tier(periods, tier.line)] if sum(map(bool, names)) > 1 else [tier]


def upper_tiers(block: Block, stubs: list[int], values: list[int]) -> list[Tier]:
    """The rows above the header that label its columns rather than the whole table, top first."""
    tiers: list[Tier] = []
    for tier in block.above:
        if not tier.cells[values[0]] or any(tier.cells[c] and not role_of(tier.cells[c]) for c in stubs):
            break
        tiers.insert(0, tier)
    return tiers


def tier_dimension(block: Block, tier: Tier, values: list[int], *, spans: bool) -> Dimension:
    """With `spans`, a label also covers the blank cells after it, as a merged cell does."""
    labels = [tier.cells[column] for column in values]
    if spans:
        for at in range(1, len(labels)):
            labels[at] = labels[at] or labels[at - 1]
    stub = zip(tier.cells[: values[0]], block.header.cells, strict=False)
    heading = next((own for own, of_column in stub if own and own != of_column), "")
    return Dimension(heading, role_of(heading), labels, lambda at: block.sheet.place(tier.line, values[at]), True)


def _split_countries(names: Dimension) -> list[Dimension]:
    """Headings such as V_NO and `R Sweden` name a variable and a country at once."""
    pairs = [_VARIABLE_AND_COUNTRY.fullmatch(label) for label in names.labels]
    parts = [(pair[1], pair[2]) for pair in pairs if pair and find_country(pair[2])]
    if len(parts) < len(pairs) or not holds_countries(country for _, country in parts):
        return [names]
    return [
        Dimension("", role, [part[side] for part in parts], names.place, True)
        for side, role in enumerate(("variable", "country"))
    ]


def interpret(tier: Dimension, beside: list[Dimension], *, alone: bool) -> list[Dimension]:
    """Give a row of headings its role. `alone` says that it is the only one."""
    keys = [name_key(label) for label in tier.labels]
    generic = [role_of(label) == "value" for label in tier.labels]
    if not any(tier.labels) or (all(generic) and len(set(keys)) == 1):
        return []
    if tier.role in ("variable", "country", "good", "qualifier"):
        return [tier]
    has_countries = any(other.role == "country" for other in beside)
    if not has_countries and holds_countries(tier.labels):
        tier.role = "country"
    elif all(key in MEASURES or plain for key, plain in zip(keys, generic, strict=True)):
        tier.role = "measure"
        tier.labels = [MEASURES.get(key, label) for key, label in zip(keys, tier.labels, strict=True)]
    elif alone:
        tier.role = "variable"
        return [tier] if has_countries else _split_countries(tier)
    elif any(label.startswith(("%", "(")) for label in tier.labels):
        tier.role = "qualifier"
    else:
        tier.role = "caption" if len(set(keys)) == 1 else ""
    return [tier]
