"""A prepared town's folder: `project.toml`, `layers.gpkg`, the terrain and the report."""

import hashlib
import json
import shutil
import warnings
from importlib.resources import files
from pathlib import Path

import geopandas as gpd
import jinja2
import numpy as np
import pandas as pd
import pyogrio
import shapely

from mapping.denmark.municipalities import MUNICIPALITIES
from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import writable_path
from mapping.inputs.blank_layers import INDUSTRY_LAYERS, add_blank_layers
from mapping.inputs.reading.vector import with_sidecars
from mapping.preparation.downloads.files import MARKER, WRITTEN
from mapping.preparation.registers.elevation import write_terrain
from mapping.preparation.report import Report
from mapping.preparation.town import Town
from mapping.project.delivery import UNKNOWN_CONTACT

PROJECT, LAYERS, TERRAIN, REPORT = WRITTEN
_NO_MUNICIPALITY = 411
"""Christiansø's code, which is no municipality's."""
_BUILDINGS = "id address height height_source floors residential dwellings insulated use bbr_id geometry"
_WHOLE = ("use", "lanes", "count_year", "code", "insulated", "aadt")
_NO_Z = -999
_PREFIXES = {"buildings": "B", "roads": "V", "railways": "S"}


def require_unchanged(out: Path) -> None:
    """What the user has edited or written is not ours to replace."""
    try:
        sums = dict(json.loads((out / MARKER).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        sums = {}
    if changed := [
        out / name
        for name in dict.fromkeys([*WRITTEN, *sums])
        if (out / name).is_file() and name != REPORT and sums.get(name) != _checksum(out / name)
    ]:
        cure = "Choose another folder with -o, or move the file away."
        raise InputError(
            Problem("it is already there, and is not as `prepare` left it", cure, str(path))
            for path in changed
        )


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_town(folder: Path, town: Town, report: Report) -> None:
    with writable_path(folder / LAYERS) as path, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, frame in town.layers.items():
            pyogrio.write_dataframe(
                _tidied(name, frame),
                path,
                layer=name,
                driver="GPKG",
                promote_to_multi=bool(shapely.get_dimensions(frame.geometry.iloc[0]) == 2),
                # The GDAL of long-term QGIS releases warns of any newer version.
                dataset_options={"VERSION": "1.2"},
            )
        blank = [*INDUSTRY_LAYERS, "screens", "ground", "agglomeration", "quiet_areas", "receivers"]
        blank += ["dense_towns"] * ("roads" in town.layers)
        add_blank_layers(path, [name for name in blank if name not in town.layers])
    if town.elevations:
        write_terrain(folder / TERRAIN, town.elevations)
    (folder / PROJECT).write_text(_project_text(town, _copy_sources(town, folder)), encoding="utf-8")
    (folder / REPORT).write_text(report.text(), encoding="utf-8-sig", errors="replace")
    sums = {path.name: _checksum(path) for path in sorted(folder.iterdir()) if path.is_file()}
    (folder / MARKER).write_text(json.dumps(sums, indent=0), encoding="utf-8")


def _tidied(name: str, frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Flags are integers, as QGIS would show an unset yes/no field as "no"."""
    if name == "buildings":
        frame = frame[[column for column in _BUILDINGS.split() if column in frame]]
        if frame.has_z.any():
            frame = frame.set_geometry(shapely.force_3d(frame.geometry.to_numpy(), _NO_Z))
    frame = frame.drop(columns=["bridge", "roundabout"], errors="ignore")
    if name in _PREFIXES:
        frame = frame.assign(id=_unique(frame["id"], _PREFIXES[name]))
    whole = [column for column in frame if column in _WHOLE or frame[column].dtype == bool]
    texts = [
        column for column in frame if pd.api.types.is_string_dtype(frame[column]) and column != "geometry"
    ]
    frame = frame.assign(**{column: frame[column].astype(object).replace("", None) for column in texts})
    return frame.astype(dict.fromkeys(whole, "Int32"))


def _unique(ids: pd.Series, prefix: str) -> pd.Series:
    """A line that was cut has its id with -1, -2 … after it."""
    ids = ids.where(ids != "", prefix + pd.Series(np.arange(1, len(ids) + 1), ids.index).astype(str))
    return ids.mask(ids.duplicated(keep=False), ids + "-" + (ids.groupby(ids).cumcount() + 1).astype(str))


def _copy_sources(town: Town, folder: Path) -> list[dict[str, str]]:
    names: dict[Path, str] = {}
    for source in town.sources:
        stem = names.setdefault(source.path, f"sources-{len(names) + 1}" if names else "sources")
        if source.path.is_dir():
            shutil.copytree(source.path, folder / f"{stem}.gdb", dirs_exist_ok=True)
        for file in with_sidecars(source.path) if source.path.is_file() else ():
            shutil.copyfile(file, folder / f"{stem}{file.suffix.lower()}")
    entries = [
        {"path": names[one.path] + one.path.suffix.lower(), "layer": one.layer, "crs": one.crs}
        for one in town.sources
    ]
    return [{name: value for name, value in entry.items() if value} for entry in entries]


def _project_text(town: Town, sources: list[dict[str, str]]) -> str:
    environment = jinja2.Environment(
        trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["toml"] = lambda text: json.dumps(text, ensure_ascii=False)
    template = (files("mapping.preparation") / "templates" / "project.toml").read_text(encoding="utf-8")
    name = MUNICIPALITIES[town.code] if town.code else "Ukendt"
    roads = town.layers.get("roads")
    return environment.from_string(template).render(
        town=town,
        name="Københavns" if town.code == 101 else name,
        short_name=name,
        code=town.code or _NO_MUNICIPALITY,
        contact=UNKNOWN_CONTACT,
        sources=sources,
        assumed_traffic=roads is not None and (roads["traffic_source"] == "assumed").any(),
    )
