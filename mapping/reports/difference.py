"""The files of a comparison. Every name starts with `difference`."""

from pathlib import Path

import geopandas as gpd
import numpy as np

from mapping.acoustics.noise_classes import CLASSES
from mapping.files.csv_writer import write_csv
from mapping.kernel.arrays import Box
from mapping.levels.model import LevelGrid
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.stored import StoredResults, geotiff, write_geopackage
from mapping.planning.comparison import ClassChange, place_name
from mapping.planning.effects import EFFECTS
from mapping.reports.framing import caption_of, view_of
from mapping.reports.picture import difference_picture
from mapping.reports.qgis.projects import write_difference_project

STEM = "difference"


def write_difference_maps(
    folder: Path,
    before: StoredResults,
    after: StoredResults,
    places: tuple[Path, Path],
    grids: dict[str, LevelGrid | None],
    buildings: gpd.GeoDataFrame,
) -> None:
    """`places` are the two runs' folders."""
    names = _names(places, before, after)
    views = {
        code: _round_both(*(view_of(one.noise_map, code[0]) for one in (before, after))) for code in grids
    }
    rasters = {code: f"{STEM}_{code}.tif" for code, grid in grids.items() if grid}
    for code, grid in grids.items():
        if grid:
            (folder / rasters[code]).write_bytes(geotiff(grid, code))
        picture = difference_picture(
            before.noise_map, after.noise_map, names, code, views[code], grid, buildings
        )
        (folder / f"{STEM}_{code}.png").write_bytes(picture)
    write_geopackage(folder / f"{STEM}.gpkg", {"buildings": buildings})
    notes = [f"Før: {names[0]}", f"Efter: {names[1]}"]
    notes += [assumed.brief] if (assumed := assumed_traffic(after.noise_map)) else []
    write_difference_project(
        folder / f"{STEM}.qgz", views, caption_of(after.record), notes, f"{STEM}.gpkg", rasters
    )


def _names(places: tuple[Path, Path], before: StoredResults, after: StoredResults) -> tuple[str, str]:
    """Each run's folder, with as much of its path as tells the two apart, and its date."""
    paths = [place.resolve().parts for place in places]
    depth = next((depth for depth in (1, 2, 3) if paths[0][-depth:] != paths[1][-depth:]), 1)
    first, second = (
        f"{'/'.join(parts[-depth:])[-60:]} ({caption_of(one.record).date})"
        for parts, one in zip(paths, (before, after), strict=True)
    )
    return first, second


def write_difference_tables(folder: Path, classes: dict[str, ClassChange]) -> None:
    counts = ("dwellings_before", "dwellings_after", "people_before", "people_after")
    tables: dict[str, list[list[object]]] = {
        "intervals": [["noise_cl", "noise_in", "level", *counts]],
        "moves": [["noise_cl", "before", "after", "dwellings", "people"]],
        "effects": [["noise_cl", "effect", "people_before", "people_after"]],
    }
    for code, change in classes.items():
        noise_class = CLASSES[code]
        for row in change.intervals:
            figures = (round(getattr(row, name), 2) for name in counts)
            tables["intervals"].append([code, row.interval, place_name(noise_class, row.interval), *figures])
        for move in change.moves:
            ends = (place_name(noise_class, end) for end in (move.before, move.after))
            tables["moves"].append([code, *ends, round(move.dwellings, 2), round(move.people, 2)])
        if change.affected_before is not None and change.affected_after is not None:
            people = round(change.affected_before, 2), round(change.affected_after, 2)
            tables["effects"].append([code, EFFECTS[noise_class.indicator], *people])
    for name, rows in tables.items():
        write_csv(folder / f"{STEM}_{name}.csv", rows)


def _round_both(first: Box, second: Box) -> Box:
    west, south = np.minimum(first, second)[:2].tolist()
    east, north = np.maximum(first, second)[2:].tolist()
    return west, south, east, north
