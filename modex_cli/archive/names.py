"""Names that become file names."""

import re

from modex_cli.core import limits
from modex_cli.core.errors import ModexError, quoted

_NAME = re.compile(r"[^\W_](?:[\w.-]*\w)?")  # a letter or digit first, and no . or - last
_DEVICES = ("con", "prn", "aux", "nul", r"com\d", r"lpt\d")  # \d is any digit
_WINDOWS_DEVICE = re.compile(rf"({'|'.join(_DEVICES)})(\..*)?", re.IGNORECASE)  # also with a suffix, as in nul.txt


def is_name(name: str) -> bool:
    """Whether a name is safe as a file's name on every system."""
    fits = len(name) <= limits.NAME_LENGTH and ".." not in name
    return fits and bool(_NAME.fullmatch(name)) and not _WINDOWS_DEVICE.fullmatch(name)


def check_name(name: str, what: str) -> str:
    """The name, if it is safe for a file. Otherwise the error says that it cannot name `what`."""
    if _WINDOWS_DEVICE.fullmatch(name):
        raise ModexError(f"{quoted(name)} cannot name {what}: Windows reserves it.")
    if not is_name(name):
        raise ModexError(
            f"{quoted(name)} is not a valid name for {what}. It becomes a file in the archive folder, so use "
            f"up to {limits.NAME_LENGTH} letters and digits, with . - or _ only between them."
        )
    return name
