"""A table's sectors, and the words that choose among them."""

from collections.abc import Sequence

from modex_cli.core.countries import name_key
from modex_cli.core.errors import ModexError, did_you_mean, listing, quoted
from modex_cli.core.words import Words, same_name
from modex_cli.models.unit_lists import EVERYONE, combined
from modex_cli.studies.input_output.labels.industries import LAST_OF_GOODS, industries_of, industry_of

GOODS = "goods"
SERVICES = "services"
_KINDS = {GOODS: GOODS, "varer": GOODS, SERVICES: SERVICES, "tjenester": SERVICES}


class Sectors:
    """A table's sector codes, sorted into goods and services where they are industry codes."""

    def __init__(self, codes: Sequence[str]) -> None:
        self.codes = list(codes)
        found = zip(codes, industries_of(codes), strict=True)
        self._industries = {code: industry for code, industry in found if industry}
        self.goods = [code for code, industry in self._industries.items() if industry.last <= LAST_OF_GOODS]
        self.services = [code for code, industry in self._industries.items() if industry.first > LAST_OF_GOODS]
        self.unclassified = [code for code in codes if code not in self.goods and code not in self.services]

    def name(self, code: str) -> Words:
        """A sector's name, which is empty unless its code is a known industry's."""
        return self._industries[code].name if code in self._industries else Words("")

    def match(self, word: str) -> list[str]:
        """The sectors that a code, a name or a wider code such as C stands for; none if it is no such word."""
        if code := same_name(word, self.codes):
            return [code]
        if word.upper() in EVERYONE:
            return self.codes
        if wanted := industry_of(word.zfill(2) if word.isdecimal() else word):  # a spreadsheet makes 3 of 03
            return [code for code, industry in self._industries.items() if wanted.holds(industry)]
        if word.isdecimal():
            return []
        key = name_key(word)
        return [code for code in self.codes if key and key in map(name_key, (code, *self.name(code)))]

    def _members(self, word: str) -> list[str]:
        kind = _KINDS.get(word.lower())
        if kind and not same_name(word, self.codes):
            return self._of_kind(kind)
        if found := self.match(word):
            return found
        if word.isdecimal() and (code := same_name(word.zfill(2), self.codes)):
            return [code]
        names = {self.name(code).en: code for code in self.codes}
        near = [f"{code} ({name})" for name, code in names.items() if word.lower() in name.lower()]
        hint = f" Did you mean {' or '.join(near[:4])}?" if near else did_you_mean(word, [*self.codes, *names])
        raise ModexError(f"Unknown sector {quoted(word)}.{hint} The table has {listing(self.codes, 70)}.")

    def _of_kind(self, kind: str) -> list[str]:
        if self.unclassified:
            raise ModexError(
                f"The labels do not tell which sectors are {kind}: {listing(self.unclassified, 8)} cannot be placed "
                "by an industry code such as C24. Name the sectors, or say all."
            )
        return self.goods if kind == GOODS else self.services

    def find(self, text: str) -> list[str]:
        """The sectors in a list such as `goods,-C24`, in the table's order. Spaces may serve for the commas."""
        is_one_name = self.match(text) and not text.startswith("-")  # a name may hold commas
        pieces = [text] if is_one_name else text.split(",")
        words = []
        for piece in map(str.strip, pieces):
            if self.match(piece.removeprefix("-")):
                words.append(piece)
            else:
                words += piece.split()
        chosen = combined(words, self.codes, self._members) if words else []
        if not chosen:
            raise ModexError(f"{quoted(text)} leaves no sector. The table has {listing(self.codes, 70)}.")
        return [code for code in self.codes if code in chosen]

    def as_typed(self, chosen: Sequence[str]) -> str:
        """The shortest list that `find` reads as these sectors."""
        wholes = {"all": self.codes}
        if not self.unclassified:
            wholes |= {GOODS: self.goods, SERVICES: self.services}
        return shortest_list(chosen, wholes)


def shortest_list(chosen: Sequence[str], wholes: dict[str, list[str]]) -> str:
    """Codes with commas between, or where it takes fewer words, the name of a whole less some: `all,-CHN`."""
    lists = [list(chosen)]
    for name, members in wholes.items():
        left_out = [f"-{code}" for code in members if code not in chosen]
        if set(chosen) <= set(members) and len(left_out) < len(chosen) / 2:
            lists.append([name, *left_out])
    shortest = min(lists, key=len)
    return ",".join(shortest)
