"""The market, competitor-price, stock and tourism indicators (4.4-4.12), from series by country."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from modex_cli.core.account_labels import says_total
from modex_cli.core.arrays import Array
from modex_cli.core.countries import find_country, name_key
from modex_cli.core.data import Grid, Panel, Series, SeriesKey, joint_window
from modex_cli.core.errors import ModexError, listing, quoted
from modex_cli.core.mappings import Key
from modex_cli.core.meaning import LEVEL, Meaning
from modex_cli.core.periods import Period
from modex_cli.core.slips import refuse_misspelt_countries
from modex_cli.core.subtotals import find_subtotals
from modex_cli.models.equation_files.model import name_keys
from modex_cli.models.history_checks import jump_notes, refuse_slips_in_countries
from modex_cli.models.matching import wording
from modex_cli.models.matching.conversion import if_positive
from modex_cli.models.matching.matching import match_series
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import Need, Offer, Reason, Taken, Target, Unfit
from modex_cli.models.stored_notes import CAUTION

PAPERS_YEAR = 1975
TOURISM = "C70"
# Section 4.2.1, where they are called a matter of judgement.
TOURIST_WEIGHTS = {"DNK": 0.10, "FRA": 0.10, "NLD": 0.10, "GBR": 0.15, "SWE": 0.20, "DEU": 0.20, "USA": 0.15}
_BY_COUNTRY = ("b", "c", "e", "v", "wu")  # a and u are by kind of demand or of goods
_ROW_LABEL = re.compile(r"(wu|[abceuv])[ _.]*(\w*)", re.IGNORECASE)  # the paper's letter and any good, as in `b 45`
# The indicators that each letter's weights go into.
_SERVES = {
    "a": ("M", "PM"),
    "b": ("M", "PM"),
    "c": ("M", "PM"),
    "e": ("PW",),
    "u": ("PW",),
    "v": ("LA",),
    "wu": ("UTV", "UTP"),
}
# The series that each letter's weights call for, and those that come once for each kind of demand or of goods.
_SERIES_FOR = {"a": ("V",), "e": ("V", "T"), "v": ("LAG",)}
_SERIES_BY_KIND = {"a": ("S", "VS"), "u": ("PZ",)}
_MAY_BE_NEGATIVE = ("LAG", "T")

Weights = dict[Key, dict[str, float]]  # by letter and good, then by country or kind


def _country(label: str) -> str:
    country = find_country(label)
    return country.present_iso3 if country else label


def _columns_without_sums(grid: Grid) -> dict[str, int]:
    """The position of each column that is neither a total nor a subtotal. A country is never taken for a subtotal."""
    by_column = dict(zip(grid.columns, np.nan_to_num(grid.values).T, strict=True))
    sums = [label for label in find_subtotals(by_column) if not find_country(label)]
    return {label: at for at, label in enumerate(grid.columns) if label not in sums and not says_total(label)}


def _letter_and_good(label: str, source: str) -> Key:
    """What a row of weights holds, such as ("b", "45"). Tourism's wu has no good, and every other letter needs one."""
    if found := _ROW_LABEL.fullmatch(label):
        letter = found[1].lower()
        good = found[2].upper()
        needs_good = letter != "wu"
        if bool(good) == needs_good:
            return letter, good
    raise ModexError(
        f"{source}: cannot tell what the row {quoted(label)} holds. Name it wu, or by one of the letters "
        "a, b, c, e, u and v and a good, such as 'b 45'."
    )


def read_weights(grid: Grid, source: str) -> Weights:
    """The positive weights in a user's grid, which has rows such as `b 45` and countries or kinds across."""
    weights: Weights = {}
    kept = _columns_without_sums(grid)
    for label, values in zip(grid.rows, grid.values[:, list(kept.values())].tolist(), strict=True):
        letter, good = _letter_and_good(label, source)
        if any(value < 0 for value in values) or not any(value > 0 for value in values):
            raise ModexError(f"{source}: the row {quoted(label)} needs a positive weight, and no negative ones.")
        columns = map(_country if letter in _BY_COUNTRY else name_key, kept)
        row = sorted((key, value) for key, value in zip(columns, values, strict=True) if value > 0)
        if (letter, good) in weights or len(dict(row)) < len(row):
            raise ModexError(f"{source}: {quoted(label)} has a weight twice, under two spellings. Keep one.")
        weights[letter, good] = dict(row)
    return weights


class _AbroadNeeds(Needs):
    """The series by country that the `weights` call for, and those for tourism, which has weights of its own."""

    def __init__(self, weights: Weights) -> None:
        names = ["C", "PC"]
        for (letter, _), row in weights.items():
            names += _SERIES_FOR.get(letter, ())
            names += [f"{start}_{kind}".upper() for start in _SERIES_BY_KIND.get(letter, ()) for kind in row]
        self.spellings = {name: name for name in names}

    def target(self, offer: Offer) -> Target | Reason:
        if not offer.variable:
            return Reason.UNKNOWN_NAME
        return Target(offer.variable, (_country(offer.area),), offer.area)

    def need(self, variable: str) -> Need:
        return Need(variable, Meaning() if variable in _MAY_BE_NEGATIVE else Meaning(form=LEVEL), 4)

    def scale_group(self, taken: Taken) -> str:
        """The countries' figures are added up."""
        return taken.target.variable

    def convert(self, taken: Taken, earlier: Sequence[Taken]) -> Taken | Unfit:
        return taken if taken.target.variable in _MAY_BE_NEGATIVE else if_positive(taken)


class _Abroad:
    """The series by country, all over the same quarters. It remembers which of them are used."""

    def __init__(self, panel: Panel, weights: Weights, base: Period) -> None:
        for key, series in panel.series.items():
            if series.start.per_year != 4:
                raise ModexError(
                    f"{panel.place(key, series.start)}: the figures are by year, but KVARTS needs quarters."
                )
        self.panel = panel
        outcome = match_series([panel], _AbroadNeeds(weights))
        wording.refuse_slips(outcome)
        # Germany comes last, so that it wins over West Germany.
        records: list[Taken | Unfit] = [*outcome.taken, *outcome.unfit]
        records.sort(key=lambda record: record.offer.key, reverse=True)
        self.records = {(record.target.variable, record.target.units[0]): record for record in records}
        self.used: dict[SeriesKey, Taken] = {}
        self.first, self.last = joint_window(panel.series.values())
        covered = self.first <= Period.of(PAPERS_YEAR, 1) and Period.of(PAPERS_YEAR, 4) <= self.last
        self.year = PAPERS_YEAR if covered else (base + 1).year - 1

    def has(self, name: str) -> bool:
        """Whether the file has a series of this name for any country."""
        return any(variable == name.upper() for variable, _ in self.records)

    def values(self, name: str, country: str) -> Array:
        """One country's series, which then counts as used. Raises if the file lacks it, or it is unfit."""
        record = self.records.get((name.upper(), country))
        if record is None:
            refuse_misspelt_countries([country], [unit for _, unit in self.records], lambda _: "The weights")
            refuse_slips_in_countries(self.panel, [country])
            raise ModexError(f"{self.panel.source} has no series {name.upper()} for {country}, which has a weight.")
        if isinstance(record, Unfit):
            raise wording.UnfitError(record)
        self.used[record.offer.key] = record
        return record.series.over(self.first, self.last)

    def notes(self) -> list[str]:
        """How the series in use were chosen and converted, where they jump, and which others the file has."""
        unused = [key for key in self.panel.series if key not in self.used]
        levels = {
            f"{key.variable} {key.unit}": self.used[key].series
            for key in sorted(self.used)
            if self.used[key].target.variable not in _MAY_BE_NEGATIVE
        }
        areas = {key.unit for key in unused} - {key.unit for key in self.used}
        series = (f"{key.variable} {key.unit}" for key in unused if key.unit not in areas)
        notes = wording.notes_on(list(self.used.values()))
        notes += wording.surplus_notes(self.panel.source, series=series, areas=areas)
        return [*map(str, notes), *jump_notes(levels)]

    def exchange_rate(self, country: str) -> Array:
        """The price of a country's currency, or 1 if the file has no rates, since it is then in kroner already."""
        return self.values("V", country) if self.has("V") else np.ones(self.last.since(self.first) + 1)

    def level(self, values: Array) -> float:
        """The mean of the values in the reference year."""
        mean = Series(self.first, values).over(Period.of(self.year, 1), Period.of(self.year, 4)).mean()
        if not mean > 0:
            raise ModexError(f"{self.panel.source}: every series needs all of {self.year}, the indicators' base year.")
        return mean

    def index(self, values: Array) -> Array:
        """The values as an index that is 1 in the reference year."""
        return values / self.level(values)


def _market(data: _Abroad, good: str, a: Mapping[str, float], bc: Mapping[str, float]) -> dict[Key, Array]:
    """(4.4) M = sum b c a S;  (4.5) VM = sum b c a V VS;  (4.6) PM = VM / M."""
    parts = [(country, kind, share * need) for country, share in bc.items() for kind, need in a.items()]
    rates = {country: data.exchange_rate(country) for country in bc}
    volumes = [
        weight * data.level(rates[country]) * data.values(f"S_{kind}", country) for country, kind, weight in parts
    ]
    volume = np.sum(volumes, axis=0)
    found = {("M", good): 100 * data.index(volume)}
    if any(data.has(f"VS_{kind}") for kind in a):
        values = [weight * rates[country] * data.values(f"VS_{kind}", country) for country, kind, weight in parts]
        found["PM", good] = data.index(np.sum(values, axis=0) / volume)
    return found


def _import_prices(data: _Abroad, e: Mapping[str, float], u: Mapping[str, float]) -> Array:
    """(4.7) PA = sum e u V PZ (1 + t), with V PZ as an index. It is called PW here, since PA is MODEX's."""
    parts = []
    for country, share in e.items():
        duty = 1 + data.values("T", country) / 100 if data.has("T") else 1
        for group, part in u.items():
            in_kroner = data.exchange_rate(country) * data.values(f"PZ_{group}", country)
            parts.append(share * part * duty * data.index(in_kroner))
    return data.index(np.sum(parts, axis=0))


def _geometric_mean(data: _Abroad, name: str, weights: Mapping[str, float]) -> Array:
    """(4.11) log UTV = sum wu log C. (4.12) is read as the matching deflator: log UTP = sum wu log PC."""
    logs = [weight * np.log(data.values(name, country)) for country, weight in weights.items()]
    return data.index(np.exp(np.sum(logs, axis=0) / sum(weights.values())))


def _stocks(data: _Abroad, v: Mapping[str, float]) -> Array:
    """(4.10) LA = sum v LAG."""
    return np.sum([share * data.values("LAG", country) for country, share in v.items()], axis=0)


def _rows_of_good(weights: Weights, good: str, source: str) -> dict[str, dict[str, float]]:
    """One good's weights by letter. Raises unless the rows that belong together are all there, and agree."""
    rows = {letter: row for (letter, owner), row in weights.items() if owner == good}
    for together in (("a", "b", "c"), ("e", "u")):
        present = [letter in rows for letter in together]
        if any(present) and not all(present):
            raise ModexError(f"{source}: {good} needs all of the rows {listing(together)}, or none of them.")
    if "b" in rows and set(rows["b"]) != set(rows["c"]):
        raise ModexError(f"{source}: the rows b and c of {good} need weights for the same countries.")
    return rows


def _indicators_of_good(data: _Abroad, good: str, rows: Mapping[str, Mapping[str, float]]) -> dict[Key, Array]:
    """Those of M, PM, PW and LA that a good has `rows` of weights for."""
    found: dict[Key, Array] = {}
    if "a" in rows:
        by_country = {country: share * rows["c"][country] for country, share in rows["b"].items()}
        found |= _market(data, good, rows["a"], by_country)
    if "e" in rows:
        found["PW", good] = _import_prices(data, rows["e"], rows["u"])
    if "v" in rows:
        found["LA", good] = _stocks(data, rows["v"])
    return found


def _idle_rows(weights: Weights, used: Collection[Key]) -> list[str]:
    """The labels of the rows of weights that go into none of the `used` indicators."""
    idle = []
    for letter, good in weights:
        if not any((name, good or TOURISM) in used for name in _SERVES[letter]):
            idle.append(f"{letter} {good}".strip())
    return sorted(idle)


def indicators(
    panel: Panel, weights: Weights, source: str, wanted: Collection[Key], base: Period
) -> tuple[dict[Key, Series], list[str]]:
    """From series by country and their weights to the `wanted` indicators that they allow, and notes.

    `source` names the file of weights. In the reference year M is 100 and the prices are 1.
    """
    data = _Abroad(panel, weights, base)
    found: dict[Key, Array] = {}
    goods = dict.fromkeys(good for _, good in weights if good)
    for good in goods:
        found |= _indicators_of_good(data, good, _rows_of_good(weights, good, source))
    for indicator, name in (("UTV", "C"), ("UTP", "PC")):
        if data.has(name):
            found[indicator, TOURISM] = _geometric_mean(data, name, weights.get(("wu", ""), TOURIST_WEIGHTS))
    notes = data.notes()
    series = {key: Series(data.first, values) for key, values in found.items() if key in wanted}
    if not series:
        raise ModexError(
            f"{panel.source} gives no indicator that the equations use. Tourism needs the series C and PC; "
            "the others need --weights too."
        )
    if idle := _idle_rows(weights, series):
        notes.append(f"{CAUTION}No equation has a use for these rows of {source}: {listing(idle)}.")
    return series, [f"Computed from {panel.source}, with {data.year} as the base year: {name_keys(series)}.", *notes]
