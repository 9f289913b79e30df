"""Heights and terrains that are not what they seem."""

import numpy as np
import pytest
import rasterio
from shapely import LineString, Point, box, force_3d

from tests.support.files import FAN, X, Y, frame, load, notes, slope, warnings_of, write_raster

SOURCE = [(Point(0, 0), FAN)]


@pytest.mark.parametrize(("ground", "z"), [(12, 12.05), (0.3, 0), (-3, 0)])
@pytest.mark.parametrize(
    ("layer", "shape", "values", "height"),
    [
        ("buildings", box(0, 0, 9, 9), {"floors": 3}, 8.4),
        ("screens", LineString([(0, 0), (9, 0)]), {"height": 3}, 3),
        ("vegetation", box(0, 0, 9, 9), {"height": 12}, 12),
    ],
)
def test_z_on_the_ground_is_not_the_top(tmp_path, ground, z, layer, shape, values, height):
    write_raster(tmp_path / "t.tif", lambda x, y: ground)
    frame([(force_3d(shape, z), values)]).to_file(tmp_path / "z.geojson")
    layers = load(tmp_path, terrain='"t.tif"', **{layer: '{ path = "z.geojson", heights = "z" }'})
    assert getattr(layers, layer)["height"].tolist() == pytest.approx([height])
    assert "Z lies on the ground" in warnings_of(layers)


@pytest.mark.parametrize("roofs", [0, 2, 12])
def test_roofs_in_the_terrain_on_a_slope(tmp_path, roofs):
    houses = [box(30 * n - 180, 0, 30 * n - 168, 10) for n in range(12)]

    def surface(x, y):
        return slope(x, y) + 7 * (
            ((x - X) % 30 < 12) & (x - X < 30 * roofs - 180) & (x - X > -180) & (abs(y - Y - 5) < 5)
        )

    write_raster(tmp_path / "t.tif", surface, 2, 200)
    found = warnings_of(load(tmp_path, terrain='"t.tif"', buildings=[(one, {"height": 6}) for one in houses]))
    assert (f"{roofs} features" in found and "surface model" in found) if roofs else not found


@pytest.mark.parametrize(("mark", "cell"), [(0, 10), (-1, 0.8), (-99.9, 10), (255, 10), (999, 0.8)])
def test_an_undeclared_mark_is_a_gap(tmp_path, mark, cell):
    write_raster(tmp_path / "t.tif", lambda x, y: np.where(x > X + 20, mark, 40), cell, 80, (X - 30, Y + 30))
    layers = load(tmp_path, industry=SOURCE, terrain='"t.tif"')
    assert layers.terrain.values == pytest.approx(40)
    assert f"value {mark} end in a cliff" in warnings_of(layers)
    declared = load(tmp_path, industry=SOURCE, terrain=f'{{ path = "t.tif", nodata = {mark} }}')
    assert (declared.terrain.values.min(), warnings_of(declared)) == (pytest.approx(40), "")


@pytest.mark.parametrize(
    ("coast", "key", "warned"), [(2.5, "", False), (7, "", True), (40, ", nodata = -9999", False)]
)
def test_the_sea_stays_at_zero(tmp_path, coast, key, warned):
    write_raster(tmp_path / "t.tif", lambda x, y: np.where(x > X + 50, 0, coast))
    layers = load(tmp_path, industry=SOURCE, terrain=f'{{ path = "t.tif"{key} }}')
    assert (layers.terrain.values.min(), bool(notes(layers))) == (0, warned)


def test_nan_among_whole_numbers(tmp_path):
    head = f"ncols 3\nnrows 2\nxllcorner {X - 5}\nyllcorner {Y - 5}\ncellsize 10\n"
    (tmp_path / "t.asc").write_text(head + "3 3 nan\n" * 2)
    assert (
        load(tmp_path, industry=SOURCE, terrain='{ path = "t.asc", crs = 25832 }').terrain.values.min() == 3
    )


@pytest.mark.parametrize(
    ("unit", "metres"), [("cm", 120), ("dm", 1200), ("ft", 3657.6), ("US survey foot", 3657.607)]
)
def test_a_terrain_in_another_unit(tmp_path, unit, metres):
    write_raster(tmp_path / "t.tif", lambda x, y: 12_000)
    with rasterio.open(tmp_path / "t.tif", "r+") as raster:
        raster.units = (unit,)
    assert load(tmp_path, industry=SOURCE, terrain='"t.tif"').terrain.values == pytest.approx(
        metres, abs=1e-3
    )
