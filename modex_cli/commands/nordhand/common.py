"""What the subcommands share."""

from collections.abc import Sequence

from modex_cli.analysis.nordhand.base import Base, build_base
from modex_cli.analysis.nordhand.inputs import Inputs
from modex_cli.analysis.nordhand.scope import Scope
from modex_cli.commands.command import Arguments
from modex_cli.commands.file_options import read_options
from modex_cli.commands.session import Session
from modex_cli.commands.studies import publish
from modex_cli.core.output import Chart, Table
from modex_cli.files.reading import ReadOptions
from modex_cli.models.nordhand.labels import iso_code


def inputs_of(session: Session) -> Inputs:
    return Inputs(session.study("nordhand"))


def scope_of(session: Session) -> Scope:
    return Scope(inputs_of(session))


def base_of(session: Session, scope: Scope) -> Base:
    base = build_base(scope)
    for warning in base.warnings:
        session.warn(warning)
    return base


def file_options(arguments: Arguments, inputs: Inputs) -> ReadOptions:
    return read_options(arguments, [iso_code(area) for area in Scope(inputs).areas])


def keep(
    session: Session,
    arguments: Arguments,
    inputs: Inputs,
    tables: Sequence[Table],
    chart: Chart | None = None,
    name: str = "",
) -> None:
    """Store and show a result, in one step with any change to the inputs."""
    publish(session, arguments, inputs.study, tables, chart, name=name, grids=inputs.new_grids())
