"""The delivery's metadata: the order's table, and ISO 19115 as ISO 19139 XML."""

import uuid
from collections.abc import Mapping

import numpy as np
from pyproj import Transformer

from mapping.acoustics.noise_classes import CLASSES
from mapping.delivery import schema
from mapping.delivery.styles import TEMPLATES
from mapping.denmark.crs import CRS
from mapping.denmark.municipalities import named
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import foreign_methods
from mapping.noisemap.model import NoiseMap
from mapping.project import Project
from mapping.project.delivery import Authority
from mapping.version import __version__

_FORMATS = {"shp": "ESRI Shapefile", "mif": "MapInfo Interchange Format"}


def programs(project: Project, methods: Mapping[str, str]) -> str:
    """This program, after those that calculated any grids. `methods` are the noise map's."""
    named_methods = "".join(
        f" ({one.title}: {' '.join(codes)})" for one, codes in foreign_methods(methods).items()
    )
    others = [source.program for source in project.grids.values() if source.program]
    return ", ".join(dict.fromkeys([*others, f"stoejkort {__version__}{named_methods}"]))


def metadata_rows(project: Project, authority: Authority, noise_map: NoiseMap) -> list[list[object]]:
    contact = [authority.name, authority.address, authority.phone, authority.email]
    date = project.map.date.strftime(schema.YEAR_FIRST)
    made = [programs(project, noise_map.methods), schema.PROJECTION, schema.DATUM, project.delivery.noisemap]
    return [[*schema.METADATA.names], [*contact, date, *made]]


def metadata_xml(project: Project, authority: Authority, noise_map: NoiseMap) -> str:
    kinds = [CLASSES[code] for code in noise_map.zones]
    identity = f"stoejkort:{authority.name}:{project.map.date}:{','.join(noise_map.zones)}"
    return TEMPLATES.get_template("metadata.xml").render(
        identifier=uuid.uuid5(uuid.NAMESPACE_URL, identity),
        authority=authority,
        date=project.map.date.isoformat(),
        classes=[f"{kind.code} ({kind.title})" for kind in kinds],
        keywords=dict.fromkeys(["støj", "støjkortlægning", *(kind.source for kind in kinds)]),
        spacings=sorted({grid.spacing for grid in noise_map.grids.values()}),
        municipalities=[named(code) for code in noise_map.exposure["komm"].unique()],
        box=_box_in_degrees(noise_map),
        formats=[_FORMATS[name] for name in project.map.formats],
        programs=programs(project, noise_map.methods),
        caveats="".join(f" {method.caveat}" for method in foreign_methods(noise_map.methods))
        + (f" {assumed.danish}" if (assumed := assumed_traffic(noise_map)) else ""),
        description=schema.DESCRIPTION.file_stem(authority.short_name) + ".pdf",
    )


def _box_in_degrees(noise_map: NoiseMap) -> dict[str, float]:
    frames = [frame for frame in (*noise_map.zones.values(), noise_map.quiet_areas) if len(frame)]
    frames = frames or [
        frame
        for frame in (noise_map.sources, noise_map.roads, noise_map.railways, noise_map.buildings)
        if len(frame)
    ]
    if not frames:
        return {}
    bounds = np.array([frame.total_bounds for frame in frames])
    to_degrees = Transformer.from_crs(CRS, "EPSG:4258", always_xy=True)
    west, south, east, north = to_degrees.transform_bounds(*bounds.min(axis=0)[:2], *bounds.max(axis=0)[2:])
    return {
        "westBoundLongitude": west,
        "eastBoundLongitude": east,
        "southBoundLatitude": south,
        "northBoundLatitude": north,
    }
