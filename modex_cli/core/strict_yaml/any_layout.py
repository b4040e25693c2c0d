"""YAML in any layout, and what is wrong with it.

Built on PyYAML's event parser rather than its loaders: every scalar stays text until asked for as a
number (so `NO` is Norway, not false), and tags, aliases, duplicate keys and deep nesting are refused
before they cost anything.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted
from modex_cli.core.strict_yaml.node import Node

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _Builder:
    """Makes nodes of the parser's events, and counts them against the limit."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.events = events
        self.source = source
        self.count = 0

    def node(self, event: Any, depth: int) -> Node:
        """The value that starts with this event."""
        node = Node(None, self.source, event.start_mark.line + 1)
        self.count += 1
        if event.anchor is not None or event.tag is not None:
            raise node.error("YAML anchors, aliases and tags (&, * and !) are not allowed.")
        if depth > limits.YAML_DEPTH:
            raise node.error(f"nested too deeply: the limit is {limits.YAML_DEPTH} levels.")
        if self.count > limits.YAML_VALUES:
            raise node.error(f"too many values: the limit is {limits.YAML_VALUES:,}.")
        if isinstance(event, yaml.ScalarEvent):
            node.value = event.value
            node.plain = not event.style
        elif isinstance(event, yaml.SequenceStartEvent):
            node.value = []
            while not isinstance(member := next(self.events), yaml.SequenceEndEvent):
                node.value.append(self.node(member, depth + 1))
        else:
            node.value = self.entries(depth + 1)
        return node

    def entries(self, depth: int) -> dict[str, Node]:
        """The entries of a mapping that has just started. Each value takes the line of its key."""
        entries: dict[str, Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.node(event, depth)
            if key.text() in entries:
                raise key.error(f"the key {quoted(key.text())} appears twice.")
            entries[key.text()] = self.node(next(self.events), depth)
            entries[key.text()].line = key.line
        return entries


def parse_any_layout(text: str, source: str) -> Node:
    """The one document in `text`. Every fault is a ModexError that names `source` and the line."""
    try:
        events: Iterator[Any] = yaml.parse(text, Loader=_Parser)
        next(events)  # the start of the stream
        if isinstance(next(events), yaml.StreamEndEvent):
            raise ModexError(f"{source}, line 1: the file is empty.")
        root = _Builder(events, source).node(next(events), 0)
        next(events)  # the end of the document
        if not isinstance(after := next(events), yaml.StreamEndEvent):
            raise ModexError(f"{source}, line {after.start_mark.line + 1}: a second document starts here.")
        return root
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        opened = f" ({error.context}, line {error.context_mark.line + 1})" if error.context_mark else ""
        raise ModexError(f"{source}, line {line}: not valid YAML: {error.problem}{opened}.") from None
    except yaml.reader.ReaderError as error:
        line = text.encode().count(b"\n", 0, error.position) + 1
        raise ModexError(f"{source}, line {line}: not valid YAML: {error.reason}.") from None
