"""The package's log, and the file of it that a run leaves beside its results."""

import contextlib
import io
import logging
import platform
import shutil
from collections.abc import Iterator
from pathlib import Path

from mapping.version import __version__

LOG = "stoejkort.log"

_PACKAGE = logging.getLogger("mapping")
_FORMAT = logging.Formatter("%(asctime)s %(levelname)-7s %(name)s: %(message)s")
_log = logging.getLogger(__name__)


class _PassingOn(logging.Handler):
    """Gives the calling program's handlers what they would have had."""

    def emit(self, record: logging.LogRecord) -> None:
        if logging.root.handlers:
            logging.root.callHandlers(record)


@contextlib.contextmanager
def handling(handler: logging.Handler) -> Iterator[None]:
    """Give the handler the package's records from its own level up, and nobody else more than before."""
    level, propagate = _PACKAGE.level, _PACKAGE.propagate
    handlers = [handler, *([_PassingOn(_PACKAGE.getEffectiveLevel())] if propagate else [])]
    handler.setFormatter(_FORMAT)
    _PACKAGE.setLevel(min(handler.level, _PACKAGE.getEffectiveLevel()))
    _PACKAGE.propagate = False
    for one in handlers:
        _PACKAGE.addHandler(one)
    try:
        yield
    finally:
        for one in handlers:
            _PACKAGE.removeHandler(one)
        _PACKAGE.setLevel(level)
        _PACKAGE.propagate = propagate


class RunLog(logging.Handler):
    """In memory until the run has a folder; from then on each line reaches the disk at once."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._text = io.StringIO()
        self._path: Path | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self._text.write(self.format(record) + "\n")
        if self._path:
            # A full disk must stop the run with its own error, not with the log's.
            with contextlib.suppress(OSError):
                self._append(self._path)

    def keep_in(self, folder: Path) -> None:
        self._path = folder / LOG
        self._path.unlink(missing_ok=True)
        self._append(self._path)

    def move_to(self, folder: Path) -> None:
        """For the finished results. Later lines are not kept."""
        path = self._path
        self._path = None
        if path:
            shutil.move(path, folder / LOG)

    def _append(self, path: Path) -> None:
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(self._text.getvalue())
        self._text = io.StringIO()


@contextlib.contextmanager
def run_log() -> Iterator[RunLog]:
    log = RunLog()
    with handling(log):
        _log.info("stoejkort %s, Python %s, %s", __version__, platform.python_version(), platform.platform())
        try:
            yield log
        except BaseException:
            _log.info("The run stopped", exc_info=True)
            raise
