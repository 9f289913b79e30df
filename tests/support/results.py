"""A hamlet with awkward names, and a road mapped elsewhere."""

import shutil
from pathlib import Path

import numpy as np
import shapely

from tests.support.deliveries import X, Y, box, cone, frame, write_project, write_raster

MARKUP = '<b>Å & "Sø"</b>'
FORMULA = "=1+1"
SCRIPT = "</script><!-- [% 1+1 %] $x^$ \x0b{name}"
SPECTRUM = "-20 -13 -9 -6 -5 -8 -12 -19"
PLANTS = {"fan": MARKUP, "@saw": FORMULA, "pump": MARKUP.upper(), "yard": ""}


def hamlet(folder, less=(), tables=""):
    """Sixteen homes east of four sources. `less` is dB off the power, by source."""
    shapes = [
        shapely.Point(X, Y),
        shapely.Point(X + 10, Y + 60),
        shapely.LineString([(X - 10, Y - 30), (X - 10, Y - 20)]),
        box(-20, 20, -14, 26),
    ]
    power = [lwa - dict(less).get(name, 0) for name, lwa in zip(PLANTS, (101, 99, 96, 94), strict=True)]
    industry = frame(shapes, id=[*PLANTS], plant=[*PLANTS.values()], height=2.0, lwa=power, spectrum=SPECTRUM)
    corners = [
        (40 + 37 * column + 5 * row, 45 * row - 60 + 7 * column) for column in range(4) for row in range(4)
    ]
    buildings = frame(
        [box(x, y, x + 12, y + 10) for x, y in corners],
        id=[MARKUP, FORMULA, SCRIPT, *(f"H{at}" for at in range(3, 16))],
        address=[None, None, None, "Nørregade 12", "Nørregade 1, 3A", *[None] * 11],
        height=6.0,
        dwellings=np.arange(1, 17),
        residents=2 ** np.arange(16),  # so a sum tells which homes are in it
    )
    return write_project(
        folder,
        f"[map]\nreflection_order = 1\nextent = [{X - 100}, {Y - 120}, {X + 220}, {Y + 150}]\n{tables}",
        industry=industry,
        buildings=buildings,
        screens=frame([shapely.LineString([(X + 20, Y - 50), (X + 20, Y - 35)])], height=3.0),
        quiet_areas=frame([box(190, 100, 215, 140)], name=MARKUP),
        places=frame([shapely.Point(X + 100, Y + 120)], name=SCRIPT),
    )


HOMES = {"near": (93, 10), "middle": (173, 100), "far": (223, 1000), "quiet": (323, 10_000)}
"""Metres from the centre to the nearest corner, and residents."""


def cones(folder, peaks, homes=HOMES, spacing=10, **layers):
    """By class, free-field levels that fall 0.1 dB a metre from a peak. Homes lie due east, corner first."""
    folder.mkdir(parents=True)
    lines = ["[grids]"]
    for code, peak in peaks.items():
        write_raster(folder / f"{code}.tif", cone(peak, spacing))
        lines.append(f'{code} = {{ path = "{code}.tif", facade_reflection = false }}')
    if homes:
        shapes = [box(east, 0, east + 12, 12) for east, _ in homes.values()]
        people = np.array([people for _, people in homes.values()])
        layers["buildings"] = frame(shapes, height=6.0, residents=people, dwellings=people / 2)
    return write_project(folder, "\n".join(lines), **layers)


def released_results(folder, format=1):
    """A project, and the results that a release stored for it: a5b7762 in format 1, and ee55b82 in 2."""
    shutil.unpack_archive(Path(__file__).with_name(f"format-{format}.zip"), folder / "old")
    return folder / "old"
