"""The largest job that is taken on. A larger one is nearly always a mistake in the input."""

import numpy as np
from geopandas import GeoDataFrame

from mapping.acoustics.kinds import GROUND_KINDS, SourceKind
from mapping.errors import InputError, Problem
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Floats
from mapping.levels.map.extent import Lattice
from mapping.levels.open_field import gaps
from mapping.project import Project
from mapping.project.calculation import COARSEST_ON_LAND, Extent

MAX_NODES = 25_000_000
"""625 km² at 5 m, or 2,500 km² at 10 m."""

MAX_SOURCES = 100_000
_FURTHEST_SOURCE = 20_000.0


def size_problems(lattice: Lattice, chosen_by_user: bool) -> list[Problem]:
    if lattice.columns * lattice.rows <= MAX_NODES:
        return []
    width, height = (np.subtract(lattice.box[2:], lattice.box[:2]) / 1000).tolist()
    cause = "[map] extent is" if chosen_by_user else "the sources and their zones span"
    cure = (
        "Give the extent in metres in EPSG:25832, or a larger spacing, or map the area in parts."
        if chosen_by_user
        else "Look for a stray source or a mistyped sound power; or set [map] extent or a larger spacing."
    )
    nodes = lattice.columns * lattice.rows
    size = f"{width:,.0f} km × {height:,.0f} km: {nodes:,} points at {lattice.spacing:g} m"
    return [Problem(f"{cause} {size}, and the limit is {MAX_NODES:,}", cure)]


def require_size(lattice: Lattice) -> None:
    """Of one that the program has chosen."""
    if problems := size_problems(lattice, False):
        raise InputError(problems)


def require_near(layers: Layers, kind: SourceKind, boxes: Floats) -> None:
    """Places far from every source are nearly always in another coordinate system."""
    span = getattr(layers, kind.shapes).total_bounds
    if (furthest := gaps(boxes, span).max(initial=0)) > _FURTHEST_SOURCE:
        cure = f"Give it in metres in EPSG:25832; the sources span {span.round().astype(int).tolist()}."
        raise InputError(Problem(f"a place lies {furthest / 1000:,.0f} km from the {kind.name}", cure))


def job_problems(layers: Layers, project: Project) -> list[Problem]:
    """What can be seen to be too large, or in the wrong place, without calculating."""
    settings = project.map
    frames = [frame for kind in GROUND_KINDS if len(frame := getattr(layers, kind.shapes))]
    if frames and settings.spacing > COARSEST_ON_LAND:
        message = (
            f"map.spacing is {settings.spacing:g} m, and only aircraft allow more than {COARSEST_ON_LAND} m"
        )
        return [Problem(message, "Give theirs as spacing under [aircraft].", str(project.path))]
    problems = _source_problems(layers, frames, settings.extent, settings.spacing)
    if layers.routes and settings.extent:
        problems += _source_problems(
            layers, [layers.flight_tracks], settings.extent, project.aircraft_spacing
        )
    return problems


def _source_problems(
    layers: Layers, frames: list[GeoDataFrame], extent: Extent | None, spacing: float
) -> list[Problem]:
    if not frames:
        return []
    if len(layers.industry) > MAX_SOURCES:
        message = (
            f"the industry layer has {len(layers.industry):,} features, and the limit is {MAX_SOURCES:,}"
        )
        return [Problem(message, "Map the area in parts, or join rows of points into lines and areas.")]
    boxes = np.concatenate([frame.bounds.to_numpy() for frame in frames])
    box = np.r_[boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)]
    if extent is None:
        return size_problems(Lattice.around(tuple(box), spacing), False)
    nearest = gaps(boxes, np.array(extent)).min()
    if nearest > _FURTHEST_SOURCE:
        span = box.round().astype(int).tolist()
        cure = f"Give it in metres in EPSG:25832 as [west, south, east, north]; the sources span {span}."
        return [Problem(f"[map] extent lies {nearest / 1000:,.0f} km from the nearest source", cure)]
    return size_problems(Lattice.over(extent, spacing), True)
