"""MapInfo Interchange Format, written here because fiona and pyogrio cannot give a feature its fill."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.acoustics.noise_classes import COLOURS
from mapping.delivery.schema import Layout

ENCODING = "cp1252"

# Datum 115 is EUREF89. The bounds make MapInfo's integer coordinates whole millimetres.
_COORDSYS = (
    'CoordSys Earth Projection 8, 115, "m", 9, 0, 0.9996, 500000, 0 '
    "Bounds (-500000, 5250000) (1500000, 7250000)"
)
_TYPES = {"text": "Char(254)", "integer": "Integer", "decimal": "Float", "date": "Date"}


def write_mif(path: Path, layout: Layout, rows: pd.DataFrame, shapes: NDArray[np.object_]) -> None:
    """Write `path` and its `.mid`. Features take the colour of their `Noise_in`, if they have one."""
    header = ["Version 450", 'Charset "WindowsLatin1"', 'Delimiter ","', _COORDSYS]
    header += [f"Columns {len(layout.columns)}"]
    header += [f"  {column.name} {_TYPES[column.type]}" for column in layout.columns]
    colours = {interval: red << 16 | green << 8 | blue for interval, (red, green, blue) in COLOURS.items()}
    fills = [colours[interval] for interval in rows["Noise_in"]] if "Noise_in" in rows else [None] * len(rows)
    is_points = len(shapes) and shapes[0].geom_type == "Point"
    objects = _points(shapes, fills) if is_points else _regions(shapes, fills)
    with path.open("w", encoding=ENCODING, newline="\r\n") as file:
        file.write("\n".join([*header, "Data", "", ""]))
        file.writelines(objects)
    cells = [rows[name].map({value: _cell(value) for value in rows[name].unique()}) for name in layout.names]
    with path.with_suffix(".mid").open("w", encoding=ENCODING, errors="replace", newline="\r\n") as file:
        file.writelines(",".join(row) + "\n" for row in zip(*(list(cell) for cell in cells), strict=True))


def _points(shapes: NDArray[np.object_], fills: list[Any]) -> Iterator[str]:
    for (x, y), fill in zip(shapely.get_coordinates(shapes).tolist(), fills, strict=True):
        yield f"Point {x:.3f} {y:.3f}\n    Symbol (32,{fill},4)\n"


def _regions(shapes: NDArray[np.object_], fills: list[Any]) -> Iterator[str]:
    polygons, owner = shapely.get_parts(shapes, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    ring_counts = np.bincount(owner[polygon], minlength=len(shapes)).tolist()
    sizes = iter(shapely.get_num_coordinates(rings).tolist())
    numbers = shapely.get_coordinates(rings).ravel().tolist()
    at = 0
    for ring_count, fill in zip(ring_counts, fills, strict=True):
        yield f"Region {ring_count}\n"
        for _ in range(ring_count):
            size = next(sizes)
            yield f"  {size}\n" + "%.3f %.3f\n" * size % tuple(numbers[at : at + 2 * size])
            at += 2 * size
        if fill is None:
            yield "    Pen (1,2,0)\n    Brush (1,0,16777215)\n"
        else:
            yield f"    Pen (1,1,{fill})\n    Brush (2,{fill},16777215)\n"


def _cell(value: object) -> str:
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return f"{value:%Y%m%d}" if isinstance(value, datetime.date) else str(value)
