import re

import pytest
from numba.core.dispatcher import Dispatcher

import mapping
from mapping.levels.tiles.threads import Threads
from tests.support.reference import ROOT
from tests.support.results import cones, hamlet

QUICK = re.search(r"pytest tests/\{(.*?)\}", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))[1].split(
    ","
)
"""The folders of the quick run."""


@pytest.fixture(autouse=True)
def no_kernel_in_the_quick_run(request, monkeypatch):
    def refuse(*_):
        pytest.fail("CONTRIBUTING.md promises that this folder's tests compile no kernel: move this one")

    if request.path.relative_to(ROOT / "tests").parts[0] in QUICK:
        monkeypatch.setattr(Dispatcher, "compile", refuse)
        monkeypatch.setattr(Threads, "__init__", refuse)  # also where an earlier test has compiled it


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With several workers, one takes each file, and one all that needs Nord2000's kernel compiled."""
    for item in items:
        group = "nord2000" if "nord2000" in item.nodeid.lower() else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def mapped(tmp_path_factory):
    """The hamlet's output folder."""
    folder = tmp_path_factory.mktemp("hamlet")
    return mapping.run(hamlet(folder), folder / "out", exact=True).folder


@pytest.fixture(scope="session")
def given(tmp_path_factory):
    """The output folder of roads, a railway and an airport from other programs. B4 has no zone."""
    folder = tmp_path_factory.mktemp("given")
    peaks = {"A2": 80, "B1": 80, "B4": 40, "D4": 80, "E1": 80}
    return mapping.run(cones(folder / "in", peaks), folder / "out").folder
