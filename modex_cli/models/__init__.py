"""Each model's arithmetic, in numpy with no input or output, and its paper's figures."""

from importlib import import_module
from typing import cast

from modex_cli.core.errors import choose
from modex_cli.models.declaration import Family

# The time-series models. Each is a subpackage whose FAMILY builds it.
NAMES = ("modex", "indicator", "kvarts")
ALL_NAMES = (*NAMES, "own")  # the last has no published figures, so it exists only as vintages


def family(name: str) -> Family:
    """The model of this name, in all its vintages. Its package is loaded only now."""
    name = choose(name, ALL_NAMES, "model")
    package = "own_model" if name == "own" else name
    return cast(Family, import_module(f"modex_cli.models.{package}").FAMILY)
