"""The loaded table's countries and sectors, as the tariff commands need them."""

from typing import NamedTuple

from modex_cli.archive.study import Study
from modex_cli.core.errors import ModexError, in_prose, listing
from modex_cli.core.mappings import grouped
from modex_cli.session.session import Session
from modex_cli.studies.input_output.labels.economies import Economies
from modex_cli.studies.input_output.labels.sectors import Sectors
from modex_cli.studies.input_output.labels.world_labels import WorldLabels, read_world_labels
from modex_cli.studies.input_output.storage import STUDY, stored_labels, table_name

_HOME = "NOR"  # unless the archive's model has another


class WorldInSession(NamedTuple):
    """The loaded inter-country table: its name, its labels, and the study that keeps it."""

    study: Study
    name: str
    labels: WorldLabels
    economies: Economies

    @property
    def sectors(self) -> Sectors:
        return self.labels.sectors


def _economies(session: Session, codes: list[str]) -> Economies:
    """The table's economies, with the open archive's groups and home country turned from its model's codes to ISO3."""
    if session.open_archive is None:
        return Economies(codes, {}, _HOME)
    state = session.archive.state()
    iso3 = {code: unit.iso3 for code, unit in state.model.units.items() if unit.iso3}
    groups = {name: [iso3[code] for code in members if code in iso3] for name, members in state.groups.items()}
    return Economies(codes, groups, iso3.get(state.model.home, _HOME))


def open_world(session: Session) -> WorldInSession:
    """The loaded table as a world. Raises unless it is inter-country. Only its labels are read, which is quick."""
    study = session.study(STUDY)
    products, uses = stored_labels(study)
    if not products:
        raise ModexError(
            "No table is loaded. Load an inter-country table with: io load FILE, or try a made-up one: example io-world"
        )
    name = table_name(study)
    labels = read_world_labels(products, uses, name)
    return WorldInSession(study, name, labels, _economies(session, labels.countries))


def say_what_was_taken(session: Session, world: WorldInSession) -> None:
    """Say how the labels were read, the first time that a table is used as a world."""
    countries = world.labels.countries
    sectors = world.sectors.codes
    if not session.is_first_time(f"world of {world.name}: {countries} {sectors}"):
        return
    lines = [
        f"{world.name} is taken as a world:",
        f"  Economies ({len(countries)}): {listing(countries, 8)}",
        f"  Sectors ({len(sectors)}): {listing(sectors, 8)}",
    ]
    for country, parts in grouped(world.labels.parts.items()).items():
        lines.append(f"  Added up as {country}: {in_prose(parts)}")
    if world.economies.unrecognised:
        lines.append(f"  No country's code, and so in no group: {listing(world.economies.unrecognised, 8)}")
    if world.labels.homeless_uses:
        lines.append(f"  Final use in the seller's own country: {listing(world.labels.homeless_uses, 8)}")
    session.say("\n".join(lines))
