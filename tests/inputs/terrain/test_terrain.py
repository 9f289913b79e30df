import numpy as np
import pyproj
import pytest
from shapely import LineString, Point, box, force_3d

from mapping.inputs.terrain import raster as terrain
from tests.support.files import FAN, X, Y, faults, frame, load, notes, slope, write_raster

SOURCE = [(Point(0, 0), FAN)]
PROBES = X + np.array([-100.0, 0.3, 77]), Y + np.array([50.0, -0.2, -90])


def test_a_fitting_raster_is_used_as_it_is(tmp_path):
    values = write_raster(tmp_path / "t.tif", lambda x, y: np.sin(x) + np.cos(y), corner=(X - 203.5, Y + 201))
    layers = load(tmp_path, industry=SOURCE, terrain='"t.tif"')
    assert np.array_equal(layers.terrain.values, values)
    assert (layers.terrain.west, layers.terrain.north, layers.notices) == (X - 198.5, Y + 196, ())


def test_an_ascii_grid_saved_from_notepad_is_read(tmp_path):
    write_raster(tmp_path / "t.asc", slope, driver="AAIGrid")
    for path in (tmp_path / "t.asc", tmp_path / "t.prj"):
        path.write_text(path.read_text(), "utf-8-sig")
    layers = load(tmp_path, industry=SOURCE, terrain='"t.asc"')
    assert layers.terrain.elevation(*PROBES) == pytest.approx(slope(*PROBES), abs=0.01)


def test_fine_tiles_are_joined_at_one_metre(tmp_path):
    (tmp_path / "dtm").mkdir()
    for west in (X - 120, X):
        for north in (Y, Y + 120):
            write_raster(
                tmp_path / "dtm" / f"{west}_{north}.TIF", slope, 0.4, 300, (west, north), "EPSG:7416"
            )
    layers = load(tmp_path, industry=SOURCE, terrain='"dtm"')
    assert (layers.terrain.cell, layers.terrain.values.shape) == (1, (240, 240))
    assert layers.terrain.elevation(*PROBES) == pytest.approx(slope(*PROBES), abs=0.01)


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:25833", 10), ("EPSG:4326", 2e-4)])
def test_another_crs(tmp_path, crs, cell):
    to_map = pyproj.Transformer.from_crs(crs, 25832, always_xy=True)
    x, y = to_map.transform(X, Y, direction="INVERSE")
    corner = x - 20 * cell, y + 20 * cell
    write_raster(tmp_path / "t.tif", lambda x, y: slope(*to_map.transform(x, y)), cell, 40, corner, crs)
    ground = load(tmp_path, industry=SOURCE, terrain='"t.tif"').terrain
    assert ground.elevation(*PROBES) == pytest.approx(slope(*PROBES), abs=0.05)


def test_it_is_cropped_and_kept_within_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(terrain, "MAX_CELLS", 50**2)
    write_raster(tmp_path / "t.tif", slope, 10, 600, (X - 3000, Y + 3000))
    extent = f"[map]\nextent = [{X - 100}, {Y - 100}, {X + 100}, {Y + 100}]"
    ground = load(tmp_path, extent, industry=SOURCE, terrain='"t.tif"').terrain
    assert ground.cell == 24
    assert ground.values.size <= 52**2
    # So fine a raster is thinned as it is read, which moves a value by up to half of its 10 m cell.
    assert ground.elevation(*PROBES) == pytest.approx(slope(*PROBES), abs=5 * (0.05 + 0.02))


@pytest.mark.parametrize("declared", [-9999, None])
def test_gaps_are_filled_from_the_nearest(tmp_path, declared):
    write_raster(tmp_path / "t.tif", lambda x, y: np.where(x > X + 100, -9999, slope(x, Y)), nodata=declared)
    layers = load(tmp_path, industry=SOURCE, terrain='"t.tif"')
    assert layers.terrain.elevation(X + 180, Y)[0] == pytest.approx(slope(X + 95, Y))
    assert "400 cells (25.0%)" in notes(layers)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"corner": (500_000, 6_200_000)}, "covers none of the sources"),
        ({"corner": (X + 100, Y + 200)}, "covers none of the sources"),
        ({"crs": None}, "no coordinate system"),
        ({"crs": "EPSG:4326"}, "CRS"),
    ],
)
def test_a_terrain_from_somewhere_else(tmp_path, options, expected):
    write_raster(tmp_path / "t.tif", slope, **options)
    assert expected in faults(tmp_path, industry=SOURCE, terrain='"t.tif"')


def test_a_building_stands_on_the_mean_ground(tmp_path):
    write_raster(tmp_path / "t.tif", slope)
    shapes = [
        box(5, 5, 15, 25),
        box(20, 0, 80, 60).difference(box(30, 10, 50, 50)),
        box(-60, 0, -50, 9) | box(-9, 40, -3, 45),
    ]
    buildings = load(
        tmp_path, buildings=[(shape, {"height": 6}) for shape in shapes], terrain='"t.tif"'
    ).buildings
    assert buildings["base"].tolist() == pytest.approx(
        slope(buildings.centroid.x, buildings.centroid.y).tolist()
    )


def test_heights_from_z(tmp_path):
    write_raster(tmp_path / "t.tif", slope)
    roofs = [(force_3d(box(90, -5, 110, 5), 33), {}), (force_3d(box(0, 0, 9, 9), -999), {"height": 4})]
    frame(roofs).to_file(tmp_path / "b.gpkg")
    frame([(LineString([(0, 0, 23), (20, 0, 24), (40, 0, 29)]), {})]).to_file(tmp_path / "s.gpkg")
    buildings, screens = (f'{{ path = "{name}.gpkg", heights = "z" }}' for name in "bs")
    layers = load(tmp_path, buildings=buildings, screens=screens, terrain='"t.tif"')
    assert layers.buildings["height"].tolist() == pytest.approx([8, 4], abs=1e-4)
    assert layers.screens["height"].tolist() == pytest.approx([3, 5], abs=1e-4)
    assert not layers.buildings.has_z.any()
    assert "needs a terrain layer" in faults(tmp_path, buildings=buildings)
