"""The paper's figures, read from the files in data/."""

import csv
from functools import cache
from pathlib import Path

import numpy as np

from modex_cli.core.data import Grid
from modex_cli.core.periods import Period
from modex_cli.core.words import Words
from modex_cli.models.declaration import SCALAR, Coefficient, Past
from modex_cli.models.levels import growth_of_levels
from modex_cli.models.modex.equations import AUTOCORRELATION
from modex_cli.models.modex.home import NORWAY
from modex_cli.models.modex.tariffs import ETAT

SOURCE = "Frenger, Jansen, Ouren and Reymert, Teknisk dokumentasjon av MODEX (1981)"
BASE = Period.of(1979)
HOME = NORWAY
# Appendix B shows the first three; the rest of the order is assumed.
ASKING_ORDER = ("BL", "NL", "GE", "FR", "IT", "UK", "NO", "SV", "DA", "SF", "AU", "CH", "CA", "US", "JA")
NAMES_IN_1979 = {"BL": Words("Belgium/Lux", "Belgia/Lux"), "GE": Words("West Germany", "Vest-Tyskland")}
NOTES = (
    "The paper prints history for Norway alone, so the other countries start without history or residuals.",
    "Inferred, not printed: the trade matrix, Norway's capacity growth in 1979, and A2 for BL and NO.",
)

_FOLDER = Path(__file__).with_name("data")


def _rows(name: str) -> list[list[str]]:
    return list(csv.reader((_FOLDER / name).read_text(encoding="utf-8").splitlines()))


@cache
def trade_matrix() -> Grid:
    """The flows among the paper's fifteen countries, exporters down. They are inferred from the weights it prints."""
    header, *rows = _rows("trade_matrix.csv")
    flows = np.array([row[1:] for row in rows], dtype=float)
    return Grid(tuple(row[0] for row in rows), tuple(header[1:]), flows)


@cache
def coefficients() -> dict[str, Coefficient]:
    """The paper's coefficients by name, and ETAT, which extends it and has no published value."""
    header, *rows = _rows("coefficients_by_country.csv")
    declared = {}
    for name, value, sign, meaning, source in _rows("coefficients.csv")[1:]:
        values = {SCALAR: float(value)} if value else {row[0]: float(row[header.index(name)]) for row in rows}
        source = source or f"{SOURCE}, appendix D"
        decays = name in AUTOCORRELATION.values()
        declared[name] = Coefficient(name, meaning, values, values, source, int(sign or 0), is_autocorrelation=decays)
    return declared | {ETAT.name: ETAT}


@cache
def norway_history() -> dict[str, Past]:
    """Norway's levels and growth up to 1979, by variable.

    Printed growth is kept, since it is more exact than the printed levels. WP has levels alone.
    """
    rows = _rows("norway_history.csv")[1:]
    history = {}
    for variable in dict.fromkeys(row[0] for row in rows):
        level, printed = np.array([[row[2], row[3] or "nan"] for row in rows if row[0] == variable], float).T
        implied = np.append(np.nan, growth_of_levels(level))
        history[variable] = Past(level, np.where(np.isnan(printed), implied, printed))
    return history
