"""A table as its publisher lays it out, with several labels for each line, as a grid with one."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from modex_cli.core.account_labels import column_role, product_key, row_role, says_total
from modex_cli.core.data import Grid
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.scales import stated_power
from modex_cli.files.reading.cells.text import extent, is_figure
from modex_cli.files.reading.sheet import Sheet, check_size, column_letters
from modex_cli.files.reading.stage2_tables.block import Block, Tier
from modex_cli.files.reading.stage2_tables.regions import Region
from modex_cli.files.reading.stage2_tables.squares import SPREADSHEET_ERROR
from modex_cli.files.reading.stage3_layouts.matrix import columns_of_units
from modex_cli.files.reading.stage3_layouts.number_format import read_numbers
from modex_cli.files.reading.stage3_layouts.stated_units import ScaledGrid, StatedUnits, unit_columns


def _code_agrees(code: str, name: str, meaning: Callable[[str], str]) -> bool:
    """Whether a code tells as much as its name. Codes differ: P1 is output to Eurostat, and wages in Australia."""
    roles = {meaning(code), meaning(name)}
    if len(roles) == 1:
        return True
    return roles == {"", "consumption"} and "final consumption" not in name.casefold()


def _one_label(code: str, others: Sequence[str], meaning: Callable[[str], str]) -> str:
    """One label for a row or column: its code, unless the words in its `others` tell more."""
    texts = [" ".join(text.split()) for text in others if text and not is_figure(text)]
    if not texts:
        return code
    longest = max(texts, key=len)
    known = max(filter(meaning, texts), key=len, default=None)
    if code and not is_figure(code) and (known is None or _code_agrees(code, known, meaning)):
        return code
    return longest if known in (None, longest) else f"{known}: {longest}"


def _sole(codes: Sequence[str]) -> list[str]:
    """The codes, with a blank for each that several lines share and that therefore labels none."""
    counts = Counter(codes)
    return [code if counts[code] == 1 else "" for code in codes]


def _group(region: Region, column: int) -> tuple[str, int]:
    """A heading that stands over this column and others, and its row. A column of totals ends a group."""
    first = max(region.square.pairs.values()) + 1
    for upper, lower in zip(region.headings, region.headings[1:], strict=False):
        for start in range(column, first - 1, -1):
            if not region.cell(lower, start) or (start < column and says_total(region.cell(lower, start))):
                break
            if heading := region.cell(upper, start):
                if start < column or (region.cell(lower, start + 1) and not region.cell(upper, start + 1)):
                    return heading, upper
                break
    return "", -1


def _column_label(region: Region, column: int, code: str) -> str:
    group, row = _group(region, column)
    others = [region.cell(at, column) for at in region.headings if at != row]
    is_abroad = column_role(group) == "exports"
    label = _one_label(code if code in others else "", others, column_role)
    return f"{group}: {label}" if is_abroad and column_role(label) in ("", "consumption") else label


def _row_labels(region: Region) -> dict[int, str]:
    header, side, pairs = region.square
    codes = [region.cell(at, side) for at in region.rows]
    products = {region.cell(at, side) for at in pairs}
    names = {product_key(region.cell(at, side)): region.cell(at, region.naming) for at in pairs}
    labels = {}
    for at, code, sole in zip(region.rows, codes, _sole(codes), strict=True):
        if at in region.imported:
            labels[at] = f"Imports: {names[product_key(code)]}"
        elif at in pairs or code in products:
            labels[at] = region.cell(at, region.naming)
        else:
            labels[at] = _one_label(sole, region.row_labels(at), row_role)
    if len(region.headings) > 1:
        for at, column in pairs.items():
            bare = region.cell(header, column)
            if labels[at].endswith(f"_{bare}"):  # A01 and not CPA_A01
                labels[at] = bare
    return labels


def _column_labels(region: Region, columns: Sequence[int], rows: Mapping[int, str]) -> dict[int, str]:
    products = {column: rows[at] for at, column in region.square.pairs.items()}
    codes = _sole([region.cell(region.square.header, column) for column in columns])
    return {
        column: products.get(column) or _column_label(region, column, code)
        for column, code in zip(columns, codes, strict=True)
    }


def _distinct(labels: Mapping[int, str], place: Callable[[int], str]) -> tuple[str, ...]:
    """The labels, with a number after each further total of the same name. Any other repeat is refused."""
    counts: Counter[str] = Counter()
    first: dict[str, int] = {}
    distinct = []
    for at, label in labels.items():
        first.setdefault(label, at)
        counts[label] += 1
        if counts[label] > 1 and not says_total(label) and row_role(label) != "total":
            raise ModexError(f"{place(at)}: {quoted(label)} is also the label in {place(first[label])}.")
        distinct.append(f"{label} ({counts[label]})" if counts[label] > 1 else str(label))
    return tuple(distinct)


def clear_errors(sheet: Sheet, rows: Sequence[int], first: int) -> list[str]:
    """Empty the cells where a formula has failed, and warn of them. The balance check then shows if they mattered."""
    places = []
    for at in rows:
        row = sheet.rows[at]
        if "#" not in "".join(row):
            continue
        for column in range(first, len(row)):
            if SPREADSHEET_ERROR.fullmatch(row[column]):
                places.append(f"{row[column]} in {column_letters(column)}{sheet.lines[at]}")
                row[column] = ""
    return [f"{sheet.source} has {listing(places, 8)}, taken as 0."] if places else []


def _refuse_ragged_rows(region: Region) -> None:
    """Refuse a row of the square that is shorter than the header, or has cells beyond the headings."""
    sheet = region.sheet
    header = region.square.header
    needed = extent(sheet.rows[header])
    widest = max(len(sheet.rows[at]) for at in region.headings)
    for at in region.square.pairs:
        if len(sheet.rows[at]) < needed or extent(sheet.rows[at]) > widest:
            raise ModexError(
                f"{sheet.row_place(sheet.lines[at])}: this row has {len(sheet.rows[at])} cells, but the header on "
                f"line {sheet.lines[header]} has {needed}."
            )


def _block(region: Region, rows: Sequence[int]) -> Block:
    """These rows as a table of their own, with the region's captions as its only titles."""
    sheet = region.sheet
    header = region.square.header
    width = max(len(sheet.rows[at]) for at in (*region.headings, *region.square.pairs))
    check_size(sheet.source, rows=len(rows), columns=width)
    if sheet.kind == "text":
        _refuse_ragged_rows(region)

    def padded(at: int) -> list[str]:
        return sheet.rows[at] + [""] * (width - len(sheet.rows[at]))

    with_scale = [text for text in region.captions if stated_power("", text) is not None]
    own = sheet._replace(title=with_scale[-1] if with_scale else "", rows=[], lines=[])
    tiers = [Tier(padded(at), sheet.lines[at]) for at in region.headings if at != header]
    lines = [sheet.lines[at] for at in rows]
    return Block(own, Tier(padded(header), sheet.lines[header]), tiers, list(map(padded, rows)), lines)


def _warn_of_unlabelled(sheet: Sheet, rows: Mapping[int, str], columns: Mapping[int, str]) -> list[str]:
    """A warning on the rows and columns whose label is blank, if there are any."""
    places = [f"{sheet.row_noun} {sheet.lines[at]}" for at, label in rows.items() if not label]
    places += [f"column {column_letters(column)}" for column, label in columns.items() if not label]
    return [f"{sheet.source}: figures without a label are left out, in {listing(places, 8)}."] if places else []


def region_grid(region: Region, decimal: str | None) -> ScaledGrid:
    """A table's figures in one scale, with one label for each line."""
    sheet = region.sheet
    header, side, _ = region.square
    columns = region.value_columns()
    warnings = clear_errors(sheet, region.rows, min(columns))
    labels = _row_labels(region)
    down = {at: label for at, label in labels.items() if label}
    block = _block(region, list(down))
    beside = columns_of_units(block)
    headings = _column_labels(region, [column for column in columns if column not in beside], labels)
    across = {column: label for column, label in headings.items() if label}
    warnings += _warn_of_unlabelled(sheet, labels, headings)
    row_labels = _distinct(down, lambda at: sheet.place(sheet.lines[at], side))
    column_labels = _distinct(across, lambda column: sheet.place(sheet.lines[header], column))
    beside += unit_columns(block, [column for column in region.stubs if column not in (side, *beside)])
    units = StatedUnits(block, list(across), read_numbers(block, list(across), decimal), beside, block.above)
    units.require_one_currency()
    values, power = units.in_one_scale
    return ScaledGrid(Grid(row_labels, column_labels, values), power, block.choices, warnings)
