"""One view of a class in the PDF, drawn as vectors at a round scale."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from reportlab.lib import colors
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.acoustics.noise_classes import NoiseClass, hex_colour
from mapping.denmark.municipalities import MUNICIPALITIES
from mapping.denmark.numbers import number
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.zones import polygons_in
from mapping.reports import framing
from mapping.reports.framing import Label, Stroke
from mapping.reports.pdf.sheets import PAPER_METRES, View
from mapping.reports.pdf.typography import BOLD, FONT, WIDTH

HEIGHT = PAPER_METRES[1] * 1000 * mm
_LEGEND = 26 * mm
_UNITS = 20
"""Path coordinates are whole twentieths of a point: finer than print, and quick to write."""
_BACKGROUND = {"buildings": Stroke("Bygning", "#8c8c8c", 0), **framing.STROKES}
"""A width of 0 is a fill."""
_SHEET = Stroke("Kortblad", "#1f3a4d", 0.7)
_COLUMNS = 5


class MapFigure(Flowable):
    """The classes of one source share each view's background."""

    def __init__(
        self,
        noise_map: NoiseMap,
        noise_class: NoiseClass,
        plants: list[Label],
        view: View,
        sheets: Sequence[View] = (),
    ) -> None:
        """`sheets` are outlined on it."""
        super().__init__()
        self.width, self.height = WIDTH, HEIGHT + _LEGEND
        self._map = noise_map
        self._kind = noise_class
        self._sheets = sheets
        self._plants = plants if kind_of(noise_class.code) is INDUSTRY else []
        self._scale, self._number = view.scale, view.number
        self._per_metre = 1000 * mm / view.scale
        self._corner = np.array(view.box[:2])
        self._view = shapely.box(*view.box)

    def draw(self) -> None:
        canvas: Canvas = self.canv
        shown = {name: self._visible(name) for name in _BACKGROUND}
        background = f"background{self._kind.letter}{self._number}"
        if not canvas.hasForm(background):
            canvas.beginForm(background, 0, 0, WIDTH, HEIGHT)
            for name, shapes in shown.items():
                self._paint(shapes, _BACKGROUND[name])
            self._draw_labels()
            self._draw_north()
            canvas.endForm()
        symbols = [_BACKGROUND[name] for name, shapes in shown.items() if len(shapes)]
        self._draw_legend(symbols + [_SHEET] * bool(self._sheets))
        self._draw_scale()
        canvas.translate(0, _LEGEND)
        canvas.saveState()
        frame = canvas.beginPath()
        frame.rect(0, 0, WIDTH, HEIGHT)
        canvas.clipPath(frame, stroke=0)
        zones = self._map.zones[self._kind.code]
        zones = zones.iloc[np.sort(zones.sindex.query(self._view))]
        for interval in reversed(self._kind.intervals):
            shapes = shapely.clip_by_rect(
                zones.geometry[zones["interval"] == interval].to_numpy(), *self._view.bounds
            )
            self._paint(shapes[~shapely.is_empty(shapes)], Stroke("", hex_colour(interval), 0))
        canvas.doForm(background)
        self._draw_sheets()
        canvas.restoreState()
        canvas.setLineWidth(0.5)
        canvas.rect(0, 0, WIDTH, HEIGHT)

    def _draw_sheets(self) -> None:
        self._paint(
            shapely.boundary(np.array([shapely.box(*one.box) for one in self._sheets], object)), _SHEET
        )
        self.canv.setFont(BOLD, 8)
        for sheet in self._sheets:
            (left, low), (_, top) = self._on_page(np.reshape(sheet.box, (2, 2)))
            # A small frame has its number outside, where it hides nothing.
            x, y = (left + 2, top - 12) if top - low > 30 else (left, top + 1)
            x, y = np.clip(x, 2, WIDTH - 16), np.clip(y, 2, HEIGHT - 12)
            self._plate(x, y, 14, 10)
            self.canv.drawCentredString(x + 7, y + 2, str(sheet.number))

    def _visible(self, name: str) -> NDArray[np.object_]:
        frame = framing.drawn(self._map, name, self._kind.letter)
        shapes = frame.geometry.to_numpy()
        if name == "buildings":
            return shapes[frame.sindex.query(self._view)]
        shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        shapes = shapely.clip_by_rect(shapes, *self._view.bounds)
        shapes = shapes[~shapely.is_empty(shapes)]
        # A border that two municipalities share would fill its own dashes.
        return (
            np.array([shapely.line_merge(shapely.union_all(shapes))])
            if name == "municipalities" and len(shapes)
            else shapes
        )

    def _paint(self, shapes: NDArray[np.object_], symbol: Stroke) -> None:
        canvas: Canvas = self.canv
        canvas.saveState()
        canvas.setFillColor(symbol.colour)
        canvas.setStrokeColor(symbol.colour)
        parts = shapely.get_parts(shapes)
        for x, y in self._on_page(shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0])):
            canvas.circle(x, y, 1.3, stroke=0, fill=1)
        canvas.scale(1 / _UNITS, 1 / _UNITS)
        canvas.setLineJoin(1)
        canvas.setLineWidth(symbol.width * _UNITS)
        canvas.setDash([length * _UNITS for length in symbol.dash])
        if symbol.width:
            lines = parts[shapely.get_dimensions(parts) == 1]
        else:
            # Rings turned one way fill once where footprints overlap, and leave courtyards open.
            lines = shapely.get_rings(shapely.orient_polygons(polygons_in(parts)))
        if len(lines):
            canvas.addLiteral(self._path(lines) + ("S" if symbol.width else "f"))
        if len(lines) and symbol.inner:
            canvas.setStrokeColor(colors.white)
            canvas.setLineWidth(symbol.width * _UNITS / 2)
            canvas.setDash([length * _UNITS for length in symbol.inner])
            canvas.addLiteral(self._path(lines) + "S")
        canvas.restoreState()

    def _on_page(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return (points - self._corner) * self._per_metre

    def _path(self, lines: NDArray[np.object_]) -> str:
        points, line = shapely.get_coordinates(lines, return_index=True)
        points = np.round(self._on_page(points) * _UNITS).astype(int)
        starts = np.diff(line, prepend=-1) > 0
        kept = starts | np.diff(points // 4, axis=0, prepend=0).any(axis=1)
        form = "".join(np.where(starts[kept], "%d %d m\n", "%d %d l\n").tolist())
        return form % tuple(points[kept].ravel().tolist())

    def _draw_labels(self) -> None:
        borders = self._map.municipalities
        labels = [(label, FONT, True) for label in self._plants]
        labels += [(label, BOLD, False) for label in framing.place_labels(self._map)]
        for code, shape in zip(borders.get("code", ()), borders.intersection(self._view), strict=True):
            if shape.area > 0.03 * self._view.area and code in MUNICIPALITIES:
                # Towards the top, as the zones take the middle.
                west, south, east, north = shape.bounds
                top = shapely.clip_by_rect(shape, west, north - 0.1 * (north - south), east, north)
                if not top.is_empty:
                    labels.append(
                        (Label(MUNICIPALITIES[code].upper(), top.point_on_surface().bounds), FONT, False)
                    )
        canvas: Canvas = self.canv
        sources = framing.drawn(self._map, "sources", self._kind.letter)
        placer = framing.LabelPlacer(self._view.bounds, sources, 1 / self._per_metre)
        corner = np.array(self._view.bounds[2:])
        placer.taken.append(shapely.box(*(corner - np.array([32, 46]) / self._per_metre), *corner))
        for label, font, is_plant in labels:
            name = framing.shortened(label.name)
            width = canvas.stringWidth(name, font, 7) + 3
            if spot := placer.place(label, width, 9.5, is_plant):
                x, y = self._on_page(np.array(spot))
                self._plate(x - width / 2, y - 4.75, width, 9.5)
                canvas.setFont(font, 7)
                canvas.drawCentredString(x, y - 2.3, name)

    def _plate(self, x: float, y: float, width: float, height: float) -> None:
        self.canv.setFillColor(colors.white)
        self.canv.roundRect(x, y, width, height, 1.5, stroke=0, fill=1)
        self.canv.setFillColor(colors.black)

    def _draw_scale(self) -> None:
        canvas: Canvas = self.canv
        metres, label = framing.scale_bar(110 / self._per_metre)
        length = metres * self._per_metre
        canvas.setLineWidth(0.5)
        for half in (0, 1):
            canvas.rect(2 + half * length / 2, 10, length / 2, 3, fill=1 - half)
        canvas.setFont(FONT, 6.5)
        canvas.drawCentredString(2, 16, "0")
        canvas.drawCentredString(2 + length, 16, label)
        canvas.drawString(length + 22, 10, f"1:{number(self._scale)} (A4) · UTM 32N, EUREF89")

    def _draw_north(self) -> None:
        canvas: Canvas = self.canv
        x, y = WIDTH - 17, HEIGHT - 39
        self._plate(x - 11, y - 3, 22, 37)
        arrow = canvas.beginPath()
        arrow.moveTo(x, y + 21)
        for corner in ((x + 6, y), (x, y + 5), (x - 6, y)):
            arrow.lineTo(*corner)
        canvas.drawPath(arrow, stroke=0, fill=1)
        canvas.setFont(BOLD, 9)
        canvas.drawCentredString(x, y + 24, "N")

    def _draw_legend(self, background: list[Stroke]) -> None:
        canvas: Canvas = self.canv
        canvas.saveState()
        canvas.setFont(FONT, 7)
        zones = [Stroke(self._kind.label(at), hex_colour(at), 0) for at in self._kind.intervals]
        rows = [zones, background[:_COLUMNS], background[_COLUMNS:]]
        for y, symbols in zip((59, 46, 34), rows, strict=True):
            for column, symbol in enumerate(symbols):
                x = column * WIDTH / _COLUMNS
                canvas.setFillColor(symbol.colour)
                canvas.setStrokeColor(symbol.colour)
                canvas.setLineWidth(symbol.width)
                canvas.setDash(list(symbol.dash))
                if symbol.width and symbol is not _SHEET:
                    canvas.line(x, y + 3, x + 22, y + 3)
                else:
                    canvas.rect(x, y - 1, 22, 8, stroke=symbol is _SHEET, fill=symbol is not _SHEET)
                if symbol is _BACKGROUND["sources"]:
                    canvas.circle(x + 11, y + 3, 1.8, stroke=0, fill=1)
                if symbol.inner:
                    canvas.setStrokeColor(colors.white)
                    canvas.setLineWidth(symbol.width / 2)
                    canvas.setDash(list(symbol.inner))
                    canvas.line(x + 1, y + 3, x + 21, y + 3)
                canvas.setFillColor(colors.black)
                canvas.drawString(x + 25, y, symbol.label)
        canvas.restoreState()
