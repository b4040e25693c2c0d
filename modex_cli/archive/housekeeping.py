"""Renaming and deleting whole archives, and noticing the copies that other programs leave among them."""

import os
import re

from modex_cli.archive.archive import HEAD, INPUTS, RESULTS, STUDIES, Archive
from modex_cli.archive.folder import VINTAGES, ArchiveFolder
from modex_cli.archive.journal import is_store_path
from modex_cli.archive.names import is_name
from modex_cli.core import limits
from modex_cli.core.errors import ModexError

_DELETION = "delete archive"
_BOOKMARK = "housekeeping"  # the archives lately renamed or deleted, so that undo finds them when none is open


def _remember(folder: ArchiveFolder, name: str) -> None:
    others = [other for other in folder.vintages.bookmark(_BOOKMARK) if other != name]
    folder.vintages.set_bookmark(_BOOKMARK, [*others, name][-limits.UNDO_STEPS :])


def delete_archive(folder: ArchiveFolder, archive: Archive) -> str:
    """Delete an archive's own files. Returns its folder if the user's other files remain there, else empty text."""
    _remember(folder, archive.name)
    with archive.store.change(f"{_DELETION} {archive.name}") as changes:
        changes.update(dict.fromkeys(archive.own_paths()))
    return archive.store.tidy_up()


def was_deleted(archive: Archive) -> bool:
    step = None if archive.exists() else archive.store.last_step()
    return step is not None and step.label.startswith(_DELETION)


def rename_archive(folder: ArchiveFolder, old: Archive, word: str) -> Archive:
    new = folder.locate(word)
    if new.exists():
        raise ModexError(f"There is an archive {new.name} already. Delete it first, or choose another name.")
    _remember(folder, new.name)
    new.store.take_over(old.store, f"rename archive {old.name} {new.name}")
    return new


def awaits_undo(archive: Archive) -> bool:
    """Whether the last thing that happened to it was its deletion, or its getting this name."""
    if not archive.exists():
        return was_deleted(archive)
    step = archive.store.last_step()
    return step is not None and step.renamed_from is not None


def lately_moved(folder: ArchiveFolder) -> list[Archive]:
    """The archives that were lately renamed or deleted, oldest first."""
    return [folder.locate(name) for name in folder.vintages.bookmark(_BOOKMARK) if is_name(name)]


def _is_stray(owner: str, path: str) -> bool:
    """Whether a file in the folder of an archive, or of the vintages, looks like a copy of one of ours."""
    if ".sync-conflict-" in path:
        return True
    if owner == VINTAGES or "/" in path:
        return path.endswith((".yaml", ".csv")) and not is_store_path(path)
    return path != HEAD and HEAD.removesuffix(".yaml") in path.lower()


def _stray_files(folder: ArchiveFolder, owner: str) -> list[str]:
    top = folder.root / owner
    files = [*top.glob("*.yaml"), *top.glob(f"{HEAD}?*")]
    for part in (INPUTS, RESULTS, STUDIES):
        files += (top / part).rglob("*.*")
    paths = sorted(file.relative_to(top).as_posix() for file in files if not file.name.startswith("."))
    return [f"{owner}/{path}" for path in paths if _is_stray(owner, path)]


def _stray_folders(folder: ArchiveFolder) -> list[str]:
    """The folders that hold an archive under a name that none can have, such as `mr (copy)`."""
    entries = sorted(folder.root.glob("*/"))
    return [entry.name for entry in entries if not is_name(entry.name) and os.path.lexists(entry / HEAD)]


def _mentions(text: str, name: str) -> bool:
    return name.casefold() in re.findall(r"[\w.-]+", text.casefold())


def stray_copies(folder: ArchiveFolder, name: str | None = None) -> list[str]:
    """What looks like a copy of an archive or of one of its files, but is not read. By default, for all archives."""
    if not folder.on_disk:
        return []
    strays = [copy for copy in _stray_folders(folder) if name is None or _mentions(copy, name)]
    owners = [*folder.names(), VINTAGES] if name is None else [name]
    for owner in owners:
        strays += _stray_files(folder, owner)
    return strays
