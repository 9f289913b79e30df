"""A model in memory: layers in, levels out, and no file written."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
from affine import Affine
from numpy.typing import ArrayLike

from mapping.acoustics.kinds import KINDS, ROADS
from mapping.api.opening import engine_for, kind_named, open_calculator, sourceless
from mapping.api.strict import refuse_warnings
from mapping.denmark.crs import CRS
from mapping.errors import InputError, Problem
from mapping.inputs.placement import is_enclosed
from mapping.inputs.reading.features import Opened
from mapping.kernel.arrays import Floats, Singles
from mapping.levels.calculator import Calculator
from mapping.levels.engine import Engine
from mapping.levels.map.calculated import calculate_grid
from mapping.levels.map.extent import Lattice
from mapping.levels.map.limits import MAX_NODES, require_near
from mapping.methods.registry import with_method
from mapping.project import Project
from mapping.project.changes import with_layers, with_settings

_LEVELS = ["lday", "levening", "lnight", "lden"]
_HIGHEST = 500.0
_FINEST = 0.1


@dataclass(frozen=True)
class Grid:
    """Levels in dB, with the northernmost row first. They are NaN in buildings, and −99 with no sound."""

    lden: Singles
    lnight: Singles
    transform: Affine
    """From a column and a row to x and y, as for a raster: each level is at its cell's centre."""
    crs: pyproj.CRS


class Model:
    """A project's layers, read and checked once, from which levels can be had anywhere.

    `project` is a project file; it needs no `[authority]`, and may be left out. Any other keyword is a layer
    in place of the file's: a GeoDataFrame, a DataFrame, a path, what `[layers]` takes, or None for none.
    `method` overrides `[method]`, and `settings` are tables such as `{"map": {"default_ground": 1}}`.
    `strict` makes every warning an error. Raises `InputError`.
    """

    def __init__(
        self,
        project: str | os.PathLike[str] | None = None,
        *,
        method: str | None = None,
        settings: Mapping[str, Any] | None = None,
        strict: bool = False,
        **layers: Any,
    ) -> None:
        self._open(
            with_layers(with_method(with_settings(project, settings or {}), method), layers), strict, {}
        )

    def _open(self, project: Project, strict: bool, opened: Opened, like: Calculator | None = None) -> None:
        calculator = open_calculator(project, (), opened=opened, like=like)
        # A kind that its method cannot take is refused when it is asked for, if another can be calculated.
        usable = [kind for kind in KINDS.values() if not calculator.problems([kind])]
        if calculator.problems() and not set(usable) & set(calculator.kinds):
            raise InputError(dict.fromkeys(calculator.problems()))
        refuse_warnings(calculator.notices(usable), strict)
        self._calculator = calculator
        self._opened = opened
        self._strict = strict
        self.notices = calculator.notices(usable)
        """Notes and warnings, as `check` gives them of the layers."""

    def changed(self, **layers: Any) -> "Model":
        """A new model with these whole layers replaced. It shares the rest, and this one is unchanged."""
        model = object.__new__(Model)
        project = with_layers(self._calculator.project, layers)
        replaced = {key for key in self._opened if key[0] in layers}
        opened = {key: content for key, content in self._opened.items() if key not in replaced}
        model._open(project, self._strict, opened, self._calculator)
        return model

    def _engine(self, name: str | None, accuracy: float | None) -> Engine:
        calculator = self._calculator
        usual = ROADS if ROADS in calculator.kinds else next(iter(calculator.kinds), ROADS)
        kind = usual if name is None else kind_named(name)
        if problems := calculator.problems([kind]) or sourceless(calculator, kind):
            raise InputError(dict.fromkeys(problems))
        return engine_for(calculator, kind, accuracy)

    def at(
        self,
        x: ArrayLike,
        y: ArrayLike,
        height: ArrayLike = 1.5,
        kind: str | None = None,
        incident: bool = False,
        accuracy: float | None = None,
    ) -> pd.DataFrame:
        """`lday`, `levening`, `lnight` and `lden` at places in EPSG:25832, as `points` calculates them.

        `height` is in metres above the ground. `kind` is by default `roads`, or else the first that there is.
        `incident` puts a place within 1 m of a wall on that façade, and leaves out its own reflection.
        `accuracy` is as for `points`.
        A level is NaN inside a building, and −inf where there is no sound.
        """
        engine = self._engine(kind, accuracy)
        x, y, height = _numbers("x, y and height", x, y, height)
        _require_heights(height)
        require_near(engine.job.layers, engine.job.kind, np.column_stack([x, y, x, y]))
        places = gpd.GeoDataFrame({"id": "", "height": height}, geometry=gpd.points_from_xy(x, y), crs=CRS)
        outdoors = ~is_enclosed(places, engine.obstacles, incident)
        levels = np.full((len(places), len(_LEVELS)), np.nan)
        if outdoors.any():
            found = [
                [getattr(one, name) for name in _LEVELS]
                for one in engine.at(places[outdoors], "totals", incident)
            ]
            levels[outdoors] = np.nan_to_num(np.array(found, float), nan=-np.inf)
        return pd.DataFrame(levels, columns=_LEVELS)

    def grid(
        self,
        extent: Sequence[float],
        spacing: float = 2,
        height: float = 1.5,
        kind: str | None = None,
        accuracy: float | None = None,
    ) -> Grid:
        """As `run` calculates a map. The extent is west, south, east and north in EPSG:25832.

        `accuracy` overrides `[map] accuracy`.
        """
        engine = self._engine(kind, accuracy)
        (box,) = _numbers("the extent", extent)
        if len(box) != 4 or box[0] >= box[2] or box[1] >= box[3]:
            raise InputError(Problem("the extent is wrong", "Give (west, south, east, north) in EPSG:25832."))
        spacings, heights = _numbers("spacing and height", spacing, height)
        if len(spacings) != 1 or spacings[0] < _FINEST:
            raise InputError(
                Problem("a grid has one spacing and one height", f"Give at least {_FINEST:g} m.")
            )
        _require_heights(heights)
        lattice = Lattice.over(tuple(box.tolist()), float(spacings[0]))
        if (nodes := lattice.columns * lattice.rows) > MAX_NODES:
            message = f"the grid has {nodes:,} points, and the limit is {MAX_NODES:,}"
            raise InputError(Problem(message, "Give a smaller extent, or a larger spacing."))
        require_near(engine.job.layers, engine.job.kind, box[None])
        levels = calculate_grid(engine, lattice, float(heights[0]))
        step = lattice.spacing
        transform = Affine(step, 0, lattice.west - step / 2, 0, -step, lattice.box[3] + step / 2)
        return Grid(levels[:, :, 0].copy(), levels[:, :, 1].copy(), transform, pyproj.CRS(CRS))


def _numbers(what: str, *values: Any) -> list[Floats]:
    """As rows of one length."""
    try:
        arrays = np.broadcast_arrays(*(np.asarray(one, float) for one in values))
    except (TypeError, ValueError):
        raise InputError(
            Problem(f"{what} must be numbers", "Give arrays of one length, or single numbers.")
        ) from None
    if not all(np.isfinite(one).all() for one in arrays):
        raise InputError(Problem(f"a value of {what} is missing or infinite", "Leave those places out."))
    return [one.ravel() for one in arrays]


def _require_heights(heights: Floats) -> None:
    if ((heights < 0) | (heights > _HIGHEST)).any():
        raise InputError(Problem("a height is out of range", f"Give 0 to {_HIGHEST:g} m above the ground."))
