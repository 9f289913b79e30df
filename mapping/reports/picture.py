"""Noise maps and difference maps as PNG pictures."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import Normal, Stroke, withStroke
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.acoustics.noise_classes import CLASSES, hex_colour
from mapping.kernel.arrays import Box
from mapping.levels.model import LevelGrid
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.exposure import interval_of
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.zones import polygons_in
from mapping.planning import difference
from mapping.reports import framing
from mapping.reports.plain_text import printable

_INK = "#1f3a4d"
_LEGEND = 1.9
"""Inches beside the map."""
_MOST_LABELS = 30
_UNCOMPARED = "#ffffff"


class _Picture:
    def __init__(self, view: Box, size: tuple[float, float], dpi: int) -> None:
        self._figure = Figure(size, dpi)
        FigureCanvasAgg(self._figure)
        self._share = 1 - _LEGEND / size[0]
        self._view = framing.fitted(view, size[0] - _LEGEND, size[1])
        # In a wide view, full-size outlines and dots would hide the colours.
        self._thinning = min(1, 1500 / (self._view[2] - self._view[0]))
        self.axes = self._figure.add_axes((0, 0, self._share, 1), facecolor=framing.PAPER)
        self.axes.set(xlim=self._view[::2], ylim=self._view[1::2], xticks=[], yticks=[])
        self.axes.spines[:].set_visible(False)
        self.legend: list[Any] = []
        self.notes: list[str] = []

    def visible(self, frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        return frame[shapely.intersects(frame.geometry.to_numpy(), shapely.box(*self._view))]

    def fill(self, shapes: gpd.GeoSeries, colour: str, edge: str, width: float) -> None:
        rings = shapely.get_rings(shapely.orient_polygons(polygons_in(shapes.to_numpy())))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        if len(points):
            codes = np.where(np.diff(ring, prepend=-1), Outline.MOVETO, Outline.LINETO)
            width *= self._thinning
            self.axes.add_artist(PathPatch(Outline(points, codes), fc=colour, ec=edge, lw=width, zorder=1.5))

    def key(self, colours: Sequence[str], labels: Sequence[str]) -> None:
        self.legend += [
            Patch(fc=fc, ec="#777777", lw=0.3, label=text) for fc, text in zip(colours, labels, strict=True)
        ]

    def surroundings(self, noise_map: NoiseMap, letter: str) -> None:
        for name, stroke in framing.STROKES.items():
            shapes = self.visible(framing.drawn(noise_map, name, letter)).geometry.to_numpy()
            if len(shapes):
                self._stroke(shapes, stroke)
                marker = "o" if name == "sources" else ""
                self.legend.append(
                    Line2D([], [], marker=marker, mfc="white", ms=3.2, label=stroke.label, **_look(stroke))
                )
        self._name(noise_map, letter)
        if assumed := assumed_traffic(noise_map, letter):
            self.notes.append(f"{assumed.brief}.")

    def outline(self, shapes: NDArray[np.object_], stroke: framing.Stroke) -> None:
        self._stroke(shapes, stroke)
        self.legend.append(Line2D([], [], label=stroke.label, **_look(stroke)))

    def _stroke(self, shapes: NDArray[np.object_], stroke: framing.Stroke) -> None:
        parts = shapely.get_parts(
            np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        )
        dots = shapely.get_dimensions(parts) == 0
        # Merged, as a border that two share would fill its own dashes.
        lines = shapely.get_parts(shapely.line_merge(shapely.union_all(parts[~dots])))
        paths = [shapely.get_coordinates(line) for line in lines]
        self.axes.add_collection(LineCollection(paths, **_look(stroke)), autolim=False)
        size = max(1.2, 3.2 * self._thinning)
        self.axes.plot(
            *shapely.get_coordinates(parts[dots]).T,
            "o",
            ms=size,
            mfc="white",
            mec=stroke.colour,
            mew=size / 4,
        )

    def _name(self, noise_map: NoiseMap, letter: str) -> None:
        """As many as fit without touching."""
        point = (self._view[2] - self._view[0]) / (72 * self._share * self._figure.get_figwidth())
        placer = framing.LabelPlacer(self._view, framing.drawn(noise_map, "sources", letter), point)
        plants = framing.plant_labels(noise_map) if kind_of(letter) is INDUSTRY else []
        for at, label in enumerate([*plants, *framing.place_labels(noise_map)]):
            if len(placer.taken) == _MOST_LABELS or not shapely.box(*self._view).intersects(
                shapely.box(*label.box)
            ):
                continue
            text = self.axes.text(
                *label.box[:2],
                printable(framing.shortened(label.name)),
                ha="center",
                va="center",
                size=6.5,
                weight="bold" if at < len(plants) else "normal",
                style="normal" if at < len(plants) else "italic",
                path_effects=[withStroke(linewidth=2, foreground="white")],
                parse_math=False,
            )
            width, height = np.array(text.get_window_extent().size) * 72 / self._figure.dpi + 2
            if spot := placer.place(label, width, height, at < len(plants)):
                text.set_position(spot)
            else:
                text.remove()

    def finished(self, heading: str, code: str) -> bytes:
        left = self._share + 0.17 / self._figure.get_figwidth()
        height = self._figure.get_figheight()
        self._figure.text(left, 1 - 0.15 / height, heading, size=12, weight="bold", color=_INK, va="top")
        title = CLASSES[code].title.replace(", ", "\n")
        self._figure.text(left, 1 - 0.42 / height, title, size=8.5, color=_INK, va="top", linespacing=1.4)
        corner = (left, 1 - 0.92 / height)
        self._figure.legend(
            handles=self.legend,
            loc="upper left",
            bbox_to_anchor=corner,
            fontsize=7.5,
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            handleheight=1.2,
            handlelength=2.6,
        )
        notes = "\n\n".join(textwrap.fill(printable(note), 31) for note in self.notes)
        self._figure.text(left, 0.1 / height, notes, size=6.5, color=_INK, va="bottom", parse_math=False)
        self._draw_scale()
        picture = io.BytesIO()
        self._figure.savefig(
            picture,
            format="png",
            metadata={"Title": f"{heading} {code}", "Description": " ".join(map(printable, self.notes))},
        )
        return picture.getvalue()

    def _draw_scale(self) -> None:
        width = self._view[2] - self._view[0]
        metres, label = framing.scale_bar(width / 5)
        x, y = self._view[0] + 0.03 * width, self._view[1] + 0.03 * width
        halo = [withStroke(linewidth=3, foreground="white")]
        self.axes.plot([x, x + metres], [y, y], color=_INK, lw=1.8, solid_capstyle="butt", path_effects=halo)
        plate = {"boxstyle": "round,pad=0.15", "fc": "white", "lw": 0}
        self.axes.text(x + metres / 2, y + 0.012 * width, label, size=7, color=_INK, ha="center", bbox=plate)


def _look(stroke: framing.Stroke) -> dict[str, Any]:
    """Matplotlib counts dashes in line widths."""
    dashes = tuple(length / stroke.width for length in stroke.dash)
    look: dict[str, Any] = {"color": stroke.colour, "lw": stroke.width, "ls": (0, dashes) if dashes else "-"}
    if stroke.inner:
        white = {"dash_offset": 0, "dash_list": list(stroke.inner)}
        look["path_effects"] = [
            Normal(),
            Stroke(linewidth=stroke.width / 2, foreground="white", dashes=white, capstyle="butt"),
        ]
    return look


def noise_picture(
    noise_map: NoiseMap, code: str, size: tuple[float, float] = (7, 5), dpi: int = 200
) -> bytes:
    noise_class = CLASSES[code]
    zones = noise_map.zones[code]
    picture = _Picture(framing.view_of(noise_map, noise_class.letter), size, dpi)
    buildings = picture.visible(noise_map.buildings)
    intervals = interval_of(buildings[code].to_numpy(dtype=float), noise_class)
    for interval in reversed(noise_class.intervals):
        picture.fill(
            zones.geometry[zones["interval"] == interval], hex_colour(interval), hex_colour(interval), 0.2
        )
    picture.fill(buildings.geometry[intervals == 0], framing.BUILDING, "#8d8b86", 0.25)
    for interval in reversed(noise_class.intervals):
        picture.fill(buildings.geometry[intervals == interval], hex_colour(interval), framing.OUTLINE, 0.4)
    picture.key([*map(hex_colour, noise_class.intervals)], [*map(noise_class.label, noise_class.intervals)])
    if len(buildings):
        picture.legend.append(
            Patch(fc=hex_colour(noise_class.intervals[-2]), ec=framing.OUTLINE, label="Bygning, efter facade")
        )
        picture.key([framing.BUILDING], ["Øvrige bygninger"])
    picture.surroundings(noise_map, noise_class.letter)
    return picture.finished("Støjkort", code)


def difference_picture(
    before: NoiseMap,
    after: NoiseMap,
    names: tuple[str, str],
    code: str,
    view: Box,
    grid: LevelGrid | None,
    buildings: gpd.GeoDataFrame,
) -> bytes:
    """`names` are those of the two runs."""
    picture = _Picture(view, (9, 6.5), 180)
    lowest = CLASSES[code].lowest_level
    picture.notes += [
        f"Før: {names[0]}",
        f"Efter: {names[1]}",
        "Farverne viser efter minus før, også hvor støjen er svag. De ender, hvor ikke begge kørsler er "
        "beregnet; støjen ender ikke dér. Bygninger er farvet efter deres mest belastede facade.",
    ]
    picture.axes.set_facecolor(_UNCOMPARED)
    if grid:
        rows, columns = grid.values.shape
        # Gaps are closed from their rim, so that the colours reach the walls.
        distance, nearest = distance_transform_edt(np.isnan(grid.values), return_indices=True)
        picture.axes.contourf(
            grid.west + np.arange(columns) * grid.spacing,
            grid.north - np.arange(rows) * grid.spacing,
            np.where(distance <= 2, grid.values[tuple(nearest)], np.nan),
            difference.STEPS,
            colors=difference.COLOURS,
            extend="both",
        )
    buildings = picture.visible(buildings)
    change = buildings[f"{code}_change"].to_numpy()
    steps = np.where(np.isnan(change), -1, np.digitize(change, difference.STEPS))
    for step, colour in enumerate((framing.BUILDING, *difference.COLOURS), -1):
        picture.fill(buildings.geometry[steps == step], colour, framing.OUTLINE, 0.3)
    picture.key(difference.COLOURS, difference.LABELS)
    picture.key((_UNCOMPARED, framing.BUILDING), ("Ikke beregnet i begge", "Bygning uden niveau"))
    for noise_map, when, dash in ((before, "før", (1.5, 1.5)), (after, "efter", ())):
        if len(zones := picture.visible(noise_map.zones[code])):
            edge = np.array([shapely.union_all(zones.geometry.to_numpy())])
            picture.outline(edge, framing.Stroke(f"{lowest} dB {when}", "#7a3fa0", 0.6, dash))
    picture.surroundings(after, code[0])
    return picture.finished("Differenskort", code)
