"""modex from Python: the commands' results as pandas frames. See docs/api.md."""

from modex_cli.api.workspace import ModexWarning, Workspace
from modex_cli.core.errors import ModexError

__all__ = ["ModexError", "ModexWarning", "Workspace"]
