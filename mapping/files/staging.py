"""Building an output folder's new content beside it, and moving it into place when whole.

The hidden work folder holds the lock, the tiles, `new/` and, during the move, `old/` and a journal. A move
that was cut off is finished from the journal by the next run. The folder's own hidden list says which files
this program wrote: no other file is ever deleted or overwritten.
"""

import contextlib
import ctypes
import errno
import json
import logging
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout
from pyogrio.errors import DataLayerError, DataSourceError

from mapping.errors import InputError, Problem, StoejkortError
from mapping.files.long_paths import SHORTER_PATH, is_too_long

OWN_FILES = ".stoejkort-files.json"
_AT_FDCWD = -100
_RENAME_EXCHANGE = 2
_RETRY_SECONDS = (0.05, 0.2, 0.75)
_LONGEST_INSIDE = 60
"""Characters below the work folder: a tile's file, or a table of an authority with a short name of 19."""

_log = logging.getLogger(__name__)


class Staging:
    """Write into `folder`, then `publish`. Made by `staged`."""

    def __init__(self, out: Path, work: Path) -> None:
        self.out = out
        self.work = work
        self.folder = work / "new"
        self.tiles = work / "tiles"
        self._old = work / "old"
        self._journal = work / "journal.json"

    def refuse_to_overwrite(self, names: list[str]) -> None:
        """Raise if one of these paths in the output folder is taken by something that we did not write."""
        own = _listed(self.out / OWN_FILES)
        taken = [name for name in names if os.path.lexists(self.out / name) and not self._is_among(name, own)]
        folders = {self.out / Path(name).parts[0] for name in names if "/" in name}
        taken += [path.name for path in folders if path.is_symlink() or (path.exists() and not path.is_dir())]
        if taken:
            cure = "Move it away, or choose another folder with -o."
            raise InputError(
                Problem("this is in the way, and stoejkort did not write it", cure, str(self.out / name))
                for name in taken
            )

    def _is_among(self, name: str, own: set[str]) -> bool:
        """Windows and macOS know a file by its name in any letter case."""
        alike = (self.out / other for other in own if other.casefold() == name.casefold())
        return name in own or any(path.exists() and path.samefile(self.out / name) for path in alike)

    def publish(self, keep_earlier: bool = False) -> None:
        """Replace the earlier files, or with `keep_earlier` add top-level files to them."""
        names = _files_under(self.folder)
        self.refuse_to_overwrite(names)
        earlier = _listed(self.out / OWN_FILES)
        listing = sorted({*names, *(earlier if keep_earlier else ())})
        (self.folder / OWN_FILES).write_text(json.dumps(listing, indent=0), encoding="utf-8")
        for name in (*names, OWN_FILES):
            _flush(self.folder / name)
        entries = {entry.name: entry.stat().st_ino for entry in sorted(self.folder.iterdir())}
        dropped = [] if keep_earlier else sorted({name.split("/")[0] for name in earlier} - set(entries))
        journal = {"entries": entries, "dropped": dropped, "earlier": sorted({*earlier, OWN_FILES})}
        self.out.mkdir(exist_ok=True)
        self._old.mkdir(exist_ok=True)
        draft = self._journal.with_suffix(".part")
        draft.write_text(json.dumps(journal), encoding="utf-8")
        _flush(draft)
        with _interrupts_held():
            draft.replace(self._journal)
            self._settle()

    def _settle(self) -> None:
        """Carry out the journal, if there is one, and clear the work folder of all but the tiles."""
        if self._journal.exists():
            journal = json.loads(self._journal.read_text(encoding="utf-8"))
            self.out.mkdir(exist_ok=True)
            self._move(journal["entries"], journal["dropped"])
            earlier = set(journal["earlier"])
            for aside in (self._old, self.folder):
                for name in _files_under(aside):
                    if name not in earlier and not os.path.lexists(self.out / name):
                        (self.out / name).parent.mkdir(parents=True, exist_ok=True)
                        _rename(aside / name, self.out / name)
            self._journal.unlink()
        self._journal.with_suffix(".part").unlink(missing_ok=True)
        for leftover in (self._old, self.folder):
            shutil.rmtree(leftover, ignore_errors=True)

    def _move(self, entries: dict[str, int], dropped: list[str]) -> None:
        """If a file will not move, as on Windows while QGIS has it open, the earlier ones are put back."""
        done: list[tuple[Path, Path, bool]] = []

        def rename(source: Path, target: Path) -> None:
            _rename(source, target)
            done.append((source, target, False))

        try:
            for name, inode in entries.items():
                new, place = self.folder / name, self.out / name
                taken = os.path.lexists(place)
                if not os.path.lexists(new) or (taken and inode and place.lstat().st_ino == inode):
                    continue
                if taken and _exchange(new, place):
                    done.append((new, place, True))
                    continue
                if taken:
                    rename(place, self._old / name)
                rename(new, place)
            for name in dropped:
                if os.path.lexists(self.out / name) and not os.path.lexists(self._old / name):
                    rename(self.out / name, self._old / name)
        except OSError:
            for source, target, exchanged in reversed(done):
                if exchanged:
                    _exchange(source, target)
                else:
                    _rename(target, source)
            if not any(self._old.iterdir()) and all(
                os.path.lexists(self.folder / name) and (self.folder / name).lstat().st_ino == inode
                for name, inode in entries.items()
            ):
                self._journal.unlink()
            raise


@contextlib.contextmanager
def staged(out: Path) -> Iterator[Staging]:
    """Hold `out` against other runs. Whatever is not published by the end is thrown away."""
    out = out.resolve()
    if out.exists() and not out.is_dir():
        raise InputError(Problem("this is a file, not a folder", "Name a folder with -o.", str(out)))
    work = _work_folder(out)
    lock = FileLock(work / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        cure = "Wait until it ends, or choose another folder with -o."
        raise InputError(Problem("another run is writing to this folder", cure, str(out))) from None
    staging = Staging(out, work)
    try:
        staging._settle()
        staging.folder.mkdir(exist_ok=True)
        yield staging
    except (DataSourceError, DataLayerError) as error:
        raise not_written(out, error) from error
    finally:
        if not staging._journal.exists():
            staging._settle()
        lock.release()


def not_written(out: Path, reason: object) -> StoejkortError:
    """GDAL's reason is logged only: on a full disk it is the SQL that happened to fail."""
    _log.info("Writing to %s failed: %s", out, reason)
    on_disk = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    return StoejkortError(
        f"{out}: the output could not be written whole, most likely because the disk is full "
        f"({shutil.disk_usage(on_disk).free / 2**20:.0f} MB are free). The folder is as it was. "
        "Make room, or choose another disk with -o, and run the command again; -v shows the cause."
    )


def _work_folder(out: Path) -> Path:
    """Beside `out` if possible. A rename cannot cross file systems, so a mounted folder keeps it inside."""
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        work = out / ".stoejkort" if os.path.ismount(out) else out.with_name(f".{out.name}.stoejkort")
        try:
            work.mkdir(exist_ok=True)
        except OSError as error:  # Only trying tells: on Windows, os.access calls every folder writable.
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS) or not out.is_dir():
                raise
            work = out / ".stoejkort"
            work.mkdir(exist_ok=True)
        # Found now, and not after hours of calculation.
        probe = work / ("_" * _LONGEST_INSIDE)
        probe.touch()
        probe.unlink(missing_ok=True)
    except OSError as error:
        if not is_too_long(error):
            raise
        raise InputError(
            Problem("the path is too long for the files in it", SHORTER_PATH, str(out))
        ) from None
    return work


def _rename(source: Path, target: Path) -> None:
    """On Windows, a virus scanner or the search index holds a new file for a moment."""
    for seconds in _RETRY_SECONDS:
        with contextlib.suppress(PermissionError):
            source.rename(target)
            return
        time.sleep(seconds)
    source.rename(target)


def _listed(path: Path) -> set[str]:
    try:
        names = json.loads(path.read_text(encoding="utf-8"))
        return {name for name in names if all(part not in ("", ".", "..") for part in name.split("/"))}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return set()


def _files_under(folder: Path) -> list[str]:
    """With links and empty folders, which may be a user's too."""
    found = []
    for path in folder.iterdir() if folder.is_dir() else ():
        within = _files_under(path) if path.is_dir() and not path.is_symlink() else []
        found += [f"{path.name}/{name}" for name in within] or [path.name]
    return sorted(found)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _exchange(first: Path, second: Path) -> bool:
    """Swap two paths in one step, where the system can (renameat2 on Linux)."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return swap is not None and swap(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE) == 0


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C in the moment of the move takes effect after it."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    caught = []
    handler = signal.signal(signal.SIGINT, lambda *_: caught.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if caught:
        signal.raise_signal(signal.SIGINT)
