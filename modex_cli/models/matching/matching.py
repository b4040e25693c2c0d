"""The step itself: from the panels of some files, and a model's needs, to an outcome."""

from collections.abc import Sequence

from modex_cli.core.data import Panel
from modex_cli.models.matching.conversion import in_scale_of_group
from modex_cli.models.matching.fit import best_fit
from modex_cli.models.matching.labels import LabelReader
from modex_cli.models.matching.needs import Needs
from modex_cli.models.matching.records import Misspelt, Offer, Outcome, PassedOver, Reason, Taken, Target, Unfit
from modex_cli.models.matching.slips import misspelt_areas, misspelt_names


def offers_of(panel: Panel, needs: Needs) -> list[Offer]:
    """Each series of a file, with the variable and the area that its labels name."""
    reader = LabelReader(panel, needs)
    return [reader.offer(key) for key in panel.series]


def _chosen(offers: Sequence[Offer], needs: Needs) -> list[Taken | Unfit | PassedOver]:
    """For one file: a record for each target that it has series for, and one for each series without a target."""
    records: list[Taken | Unfit | PassedOver] = []
    rivals: dict[Target, list[Offer]] = {}
    for offer in offers:
        target = needs.target(offer)
        if isinstance(target, Reason):
            records.append(PassedOver(offer, target))
        else:
            rivals.setdefault(target, []).append(offer)
    records += [best_fit(same, target, needs.need(target.variable)) for target, same in rivals.items()]
    return records


def _converted(chosen: Sequence[Taken], needs: Needs) -> list[Taken | Unfit]:
    """The series in the scale and form that the model keeps, in their own order."""
    scales = needs.scales()
    earlier: dict[str, list[Taken]] = {}
    converted: dict[int, Taken | Unfit] = {}
    # Levels go first, since growth rates may start from them.
    for position, taken in sorted(enumerate(chosen), key=lambda pair: pair[1].offer.meaning.is_growth):
        same_variable = earlier.setdefault(taken.target.variable, [])
        scaled = in_scale_of_group(taken, needs.scale_group(taken), scales)
        record = needs.convert(scaled, same_variable)
        if isinstance(record, Taken):
            same_variable.append(record)
        converted[position] = record
    return [converted[position] for position in range(len(chosen))]


def _slips(panels: Sequence[Panel], by_file: Sequence[Sequence[Offer]], needs: Needs) -> list[Misspelt]:
    """The misspelt labels of the files. A publisher's names are codes, and no one's slips."""
    found = {offer.variable for offers in by_file for offer in offers}
    likely_names = needs.likely_names(found)
    slips: list[Misspelt] = []
    for panel, offers in zip(panels, by_file, strict=True):
        if not panel.publisher:
            slips += misspelt_names(panel, offers, needs, likely_names)
        if needs.unit_kind:
            slips += misspelt_areas([offer for offer in offers if offer.variable], needs)
    return slips


def match_series(panels: Sequence[Panel], needs: Needs) -> Outcome:
    """What each series of these files can do for a model. Nothing is raised, worded or merged here."""
    by_file = [offers_of(panel, needs) for panel in panels]
    chosen = [record for offers in by_file for record in _chosen(offers, needs)]
    converted = _converted([record for record in chosen if isinstance(record, Taken)], needs)
    return Outcome(
        taken=[record for record in converted if isinstance(record, Taken)],
        unfit=[record for record in (*chosen, *converted) if isinstance(record, Unfit)],
        passed_over=[record for record in chosen if isinstance(record, PassedOver)],
        misspelt=_slips(panels, by_file, needs),
    )
