"""Finding a delivery's files in a folder or a zip file, within limits."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from mapping.delivery.validation.findings import FindingList
from mapping.files.archives import (
    LITTER,
    MAX_DEPTH,
    UNREADABLE,
    RefusedError,
    decoded_name,
    keep_limits,
    unpack,
)


@contextlib.contextmanager
def opened(path: Path, findings: FindingList) -> Iterator[dict[str, Path] | None]:
    """The files by their names within the delivery, or None where it cannot be opened."""
    with tempfile.TemporaryDirectory(prefix="stoejkort-", ignore_cleanup_errors=True) as work:
        files = None
        try:
            if not path.is_dir():
                unpack(
                    path,
                    Path(work),
                    lambda name, error: findings.add("file-unreadable", reason=f"{name}: {error}"),
                )
            files = _files_in(_delivery_in(path if path.is_dir() else Path(work)))
        except RefusedError as refusal:
            findings.add("archive-refused", reason=refusal.args)
        except UNREADABLE as error:
            findings.add("file-unreadable", reason=error)
        yield files


def _delivery_in(folder: Path) -> Path:
    """Past folders that only wrap another, and into the `delivery` of a run's output."""
    for _ in range(MAX_DEPTH):
        entries = [entry for entry in folder.iterdir() if not LITTER.fullmatch(entry.name)]
        if (folder / "run.json").is_file() and (folder / "delivery").is_dir():
            entries = [folder / "delivery"]
        if len(entries) != 1 or not entries[0].is_dir() or entries[0].is_symlink():
            break
        folder = entries[0]
    return folder


def _files_in(folder: Path) -> dict[str, Path]:
    files: dict[str, Path] = {}
    size = seen = 0
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not LITTER.fullmatch(name)]
        paths = [Path(parent, name) for name in names if not LITTER.fullmatch(name)]
        for path in filter(Path.is_file, paths):
            name = os.fsencode(path.relative_to(folder).as_posix())
            files[decoded_name(name, "cp1252")] = path
            size += path.stat().st_size
        seen += len(paths) + len(folders)
        keep_limits(seen, size, len(Path(parent).relative_to(folder).parts))
    return dict(sorted(files.items()))
