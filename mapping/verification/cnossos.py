"""23 of the test cases of ISO/TR 17534-4:2020 for CNOSSOS-EU, as ordinary projects.

`cnossos-cases.json` holds their geometry and levels as NoiseModelling (commit 35d2da1b) quotes them from the
report. Every z is an elevation. A path's levels are unweighted, and the total's A-weighted.
"""

import json
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.denmark.crs import CRS
from mapping.inputs.model import ABSORPTION_COLUMNS, LWA_COLUMNS
from mapping.inputs.terrain.mesh import TriangleSurface, filled_out
from mapping.verification.comparison import CaseComparison, explained, largest, open_case, total
from mapping.verification.nordic import ORIGIN
from mapping.verification.rail_emission import rail_emission_cases
from mapping.verification.road_emission import EMISSION_TOLERANCE, emission_cases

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


def compare_cnossos(case: dict[str, Any]) -> list[CaseComparison]:
    """A path that is found but not listed fails too. Its published level is NaN."""
    with TemporaryDirectory() as folder:
        receiver = explained(open_case(write_project(case, Path(folder))))[0]
    rows = []
    for condition in ("homogeneous", "favourable"):
        listed = {name: path[condition] for name, path in case["paths"].items() if path[condition]}
        found = [
            (path.side or ("reflected" if path.order else "direct"), getattr(path, condition))
            for path in receiver.paths
            if None not in getattr(path, condition)
        ]
        for name, levels in [*found, *((name, None) for name in listed.keys() - dict(found))]:
            published = listed.pop(name) + OCTAVE_A_WEIGHTS if name in listed else None
            totals = np.nan if published is None else total(published), levels and total(levels)
            side = name if name in ("left", "right") else ""
            order = int(name == "reflected")
            difference = largest(levels, published)
            rows.append(CaseComparison(case["name"], "S", order, *totals, difference, 0.0, side, condition))
    difference = largest(receiver.bands, case["total"])
    return [*rows, CaseComparison(case["name"], "", 0, total(case["total"]), receiver.laeq, difference, 0.0)]


def compare_emission(kind: str) -> list[CaseComparison]:
    """Unweighted power per metre, of a `road` or of `rail`."""
    rows = []
    for name, published, found in {"road": emission_cases, "rail": rail_emission_cases}[kind]():
        figures = total(published), total(found), largest(found, published), 0.0
        rows.append(CaseComparison(f"{kind} {name}", "", 0, *figures, tolerance=EMISSION_TOLERANCE))
    return rows
