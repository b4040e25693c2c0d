"""An equation file's coefficients, declared for `elast`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from modex_cli.core.errors import ModexError
from modex_cli.core.mappings import grouped
from modex_cli.core.words import Words
from modex_cli.models.declaration import RESIDUALS, SCALAR, Coefficient, CoefficientGroup, Coefficients
from modex_cli.models.equation_files.form import EquationFile

if TYPE_CHECKING:
    from modex_cli.models.vintage import Vintage


class _Entry(NamedTuple):
    name: str
    unit: str
    value: float
    standard_error: float | None
    meaning: str
    sign: int


def _entries(file: EquationFile) -> Iterator[_Entry]:
    for equation in file.equations.values():
        for term in equation.simulated:
            meaning, sign = file.meanings.get(term.stem or term.name, ("", 0))
            lag = f", lag {term.name.removeprefix(term.stem)}" if term.stem else ""
            meaning = meaning + lag if meaning else f"Coefficient of {term.text} in the equation for {equation.name}"
            yield _Entry(term.name, equation.unit, term.value, term.standard_error, meaning, sign)
        if equation.rho is not None:
            yield _Entry(*equation.rho_key, equation.rho, None, f"Autocorrelation of {equation.name}'s residual", 0)


def _declared(
    entries: Sequence[_Entry], published: Sequence[_Entry], estimates: Mapping[str, float], source: str
) -> Coefficient:
    """One coefficient from its entries for each unit, in the file in force and in the published one."""
    first = entries[0]
    return Coefficient(
        first.name,
        first.meaning,
        values={entry.unit: estimates.get(entry.unit, entry.value) for entry in entries},
        published={entry.unit: entry.value for entry in published},
        source=source,
        sign=first.sign,
        standard_errors={entry.unit: entry.standard_error for entry in published if entry.standard_error},
    )


def declare_coefficients(
    file: EquationFile, original: EquationFile, publication: str, vintage: "Vintage | None"
) -> dict[str, Coefficient]:
    """The coefficients of `file` by name, with the vintage's estimates and the published values of `original`.

    The equations' constants are not among them, since history replaces each.
    """
    printed = {(entry.name, entry.unit): entry for entry in _entries(original)}
    estimates = vintage.coefficients if vintage else {}
    autocorrelations = {equation.rho_key[0] for equation in file.equations.values() if equation.rho is not None}
    declared = {}
    for name, entries in grouped((entry, entry.name) for entry in _entries(file)).items():
        published = [printed[name, entry.unit] for entry in entries if (name, entry.unit) in printed]
        source = publication if published == entries else file.source
        coefficient = _declared(entries, published, estimates.get(name, {}), source)
        declared[name] = coefficient._replace(is_autocorrelation=name in autocorrelations)
    if autocorrelations:
        meaning = "Share of the base quarter's residual that autocorrelation carries into the forecast"
        declared[RESIDUALS] = Coefficient(RESIDUALS, meaning, {SCALAR: 1.0}, {SCALAR: 1.0}, publication)
    return declared


def values_of(declared: Mapping[str, Coefficient]) -> Coefficients:
    """The values of declared coefficients, by name and unit."""
    return {name: coefficient.values for name, coefficient in declared.items()}


def _lag_group(stem: str, length: int, meaning: str) -> CoefficientGroup:
    members = tuple(f"{stem}{lag}" for lag in range(length))

    def lags(unit: str, coefficients: Coefficients) -> list[float]:
        return [coefficients[name][unit] for name in members if unit in coefficients[name]]

    def scaled(values: Sequence[float], unit: str, coefficients: Coefficients) -> list[float]:
        present = lags(unit, coefficients)
        if abs(sum(present)) < 1e-12:
            raise ModexError(f"The lags of {stem} {unit} sum to 0, so they have no shape to keep. Reset them first.")
        return [values[0] * (weight / sum(present)) for weight in present]

    return CoefficientGroup(
        stem,
        members,
        (Words("Sum of the lags:", "SUM AV LAG-KOEFFISIENTER:"),),
        Words(f"Change {stem}?", f"ENDRE {stem}?"),
        Words(f"{stem}: {meaning}.") if meaning else None,
        to_members=scaled,
        from_members=lambda unit, coefficients: [sum(lags(unit, coefficients))],
    )


def lag_groups(file: EquationFile) -> list[CoefficientGroup]:
    """A group for each distributed lag, so that `elast` can set it by its sum and keep its shape."""
    lengths: dict[str, int] = {}
    for equation in file.equations.values():
        for stem, keys in equation.lags().items():
            lengths[stem] = max(lengths.get(stem, 0), len(keys))
    names = {entry.name for entry in _entries(file)}  # a group must not hide a coefficient of its name
    meanings = {stem: meaning for stem, (meaning, _) in file.meanings.items()}
    return [_lag_group(stem, length, meanings.get(stem, "")) for stem, length in lengths.items() if stem not in names]
