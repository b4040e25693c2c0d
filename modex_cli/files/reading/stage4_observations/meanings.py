"""What each series of a table measures: from its publisher's codes, its unit and its name."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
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
# A title that is a unit of growth, or ends in one.
_UNIT_IN_TITLE = re.compile(r"(?:^|[,.:(] ?)((?:annual |quarterly )?(?:%|per ?cent(?:age)?) change[^,.;()]*)\)?$", re.I)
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


class Interpreter:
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
        self.publishers = [publisher] if publisher else [each for each in publishers() if each.distinctive]
        self.labels, self.names = labels, names
        # A title is prose, so only its plainest statements are trusted.
        is_mixed = stated_in(re.sub("(?i)current|nominal|løpende", "", title)).kind in (VOLUME, PRICE)
        unit = _UNIT_IN_TITLE.search(title[:400])
        self.title = Meaning(
            kind=VALUE if stated_in(title).kind == VALUE and not is_mixed else "",
            form=stated_in(unit[1]).form if unit else "",
            unit=unit[1] if unit else "",
        )
        self._units = [
            (re.compile(pattern, re.IGNORECASE), text)
            for publisher in self.publishers
            for pattern, text in publisher.units.items()
        ]
        self._stated_by_qualifiers = cache(self._read_qualifiers)
        self._stated_by_name = cache(self._read_name)

    def _words(self, label: Label, code: str) -> tuple[str, ...]:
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
        is_unit = [stated_in(*label_words) != UNSTATED for label_words in words]
        # A word on prices is more telling than one on the currency or the scale, wherever it stands.
        stated = stated_in(
            *(text for each in sorted(words, key=lambda each: stated_in(*each).kind != OTHER) for text in each)
        )
        return stated._replace(
            unit=", ".join(code for (_, code), counts in zip(pairs, is_unit, strict=True) if counts),
            exporter=next((code for label, code in pairs if label.role == "exporter"), ""),
            options=tuple(typed("--where", f"{label.heading or 'label'}={code}") for label, code in pairs),
            case=tuple(
                code
                for (label, code), counts in zip(pairs, is_unit, strict=True)
                if not counts and label.role != "frequency" and not holds_powers(label.heading)
            ),
        )

    def _known(self, key: SeriesKey) -> Meaning | None:
        return next((found for publisher in self.publishers if (found := publisher.identify(key, self.names))), None)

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
        stated = self._stated_by_qualifiers(key.qualifiers)
        if self._units_of_labels:
            stated = self._with_unit_of_labels(key, stated)
        known = self._known(key)
        general = known or self._stated_by_name(key.variable)
        if general is UNSTATED and self.title == UNSTATED and key.variable not in self.names:
            return stated
        is_whole = bool(known and "_" in known.name)  # so the publisher's code settles what it is
        meaning = stated._replace(
            kind=general.kind if is_whole else stated.kind or general.kind or self.title.kind,
            form=(general.form or stated.form) if is_whole else stated.form or general.form or self.title.form,
            currency=stated.currency or general.currency,
            adjusted=general.adjusted if stated.adjusted is None else stated.adjusted,
            unit=stated.unit or self.names.get(key.variable, "") or self.title.unit,
        )
        if not known:
            return meaning
        name = _completed(known.name, meaning)
        return meaning._replace(
            currency=meaning.currency or "national" * (name in _IN_NATIONAL_CURRENCY),
            name=name,
            country=known.country,
            goods=known.goods,
            case=() if known.goods else meaning.case,
        )
