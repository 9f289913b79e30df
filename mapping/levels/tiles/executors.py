"""Where tiles are calculated: on this machine's threads, or on a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

from mapping.errors import InputError, Problem, StoejkortError
from mapping.levels.tiles.store import program_digest
from mapping.levels.tiles.threads import kernel_threads
from mapping.levels.tiles.tile import Tile, TileLevels

MAX_WORKERS = 256
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120
_SAME_VERSION = (
    "Install the same versions of stoejkort, Python and the libraries on the scheduler and every worker."
)

_log = logging.getLogger(__name__)


class Executor(NamedTuple):
    submit: Callable[[Tile, Callable[[float], None]], "Future[TileLevels]"]
    """Takes a tile and a function that may be told the share of it that is done."""
    room: Callable[[], int]
    """How many tiles to have under way; each holds its scene in memory."""


@contextmanager
def _on_threads() -> Iterator[Executor]:
    # Several tiles share the kernel's threads, so that no core waits while a tile sums up a batch.
    with kernel_threads() as threads:
        at_once = min(threads.count, 4)
        pool = ThreadPoolExecutor(at_once, "tile")
        try:
            yield Executor(lambda tile, report: pool.submit(tile.calculate, threads, report), lambda: at_once)
        finally:
            threads.stop()
            pool.shutdown(cancel_futures=True)


def calculate_on_worker(tile: bytes, digest: str) -> TileLevels:
    """The tile comes pickled, so that it is opened only by the same version, and never by the scheduler."""
    if digest != program_digest():
        raise StoejkortError(f"A worker runs another version of stoejkort. {_SAME_VERSION}")
    try:
        opened: Tile = pickle.loads(tile)
    except Exception as error:  # Another version of a library fails in any way.
        raise StoejkortError(f"A worker cannot read its tile ({_cause(error)}). {_SAME_VERSION}") from error
    with kernel_threads(1) as threads:
        return opened.calculate(threads, lambda _: None)


def _connect(distributed: Any, workers: int | None, scheduler: str | None) -> Any:
    try:
        if scheduler is not None:
            return distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        return distributed.Client(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            memory_limit=0,
            silence_logs=40,
            set_as_default=False,
        )
    except Exception as error:  # Dask has no base class for its errors.
        if scheduler is None:
            raise StoejkortError(
                f"The workers did not start ({_cause(error)}). Ask for fewer, or leave out --workers. "
                'A script must call run under `if __name__ == "__main__":`.'
            ) from error
        cure = (
            "Start one with `dask scheduler`, of the same version as here, and give the address that it "
            "prints, such as tcp://HOST:8786."
        )
        raise InputError(
            Problem(f"no Dask scheduler answers at {scheduler} ({_cause(error)})", cure)
        ) from error


def _cause(error: BaseException) -> str:
    return " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__


def _failure(error: BaseException) -> StoejkortError:
    """Any error from the cluster, with its cure."""
    from distributed import KilledWorker

    if isinstance(error, StoejkortError):
        return error
    _log.info("The cluster failed", exc_info=error)
    if isinstance(error, KilledWorker | MemoryError):
        fault = "A worker failed on a tile, most likely for lack of memory. "
        fault += "Use fewer workers on each machine, or raise --memory-limit."
    elif isinstance(error, ImportError | pickle.UnpicklingError) or "deserializ" in str(error).lower():
        fault = f"The cluster cannot read its task ({_cause(error)}). {_SAME_VERSION}"
    else:
        fault = f"The cluster failed ({_cause(error)}). Check that the scheduler and the workers are running."
    return StoejkortError(f"{fault} Then run the same command again: the finished tiles are kept.")


def _explained(remote: "Future[TileLevels]") -> "Future[TileLevels]":
    """The same result, or the failure with its cure."""
    local: Future[TileLevels] = Future()

    def settle(done: "Future[TileLevels]") -> None:
        try:
            local.set_result(done.result())
        except Exception as error:
            local.set_exception(_failure(error))

    remote.add_done_callback(settle)
    return local


@contextmanager
def _on_cluster(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError as error:
        cure = 'Install the extra: pip install ".[cluster]" in the checkout.'
        raise InputError(Problem("--workers and --scheduler need dask.distributed", cure)) from error

    with _connect(distributed, workers, scheduler) as client:

        def room() -> int:
            try:
                client.wait_for_workers(1, timeout=_WORKER_SECONDS)
                return 2 * int(sum(client.nthreads().values()))
            except TimeoutError as error:
                raise StoejkortError(
                    f"The cluster has had no working worker for {_WORKER_SECONDS} s. Start one with `dask "
                    "worker`; if one has paused for lack of memory, raise its --memory-limit. "
                    "Then run the same command again: the finished tiles are kept."
                ) from error
            except Exception as error:
                raise _failure(error) from error

        def submit(tile: Tile, _report: Callable[[float], None]) -> "Future[TileLevels]":
            # The tile is part of the task, not scattered data, so the scheduler can give it to any worker.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                task = pickle.dumps(tile), program_digest()
                try:
                    return _explained(pool.submit(calculate_on_worker, *task))
                except Exception as error:
                    raise _failure(error) from error

        pool = client.get_executor(pure=False)
        yield Executor(submit, room)


def open_executor(workers: int | None, scheduler: str | None) -> AbstractContextManager[Executor]:
    if workers is not None and scheduler is not None:
        raise InputError(
            Problem(
                "--workers and --scheduler exclude each other",
                "Give one: --workers starts a cluster here, and --scheduler joins one.",
            )
        )
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(Problem(f"--workers is {workers}", f"Give a number from 1 to {MAX_WORKERS}."))
    return _on_threads() if workers is None and scheduler is None else _on_cluster(workers, scheduler)
