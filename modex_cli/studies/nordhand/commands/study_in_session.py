"""The session's NORDHAND study: its inputs, trade and base year, and keeping a result in it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from modex_cli.core.output import Chart, Table
from modex_cli.session.command import Arguments
from modex_cli.session.file_options import read_options
from modex_cli.session.session import Session
from modex_cli.studies.nordhand.model.base_year import Base, build_base
from modex_cli.studies.nordhand.model.inputs import Inputs
from modex_cli.studies.nordhand.model.labels import iso_code
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.results import publish

if TYPE_CHECKING:
    from modex_cli.files.reading import ReadOptions


def inputs_of(session: Session) -> Inputs:
    return Inputs(session.study("nordhand"))


def trade_of(session: Session) -> TradeData:
    return TradeData(inputs_of(session))


def base_of(session: Session, trade: TradeData) -> Base:
    """Build the base year, and show its warnings."""
    base = build_base(trade)
    for warning in base.warnings:
        session.warn(warning)
    return base


def file_options(session: Session, arguments: Arguments, inputs: Inputs) -> "ReadOptions":
    """The line's options for reading a file, with the model's countries as those to expect."""
    return read_options(arguments, [iso_code(area) for area in TradeData(inputs).areas], session)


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
