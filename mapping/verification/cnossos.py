"""23 of the test cases of ISO/TR 17534-4:2020 for CNOSSOS-EU, as ordinary projects.

`cnossos-cases.json` holds their geometry and levels as NoiseModelling (commit 35d2da1b) quotes them from the
report. Every z is an elevation. A path's levels are unweighted, and the total's A-weighted.
"""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.denmark.crs import CRS
from mapping.inputs.model import ABSORPTION_COLUMNS, LWA_COLUMNS
from mapping.inputs.terrain.mesh import TriangleSurface, filled_out
from mapping.verification.nordic import ORIGIN

_LEVEL_GROUND = [[[0, 0, 0], [300, 0, 0], [0, 300, 0]]]
_SETTINGS = """format = 1
[method]
industry = "cnossos"
[weather]
temperature = 10
humidity = 70
favourable = 0.5
[map]
default_ground = {default_ground}
reflection_order = {order}
lateral_paths = {sides}
[layers]
"""


def load_cases() -> list[dict[str, Any]]:
    return list(json.loads((files(__package__) / "cnossos-cases.json").read_text(encoding="utf-8")))


def _layers(case: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    triangles = np.array(case["terrain"] or _LEVEL_GROUND, float)
    ground = TriangleSurface(filled_out(triangles, (-500, -500, 500, 500)))
    has_elevations = case["terrain"] or case["screens"] or case["buildings"]

    def point(x: float, y: float, z: float) -> dict[str, Any]:
        return {"geometry": shapely.Point(x, y), "height": z - ground.elevation(x, y)[0]}

    return {
        "terrain": [{"geometry": shape} for shape in shapely.polygons(triangles) if has_elevations],
        "industry": [
            point(*case["source"]) | dict(zip(LWA_COLUMNS, case["lw"] + OCTAVE_A_WEIGHTS, strict=True))
        ],
        "receivers": [point(*case["receiver"])],
        "ground": [{"geometry": shapely.Polygon(area["polygon"]), "g": area["g"]} for area in case["ground"]],
        "screens": [
            {"geometry": shapely.LineString(screen["top"])}
            | dict(zip(ABSORPTION_COLUMNS, screen["alpha"] or (), strict=False))
            for screen in case["screens"]
        ],
        "buildings": [
            {"geometry": shapely.force_3d(shapely.Polygon(house["footprint"]), house["roof_z"])}
            | ({"reflection": 1 - house["alpha"][0]} if house["alpha"] else {})
            for house in case["buildings"]
        ],
    }


def write_project(case: dict[str, Any], folder: Path) -> Path:
    """Write a case's layers and project file into a folder, and give the project file."""
    text = _SETTINGS.format(**case, sides=str(case["lateral"]).lower())
    for name, rows in _layers(case).items():
        if rows:
            frame = gpd.GeoDataFrame(rows, crs=CRS)
            frame.set_geometry(frame.translate(*ORIGIN)).to_file(folder / f"{name}.gpkg", engine="pyogrio")
            heights = ', heights = "z"' if name in ("screens", "buildings") else ""
            text += f'{name} = {{ path = "{name}.gpkg"{heights} }}\n'
    project = folder / "project.toml"
    project.write_text(text, encoding="utf-8")
    return project
