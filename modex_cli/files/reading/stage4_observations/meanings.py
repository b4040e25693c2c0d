"""What each series of a table measures: from its publisher's codes, its unit and its name."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from modex_cli.core.data import SeriesKey
from modex_cli.core.errors import typed
from modex_cli.core.meaning import OTHER, PRICE, UNSTATED, VALUE, VOLUME, Meaning, stated_in
from modex_cli.core.scales import holds_powers, stated_power
from modex_cli.files.reading.cells.headings import stem
from modex_cli.files.reading.publishers.publisher import Publisher, publishers


class Label(NamedTuple):
    """One of a series' qualifiers: its column, and what the file calls its codes."""

    heading: str
    role: str
    names: Mapping[str, str]


_UNIT = Label("unit", "qualifier", {})  # as in the heading B1GQ__CP_MNAC, where two columns were spread across
# A title that is a unit of growth, or ends in one: `Real GDP (annual % change)`.
_UNIT_IN_TITLE = re.compile(r"(?:^|[,.:(] ?)((?:annual |quarterly )?(?:%|per ?cent(?:age)?) change[^,.;()]*)\)?$", re.I)
_WORDS_FOR_VALUE = re.compile("current|nominal|løpende", re.I)
_IN_NATIONAL_CURRENCY = ("gdp_deflator", "export_deflator", "ulc_index")  # unless the publisher says otherwise


def _completed(subject: str, stated: Meaning) -> str:
    """Our name for a series, where a publisher's code gives only the subject."""
    currency = {"": "", "national": "", "nok": "", "eur": "_eur", "usd": "_usd"}.get(stated.currency)
    if subject == "compensation":
        return subject + ("_other" if currency is None or stated.kind not in ("", VALUE) else currency)
    if subject not in ("gdp", "exports", "imports") or not stated.kind:
        return subject
    if stated.kind == PRICE and stated.currency in ("", "national"):
        return f"{subject.removesuffix('s')}_deflator"
    if stated.kind == VALUE and currency is not None:
        return f"{subject}_nominal{currency}"
    return f"{subject}_{'real' if stated.kind == VOLUME else 'other'}"


def _stated_in_title(title: str) -> Meaning:
    """What a table's title states. A title is prose, so only its plainest statements are trusted."""
    is_mixed = stated_in(_WORDS_FOR_VALUE.sub("", title)).kind in (VOLUME, PRICE)
    kind = VALUE if stated_in(title).kind == VALUE and not is_mixed else ""
    if unit := _UNIT_IN_TITLE.search(title[:400]):
        return Meaning(kind=kind, form=stated_in(unit[1]).form, unit=unit[1])
    return Meaning(kind=kind)


def _stated_together(words: list[tuple[str, ...]]) -> Meaning:
    """What the words of several labels state. A label such as `per capita` or `% of GDP` counts before the others."""
    ordered = sorted(words, key=lambda label_words: stated_in(*label_words).kind != OTHER)
    return stated_in(*chain.from_iterable(ordered))


def _merged(stated: Meaning, general: Meaning, title: Meaning) -> Meaning:
    """What a series' qualifiers have `stated`, with the gaps filled from its variable, and then from the title."""
    return stated._replace(
        kind=stated.kind or general.kind or title.kind,
        form=stated.form or general.form or title.form,
        currency=stated.currency or general.currency,
        adjusted=general.adjusted if stated.adjusted is None else stated.adjusted,
    )


def _as_published(meaning: Meaning, stated: Meaning, known: Meaning) -> Meaning:
    """A meaning with what is `known` of the publisher's code: our name for the series, its country and its goods."""
    if "_" in known.name:  # a whole name, such as gdp_real, so the code settles what the series is
        meaning = meaning._replace(kind=known.kind, form=known.form or stated.form)
    name = _completed(known.name, meaning)
    if not meaning.currency and name in _IN_NATIONAL_CURRENCY:
        meaning = meaning._replace(currency="national")
    return meaning._replace(
        name=name, country=known.country, goods=known.goods, case=() if known.goods else meaning.case
    )


class Interpreter:
    """Tells what each series of one table measures."""

    def __init__(
        self,
        publisher: Publisher | None,
        labels: Sequence[Label],
        names: Mapping[str, str],
        title: str,
        units: Mapping[str, str],
    ) -> None:
        """`title` is the table's, if it holds only one variable. `units` are by label, as JSON-stat has them."""
        self._units_of_labels = units
        self.publishers = [publisher] if publisher else [known for known in publishers() if known.distinctive]
        self.labels = labels
        self.names = names
        self.title = _stated_in_title(title)
        self._units = [
            (re.compile("|".join(codes), re.IGNORECASE), text)
            for publisher in self.publishers
            for text, codes in publisher.units.items()
        ]
        self._stated_by_qualifiers = cache(self._read_qualifiers)
        self._stated_by_name = cache(self._read_name)

    def _words(self, label: Label, code: str) -> tuple[str, ...]:
        """The texts that explain a code: the publisher's, the file's, and the code itself."""
        if stem(label.heading) == "scenario":
            return ()
        coded = f"{label.heading}={code}"
        words = [text for pattern, text in self._units if pattern.fullmatch(coded)]
        return (*words, label.names.get(code, ""), code)

    def _read_name(self, variable: str) -> Meaning:
        """What a variable's own name and label state."""
        code = variable.rpartition("__")[2]
        return stated_in(self.names.get(variable, ""), *self._words(_UNIT, code), variable)

    def _read_qualifiers(self, qualifiers: tuple[str, ...]) -> Meaning:
        """What a series' further labels state."""
        pairs = list(zip(self.labels, qualifiers, strict=True))
        words = [self._words(label, code) for label, code in pairs]
        units = []
        case = []
        for (label, code), label_words in zip(pairs, words, strict=True):
            if stated_in(*label_words) != UNSTATED:
                units.append(code)
            elif label.role != "frequency" and not holds_powers(label.heading):
                case.append(code)
        return _stated_together(words)._replace(
            unit=", ".join(units),
            exporter=next((code for label, code in pairs if label.role == "exporter"), ""),
            options=tuple(typed("--where", f"{label.heading or 'label'}={code}") for label, code in pairs),
            case=tuple(case),
        )

    def _known(self, key: SeriesKey) -> Meaning | None:
        """What the first publisher that knows a series' code says of it."""
        for publisher in self.publishers:
            if known := publisher.identify(key, self.names):
                return known
        return None

    def country(self, key: SeriesKey) -> str:
        """The country that a publisher's code implies, as FRED's GDPC1 does. Else empty."""
        known = self._known(key)
        return known.country if known else ""

    def _with_unit_of_labels(self, key: SeriesKey, stated: Meaning) -> Meaning:
        """What the qualifiers state, with any growth or scale in the unit that the format keeps for a label."""
        units = filter(None, map(self._units_of_labels.get, (key.variable, *key.qualifiers)))
        unit = next(units, "")
        if not unit:
            return stated
        if stated_in(unit).is_growth and not stated.is_growth:
            return stated._replace(form=stated_in(unit).form, unit=", ".join(filter(None, [stated.unit, unit])))
        return stated._replace(power=stated_power("", unit))

    def meaning(self, key: SeriesKey) -> Meaning:
        """What a series measures, going by its qualifiers, its code or name, and the table's title."""
        stated = self._stated_by_qualifiers(key.qualifiers)
        if self._units_of_labels:
            stated = self._with_unit_of_labels(key, stated)
        known = self._known(key)
        general = known or self._stated_by_name(key.variable)
        if general is UNSTATED and self.title == UNSTATED and key.variable not in self.names:
            return stated  # a short cut, since there is nothing to add
        unit = stated.unit or self.names.get(key.variable, "") or self.title.unit
        meaning = _merged(stated, general, self.title)._replace(unit=unit)
        return _as_published(meaning, stated, known) if known else meaning
