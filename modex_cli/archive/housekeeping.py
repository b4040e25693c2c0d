"""Renaming and deleting whole archives, and noticing the copies that other programs leave among them."""

import os
import re
from collections.abc import Iterator

from modex_cli.archive.archive import HEAD, INPUTS, RESULTS, STUDIES, Archive
from modex_cli.archive.folder import VINTAGES, ArchiveFolder
from modex_cli.archive.journal import is_store_path
from modex_cli.archive.names import is_name
from modex_cli.core import limits
from modex_cli.core.errors import ModexError

_DELETION = "delete archive"
_BOOKMARK = "housekeeping"  # the archives lately renamed or deleted, so that undo finds them when none is open


def _remember(folder: ArchiveFolder, name: str) -> None:
    others = [each for each in folder.vintages.bookmark(_BOOKMARK) if each != name]
    folder.vintages.set_bookmark(_BOOKMARK, [*others, name][-limits.UNDO_STEPS :])


def delete_archive(folder: ArchiveFolder, archive: Archive) -> str:
    """Files that the user keeps in its folder stay there. Gives that folder if there are any."""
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
    return [folder.locate(name) for name in folder.vintages.bookmark(_BOOKMARK) if is_name(name)]


def _stray_files(folder: ArchiveFolder, name: str) -> Iterator[str]:
    top = folder.root / name
    found = [*top.glob("*.yaml"), *top.glob(f"{HEAD}?*")]
    found += [file for part in (INPUTS, RESULTS, STUDIES) for file in (top / part).rglob("*.*")]
    for path in sorted(file.relative_to(top).as_posix() for file in found if not file.name.startswith(".")):
        if name == VINTAGES or "/" in path:
            is_stray = path.endswith((".yaml", ".csv")) and not is_store_path(path)
        else:
            is_stray = path != HEAD and HEAD.removesuffix(".yaml") in path.lower()
        if is_stray or ".sync-conflict-" in path:
            yield f"{name}/{path}"


def stray_copies(folder: ArchiveFolder, name: str | None = None) -> list[str]:
    """What looks like a copy of an archive or of one of its files, but is not read. By default, for all archives."""
    if not folder.on_disk:
        return []
    folders = [
        entry.name
        for entry in sorted(folder.root.glob("*/"))
        if not is_name(entry.name) and os.path.lexists(entry / HEAD)
        if name is None or name.casefold() in re.findall(r"[\w.-]+", entry.name.casefold())
    ]
    owners = [*folder.names(), VINTAGES] if name is None else [name]
    return [*folders, *(path for owner in owners for path in _stray_files(folder, owner))]
