"""Levels at a project's receivers."""

from os import PathLike
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.decibels import level_sum
from mapping.acoustics.kinds import AIRCRAFT, INDUSTRY, KINDS
from mapping.api.opening import engine_for, kind_named, missing_layer, open_calculator, sourceless
from mapping.api.strict import refuse_warnings
from mapping.denmark.crs import CRS
from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import writable_path
from mapping.levels.engine import Detail
from mapping.levels.model import PointLevels, ReceiverLevels
from mapping.methods.registry import with_method
from mapping.paths.model import TERMS
from mapping.project import load_project


def points(
    project: str | PathLike[str],
    *,
    explain: bool = False,
    paths: str | PathLike[str] | None = None,
    strict: bool = False,
    incident: bool = False,
    kind: str | None = None,
    method: str | None = None,
    accuracy: float | None = None,
) -> PointLevels:
    """Calculate the levels at the `receivers` layer, with every path of every source.

    `explain` keeps each path with its terms. `paths` names a GeoPackage whose layer `paths` gets the rays.
    `incident` puts a receiver within 1 m of a wall on that façade, and leaves out its own reflection.
    `kind` is `industry`, `roads`, `railways` or `aircraft`; by default the first of them that there is.
    `method` overrides `[method]`.
    `accuracy` is the standard error in dB of a level from roads or railways; by default 0.04.
    """
    if paths is not None and (Path(paths).suffix.lower() != ".gpkg" or not Path(paths).parent.is_dir()):
        cure = "Name a file that ends in .gpkg, in a folder that exists."
        raise InputError(Problem("the rays cannot be written here", cure, str(paths)))
    if paths is not None and _is_another_kind_of_file(Path(paths)):
        raise InputError(Problem("this file is no GeoPackage", "Name another file.", str(paths)))
    loaded = with_method(load_project(project), method)
    named = [] if kind is None else [kind_named(kind)]
    calculator = open_calculator(loaded, named, on_facades=incident)
    layers = calculator.layers
    given = [one for one in KINDS.values() if len(getattr(layers, one.layer))]
    chosen = [*named, *calculator.kinds, *given, INDUSTRY][0]
    problems = calculator.problems([chosen]) or sourceless(calculator, chosen)
    if layers.receivers.empty:
        problems.append(missing_layer(loaded, "receivers"))
    if problems:
        raise InputError(dict.fromkeys(problems))
    notices = calculator.notices([chosen])
    refuse_warnings(notices, strict)
    if paths is not None and chosen is AIRCRAFT:
        raise InputError(Problem("aircraft noise has no rays to write", "Leave out --paths."))
    detail: Detail = "paths" if explain or paths is not None else "sources"
    receivers = engine_for(calculator, chosen, accuracy).at(layers.receivers, detail, incident)
    if paths is not None:
        _write_rays(receivers, Path(paths))
    return PointLevels(receivers, notices)


def _is_another_kind_of_file(file: Path) -> bool:
    """GDAL would replace it without a word."""
    if not file.exists():
        return False
    with file.open("rb") as stream:
        return stream.read(15) not in (b"", b"SQLite format 3")


def _write_rays(receivers: list[ReceiverLevels], file: Path) -> None:
    rays = [(receiver.id, path) for receiver in receivers for path in receiver.paths]
    levels = np.array([path.level for _, path in rays], float).reshape(-1, 8)
    laeq = level_sum(np.nan_to_num(levels, nan=-np.inf))
    frame = gpd.GeoDataFrame(
        {
            "receiver": [name for name, _ in rays],
            "source": [path.source for _, path in rays],
            "order": [path.order for _, path in rays],
            "side": [path.side for _, path in rays],
            "laeq": np.where(np.isfinite(laeq), laeq, np.nan),
            **{f"{term}_500": [getattr(path, term)[3] for _, path in rays] for term in TERMS},
        },
        geometry=[shapely.LineString(path.route) for _, path in rays],
        crs=CRS,
    )
    try:
        with writable_path(file) as path:
            frame.to_file(path, layer="paths", driver="GPKG", engine="pyogrio")
    except RuntimeError as error:
        cure = "Close it in other programs, or name another file."
        raise InputError(Problem(f"cannot be written ({error})", cure, str(file))) from error
