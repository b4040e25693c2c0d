"""Download the latest national accounts and forecasts as a vintage."""

from collections.abc import Iterable, Sequence

from modex_cli.core.errors import choose
from modex_cli.session.command import DATA, Arguments, Command
from modex_cli.session.session import Session

SOURCES = ("ameco", "oecd")


def _run(session: Session, arguments: Arguments) -> None:
    from modex_cli.commands.verbs.fetch.building import fetch

    name = session.folder.vintage_name(arguments.take("a name for the vintage"))
    arguments.finish()
    source = choose(arguments.option("--source") or SOURCES[0], SOURCES, "source")
    fetch(session, arguments, name, source)


def _complete(session: Session, words: Sequence[str]) -> Iterable[str]:
    if not words:
        return ["today", *session.folder.vintage_names()]
    countries = list(session.folder.model(None).units)
    return countries if words[-1] in ("--home", "--countries") else ()


COMMAND = Command(
    "fetch",
    "Download today's data and forecasts",
    {"fetch NAME": "download, build a vintage as hjelp does, and estimate it by the pooled method"},
    ["fetch today", "fetch sweden --source oecd --home SV"],
    _run,
    DATA,
    {
        "--base YEAR": "the last year of history; the edition's last finished year unless you say",
        "--source ameco|oecd": "AMECO unless you say; the OECD Economic Outlook adds China",
        "--home COUNTRY": "the country in Norway's role",
        "--countries LIST": "such as NO,SV,DA,GE, or changes to the usual ones, as in +POL,-CA",
        "--trade FILE": "your own trade flows, in place of the OECD's",
        "--refresh": "download again, though the cache holds a reply less than a day old",
        "--replace": "replace a vintage of this name, unless that would break its archives, or a download falls short",
    },
    "No other command uses the network. MODEX_MIRROR, such as http://127.0.0.1:8000, replaces the scheme and host "
    "of every address, and MODEX_CACHE names another cache folder. "
    "A new edition leaves an existing vintage alone: fetch it under another name, and diff the two.",
    complete=_complete,
)
