"""Layers in, delivery out."""

import os
from pathlib import Path

from mapping.api.orders import ORDER_2011
from mapping.api.pipeline import RunResult, make_delivery
from mapping.errors import InputError, Problem
from mapping.files.log import run_log
from mapping.levels.model import Calculation, Progress
from mapping.methods.registry import with_method
from mapping.project import load_project
from mapping.project.changes import with_accuracy


def run(
    project: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    exact: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    views: bool = True,
    progress: Progress | None = None,
    strict: bool = False,
    method: str | None = None,
    accuracy: float | None = None,
) -> RunResult:
    """Map a project, and write its delivery and results to `out`, by default `outputs/<short name>`.

    `exact` calculates every source everywhere, where the default leaves out or samples the faintest.
    `accuracy` overrides `[map] accuracy`: the standard error in dB of a level from roads or railways.
    `workers` starts a local Dask cluster, and `scheduler` joins a running one.
    `views` adds `map.qgz` and `map.html`.
    `strict` makes every warning an error, and then nothing is written.
    `method` overrides `[method]` for each kind of source that has that method.
    `progress` is called with a step's name, the work done and the work in all. Raises `InputError`.
    """
    loaded = with_accuracy(with_method(load_project(project), method), accuracy)
    if loaded.authority is None:
        cure = "Add it, with name, short_name, code, address, phone and email."
        raise InputError(Problem("a delivery needs the [authority] table", cure, str(loaded.path)))
    folder = Path("outputs", loaded.authority.short_name) if out is None else Path(out)
    how = Calculation(exact=exact, workers=workers, scheduler=scheduler, progress=progress)
    with run_log() as log:
        return make_delivery(loaded, loaded.authority, ORDER_2011, folder, how, views, log, strict)
