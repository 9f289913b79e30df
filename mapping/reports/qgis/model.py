"""The little of a QGIS project that the template needs."""

import itertools
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from pyproj import CRS as Crs

from mapping.denmark.crs import CRS
from mapping.kernel.arrays import Box
from mapping.reports.framing import PAPER, fitted
from mapping.reports.plain_text import printable

_MAP_ON_PAGE = (205, 190)
"""Millimetres, on A4 lying down."""


@dataclass(frozen=True)
class Symbol:
    kind: Literal["fill", "line", "marker"]
    colour: str | None = None
    """The inside of a fill or a marker."""
    stroke: str | None = None
    width: float = 0.1
    style: str = "solid"
    size: float = 1.6


@dataclass(frozen=True)
class Rule:
    label: str
    symbol: Symbol
    where: str = ""
    """A QGIS expression, or ELSE."""


@dataclass(frozen=True)
class Layer:
    id: str
    name: str
    source: str
    """A path from the project, with the provider's options."""
    rules: Sequence[Rule] = ()
    ramp: Sequence[tuple[float, str | None, str]] = ()
    """Makes it a raster: each class's highest value, its colour or None for clear, and its label."""
    label: str = ""
    """An expression to label each feature with."""
    aliases: dict[str, str] = field(default_factory=dict)
    shown: bool = True
    in_legend: bool = True


@dataclass(frozen=True)
class Group:
    name: str
    children: Sequence["Layer | Group"]
    shown: bool = True
    exclusive: bool = False

    def layers(self) -> Iterator[Layer]:
        return itertools.chain.from_iterable(
            child.layers() if isinstance(child, Group) else [child] for child in self.children
        )


@dataclass(frozen=True)
class Sheet:
    """A print layout. Its texts are ours: users' text would be read as expressions."""

    name: str
    heading: str
    subheading: str
    layers: Sequence[Layer]
    view: Box
    footnote: str

    @property
    def extent(self) -> Box:
        """At a round scale."""
        west, south, east, north = fitted(self.view, *_MAP_ON_PAGE)
        scale = (east - west) / _MAP_ON_PAGE[0] * 1000
        step = 5 * 10 ** (len(str(int(scale))) - 2)
        x, y = ((-(-scale // step) * step - scale) * side / 2000 for side in _MAP_ON_PAGE)
        return west - x, south - y, east + x, north + y


def _rgba(colour: str | None) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), 255] if colour else [0] * 4))


def write_project(path: Path, title: str, tree: Group, sheets: Sequence[Sheet]) -> None:
    """The project opens on the first sheet's view."""
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    templates.filters["rgba"] = _rgba
    templates.globals |= {"wkt": Crs(CRS).to_wkt(), "paper": PAPER, "map_size": _MAP_ON_PAGE}
    text = templates.get_template("project.qgs").render(title=title, tree=tree, sheets=sheets)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"{path.stem}.qgs"), text, zipfile.ZIP_DEFLATED)
