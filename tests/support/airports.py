"""Small airports that fly the sample's made-up types. The runway goes east from (0, 0)."""

import shutil
from pathlib import Path

import numpy as np
from shapely import LineString, Point

import mapping
from tests.support.files import project
from tests.support.reference import ROOT

SAMPLE = ROOT / "configs" / "airport"
TABLES = SAMPLE / "made-up-aircraft"

JET = "MADE-UP-JET"
PROP = "MADE-UP-PROP"
OUT = LineString([(0, 0), (40_000, 0)]), {"id": "out", "operation": "departure"}
IN = LineString([(-40_000, 0), (0, 0)]), {"id": "in", "operation": "arrival"}
FLIGHTS = f"aircraft,track,stage,day,evening,night\n{JET},out,1,8000,2000,1000\n{JET},in,,8000,2000,1000\n"
AUTHORITY = """[authority]
name = "Prøve Kommune"
short_name = "Prøve"
code = 167
address = "Torvet 1"
phone = "12345678"
email = "a@example.org"
"""


def turn(radius, straight=5000, degrees=90):
    """A left turn in steps of 10°, and 40 km more."""
    angles = np.radians(np.arange(0, degrees + 1, 10))
    arc = np.column_stack([straight + radius * np.sin(angles), radius * (1 - np.cos(angles))])
    return LineString([(0, 0), *arc, arc[-1] + 40_000 * np.array([np.cos(angles[-1]), np.sin(angles[-1])])])


def airport(folder, tracks=(OUT, IN), flights=FLIGHTS, settings="", anp=TABLES, at=((3000, 400),), **layers):
    """`settings` follow the line that names the tables."""
    folder.mkdir(exist_ok=True)
    (folder / "flights.csv").write_bytes(flights if isinstance(flights, bytes) else flights.encode())
    names = [one.as_posix() for one in (anp if isinstance(anp, list) else [anp])]
    receivers = [(Point(place), {"id": str(place), "height": 4}) for place in at]
    extra = f"{AUTHORITY}[aircraft]\nanp = {names}\n{settings}"
    return project(
        folder, extra, flight_tracks=list(tracks), flights='"flights.csv"', receivers=receivers, **layers
    )


def heard(folder, **changes):
    return mapping.points(airport(folder, **changes)).receivers


def said(folder, **changes):
    """The problems, and the warnings about the flights and their tracks."""
    result = mapping.check(airport(folder, **changes))
    warnings = [one for one in result.notices if one.warning and "flight" in Path(one.file).name]
    return "\n".join(map(str, result.problems)), "\n".join(map(str, warnings))


def edited_tables(folder, table, old, new):
    copy = shutil.copytree(TABLES, folder / "tables")
    text = (copy / f"{table}.csv").read_text()
    assert old in text
    (copy / f"{table}.csv").write_text(text.replace(old, new))
    return copy
