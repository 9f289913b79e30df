import numpy as np
import pytest
from shapely import LineString

from mapping.acoustics.decibels import level_sum, to_level
from mapping.acoustics.kinds import RAILWAYS
from mapping.inputs import load_layers
from mapping.methods.nord2000 import sources as nord2000
from mapping.project import load_project
from mapping.scene.lanes import ground_with_lines
from tests.support.engines import opened
from tests.support.railways import CNOSSOS, HEADER, LINE, flat_spectrum, railway

A_WEIGHTS = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])
OWN = f"""{CNOSSOS}
[railways.vehicles]
Vogn = {{ axles = 4, length = 25, brake = "N", wheel = 920, traction = "electric multiple unit" }}
[railways.trains]
Pendler = ["vogn", "Vogn"]
"""


def sources(*arguments, **layers):
    return opened(railway(*arguments, **layers)).engine(RAILWAYS).sources


def test_own_trains_have_the_power_of_an_independent_implementation(tmp_path):
    found = sources(tmp_path, "1,pendler,120,60,15,0", OWN)
    assert found.heights.tolist() == [0.5, 4]
    line_a = [65.55, 65.52, 69.05, 69.64, 72.23, 66.55, 60.76, 55.71]
    assert to_level(found.power[0, :2]) - A_WEIGHTS == pytest.approx(np.array([line_a] * 2), abs=0.01)
    assert to_level(found.power[1, 0].sum()) == pytest.approx(53.47, abs=0.01)
    assert not found.power[:, 2].any()


@pytest.mark.parametrize(
    ("row", "track"),
    [
        ("1,generic_emu,120,1000,0,0,m,", {}),
        ("1,generic_emu,120,5,0,0,tog,200", {}),
        ("1,generic_emu,,10,0,0,,", {"speed": 120}),
        ("1,generic_emu,160,10,0,0,,", {"speed": 120}),
        ("1,generic_emu_car,120,4,0,0,,", {"adjust_db": 10}),
    ],
)
def test_the_same_traffic_in_other_words(tmp_path, row, track):
    plain = sources(tmp_path, "1,generic_emu,120,10,0,0").power
    assert sources(tmp_path, f"{HEADER},unit,length\n{row}", track=track).power == pytest.approx(
        plain, rel=1e-5
    )


def test_an_own_spectrum_is_used(tmp_path):
    own = f"{CNOSSOS}[railways.tables.bridge_transfer]\nlow = {[100] * 24}\nhigh = {[110] * 24}"
    none, low, high = (
        sources(tmp_path, extra=own, track={"bridge": one}).power[0] for one in ("", "low", "HIGH")
    )
    assert high - none == pytest.approx(10 * (low - none), rel=1e-3)


def test_idling_is_spread_along_the_track_and_counts_only_when_it_lasts(tmp_path):
    rows = f"{HEADER},idle_minutes\n1,generic_emu_car,0,2,0,0,60\n1,generic_dmu,0,0,0,3,30"
    upper = sources(tmp_path, rows).power[1]
    running = 53.47 + 10 * np.log10(1000 * 120 / 10)
    assert to_level(upper[0].sum()) == pytest.approx(running + 10 * np.log10(2 / (12 * 300)), abs=0.01)
    assert not upper[2].any()


def test_a_curve_in_pieces_squeals_and_a_tunnel_is_silent(tmp_path):
    cuts = [(0, 30, {"radius": 250}), (30, 60, {"radius": 250}), (60, 90, {}), (90, 120, {"radius": 250})]
    lines = [
        (LineString([(a, 0), (b, 0)]), {"id": "1"} | own) for a, b, own in [*cuts, (120, 300, {"tunnel": 1})]
    ]
    found = sources(tmp_path, "1,generic_coach,80,10,0,0", railways=lines)
    assert found.feature.tolist() == [0, 1, 2, 3]
    assert to_level(found.power[:, 0, 3] / found.power[2, 0, 3]) == pytest.approx([8, 8, 0, 0], abs=0.001)


def test_nord2000_by_hand(tmp_path):
    """1,200 m in 12 hours at 200 km/h: 80 + 30 lg 2 + 10 lg(100/200,000) = 56.02 dB in each third."""
    emission = flat_spectrum(height="") + flat_spectrum("unused", 3)
    found = sources(tmp_path, "1,Made up,200,1200,0,0", "", emission)
    assert to_level(found.power[0, 0, 4]) == pytest.approx(
        level_sum(56.02 + np.array([-0.8, 0, 0.6])), abs=0.03
    )
    assert found.spectra[0, :: nord2000.NUMBERS] == pytest.approx([0.21, 0.55, 0.9])
    assert (found.heights.tolist(), found.shifts.tolist()) == (pytest.approx([0.21]), [[0.7175] * 2])
    as_trains = sources(tmp_path, f"{HEADER},unit,length\n1,made up,200,8,0,0,trains,150", "", emission)
    assert as_trains.spectra == pytest.approx(found.spectra)


def test_ballast_is_porous_but_under_a_road(tmp_path):
    road = LineString([(0, -50), (0, 50)]), {"aadt": 900, "speed": 50}
    ground = ground_with_lines(load_layers(load_project(railway(tmp_path, roads=[road]))))
    assert (ground["g"].tolist(), ground.area.tolist()) == ([1, 0], pytest.approx([5 * LINE.length, 700]))
