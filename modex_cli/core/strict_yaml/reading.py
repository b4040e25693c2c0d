"""Reading a YAML text, by the quick reader where it can and otherwise by PyYAML."""

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.core.strict_yaml.node import Node
from modex_cli.core.strict_yaml.own_layout import OtherLayout, parse_own_layout


def parse_yaml(text: str, source: str) -> Node:
    """The one document in `text`. `source` names it in messages."""
    if len(text) > limits.YAML_BYTES:
        raise ModexError(f"{source} is too large: the limit is {limits.YAML_BYTES // limits.MEGABYTE} MB.")
    try:
        return parse_own_layout(text, source)
    except OtherLayout:
        from modex_cli.core.strict_yaml.any_layout import parse_any_layout

        return parse_any_layout(text, source)
