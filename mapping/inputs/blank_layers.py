"""Empty layers to draw in, with the columns that most features need. Any other can be added in QGIS."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyogrio.raw

from mapping.denmark.crs import CRS
from mapping.inputs.schema import SCHEMAS

INDUSTRY_LAYERS = ("industry_points", "industry_lines", "industry_areas")
# Flags are integers, as QGIS would show an unset yes/no field as "no".
_FIELD_TYPES = {"number": "float64", "integer": "int32", "text": "object", "flag": "int32"}
_GEOMETRY_TYPES = ("Point", "MultiLineString", "MultiPolygon")
_SOURCE = "id plant height catalogue lwa spectrum"
_USUAL = {
    "industry_points": f"{_SOURCE} hours_day hours_evening hours_night days_per_year",
    "industry_lines": f"{_SOURCE} speed vehicles_day vehicles_evening vehicles_night days_per_year",
    "industry_areas": f"{_SOURCE} hours_day hours_evening hours_night days_per_year",
    "roads": "id name aadt heavy_share speed surface width lanes oneway major motorway",
    "railways": "id name speed track_type roughness joints radius bridge height tunnel major",
    "trains": "track type speed day evening night unit length",
    "screens": "height reflection",
    "population": "dwellings residents",
    "receivers": "id height plant area_type",
}
_FEW = 12
"""Of a layer that is not listed, this many of the first columns."""


def add_blank_layers(path: Path, names: Iterable[str]) -> None:
    """To a GeoPackage, which is made if need be."""
    for name in names:
        is_industry = name in INDUSTRY_LAYERS
        schema = SCHEMAS["industry" if is_industry else name]
        columns = (
            [schema.column(one) for one in _USUAL[name].split()] if name in _USUAL else schema.columns[:_FEW]
        )
        shape = None if schema.is_table else schema.shapes[INDUSTRY_LAYERS.index(name) if is_industry else 0]
        pyogrio.raw.write(
            str(path),
            None if shape is None else np.empty(0, object),
            [np.empty(0, _FIELD_TYPES[column.kind]) for column in columns],
            [column.name for column in columns],
            layer=name,
            driver="GPKG",
            geometry_type=None if shape is None else _GEOMETRY_TYPES[shape],
            crs=CRS,
            dataset_options={"VERSION": "1.2"},
        )
