"""Real processes: Dask workers on loopback, and runs that are stopped half-way."""

import importlib
import json
import os
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
import rasterio

from mapping.errors import InputError, StoejkortError
from mapping.levels.tiles import executors
from tests.levels.tiles.test_tiles import assert_same
from tests.support.commands import run
from tests.support.scenes import district, mapped, saved, scene

AREA = (-1000, -90, 1990, 90)
LAYERS = scene(**district(5, plots=5, at=(-75, -75)))
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def on_threads():
    return mapped(LAYERS, AREA, spacing=30)


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:
        yield cluster


def test_local_workers_give_the_same_levels(on_threads):
    pytest.importorskip("distributed")
    assert_same(mapped(LAYERS, AREA, how={"workers": 3}, spacing=30), on_threads)


@posix
def test_a_worker_killed_with_a_tile_in_hand_changes_nothing(cluster, on_threads):
    killed = []

    def kill_a_busy_worker(*_):
        for nanny in cluster.workers.values():
            if not killed and cluster.scheduler.workers[nanny.worker_address].processing:
                killed.append(nanny.pid)
                os.kill(nanny.pid, signal.SIGKILL)

    how = {"scheduler": cluster.scheduler_address, "progress": kill_a_busy_worker}
    assert_same(mapped(LAYERS, AREA, how=how, spacing=30), on_threads)
    assert killed


def test_a_scheduler_that_goes_away_ends_the_run_with_a_cure(cluster, monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 3)
    how = {"scheduler": cluster.scheduler_address, "progress": lambda *_: cluster.close()}
    with pytest.raises(StoejkortError, match="finished tiles are kept"):
        mapped(LAYERS, AREA, how=how, spacing=30)


def test_a_worker_of_another_version_is_refused():
    with pytest.raises(StoejkortError, match="another version"):
        executors.calculate_on_worker(b"", "another digest")


def out_of_memory(*_):
    raise MemoryError


def killed(*_):
    os._exit(9)


def another_library(*_):
    raise ModuleNotFoundError("No module named 'mapping.levels.tile'")


class NotInstalled:
    """A task that the scheduler cannot open."""

    def __call__(self, *_):
        raise AssertionError("it was opened")

    def __reduce__(self):
        return importlib.import_module, ("not_installed_on_the_scheduler",)


def test_each_failure_of_the_cluster_has_its_cure(cluster, monkeypatch):
    import cloudpickle

    cluster.scheduler.allowed_failures = 0
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    for task, cure in [
        (out_of_memory, "lack of memory"),
        (another_library, "Install the same versions"),
        (NotInstalled(), "Install the same versions"),
        (killed, "lack of memory"),
    ]:
        monkeypatch.setattr(executors, "calculate_on_worker", task)
        with (
            executors.open_executor(None, cluster.scheduler_address) as executor,
            pytest.raises(StoejkortError, match=f"{cure}.*finished tiles are kept"),
        ):
            executor.submit(None, print).result(60)


def test_a_tile_that_the_worker_cannot_open_names_the_versions():
    with pytest.raises(StoejkortError, match="Install the same versions"):
        executors.calculate_on_worker(b"cnumpy\nof_another_version\n.", executors.program_digest())


def test_workers_that_do_not_start_are_explained(monkeypatch):
    def fail(**_):
        raise RuntimeError("Nanny failed to start.")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", fail)
    with pytest.raises(StoejkortError, match="__main__"), executors.open_executor(2, None):
        pass


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 1)
    with socket.socket() as unanswered, pytest.raises(InputError, match="no Dask scheduler answers at tcp"):
        unanswered.bind(("127.0.0.1", 0))
        mapped(LAYERS, AREA, how={"scheduler": f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"})


def grid(out):
    with rasterio.open(out / "grids" / "G1.tif") as raster:
        return raster.read(1)


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_resumes(stop, tmp_path, capsys):
    project = saved(LAYERS, tmp_path, "extent = [596000, 6199900, 604000, 6200100]", "spacing = 30")
    out = tmp_path / "out"
    tiles = tmp_path / ".out.stoejkort" / "tiles"
    # The run waits after its second tile, so that the signal comes half-way on any machine.
    script = (
        "import signal, time; from mapping.cli import main\n"
        "from mapping.levels.tiles.store import TileStore\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "save, waits = TileStore.save, [120, 0]\n"
        "TileStore.save = lambda *arguments: (save(*arguments), time.sleep(waits.pop()))\n"
        "main()"
    )
    arguments = ["run", project, "--no-views", "-o"]
    with subprocess.Popen([sys.executable, "-c", script, *arguments, out], stderr=subprocess.PIPE) as process:
        while len(list(tiles.glob("*.tile"))) < 2 and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(getattr(signal, stop))
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert not (out / "delivery").exists()
    assert [run(capsys, *arguments, folder)[0] for folder in (out, tmp_path / "fresh")] == [0, 0]
    assert json.loads((out / "run.json").read_text(encoding="utf-8"))["calculation"]["tiles_reused"] == 2
    np.testing.assert_array_equal(grid(out), grid(tmp_path / "fresh"))
