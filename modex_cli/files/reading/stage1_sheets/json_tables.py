"""JSON: lists of records, and bundles and collections of JSON-stat datasets."""

import json
from collections import deque
from functools import partial
from typing import Any

from modex_cli.core.errors import ModexError, quoted
from modex_cli.files.reading.cells.text import json_cell
from modex_cli.files.reading.sheet import Sheet, Sheets, check_size
from modex_cli.files.reading.stage1_sheets.json_stat import is_dataset, parse_json_stat


def _load(text: str, source: str) -> Any:
    """The content of a JSON text, with every number as a float. A repeated key is refused."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise ModexError(f"{source}: the key {quoted(key)} appears twice in one object.")
            found[key] = value
        return found

    check_size(source, rows=text.count("{") + text.count("["), cells=text.count(",") + 1)
    try:
        return json.loads(text, parse_int=float, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise ModexError(f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise ModexError(f"{source} is nested too deeply to be a table.") from None


def _parse_records(records: list[Any], source: str) -> Sheet:
    fields: dict[str, None] = {}
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict) or any(isinstance(value, dict | list) for value in record.values()):
            raise ModexError(f'{source}, record {number}: expected plain fields such as {{"year": 1980}}.')
        fields.update(dict.fromkeys(record))
    check_size(source, rows=len(records), columns=len(fields))
    rows = [[json_cell(record.get(field)) for field in fields] for record in records]
    lines = [number for number, row in enumerate(rows, 1) if any(row)]
    header = [field.strip() for field in fields]
    return Sheet(source, "records", [header, *filter(any, rows)], [0, *lines])


def _has_rows(content: Any) -> bool:
    """Whether this is a table as modex writes one, with its records under `rows`."""
    return isinstance(content, dict) and isinstance(content.get("rows"), list)


def _collected(collection: dict[str, Any], source: str) -> dict[str, Any]:
    """The datasets of a JSON-stat collection, and of the collections within it, by name."""
    found: dict[str, Any] = {}
    addresses = []
    waiting = deque([collection])
    while waiting:
        entry = waiting.popleft()
        if is_dataset(entry):
            label = json_cell(entry.get("label"))
            name = label if label and label not in found else str(len(found) + 1)
            found[name] = entry
        elif isinstance(entry.get("link"), dict):
            waiting.extend(_linked_entries(entry["link"]))
        elif isinstance(entry.get("href"), str):
            addresses.append(entry["href"])
    if not found:
        message = f"{source} is a JSON-stat collection that holds no datasets."
        if addresses:
            message += f" It only links to them, as in {quoted(addresses[0])}. Download the one you want."
        raise ModexError(message)
    return found


def _linked_entries(link: dict[str, Any]) -> list[dict[str, Any]]:
    """The objects that a collection lists."""
    entries = link.get("item")
    return [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []


def _dataset_sheets(bundle: dict[str, Any], source: str) -> Sheets:
    """A sheet for each JSON-stat dataset among an object's values."""
    datasets = {name: content for name, content in bundle.items() if is_dataset(content)}
    if not datasets:
        raise _no_table(source)
    sheets: Sheets = {}
    for name, dataset in datasets.items():
        within = f"{source}, dataset {quoted(name)}" if len(datasets) > 1 else source
        sheets[name] = partial(parse_json_stat, dataset, within)
    return sheets


def _list_sheets(entries: list[Any], source: str) -> Sheets:
    """A sheet for each table in a list of them, named by its title or its number. Any other list is one of records."""
    if not entries or not all(map(_has_rows, entries)):
        return {"": partial(_parse_records, entries, source)}
    sheets: Sheets = {}
    for number, table in enumerate(entries, 1):
        title = table.get("title")
        name = title if isinstance(title, str) and title and title not in sheets else str(number)
        sheets[name] = partial(_parse_records, table["rows"], f"{source}, table {number}")
    return sheets


def _no_table(source: str) -> ModexError:
    return ModexError(f"{source} is JSON, but neither JSON-stat nor a list of records.")


def json_sheets(text: str, source: str) -> Sheets:
    """The tables in a JSON text: one for each JSON-stat dataset, or for each list of records."""
    content = _load(text, source)
    if isinstance(content, list):
        return _list_sheets(content, source)
    if not isinstance(content, dict):
        raise _no_table(source)
    if is_dataset(content):
        return {"": partial(parse_json_stat, content, source)}
    if _has_rows(content):
        return _list_sheets([content], source)
    if content.get("class") == "collection":
        return _dataset_sheets(_collected(content, source), source)
    if isinstance(content.get("data"), list):  # as many services wrap their records
        return _list_sheets(content["data"], source)
    return _dataset_sheets(content, source)
