"""The roads layer: each road's traffic, surface and cross-section."""

import geopandas as gpd
import numpy as np

from mapping.emission import road_surfaces
from mapping.emission.road_surfaces import REFERENCE, is_nord2000, surface_keys
from mapping.errors import Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.findings import Findings
from mapping.inputs.model import period_columns
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.reading.features import with_ids
from mapping.inputs.roads.traffic import with_traffic
from mapping.project import Project
from mapping.project.traffic import Surface

WIDTH = 7.0
_NARROWEST_LANE = 2.2


def finish_roads(frame: gpd.GeoDataFrame, project: Project, findings: Findings) -> gpd.GeoDataFrame:
    surfaces = _surfaces(project, findings)
    if frame.empty:
        return frame
    frame = with_traffic(with_ids(frame, "V", findings), project.traffic, findings)
    frame = _with_surfaces(frame, surfaces, project, findings)
    if is_nord2000(project):
        _report_what_nord2000_lacks(frame, project, findings)
    flags = {name: frame[name] == 1 for name in ("oneway", "major", "motorway", "tunnel")}
    findings.fault(
        frame[flags["tunnel"] & (frame["height"] > 0)],
        "it is both in a tunnel and on a bridge",
        "Empty its height, or cut it where the tunnel ends.",
        "height",
    )
    findings.assume(
        "width", frame[frame["width"].isna()], f"the road is taken to be {WIDTH:g} m wide", column="width"
    )
    findings.assume(
        "centre", frame[frame["lanes"].isna()], "the vehicles drive on the drawn line", column="lanes"
    )
    findings.assume(
        "assumed_traffic",
        frame[frame["traffic_source"] == "assumed"],
        "the traffic is assumed, not counted, and twice as much is 3 dB",
        'Fill in counts on the busy roads, and set traffic_source to "counted".',
        "traffic_source",
        warning=True,
    )
    findings.assume("tunnel", frame[flags["tunnel"]], "it is in a tunnel, and silent; the mouths add nothing")
    findings.assume("empty", frame[(frame["aadt"] == 0) & ~frame[FAULTY]], "it has no traffic, and is silent")
    frame = frame.assign(
        **flags,
        width=frame["width"].fillna(WIDTH),
        lanes=frame["lanes"].fillna(1),
        height=frame["height"].fillna(0),
    )
    findings.warn_each(
        frame[(frame["lanes"] > 1) & (frame["width"] < _NARROWEST_LANE * frame["lanes"])],
        lambda row: f"{row['lanes']:.0f} lanes do not fit in {row['width']:g} m",
        "Give the width of the whole carriageway.",
        "width",
    )
    return frame


def _surfaces(project: Project, findings: Findings) -> dict[str, Surface]:
    published = surface_keys(road_surfaces.method_surfaces(project))
    file = str(project.path)
    for name in road_surfaces.own_surfaces(project):
        if name_key(name) in published:
            message = f"the surface {quoted(name)} is one of the method's own"
            findings.problems.append(Problem(message, "Give yours another name.", file))
    surfaces = road_surfaces.surfaces_of(project)
    quiet = road_surfaces.quiet_surface(project)
    if name_key(quiet) not in surface_keys(surfaces):
        message = f"traffic.quiet_surface = {quoted(quiet)} is no known surface"
        findings.problems.append(Problem(message, _surface_cure(quiet, project), file))
    return surfaces


def _surface_cure(name: str, project: Project) -> str:
    surfaces = road_surfaces.surfaces_of(project)
    method, keys = (
        ("Nord2000", "light_db and heavy_db") if is_nord2000(project) else ("CNOSSOS-EU", "alpha and beta")
    )
    known = (
        f"{method} has {', '.join(list(surfaces)[:30])}; add your own, with {keys}, in [traffic.surfaces]."
    )
    return f"{suggestion(name, surfaces)} {known}".strip()


def _report_what_nord2000_lacks(frame: gpd.GeoDataFrame, project: Project, findings: Findings) -> None:
    two_wheels = frame[period_columns("moped") + period_columns("mc")].to_numpy().any(axis=1)
    findings.assume(
        "two_wheels_light", frame[two_wheels], "Nord2000 counts mopeds and motorcycles as light vehicles"
    )
    file = str(project.path)
    cure = 'They act on roads = "cnossos".'
    if project.traffic.studded_share:
        findings.notices.append(Problem("studded tyres are not in this Nord2000", cure, file, warning=True))
    if "road_temperature" in project.weather.model_fields_set or (
        project.weather.model_fields_set and "cnossos" not in map(name_key, dict(project.method).values())
    ):
        message = "Nord2000 takes its weather from the order's classes, and not from the keys of [weather]"
        findings.notices.append(Problem(message, cure, file))


def _with_surfaces(
    frame: gpd.GeoDataFrame, surfaces: dict[str, Surface], project: Project, findings: Findings
) -> gpd.GeoDataFrame:
    typed = frame["surface"]
    spellings = surface_keys(surfaces)
    findings.assume(
        "surface", frame[typed.isna()], "the reference surface, dense asphalt, is used", column="surface"
    )
    keys = typed.fillna(REFERENCE).map(lambda name: spellings.get(name_key(name)))
    for name in typed[keys.isna()].unique()[:20]:
        message = f"{quoted(name)} is no known surface"
        findings.fault(frame[typed == name], message, _surface_cure(name, project), "surface")
    speeds = frame[period_columns("v_light")].to_numpy(float)
    for key in keys.dropna().unique():
        if span := surfaces[key].speeds:
            outside = np.any((speeds > 0) & ((speeds < span[0]) | (speeds > span[1])), axis=1)
            message = f"{quoted(key)} holds for {span[0]:g} to {span[1]:g} km/h, and is used at another speed"
            findings.assume(
                "speed_range", frame[(keys == key) & outside], message, column="surface", warning=True
            )
    return frame.assign(surface=keys.fillna(REFERENCE))
