"""Reading a written delivery's maps again with fiona, which has its own GDAL, older than pyogrio's."""

import logging
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import shapely

from mapping.delivery import schema
from mapping.delivery.validation.maps import MapFile
from mapping.denmark.crs import is_utm32
from mapping.files.gdal_paths import readable_path

MOST_COMPARED = 2000
"""Features of a file. A file of grid points can have millions, which are only counted."""

_log = logging.getLogger(__name__)


def disagreements(folder: Path, maps: Iterable[MapFile]) -> Iterator[str]:
    """What fiona reads otherwise than the validator did. Nothing, where fiona is not installed."""
    try:
        import fiona
    except ImportError as error:
        _log.info("The delivery is read back by pyogrio alone: %s", error)
        return
    _log.info("The delivery is read back by fiona too, with GDAL %s", fiona.__gdal_version__)
    for file in maps:
        try:
            with readable_path(folder / file.findings.file) as path, fiona.open(path) as second:
                found = _difference(second, file)
        except (fiona.errors.FionaError, ValueError) as error:
            found = str(error)
        if found:
            yield f"{file.findings.file}: {found}"


def _difference(second: Any, file: MapFile) -> str | None:
    # A MIF file does not know its length.
    if (count := sum(1 for _ in second.keys())) != len(file.rows):  # noqa: SIM118
        return f"{count} features for {len(file.rows)}"
    if not is_utm32(second.crs_wkt):
        return "another coordinate system"
    layout = schema.ZONES if file.layout is schema.POINTS else file.layout
    rows = file.rows.head(MOST_COMPARED).to_dict("index")
    for feature, (number, row) in zip(islice(second, MOST_COMPARED), rows.items(), strict=True):
        for column in layout.columns:
            value = feature.properties.get(column.name)
            first = row[column.key]
            if column.type == "date":
                first = f"{first:%Y-%m-%d}"
            if value and value != first:
                return f"{column.name} of feature {number} is {value!r} for {first!r}"
            if not value and column.required and not file.findings.has("value-missing"):
                return f"{column.name} of feature {number} is empty"
        if row["geometry"] is not None and not _same(feature.geometry, row["geometry"]):
            return f"feature {number} has another shape"
    return None


def _same(second: Any, first: shapely.Geometry) -> bool:
    if second is None:
        return False
    shape = shapely.geometry.shape(second)
    figures = zip((shape.area, *shape.bounds), (first.area, *first.bounds), strict=True)
    return all(abs(one - other) < 0.01 for one, other in figures)
