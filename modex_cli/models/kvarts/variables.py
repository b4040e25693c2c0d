"""The goods, sectors and variables that KVARTS has beyond those of its equation file."""

from collections.abc import Sequence

from modex_cli.core.arrays import Array
from modex_cli.core.errors import ModexError, listing
from modex_cli.core.mappings import Key
from modex_cli.core.words import Words
from modex_cli.models.declaration import Unit, Variable
from modex_cli.models.equation_files.form import EquationFile
from modex_cli.models.kvarts.sectors import OTHER, OUTSIDE, Sectors

_NEEDED = {
    "D": "growth",
    "A": "growth",
    "H": "growth",
    "PI": "growth",
    "PH": "growth",
    "IN": "derived",
    "I0": "derived",
}


def _check_needed_variables(file: EquationFile) -> None:
    """Raise unless the file declares the variables that imports are worked out from, and gives them no equation."""
    solved = {name for name, _ in file.equations}
    for name, kind in _NEEDED.items():
        if name not in file.variables or file.variables[name].kind != kind or name in solved:
            raise ModexError(
                f"{file.source}: imports need the variable {name}, of the kind {kind} and with no equation."
            )


def _check_free_names(file: EquationFile, goods: Sequence[str]) -> None:
    """Raise if the file declares a variable under a name that the model's code uses."""
    deliveries = [flow + good for flow in ("I", "H") for good in goods]
    if taken := [name for name in ("IS", "PS", "TAX", OUTSIDE, *deliveries) if name in file.variables]:
        raise ModexError(f"{file.source}: the model has its own use for {listing(taken)}. Choose another name.")


def _check_imported_goods(file: EquationFile, goods: Sequence[str]) -> None:
    """Raise unless the goods with an import ratio are those with imports, and each has its two average shares."""
    if set(goods) != set(file.units_of("I")):
        raise ModexError(f"{file.source}: a good needs equations for both IQ and I, or for neither.")
    for good in goods:
        if not all(file.constants.get(name, {}).get(good, 0) > 0 for name in ("SHOME", "SIMP")):
            raise ModexError(f"{file.source}: give positive values of SHOME and SIMP for {good} under constants.")


def _check_reads(file: EquationFile, goods: Sequence[str], sectors: Sectors | None) -> None:
    """Raise if an equation reads an unknown good, or a variable that the model cannot supply to it."""
    known_goods = {*file.units, *(unit for _, unit in file.equations)}
    unavailable = ("H", "A", "IQ", "D") if sectors else ("H", "A", "IQ")
    for equation in file.equations.values():
        for name, unit in equation.reads:
            if unit not in known_goods:
                raise ModexError(f"{equation.place}: there is no good {unit}. A new one must be listed under units.")
            is_derived = file.variables[name].kind == "derived"
            if name in unavailable or (is_derived and unit not in goods):
                raise ModexError(f"{equation.place}: {name} {unit} is not available to an equation.")


def check_file(file: EquationFile, sectors: Sectors | None) -> None:
    """Raise if an equation file breaks what the code for imports (section 3) takes for granted."""
    goods = file.units_of("IQ")
    if goods:
        _check_needed_variables(file)
    _check_free_names(file, goods)
    _check_imported_goods(file, goods)
    _check_reads(file, goods, sectors)
    if sectors and set(sectors.home) - {OTHER} != set(goods):
        raise ModexError(f"The tables by sector must have the goods {listing(goods)}.")


def units(file: EquationFile, sectors: Sectors | None) -> dict[str, Unit]:
    """The goods that the equations use and then any receiving sectors, by code."""
    used = file.units_in_use()
    names = {code: name for code, name in file.units.items() if code in used}
    names |= {code: Words(code) for code in used if code not in names}
    if sectors:
        if OTHER in sectors.home:
            names[OTHER] = Words("Other products", "Andre varer")
        names |= {code: Words(name) for code, name in zip(sectors.codes, sectors.names, strict=True)}
    return {code: Unit(code, name) for code, name in names.items()}


def read_by_imports(file: EquationFile, sectors: Sectors | None) -> list[Key]:
    """The assumptions that the code for imports reads: demand by good, or else activity by sector and prices."""
    if sectors is None:
        return [("D", good) for good in file.units_of("IQ")]
    activity = [("A", code) for code in sectors.codes]
    prices = [(name, good) for name in ("PH", "PI") for good in sectors.home]
    return activity + prices


def sector_inputs(sectors: Sectors | None) -> dict[str, Variable]:
    """The optional assumptions that come with tables by sector: imports that reach no sector, and rates of tax."""
    if sectors is None:
        return {}
    outside = tuple(good for good, flow in sectors.outside.items() if flow and good != OTHER)
    declared = (
        Variable(OUTSIDE, Words("Imports for stocks and re-export", "LAGERENDRING OG REEKSPORT"), outside),
        Variable("TAX", Words("Rate of tax on the product", "AVGIFTSSATS"), tuple(sectors.taxes)),
    )
    return {variable.name: variable._replace(required=False) for variable in declared if variable.units}


def _receivers(sectors: Sectors, flows: Array) -> tuple[str, ...]:
    return tuple(code for code, flow in zip(sectors.codes, flows, strict=True) if flow > 0)


def import_results(file: EquationFile, sectors: Sectors | None) -> dict[str, Variable]:
    """The results that the code for imports adds to those of the equations."""
    if not (goods := file.units_of("IQ")):
        return {}
    declared = [
        Variable("H", file.variables["H"].label, goods),
        Variable("IS", Words("Import share I/D", "IMPORTANDEL"), goods),
    ]
    if sectors:
        declared.append(Variable("D", file.variables["D"].label, goods))
        declared.append(Variable("PS", Words("Price of the sector's purchases", "SEKTORPRIS"), sectors.codes))
        for good in goods:
            imports = Words(f"Imports of {good}", f"IMPORT AV {good}")
            home = Words(f"Home deliveries of {good}", f"HJEMMELEVERANSER AV {good}")
            declared.append(Variable(f"I{good}", imports, _receivers(sectors, sectors.imported[good])))
            declared.append(Variable(f"H{good}", home, _receivers(sectors, sectors.home[good])))
    return {variable.name: variable for variable in declared}
