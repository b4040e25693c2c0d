"""What a model asks of a user's files. Each model and use has its own subclass."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property

from modex_cli.core.countries import find_country, name_key
from modex_cli.core.data import Panel
from modex_cli.core.meaning import Meaning
from modex_cli.models.matching.records import Need, Offer, Reason, Taken, Target, Unfit


class Needs(ABC):
    """The names that a model knows, what each series would serve, and how it is converted to the form that is kept."""

    spellings: Mapping[str, str]  # the variable that each name stands for
    other_names: Collection[str] = ()  # names that are no slips, though of no use
    noun = "series"  # what messages call a variable
    unit_kind = "country"  # empty if the variables have no countries or goods
    countries: Collection[str] = ()  # the ISO3 codes that a misspelt country is likely to be meant as
    area_names: Collection[str] = ()  # and likewise the names of goods and groups

    @abstractmethod
    def target(self, offer: Offer) -> Target | Reason:
        """What a series would serve, or why it is of no use."""

    @abstractmethod
    def need(self, variable: str) -> Need:
        """What a series must measure to serve a target's variable."""

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {name_key(text): variable for text, variable in self.spellings.items()}

    def variable_called(self, label: str) -> str:
        """The variable that a label names, whatever its case and punctuation. Empty if it names none."""
        return self._by_key.get(name_key(label), "")

    def variable_published(self, panel: Panel, meaning: Meaning) -> str:
        """The variable that a publisher's series is, going by our name for it, such as gdp_real. Else empty."""
        return ""

    def is_area(self, label: str) -> bool:
        """Whether a label names a country or good that the model could have."""
        return find_country(label) is not None

    def unknown_words(self, area: str) -> list[str]:
        """The parts of an area's label that may be misspelt."""
        return [] if self.is_area(area) else [area]

    def likely_names(self, found: Collection[str]) -> Collection[str]:
        """The spellings that an unknown name may be a slip for, when the files have the variables `found`."""
        # Publishers' codes differ by a letter on purpose, so only our own names and whole words count.
        likely = []
        for text, variable in self.spellings.items():
            is_word = len(text) > 6 and not text.isupper()
            if text == variable or is_word:
                likely.append(text)
        return likely

    def scale_group(self, taken: Taken) -> Hashable | None:
        """Series of one group are brought to one scale. None leaves a series in its own."""
        return None

    def scales(self) -> dict[Hashable, int]:
        """The power of ten that each group is in already. Any other takes that of its first series."""
        return {}

    def convert(self, taken: Taken, earlier: Sequence[Taken]) -> Taken | Unfit:
        """The series in the form that the model keeps. `earlier` are those taken so far for the same variable."""
        return taken
