"""A quick reader of YAML as `writing.py` lays it out: one entry to a line, and two spaces to a level.

Every command reads its vintage, and PyYAML's C parser would take four times as long over a large one (see
docs/performance.md). This reader words no errors: at anything unusual it gives up, and `any_layout.py` takes over.
"""

import math
import re
from collections.abc import Iterator

from modex_cli.core import limits
from modex_cli.core.strict_yaml.node import Node, Numbers

_Block = dict[str, Node] | list[Node]  # the lines that are indented under a key

_WORD = r"-?[A-Za-z0-9][A-Za-z0-9_./+-]{0,200}+"
_QUOTED_KEY = r"'(?:[^']|''){0,200}+'"  # YAML limits the length of a key
_SINGLE_QUOTED = r"'(?:[^']|'')*+'"
_DOUBLE_QUOTED = r'"[^"\\]*+"'  # with no escapes
_NUMBER = r"(?:[-+0-9.e]++|null)"
_NUMBER_LIST = rf"\[(?:{_NUMBER}(?:, {_NUMBER})*+)?\]"
# `key: value`, `key:` or `- value`
_LINE = re.compile(
    r"(?P<indent>(?:  )*+)"
    rf"(?:-|(?P<key>{_WORD}|{_QUOTED_KEY}):)"
    rf"(?: (?P<value>{_NUMBER_LIST}|{_WORD}|{_SINGLE_QUOTED}|{_DOUBLE_QUOTED}|\{{\}}))?"
)


class OtherLayout(Exception):
    """The text is not as modex writes it, or is past a limit. It may still be sound YAML."""


def _entries(text: str) -> Iterator[tuple[int, int, str | None, str | None]]:
    """The number, depth, key and value of each line but the comments. A member of a list has no key."""
    for number, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        found = _LINE.fullmatch(line)
        if found:
            indent, key, value = found.groups()
            yield number, len(indent) // 2, key, value
        elif not (line.startswith("#") and line.isprintable()):
            raise OtherLayout


def _unquoted(text: str) -> str:
    if not text.isprintable():
        raise OtherLayout
    if text[0] == "'":
        return text[1:-1].replace("''", "'")
    return text.strip('"')


def _numbers(text: str) -> Numbers:
    """The numbers in a list such as `[3, 2.5, null]`."""
    inside = text[1:-1]
    words = inside.split(", ") if inside else []
    try:
        if "null" in inside:
            # Adding 0 turns -0 into 0, as `Node.numbers` does in any other list with gaps.
            values = [math.nan if word == "null" else float(word) + 0.0 for word in words]
        else:
            values = list(map(float, words))
    except ValueError:
        raise OtherLayout from None
    if any(map(math.isinf, values)):
        raise OtherLayout
    return Numbers(inside, values)


def _node(value: str | None, source: str, line: int) -> Node:
    """The node for a line's value. With no value it is null, unless a block follows."""
    if value is None:
        return Node("", source, line, plain=True)
    if value == "{}":
        return Node({}, source, line)
    if value[0] == "[":
        return Node(_numbers(value), source, line)
    return Node(_unquoted(value), source, line, plain=value[0] not in "'\"")


def _add(block: _Block, key: str | None, node: Node) -> None:
    """Put a node in a mapping under a new key, or at the end of a list."""
    if isinstance(block, dict) and key is not None:
        name = _unquoted(key)
        if name in block:
            raise OtherLayout
        block[name] = node
    elif isinstance(block, list) and key is None and not node.is_null:
        block.append(node)
    else:
        raise OtherLayout


def parse_own_layout(text: str, source: str) -> Node:
    """The document in `text`, exactly as `parse_any_layout` would give it. Raises OtherLayout where it cannot."""
    root = Node(None, source, 0)
    parent: Node | None = root  # the node under which a block may start on the next line
    blocks: list[_Block] = []  # those that are open, one for each level
    count = 1  # of nodes, as the limit counts them
    for line, depth, key, value in _entries(text):
        if parent is not None and depth == len(blocks):
            parent.value = {} if key else []
            parent.plain = False
            blocks.append(parent.value)
        if depth >= len(blocks) or depth >= limits.YAML_DEPTH - 1:
            raise OtherLayout
        del blocks[depth + 1 :]
        node = _node(value, source, line)
        _add(blocks[depth], key, node)
        parent = node if value is None else None
        root.line = root.line or line
        count += 2
        if isinstance(node.value, Numbers):
            count += len(node.value.values)
    if not blocks or count > limits.YAML_VALUES:
        raise OtherLayout
    return root
