"""Files of points with levels: tables, bare text and GIS layers."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from mapping.acoustics.noise_classes import NoiseClass
from mapping.errors import InputError, Problem
from mapping.files.numbers import parse_numbers
from mapping.files.tables import MAX_BYTES, TABLE_SUFFIXES, Table, read_table
from mapping.files.text import decode_text, name_key, quoted, read_text
from mapping.inputs.reading.vector import read_vector
from mapping.kernel.arrays import Floats
from mapping.project.delivery import GridSource
from mapping.project.layers import LayerSource

_NAMES = {
    "x": ("x", "easting", "øst"),
    "y": ("y", "northing", "nord"),
    "level": ("level", "niveau", "db", "noise_db"),
}


def fault_in(source: GridSource, message: str, cure: str, feature: str = "", column: str = "") -> InputError:
    return InputError(Problem(message, cure, str(source.path), feature, column))


def read_points(source: GridSource, noise_class: NoiseClass) -> tuple[Floats, Floats, Floats, str | None]:
    """x, y, the levels, and the file's own coordinate system."""
    names = _NAMES | {"level": (*_NAMES["level"], noise_class.code, noise_class.indicator)}
    names |= {role: (name,) for role, name in source.columns.items()}
    if source.path.suffix.lower() in (*TABLE_SUFFIXES, ".xyz"):
        table = _table(source, [name for known in names.values() for name in known])
        x, y, levels = (_column(table, role, names[role], source) for role in _NAMES)
        crs = None
    else:
        vector = read_vector(
            LayerSource.model_construct(path=source.path, layer=source.layer), noise_class.code
        )
        table = Table(source.path, vector.frame)
        crs = vector.crs
        levels = _column(table, "level", names["level"], source)
        single = (shapely.get_dimensions(vector.geometry) == 0) & (
            shapely.get_num_coordinates(vector.geometry) == 1
        )
        x, y = np.where(single, shapely.bounds(vector.geometry)[:, :2].T, np.nan)
    if len(unplaced := np.flatnonzero(np.isnan(x + y))):
        raise fault_in(
            source,
            "this is not one point",
            "Give it x and y, or delete it.",
            feature=f"row {table.frame.index[unplaced[0]]}",
        )
    return x, y, levels, crs


def _table(source: GridSource, names: list[str]) -> Table:
    """Also the bare `x y level` lines that calculation programs export."""
    if source.path.suffix.lower() in (".xyz", ".txt", ".csv") and (bare := _bare_table(source.path)):
        return bare
    return read_table(source.path, names, sheet=source.layer)


def _bare_table(path: Path) -> Table | None:
    """None for a table with a header and a separator, which `read_table` reads."""
    with path.open("rb") as file:
        first = [*decode_text(file.read(4096)).strip().splitlines(), ""][0]
    # A comma parts the values unless it stands between digits, in a line that spaces part.
    has_commas = len(first.split()) == 1 or re.search(r"\D,|,\D", first)
    mark = next((mark for mark in ";\t" if mark in first), "," if has_commas else None)
    header = [cell.strip() for cell in first.split(mark)]
    has_names = np.isnan(parse_numbers(header, ".")[0]).any()
    is_spaced_header = has_names and mark is None and len(header) >= 3 and name_key(header[0]) in _NAMES["x"]
    if not is_spaced_header and (has_names or len(header) != 3):
        return None
    lines = {
        number: line.split(mark)
        for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1)
        if line.strip(" \t;,")
    }
    if uneven := [number for number, cells in lines.items() if len(cells) != len(header)]:
        raise InputError(
            Problem(
                f"the row does not have {len(header)} values",
                "Mend or delete it.",
                str(path),
                f"row {uneven[0]}",
            )
        )
    frame = pd.DataFrame(
        lines.values(), index=list(lines), columns=header if has_names else list(_NAMES), dtype=object
    )
    return Table(path, frame.iloc[int(has_names) :], mark or ",")


def _column(table: Table, role: str, names: tuple[str, ...], source: GridSource) -> Floats:
    name = next(filter(None, map(table.column, names)), None)
    if name is None and source.path.suffix.lower() == ".shp":
        name = next(filter(None, (table.column(name[:10]) for name in names)), None)
    if name is None:
        found = ", ".join(quoted(own) for own in table.frame.columns[:20])
        cure = f'Name it with columns = {{ {role} = "…" }}. The file has {found}.'
        raise fault_in(source, f"there is no column {quoted(names[0])}", cure)
    numbers, faults = table.numbers(name, source.decimal)
    if faults:
        cure = 'Write a number, or name the decimal mark with decimal = "," or ".".'
        raise InputError(
            Problem(
                f"{quoted(table.frame[name].iloc[at])} {reason}",
                cure,
                str(source.path),
                f"row {table.frame.index[at]}",
                name,
            )
            for at, reason in list(faults.items())[:10]
        )
    return numbers
