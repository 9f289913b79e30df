"""The test examples of Miljøstyrelsens Referencelaboratorium for Støjmålinger, as ordinary projects.

`cases.json` holds their geometry and the laboratory's results from its program ILYD 7.
"""

import json
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from mapping.denmark.crs import CRS
from mapping.inputs.model import LWA_COLUMNS
from mapping.verification.comparison import CaseComparison, explained, open_case, total

ORIGIN = np.array([600_000.0, 6_200_000.0])
"""Where in Denmark the cases' own origin is put."""

_CELL = 10
_TERMS = ("directivity", "distance", "air", "reflection", "screening", "ground")


def load_cases() -> list[dict[str, Any]]:
    return list(json.loads((files(__package__) / "cases.json").read_text(encoding="utf-8")))


def _write_terrain(receiver: dict[str, float], file: Path) -> None:
    """Level ground that rises to the receiver's elevation over the last 40 m."""
    offsets = np.arange(-70, 71) * _CELL
    distance = np.hypot(*np.meshgrid(offsets, offsets))
    values = receiver["terrain"] * np.clip((60 - distance) / 40, 0, 1)
    west, north = ORIGIN + np.array([receiver["x"] - 70.5 * _CELL, receiver["y"] + 70.5 * _CELL])
    transform = rasterio.Affine(_CELL, 0, west, 0, -_CELL, north)
    with rasterio.open(file, "w", "GTiff", *values.shape, 1, CRS, transform, "float32") as raster:
        raster.write(values.astype(np.float32), 1)


def write_project(case: dict[str, Any], folder: Path) -> Path:
    """Write a case's layers and project file into a folder, and give the project file."""
    layers = {
        "industry": [
            {
                "geometry": shapely.Point(source["x"], source["y"]),
                "id": source["id"],
                "height": source["height"],
                **dict(zip(LWA_COLUMNS, source["lwa"], strict=True)),
                **(
                    {"directivity": json.dumps(source["directivity"]), "azimuth": 0}
                    if "directivity" in source
                    else {}
                ),
            }
            for source in case["sources"]
        ],
        "receivers": [
            {
                "geometry": shapely.Point(case["receiver"]["x"], case["receiver"]["y"]),
                "height": case["receiver"]["height"],
            }
        ],
        "ground": [{"geometry": shapely.Polygon(area["polygon"]), "g": area["g"]} for area in case["ground"]],
        # The cases have no reflections from screens.
        "screens": [
            {"geometry": shapely.LineString(screen["line"]), "height": screen["height"], "reflection": 0}
            for screen in case["screens"]
        ],
        "buildings": [
            {
                "geometry": shapely.Polygon(house["polygon"]),
                "height": house["height"],
                "reflection": house["reflection"],
            }
            for house in case["buildings"]
        ],
    }
    lines = [
        "format = 1",
        "[map]",
        f"default_ground = {case['default_ground']}",
        "reflection_order = 1",
        "[layers]",
    ]
    for name, rows in layers.items():
        if rows:
            frame = gpd.GeoDataFrame(rows, crs=CRS)
            frame.set_geometry(frame.translate(*ORIGIN)).to_file(folder / f"{name}.gpkg", engine="pyogrio")
            lines.append(f'{name} = "{name}.gpkg"')
    if case["receiver"]["terrain"]:
        _write_terrain(case["receiver"], folder / "terrain.tif")
        lines.append('terrain = "terrain.tif"')
    project = folder / "project.toml"
    project.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return project


def compare_nordic(case: dict[str, Any]) -> list[CaseComparison]:
    with TemporaryDirectory() as folder:
        receiver = explained(open_case(write_project(case, Path(folder))))[0]
    found = {(path.source, path.order): path for path in receiver.paths}
    rows = []
    for expected in case["paths"]:
        key = expected["source"], expected["order"]
        if key not in found:
            rows.append(CaseComparison(case["name"], *key, total(expected["level"]), None, np.inf, np.inf))
            continue
        level, *terms = (
            float(np.abs(np.subtract(getattr(found[key], name), expected[name])).max())
            for name in ("level", *_TERMS)
        )
        rows.append(
            CaseComparison(
                case["name"], *key, total(expected["level"]), total(found[key].level), level, max(terms)
            )
        )
    difference = np.inf if receiver.laeq is None else abs(receiver.laeq - case["total"])
    return [*rows, CaseComparison(case["name"], "", 0, case["total"], receiver.laeq, difference, 0.0)]
