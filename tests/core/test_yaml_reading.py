"""The quick reader of modex's own layout must never differ from the YAML parser, in a value or in a line."""

import random
from pathlib import Path

import numpy as np
import pytest

from modex_cli.core import limits
from modex_cli.core.errors import ModexError
from modex_cli.core.strict_yaml.any_layout import parse_any_layout
from modex_cli.core.strict_yaml.own_layout import parse_own_layout
from modex_cli.core.strict_yaml.reading import parse_yaml
from modex_cli.core.strict_yaml.writing import to_yaml

FIXTURES = Path(__file__).parent.parent / "fixtures"
FROZEN = [file for file in FIXTURES.glob("format-*/**/*.yaml") if "studies" not in file.relative_to(FIXTURES).parts]
WRITTEN = "# A remark\n" + to_yaml(
    {
        "base": 1979,
        "paths": {"V": {"NO": [3.0, -0.1 + 0.3, 1e-5], "SV": [-0.0, 2.0]}, "KAP": [float("nan"), 1e22], "R": []},
        "coefficients": {},
        "notes": ["it's: #1", "Åland", "word", ""],
        "rows": [[1.0, 2.0], [3.0]],
        "a b": -0.5,
    }
)
SLIPS = [*"\n\t '\"#:-,.[]{}&*!|>?%e0n\\\x85\x07å", "  ", ": ", "- ", "\n\n", "\n#", "---", "1e999", "null", ""]


def outline(node):
    if isinstance(node.value, str):
        content = node.value
    elif isinstance(node.value, dict):
        content = [(key, outline(item)) for key, item in node.value.items()]
    else:
        try:
            numbers = repr(node.numbers(gaps=True))
        except ModexError as error:
            numbers = str(error)
        content = numbers, list(map(outline, node.items()))
    return node.line, node.plain, content


def outcome(parse, text):
    try:
        return outline(parse(text, "file"))
    except ModexError as error:
        return str(error)


def damaged(text, chance):
    for _ in range(chance.randint(1, 2)):
        if chance.random() < 0.3:
            lines = text.split("\n")
            lines.insert(chance.randrange(len(lines)), chance.choice(lines))
            del lines[chance.randrange(len(lines))]
            text = "\n".join(lines)
        else:
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(SLIPS) + text[at + chance.choice([0, 0, 1, 4]) :]
    return text


def test_scenarios_results_and_vintages_are_read_the_quick_way():
    assert FROZEN
    for text in (WRITTEN, *(file.read_text(encoding="utf-8") for file in FROZEN)):
        assert outcome(parse_own_layout, text) == outcome(parse_any_layout, text)


def test_a_damaged_file_gives_the_same_values_or_the_same_complaint():
    chance = random.Random(1)
    for _ in range(1500):
        text = damaged(WRITTEN, chance)
        assert outcome(parse_yaml, text) == outcome(parse_any_layout, text), text


def test_the_limits_hold_in_the_quick_layout(monkeypatch):
    with pytest.raises(ModexError, match="line 17: nested too deeply"):
        parse_yaml("".join(f"{'  ' * depth}a:\n" for depth in range(20)), "file")
    monkeypatch.setattr(limits, "YAML_VALUES", 8)
    with pytest.raises(ModexError, match="line 2: too many values"):
        parse_yaml("a: [1, 2]\nb: [3, 4]\n", "file")


def test_lists_are_written_and_read_to_the_last_bit():
    chance = np.random.default_rng(1)
    lists = (chance.normal(size=(2000, 3)) * 10.0 ** chance.integers(-7, 19, (2000, 1))).tolist()
    read = parse_own_layout(to_yaml({"lists": lists}), "file").mapping()["lists"]
    assert [item.numbers() for item in read.items()] == lists
