"""Progress on standard error: a bar with the time left in a terminal, and plain lines in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_LOG_EVERY = 15.0


@contextlib.contextmanager
def progress_shown() -> Iterator[Callable[[str, float, float], None]]:
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.SpinnerColumn(),
        rich.TextColumn("{task.description:<24}", markup=False),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeElapsedColumn(),
        rich.TextColumn("so far,"),
        rich.TimeRemainingColumn(),
        rich.TextColumn("left"),
    )
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=None)

        def show(step: str, done: float, total: float) -> None:
            if step != bar.tasks[0].description:
                bar.reset(task, description=step)
            bar.update(task, completed=done, total=total)

        yield show


class _Log:
    def __init__(self) -> None:
        self._step = ""
        self._start = self._last = self._done_at_start = 0.0

    def __call__(self, step: str, done: float, total: float) -> None:
        now = time.monotonic()
        if step != self._step:
            if done < total:
                print(step, file=sys.stderr, flush=True)
            self._step = step
            self._start = now
            self._last = now
            self._done_at_start = done
        elif now - self._last >= _LOG_EVERY and self._done_at_start < done < total:
            left = (now - self._start) * (total - done) / (done - self._done_at_start)
            print(f"{step}: {done / total:.0%}, about {left:.0f} s left", file=sys.stderr, flush=True)
            self._last = now
