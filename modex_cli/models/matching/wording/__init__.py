"""The outcome of matching in words: the errors that refuse a file, and the notes on one that is used."""

from modex_cli.models.matching.wording.choices import AVERAGED, mixed_scale_notes, notes_on, per_cent_note
from modex_cli.models.matching.wording.faults import (
    MissingSeries,
    UnfitError,
    describe_unfit,
    refuse_slips,
    refuse_unfit,
    unfit_notes,
)
from modex_cli.models.matching.wording.surplus import (
    left_out_notes,
    no_country_notes,
    nothing_used,
    odd_label_notes,
    refuse_useless_file,
    skipped_notes,
    surplus_notes,
    unknown_names,
    unused_notes,
    yearly_notes,
)

__all__ = [
    "AVERAGED",
    "MissingSeries",
    "UnfitError",
    "describe_unfit",
    "left_out_notes",
    "mixed_scale_notes",
    "no_country_notes",
    "notes_on",
    "nothing_used",
    "odd_label_notes",
    "per_cent_note",
    "refuse_slips",
    "refuse_unfit",
    "refuse_useless_file",
    "skipped_notes",
    "surplus_notes",
    "unfit_notes",
    "unknown_names",
    "unused_notes",
    "yearly_notes",
]
