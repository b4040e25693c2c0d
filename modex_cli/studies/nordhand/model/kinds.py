"""The kinds of data that the model takes. One entry drives reading, templates, storage and help."""

from typing import NamedTuple

from modex_cli.core.errors import ModexError
from modex_cli.core.numbers import brief

SEPARATOR = "|"  # between labels in the archive

COUNTRY_AXES = ("country", "exporter", "importer")
GOOD_AXES = ("good", "imported_good", "exported_good")
_LARGEST = 1e18


class Kind(NamedTuple):
    """One kind of data: its columns, and the bounds of its figures."""

    name: str
    axes: tuple[str, ...]  # the columns of labels
    value: str  # the column of figures; empty if the labels say it all
    meaning: str
    optional: tuple[str, ...] = ()
    least: float = 0
    most: float = _LARGEST

    @property
    def by_country(self) -> bool:
        """Whether a file replaces only the figures of the countries that it names."""
        return self.axes[0] in COUNTRY_AXES

    def check(self, value: float) -> float:
        """The value, if it is within this kind's bounds."""
        if not self.least <= value <= self.most:
            bound = f"less than {brief(self.least)}" if value < self.least else f"more than {brief(self.most)}"
            raise ModexError(f"{self.name} cannot be {bound}, but this is {brief(value)}.")
        return value


_PAIR = ("year", "exporter", "importer", "good")
_BY_GOOD = ("year", "country", "good")
_BY_PRODUCT = ("country", "product")
_LOOSE = ("year", "good")  # the columns that a file of trade may leave out

KINDS = {
    kind.name: kind
    for kind in (
        Kind("flows", _PAIR, "value", "trade in one currency; the exporter `world` is all imports", _LOOSE),
        Kind("shares", _PAIR, "share", "the exporter's per cent of the importer's imports", _LOOSE),
        Kind("imports", _BY_GOOD, "value", "imports from the whole world, in one currency", _LOOSE),
        Kind("exports", _BY_GOOD, "value", "exports to the group, as the exporter records them", _LOOSE),
        Kind(
            "elasticities",
            ("exporter", "good"),
            "elasticity",
            "the elasticity of a share to the relative price",
            ("good",),
            -100,
            100,
        ),
        Kind("trends", _PAIR[1:], "trend", "a share's growth in per cent a year", ("good",), -99, 1000),
        Kind(
            "feedback",
            ("country",),
            "feedback",
            "per cent more imports for 1 per cent more exports to the group",
            (),
            -100,
            100,
        ),
        Kind(
            "impact",
            ("country", "imported_good", "exported_good"),
            "value",
            "the same as feedback, good by good: the matrix V",
            (),
            -100,
            100,
        ),
        Kind(
            "demand",
            ("country", "component", "good"),
            "value",
            "per cent more imports for 10 per cent more final demand",
            ("good",),
            -100,
            1000,
        ),
        Kind("groups", ("group", "good"), "", "the commodity groups that each good belongs to"),
        Kind("export-key", (*_BY_PRODUCT, "good"), "value", "all base-year exports, in national currency"),
        Kind("import-key", (*_BY_PRODUCT, "good"), "value", "all base-year imports, in national currency"),
        Kind("rates", ("country",), "rate", "dollars for a unit of national currency", (), 1e-18),
        Kind("national-exports", _BY_PRODUCT, "value", "exports to the group, in national currency"),
        Kind("national-imports", _BY_PRODUCT, "value", "all imports, in national currency"),
        Kind(
            "responses",
            (*_BY_PRODUCT, "exported_good"),
            "value",
            "per cent more imports of a product for 1 per cent more exports of a good",
            (),
            -100,
            100,
        ),
        Kind(
            "product-responses",
            (*_BY_PRODUCT, "exported_product"),
            "value",
            "the same, for 1 per cent more exports of a product",
            (),
            -100,
            100,
        ),
    )
}
TRADE = ("flows", "shares")  # either one says which countries and goods there are
TRADE_AMOUNTS = ("flows", "imports", "exports")  # these share one currency and one scale
NATIONAL_AMOUNTS = ("export-key", "import-key", "national-exports", "national-imports")
# The columns of figures that `estimate` reads.
PANEL = (
    Kind("shares", _PAIR, "share", "", ("good",), 0, 100),
    Kind("export prices", _PAIR, "export_price", "", ("good",), 1e-18),
    Kind("import prices", _PAIR, "import_price", "", ("good",), 1e-18),
)
# Those that `set` takes one figure at a time, by its word for them.
TYPED = {"feedback": "feedback", "elasticity": "elasticities", "trend": "trends", "rate": "rates"}


def missing(kind: str, what: str) -> ModexError:
    """An error that says `what` is missing, and how to give that kind of data."""
    return ModexError(f"{what} {remedy(kind)}")


def remedy(kind: str) -> str:
    """A sentence on how to give the model a kind of data."""
    words = {name: word for word, name in TYPED.items()}
    typed = f", or type the figures with 'nordhand set {words[kind]}'" if kind in words else ""
    return f"Fill in the file that 'nordhand template {kind}' writes and read it with 'nordhand load {kind}'{typed}."
