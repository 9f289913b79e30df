"""Small scenes, made in memory."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from mapping.denmark.crs import CRS
from mapping.inputs.model import LWA_COLUMNS, Layers, Terrain
from mapping.levels.model import INDUSTRY_CLASSES
from mapping.project import Project
from mapping.project.calculation import MapSettings
from tests.support.engines import at_receivers, engine_of, map_of

EAST = 600_000.0
NORTH = 6_200_000.0
VECTOR_LAYERS = ("industry", "buildings", "screens", "ground", "vegetation", "scattering", "receivers")

_DEFAULTS = {
    "industry": {
        "plant": "plant",
        "height": 2.0,
        **dict.fromkeys(LWA_COLUMNS, 90.0),
        "hours_day": 12.0,
        "hours_evening": 3.0,
        "hours_night": 9.0,
        "days_per_year": 365.0,
        "azimuth": 0.0,
        "directivity": None,
    },
    "buildings": {"base": 0.0, "reflection": 0.8, "residential": True, "dwellings": 1.0, "residents": 2.0},
    "screens": {"reflection": 0.8},
    "scattering": {"alpha": 0.05},
    "receivers": {"height": 1.5},
}


def feature(geometry, lwa=None, **columns):
    geometry = shapely.Point(geometry) if isinstance(geometry, tuple) else geometry
    power = {} if lwa is None else dict.fromkeys(LWA_COLUMNS, float(lwa))
    return {"geometry": geometry, **power, **columns}


def line(*points):
    return shapely.LineString(points)


def scene(terrain=None, **layers):
    """Layers from lists of features, whose coordinates count from a place in Denmark."""
    frames = {}
    for name, rows in layers.items():
        rows = [{"id": f"{name}{i}", **_DEFAULTS.get(name, {}), **row} for i, row in enumerate(rows)]
        if rows:
            frame = gpd.GeoDataFrame(rows, crs=CRS)
            frames[name] = frame.set_geometry(frame.translate(EAST, NORTH))
    if terrain is not None and "buildings" in frames:
        centres = frames["buildings"].centroid
        frames["buildings"]["base"] = terrain.elevation(centres.x, centres.y)
    return Layers(terrain=terrain, **frames)


def terrain_from(elevation, cell=5.0, half=400.0):
    offsets = np.arange(-half, half + cell / 2, cell)
    x, y = np.meshgrid(offsets, offsets[::-1])
    return Terrain((elevation(x, y) + 0 * x).astype(np.float32), EAST - half, NORTH + half, cell)


def transformed(layers, change):
    frames = {name: getattr(layers, name) for name in VECTOR_LAYERS}
    changed = {
        n: f.set_geometry([change(shape) for shape in f.geometry], crs=CRS)
        for n, f in frames.items()
        if len(f)
    }
    return replace(layers, **changed)


def project_with(method=None, **settings):
    return Project(path=Path("project.toml"), map=MapSettings(**settings), method=method or {})


def hear(layers, explain=False, **settings):
    return at_receivers(engine_of(project_with(**settings), layers), explain)


def levels(layers, **settings):
    return np.array([receiver.laeq for receiver in hear(layers, **settings)])


def random_town(seed, houses=8, hills=False):
    """Houses, some L-shaped, some in pairs and one round a courtyard, with a screen, lawns and a wood."""
    random = np.random.default_rng(seed)
    buildings = []
    for plot in random.choice(9, houses, replace=False):
        width, depth = random.uniform(8, 18, 2)
        shapes = [shapely.box(0, 0, width, depth)]
        kind = random.integers(4)
        if kind == 0:
            shapes[0] -= shapely.box(width / 2, depth / 2, 99, 99)
        elif kind == 1:
            shapes.append(shapely.box(-6, 0, 0, depth))
        elif kind == 2:
            shapes[0] -= shapes[0].buffer(-3)
        angle = random.uniform(0, 360)
        for shape in shapes:
            shape = affinity.translate(
                affinity.rotate(shape, angle, (5, 5)), plot % 3 * 38 - 43, plot // 3 * 38 - 43
            )
            buildings.append(
                feature(shape, height=random.uniform(3, 14), reflection=random.choice([0.8, 0.8, 0.5, 0.1]))
            )
    built = shapely.union_all([building["geometry"] for building in buildings]).buffer(0.5)
    outdoors = [
        tuple(xy) for xy in random.uniform(-45, 45, (40, 2)) if not built.intersects(shapely.Point(xy))
    ]
    roof = buildings[0]["geometry"].point_on_surface()
    phase = random.uniform(0, 6, 2)
    return scene(
        terrain=terrain_from(lambda x, y: 3 * np.sin(x / 35 + phase[0]) * np.cos(y / 50 + phase[1]), 20)
        if hills
        else None,
        industry=[
            feature(outdoors[0], height=random.uniform(0.5, 6)),
            feature(roof, height=buildings[0]["height"] + 1),
        ],
        receivers=[feature(xy, height=random.choice([1.5, 4.0])) for xy in [*outdoors[1:5], (150, 90)]],
        buildings=buildings,
        screens=[]
        if hills
        else [feature(line((-70, -65), (-20, -60), (30, -75)), height=random.uniform(2, 6))],
        ground=[feature(shapely.Point(random.uniform(-40, 40, 2)).buffer(30, 2), g=g) for g in (1.0, 0.4)],
        vegetation=[] if hills else [feature(shapely.box(-60, 10, 70, 35), height=random.uniform(4, 12))],
    )


def direct(layers, **settings):
    """The direct path to each receiver from a scene's one point source."""
    return [receiver.paths[0] for receiver in hear(layers, explain=True, reflection_order=0, **settings)]


def extent(west, south, east, north):
    return EAST + west, NORTH + south, EAST + east, NORTH + north


def mapped(layers, box=None, exact=False, how=None, **settings):
    project = project_with(extent=box and extent(*box), **settings)
    return map_of(engine_of(project, layers), exact=exact, **(how or {}))


def all_levels(result):
    """[point, class]: the grid's nodes, then the façade points."""
    nodes = np.column_stack([result.grids[name].values.ravel() for name in INDUSTRY_CLASSES])
    return np.vstack([nodes, result.facades[list(INDUSTRY_CLASSES)].to_numpy(float)])


def district(seed, plots=8, sources=40, lwa=(80, 95), at=(0, 0)):
    """The features of a square of houses on 30 m plots, with sources in the streets between them."""
    random = np.random.default_rng(seed)
    buildings = []
    for plot in np.ndindex(plots, plots):
        width, depth = random.uniform(4, 9, 2)
        shape = affinity.rotate(shapely.box(-width, -depth, width, depth), random.uniform(-20, 20))
        shape = affinity.translate(shape, *(np.multiply(plot, 30) + 15 + at))
        buildings.append(feature(shape, height=random.uniform(4, 15)))
    industry = [
        feature(
            tuple(random.permutation([30 * random.integers(plots), random.uniform(0, 30 * plots)]) + at),
            id=f"{seed}-{number}",
            lwa=random.uniform(*lwa),
            height=random.uniform(1, 8),
            hours_night=random.choice([0.0, 4.0, 9.0]),
        )
        for number in range(sources)
    ]
    return {"buildings": buildings, "industry": industry}


def saved(layers, folder, *settings):
    """Write the layers as a project, with these lines in [map], and give its file."""
    lines = ["format = 1", "[authority]", 'name = "Prøve Kommune"', 'short_name = "Proeve"', "code = 101"]
    lines += ['address = "Vej 1"', 'phone = "12345678"', 'email = "a@example.org"', "[map]", *settings]
    lines.append("[layers]")
    for name in VECTOR_LAYERS:
        if len(frame := getattr(layers, name)):
            frame = frame.drop(columns=["base", "directivity", "azimuth"], errors="ignore")
            frame.to_file(folder / f"{name}.gpkg", engine="pyogrio")
            lines.append(f'{name} = "{name}.gpkg"')
    (folder / "project.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "project.toml"
