"""Tiles: cropping the scene, storing, reusing, and the limits on a job."""

import errno
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np
import pytest
import shapely
from shapely import box

from mapping.errors import InputError
from mapping.levels.beams.scenes import TileScenes
from mapping.levels.tiles import store as tile_store
from tests.support.commands import run
from tests.support.scenes import all_levels, district, feature, line, mapped, saved, scene, terrain_from

STRIP = (0, 0, 8990, 90)


def two_plants(lwa=90, screen=4.0, first=(), **more):
    """Nine tiles in a row, with a plant at each end."""
    features = {
        "industry": [*first, feature((300, 40), id="west", lwa=lwa), feature((8700, 40), id="east")],
        "screens": [feature(line((320, 0), (320, 80)), height=screen)],
        "buildings": [feature(box(x, 20, x + 20, 50), height=7) for x in (400, 4400, 8600)],
    }
    return scene(**features | more)


def stored(layers, folder, **settings):
    result = mapped(layers, STRIP, how={"tile_folder": folder}, **{"spacing": 30, **settings})
    return result, result.statistics["tiles_calculated"], result.statistics["tiles_reused"]


def assert_same(result, expected):
    np.testing.assert_array_equal(all_levels(result), all_levels(expected))
    for name, column in vars(expected.contributions).items():
        np.testing.assert_array_equal(getattr(result.contributions, name), column)


def test_a_second_run_calculates_nothing(tmp_path):
    first, tiles, _ = stored(two_plants(), tmp_path)
    second, *counts = stored(two_plants(), tmp_path)
    assert tiles >= 9
    assert counts == [0, tiles]
    assert_same(second, first)


@pytest.mark.parametrize(
    "change",
    [{"lwa": 93}, {"screen": 6.0}, {"first": [feature((250, 60), id="new")]}],
    ids=["plant", "screen", "new source"],
)
def test_a_change_recalculates_only_the_tiles_in_its_reach(change, tmp_path):
    before = stored(two_plants(), tmp_path)[0]
    after, calculated, reused = stored(two_plants(**change), tmp_path)
    assert calculated >= 1
    assert reused >= 2
    assert not np.array_equal(all_levels(after), all_levels(before), equal_nan=True)
    assert_same(after, stored(two_plants(**change), None)[0])
    assert len(list(tmp_path.iterdir())) == calculated + reused


@pytest.mark.parametrize(
    "setting",
    [
        {"default_ground": 1},
        {"reflection_order": 1},
        {"cmet": "as-printed"},
        {"spacing": 25},
        {"exact": True},
    ],
    ids=str,
)
def test_a_changed_setting_reuses_nothing(setting, tmp_path):
    stored(two_plants(), tmp_path)
    assert stored(two_plants(), tmp_path, **setting)[2] == 0


def test_another_version_reuses_nothing(tmp_path, monkeypatch):
    stored(two_plants(), tmp_path)
    monkeypatch.setattr(tile_store, "program_digest", lambda: "another")
    assert stored(two_plants(), tmp_path)[2] == 0


@pytest.mark.parametrize(
    "change",
    [
        {"ground": [feature(box(0, 0, 900, 90), g=1.0)]},
        {"vegetation": [feature(box(250, 0, 310, 90), height=15)]},
        {"scattering": [feature(box(250, 0, 310, 90), height=15)]},
        {"terrain": terrain_from(lambda x, y: 5.0 * (abs(x - 200) < 10))},
        {"industry": [feature((300, 40), id="west", hours_night=2.0), feature((8700, 40), id="east")]},
        {"screens": [feature(line((320, 0), (320, 80)), height=4.0, reflection=0.3)]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_no_layer_can_change_unnoticed(change, tmp_path):
    before = stored(two_plants(), tmp_path)[0]
    after = stored(two_plants(**change), tmp_path)[0]
    assert not np.array_equal(all_levels(after), all_levels(before), equal_nan=True)
    assert_same(after, stored(two_plants(**change), None)[0])


def test_damaged_tiles_are_calculated_again(tmp_path):
    first, tiles, _ = stored(two_plants(), tmp_path)
    empty, cut, flipped, swapped, whole = sorted(tmp_path.iterdir())[:5]
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-9])
    flipped.write_bytes(flipped.read_bytes()[:300] + b"damage" + flipped.read_bytes()[306:])
    swapped.write_bytes(whole.read_bytes())
    (tmp_path / "mine.txt").touch()
    second, *counts = stored(two_plants(), tmp_path)
    assert counts == [4, tiles - 4]
    assert_same(second, first)
    assert (tmp_path / "mine.txt").exists()


def test_a_full_disk_keeps_the_finished_tiles(tmp_path, monkeypatch):
    write = Path.write_bytes

    def write_until_full(path, data):
        if len(list(tmp_path.iterdir())) < 3:
            return write(path, data)
        write(path, data[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Path, "write_bytes", write_until_full)
        stored(two_plants(), tmp_path)
    resumed, _, reused = stored(two_plants(), tmp_path)
    assert reused == 3
    assert_same(resumed, stored(two_plants(), None)[0])


@pytest.mark.parametrize("seed", range(4))
def test_a_tiles_cropped_scene_gives_the_levels_of_the_whole_scene(seed, monkeypatch):
    """Towers far off the direct paths reflect, and what lies on the way to them counts."""
    random = np.random.default_rng(seed)

    def boxes(count, size):
        return [
            box(*xy, *(xy + random.uniform(size / 3, size, 2)))
            for xy in random.uniform(-1500, 1500, (count, 2))
        ]

    layers = scene(
        terrain=terrain_from(lambda x, y: 6 * np.sin(x / 170) * np.cos(y / 230), 20, 1600)
        if seed % 2
        else None,
        industry=[feature((-300, 100), height=12), feature(line((200, -300), (280, -340)), height=3)],
        buildings=[
            feature(shape, height=random.choice([5, 8, 45], p=[0.49, 0.49, 0.02])) for shape in boxes(300, 70)
        ],
        ground=[feature(shape, g=1.0) for shape in boxes(20, 700)],
        vegetation=[feature(shape, height=20) for shape in boxes(10, 300)],
    )
    cut = TileScenes.tile
    kept = []

    def whole_scene(reach, *arguments):
        tile, features = cut(reach, *arguments)
        kept.append(len(tile.scene.edges) / len(reach._scene.edges))
        return replace(tile, scene=reach._scene), features

    cropped = mapped(layers, (-150, -150, 150, 150), True, spacing=30)
    monkeypatch.setattr(TileScenes, "tile", whole_scene)
    whole = mapped(layers, (-150, -150, 150, 150), True, spacing=30)
    assert min(kept) < 0.8
    np.testing.assert_allclose(all_levels(cropped), all_levels(whole), atol=0.001)


def test_the_number_of_threads_changes_no_bit(monkeypatch):
    layers = scene(**district(4, plots=6, at=(-90, -90)))
    results = []
    for threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append(mapped(layers, (-100, -100, 100, 100), spacing=20))
    assert_same(results[1], results[0])
    assert_same(results[2], results[0])


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("extent = [600, 6200, 602, 6202]", "km from the nearest source"),
        ("extent = [10.5, 55.8, 10.7, 56.0]", "km from the nearest source"),
        ("extent = [600000000, 6200000000, 602000000, 6202000000]", "km from the nearest source"),
        ("extent = [600000, 620000, 602000, 6202000]", "the limit is 25,000,000"),
    ],
    ids=["kilometres", "degrees", "millimetres", "a lost digit"],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_an_extent_in_the_wrong_unit_is_refused(setting, cause, command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, *output = run(capsys, command, saved(two_plants(), tmp_path, setting))
    assert status != 0
    assert cause in "".join(output)


@pytest.mark.parametrize("layer", ["industry", "buildings", "screens"])
def test_a_feature_1000_km_away_is_refused(layer, tmp_path, capsys):
    layers = two_plants()
    frame = getattr(layers, layer).iloc[[0, 0]].reset_index(drop=True).assign(id=["here", "stray"])
    frame.loc[1, "geometry"] = shapely.affinity.translate(frame.geometry[1], 0, 1_000_000)
    status, _, err = run(
        capsys, "run", saved(replace(layers, **{layer: frame}), tmp_path), "-o", tmp_path / "out"
    )
    assert status == 2
    assert f"{layer}.gpkg" in err
    assert "km from the rest" in err


def test_a_mistyped_sound_power_is_refused():
    with pytest.raises(InputError, match="mistyped sound power"):
        mapped(scene(industry=[feature((0, 0), lwa=190)]), spacing=5)
