"""The goods, sectors and variables that KVARTS has beyond those of its equation file."""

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


def check_file(file: EquationFile, sectors: Sectors | None) -> None:
    """What the code of section 3 takes for granted, so that a variant cannot quietly break it."""
    goods, solved = file.units_of("IQ"), {name for name, _ in file.equations}
    for name, kind in _NEEDED.items():
        if goods and (name not in file.variables or file.variables[name].kind != kind or name in solved):
            raise ModexError(
                f"{file.source}: imports need the variable {name}, of the kind {kind} and with no equation."
            )
    computed = ["IS", "PS", "TAX", OUTSIDE, *(flow + good for flow in "IH" for good in goods)]
    if taken := [name for name in computed if name in file.variables]:
        raise ModexError(f"{file.source}: the model has its own use for {listing(taken)}. Choose another name.")
    if set(goods) != set(file.units_of("I")):
        raise ModexError(f"{file.source}: a good needs equations for both IQ and I, or for neither.")
    for good in goods:
        if not all(file.constants.get(name, {}).get(good, 0) > 0 for name in ("SHOME", "SIMP")):
            raise ModexError(f"{file.source}: give positive values of SHOME and SIMP for {good} under constants.")
    known = {*file.units, *(unit for _, unit in file.equations)}
    for equation in file.equations.values():
        for name, unit in equation.reads:
            if unit not in known:
                raise ModexError(f"{equation.place}: there is no good {unit}. A new one must be listed under units.")
            derived = file.variables[name].kind == "derived"
            if name in ("H", "A", "IQ") or (name == "D" and sectors) or (derived and unit not in goods):
                raise ModexError(f"{equation.place}: {name} {unit} is not available to an equation.")
    if sectors and set(sectors.home) - {OTHER} != set(goods):
        raise ModexError(f"The tables by sector must have the goods {listing(goods)}.")


def units(file: EquationFile, sectors: Sectors | None) -> dict[str, Unit]:
    used = dict.fromkeys(unit for each in file.equations.values() for _, unit in (each.key, *each.reads))
    names = {code: name for code, name in file.units.items() if code in used}
    names |= {code: Words(code) for code in used if code not in names}
    if sectors:
        names |= {OTHER: Words("Other products", "Andre varer")} if OTHER in sectors.home else {}
        names |= {code: Words(name) for code, name in zip(sectors.codes, sectors.names, strict=True)}
    return {code: Unit(code, name) for code, name in names.items()}


def read_by_imports(file: EquationFile, sectors: Sectors | None) -> list[Key]:
    if sectors is None:
        return [("D", good) for good in file.units_of("IQ")]
    return [*(("A", code) for code in sectors.codes), *((name, good) for name in ("PH", "PI") for good in sectors.home)]


def sector_inputs(sectors: Sectors | None) -> dict[str, Variable]:
    if sectors is None:
        return {}
    outside = tuple(good for good, flow in sectors.outside.items() if flow and good != OTHER)
    declared = (
        Variable(OUTSIDE, Words("Imports for stocks and re-export", "LAGERENDRING OG REEKSPORT"), outside),
        Variable("TAX", Words("Rate of tax on the product", "AVGIFTSSATS"), tuple(sectors.taxes)),
    )
    return {each.name: each._replace(required=False) for each in declared if each.units}


def import_results(file: EquationFile, sectors: Sectors | None) -> dict[str, Variable]:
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
            for name, label, flows in (
                (f"I{good}", Words(f"Imports of {good}", f"IMPORT AV {good}"), sectors.imported[good]),
                (f"H{good}", Words(f"Home deliveries of {good}", f"HJEMMELEVERANSER AV {good}"), sectors.home[good]),
            ):
                receivers = tuple(code for code, flow in zip(sectors.codes, flows, strict=True) if flow > 0)
                declared.append(Variable(name, label, receivers))
    return {each.name: each for each in declared}
