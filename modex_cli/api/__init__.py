"""modex from Python: pandas frames in, and pandas frames out. See docs/api.md."""

from modex_cli.api.calls import ModexWarning
from modex_cli.api.tables import Tables
from modex_cli.api.workspace import Workspace
from modex_cli.core.errors import ModexError

__all__ = ["ModexError", "ModexWarning", "Tables", "Workspace"]
