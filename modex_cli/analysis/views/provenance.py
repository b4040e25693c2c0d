"""What produced a result."""

from collections.abc import Sequence
from itertools import chain

from modex_cli import __version__
from modex_cli.analysis.scenarios.selection import Case
from modex_cli.archive.archive import RESULTS
from modex_cli.core.output import Column, Table
from modex_cli.models.vintage import Origin


def credited_origins(case: Case) -> list[Origin]:
    """The downloads that a result's notes credit. Its vintage may have been replaced, and have others now."""
    vintage = case.model.vintage
    notes = " ".join(case.result().notes)
    return [origin for origin in vintage.origins if origin.credit in notes] if vintage else []


def _downloads(case: Case) -> dict[str, str]:
    return {
        origin.title: f"{origin.credit}. Downloaded {origin.date} from {origin.address}; SHA-256 {origin.sha256[:16]}"
        for origin in credited_origins(case)
    }


def _facts(case: Case) -> dict[str, str]:
    model = case.model
    result = case.result()
    vintage = f"{result.vintage} (checksum {result.vintage_checksum[:8]})" if result.vintage else "none; as published"
    if case.vintage_has_changed:
        vintage += ", since rebuilt or re-estimated"
    dataset = case.dataset
    is_stored = dataset and case.owner.find(dataset)[1] == RESULTS
    made_now = "none; the present scenario" if case.archive else f"{dataset}, an input dataset"
    return {
        "Archive": case.owner.name,
        "Dataset": f"{dataset}, a stored result" if is_stored else f"{made_now}, simulated for this file",
        "Model": model.name,
        "Vintage": vintage,
        **_downloads(case),
        f"Base {result.base.noun}": str(result.base),
        "Horizon": str(result.scenario.horizon),
        "Simulated by": result.program,
        "Written by": f"modex {__version__}",
    }


def provenance_table(cases: Sequence[Case]) -> Table:
    """The archive, model, data and program behind the figures, with a column for each case."""
    facts = [_facts(case) for case in cases]
    rows = [[heading, *(of_case.get(heading) for of_case in facts)] for heading in dict.fromkeys(chain(*facts))]
    model = cases[0].model
    columns = [Column("item", ""), *(Column(case.name, case.title) for case in cases)]
    return Table("What produced the figures", columns, rows, [f"{model.title}. Source: {model.source}."])
