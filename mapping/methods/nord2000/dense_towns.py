"""The `dense_towns` layer, where Nord2000 uses the still weather class M13 alone (B5.10)."""

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from mapping.errors import Problem
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers
from mapping.project import Project

_TOWN = 100
"""From so many buildings, a project is told of the layer."""

_OPEN, _POROUS, _LEAST_HECTARES = 50.0, 0.5, 0.5
"""Ground is open grass if it is this far from every building, with this G or more."""

_SPACING = 20.0
_MOST_SAMPLES = 100_000


def report_dense_towns(layers: Layers, project: Project, findings: Findings) -> None:
    towns = layers.dense_towns
    if len(towns):
        hectares = np.array(
            [_open_grass(shape, layers, project.map.default_ground) for shape in towns.geometry]
        )
        findings.warn_each(
            towns.assign(hectares=hectares)[hectares >= _LEAST_HECTARES],
            lambda row: (
                f"the dense town covers {row['hectares']:,.1f} ha of open, porous ground, where weather "
                "class M13 alone gives up to 11 dB too little at 100 m from a road"
            ),
            f"Leave out parks and fields that are over {_OPEN:g} m from every building.",
        )
    elif len(layers.buildings) >= _TOWN:
        message = (
            "there is no `dense_towns` layer, so Nord2000 calculates all four weather classes everywhere, "
            "which takes about 1.7 times as long"
        )
        cure = "The order allows M13 alone in densely built areas (B5.10): draw them as polygons."
        findings.notices.append(Problem(message, cure, str(project.path)))


def _open_grass(shape: shapely.Geometry, layers: Layers, default_ground: float) -> float:
    """In hectares."""
    west, south, east, north = shape.bounds
    step = max(_SPACING, np.sqrt((east - west) * (north - south) / _MOST_SAMPLES))
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    inside = shapely.intersects_xy(shape, x, y)
    points = shapely.points(x[inside], y[inside])
    is_open = _ground_at(points, layers.ground, default_ground) >= _POROUS
    is_open[layers.buildings.sindex.query(points, "dwithin", distance=_OPEN)[0]] = False
    return float(is_open.sum() * step * step / 1e4)


def _ground_at(points: NDArray[np.object_], ground: gpd.GeoDataFrame, default: float) -> NDArray[np.float64]:
    last = np.full(len(points), -1)
    np.maximum.at(last, *ground.sindex.query(points, "intersects"))
    return np.append(ground["g"].to_numpy(float), default)[last]
