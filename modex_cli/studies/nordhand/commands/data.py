"""The model's data: templates, loading, showing and clearing."""

from pathlib import Path

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, choose, listing
from modex_cli.files.writing import TABLE_SUFFIXES, check_suffix
from modex_cli.models.unit_lists import spelt_out
from modex_cli.session.command import FILES, Arguments, Command
from modex_cli.session.file_options import FILE_OPTIONS
from modex_cli.session.session import Session
from modex_cli.studies.nordhand.commands.study_in_session import file_options, inputs_of, trade_of
from modex_cli.studies.nordhand.model.inputs import SETTINGS
from modex_cli.studies.nordhand.model.kinds import KINDS, PANEL, Kind
from modex_cli.studies.nordhand.model.trade_data import TradeData
from modex_cli.studies.nordhand.readers.loading import drop_stale_choices, load
from modex_cli.studies.nordhand.readers.templates import template
from modex_cli.studies.nordhand.tables.data_in_use import VIEWS, long_table
from modex_cli.studies.results import clear, present, with_kept_results

_SHOWN = [name for name in dict.fromkeys([*VIEWS, *KINDS]) if name != "shares"]
_TEMPLATES = [*KINDS, "panel"]


def _columns(kind: Kind) -> str:
    return ", ".join(f"[{name}]" if name in kind.optional else name for name in (*kind.axes, kind.value) if name)


def _holds_two_views(path: Path) -> bool:
    """Whether a file looks like two tables that `nordhand show` has written, one below the other."""
    if path.suffix.lower() != ".csv" or not path.is_file():
        return False
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        heading, *rest = file.read(limits.MEGABYTE).splitlines() or [""]
    return heading.startswith(("exporter,name,", "good,name,")) and heading in rest


def _run_load(session: Session, arguments: Arguments) -> None:
    kind = KINDS[choose(arguments.take("a kind of data"), KINDS, "kind of data")]
    path = session.input_path(arguments.take("a file"))
    arguments.finish()
    inputs = inputs_of(session)
    if countries := arguments.option("--countries"):
        if kind.name not in ("flows", "shares"):
            raise arguments.misuse("--countries is for flows and shares.")
        inputs.new_settings["countries"] = spelt_out(countries, arguments.groups())
    try:
        remarks, warnings = load(inputs, kind, path, file_options(session, arguments, inputs))
    except ModexError:
        if _holds_two_views(path):
            raise ModexError(
                f"{path.name} holds two tables, as nordhand show writes them for reading. "
                f"For a file to load: nordhand show {kind.name} --long --to FILE"
            ) from None
        raise
    if countries:
        inputs.new_settings["countries"] = ",".join(TradeData(inputs).countries)
    inputs.commit(arguments.line)
    session.say(" ".join(remarks))
    for warning in warnings:
        session.warn(warning)


LOAD = Command(
    "load",
    "Read your own data",
    {"nordhand load KIND FILE": "flows, shares, imports, elasticities, impact matrices, national keys and more"},
    ["nordhand load imports imports.csv", "nordhand load flows trade.csv --countries DEU,FRA,ITA,POL"],
    _run_load,
    options={
        "--countries LIST": "the group, for flows or shares; the others join the rest of the world",
        **FILE_OPTIONS,
    },
    details="The kinds and their columns, where those in brackets may be left out:\n\n"
    + "\n".join(f"- `{kind.name}` ({_columns(kind)}): {kind.meaning}" for kind in KINDS.values()),
    complete=lambda session, words: [FILES] if words else KINDS,
)


def _run_template(session: Session, arguments: Arguments) -> None:
    name = choose(arguments.take("a kind of data"), _TEMPLATES, "kind of data")
    word = arguments.take("a file") if arguments.words else f"nordhand-{name}.csv"
    arguments.finish()
    path = session.output_path(word)
    check_suffix(path, TABLE_SUFFIXES)
    if path.exists():
        raise ModexError(f"{path} exists, and may hold your figures. Choose another name, or delete it first.")
    table = template(trade_of(session), PANEL if name == "panel" else [KINDS[name]], session.language)
    session.write(word, [table], arguments.line)
    meaning = "shares in per cent, and price indices in one currency" if name == "panel" else KINDS[name].meaning
    command = "estimate" if name == "panel" else f"load {name}"
    spelt = f'"{word}"' if " " in word else word
    session.say(f"Fill it in: {meaning.replace('`', '')}. Then: nordhand {command} {spelt}")


TEMPLATE = Command(
    "template",
    "Write a file to fill in",
    {"nordhand template KIND [FILE]": "the columns and labels that `load` or `estimate` reads, as .csv or .xlsx"},
    ["nordhand template imports", "nordhand template panel panel.xlsx"],
    _run_template,
    details="The file is nordhand-KIND.csv unless you say. It never overwrites one. Rows left empty are passed over.",
    complete=lambda session, words: [FILES] if words else _TEMPLATES,
)


def _run_show(session: Session, arguments: Arguments) -> None:
    inputs = inputs_of(session)
    long = arguments.flag("--long")
    if not long and arguments.take_if("shares"):
        raise ModexError("Shares have a command of their own: nordhand shares")
    name = choose(arguments.take("what to show"), KINDS if long else [*_SHOWN, "result"], "kind of data")
    arguments.finish()
    is_view = name in VIEWS and not long
    present(session, arguments, VIEWS[name](inputs, session.language) if is_view else [long_table(inputs, name)])


SHOW = with_kept_results(
    "nordhand",
    Command(
        "show",
        "Show the model's data, or a kept result",
        {
            "nordhand show KIND": "goods, flows, imports, exports, corrections, elasticities, feedback, "
            "or any loaded kind",
        },
        ["nordhand show flows", "nordhand show elasticities"],
        _run_show,
        options={"--long": "a row for each figure, as `load` reads it"},
        shows=True,
        complete=lambda session, words: () if words else _SHOWN,
    ),
)


def _run_clear(session: Session, arguments: Arguments) -> None:
    inputs = inputs_of(session)
    known = [*KINDS, *SETTINGS, "results"]
    words = [arguments.take("what to clear, or all"), *arguments.rest()]
    names = [choose(word, [*known, "all"], "thing to clear") for word in words]
    wanted = known if "all" in names else names
    held = {*inputs.study.grid_names(), *inputs.study.settings()}
    if inputs.study.result_names():
        held.add("results")
    cleared = [name for name in known if name in held and name in wanted]
    for name in cleared:
        if name in KINDS:
            inputs.put(name, None)
        elif name in SETTINGS:
            inputs.new_settings[name] = None
    remarks = drop_stale_choices(inputs) if {"flows", "shares", "imports"} & set(cleared) else []
    echo = " ".join([f"Cleared {listing(cleared, len(known))}.", *remarks])
    settings = inputs.new_settings
    grids = inputs.new_grids()
    clear(session, arguments, inputs.study, echo, results="results" in cleared, settings=settings, grids=grids)


CLEAR = Command(
    "clear",
    "Go back to the built-in figures",
    {"nordhand clear WHAT...": "remove kinds of data, settings, results, or all"},
    ["nordhand clear all", "nordhand clear elasticities year"],
    _run_clear,
    complete=lambda session, words: ["all", "results", *KINDS, *SETTINGS],
)
