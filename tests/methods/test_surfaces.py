"""A road's surface for each method, from one reading of the layer."""

import pytest
from shapely import LineString

from mapping.acoustics.kinds import ROADS
from mapping.inputs import load_layers
from mapping.levels.calculator import Calculator
from mapping.methods.registry import with_method
from mapping.project import load_project
from tests.support.files import project

ROAD = LineString([(0, 0), (100, 0)])


def read(folder, method, extra="", speed=70, **surfaces):
    """The surface, the warnings and the problems. The layers are read with CNOSSOS-EU in the project file."""
    loaded = load_project(project(folder, extra, roads=[(ROAD, {"aadt": 5000, "speed": speed} | surfaces)]))
    calculator = Calculator(with_method(loaded, method), load_layers(loaded))
    problems = "".join(map(str, calculator.problems()))
    warnings = "".join(str(notice) for notice in calculator.notices() if notice.warning)
    return None if problems else calculator.emission(ROADS).roads["surface"].item(), warnings, problems


@pytest.mark.parametrize(
    ("method", "surfaces", "used"),
    [
        ("nord2000", {"surface_nord2000": "SMA8", "surface_cnossos": "NL13"}, "sma8"),
        ("cnossos", {"surface_nord2000": "SMA8", "surface_cnossos": "NL13"}, "NL13"),
        ("nord2000", {"surface": "NL13", "surface_nord2000": "sma8"}, "sma8"),
        ("cnossos", {"surface": "NL13", "surface_nord2000": "sma8"}, "NL13"),
        ("nord2000", {"surface_cnossos": "reference"}, "reference"),
        ("nord2000", {"surface": "Reference surface"}, "reference"),
        ("cnossos", {"surface_nord2000": "asfalt"}, "reference"),
    ],
)
def test_each_method_takes_its_own_and_the_reference_needs_no_word(tmp_path, method, surfaces, used):
    assert read(tmp_path, method, **surfaces) == (used, "", "")


@pytest.mark.parametrize(
    ("method", "surfaces", "speed", "nearest"),
    [
        # Setts laid straight add over 7 dB, and the loudest of Nord2000's adds 5.7.
        ("nord2000", {"surface_cnossos": "NL11"}, 50, "setts_uneven"),
        # The loudest in table F-4 are setts, which hold only up to 60 km/h. Next comes the worked surface.
        ("cnossos", {"surface_nord2000": "loud"}, 60, "NL11"),
        ("cnossos", {"surface": "loud"}, 65, "NL09"),
    ],
)
def test_the_other_methods_surface_gives_the_nearest_with_a_warning(
    tmp_path, method, surfaces, speed, nearest
):
    used, warnings, _ = read(tmp_path, method, "[traffic.surfaces.loud]\nlight_db = 15", speed, **surfaces)
    assert used == nearest
    assert f'"{nearest}", is used (0.100 km). Name the right one in the column surface_{method}' in warnings


def test_a_projects_own_surface_for_one_method_serves_the_other_too(tmp_path):
    own = f"[traffic.surfaces.stille]\nlight = {{ alpha = {[-2.5] * 8} }}"
    # At speed the tyres are nearly all. At 8 °C pac16 takes 2.8 dB off them, pac11 3.8, and dac8 0.8.
    assert read(tmp_path, "nord2000", own, 110, surface="Stille")[0] == "pac16"


@pytest.mark.parametrize("column", ["surface", "surface_nord2000", "surface_cnossos"])
def test_a_surface_that_no_table_has_is_a_fault_in_its_column(tmp_path, column):
    assert f'column {column}: "grus" is no known surface' in read(tmp_path, "nord2000", **{column: "grus"})[2]


def test_a_methods_column_takes_only_that_methods_surfaces(tmp_path):
    assert '"NL13" is no known surface' in read(tmp_path, "nord2000", surface_nord2000="NL13")[2]


def test_the_other_methods_quiet_surface_does_not_stop_a_calculation(tmp_path):
    assert read(tmp_path, "nord2000", '[traffic]\nquiet_surface = "NL13"') == ("reference", "", "")
