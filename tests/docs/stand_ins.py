"""Tiny stand-ins for the files that the manual's commands name."""

import re
import shutil

import shapely

import mapping
from tests.support import downloads
from tests.support.deliveries import X, Y, box, frame, write_project
from tests.support.reference import ROOT
from tests.support.results import SPECTRUM


def _project(folder):
    project = write_project(
        folder,
        f"[map]\nextent = [{X - 80}, {Y - 80}, {X + 80}, {Y + 80}]",
        industry=frame([shapely.Point(X, Y)], height=2.0, lwa=92.0, spectrum=SPECTRUM),
        buildings=frame([box(25, -5, 37, 5)], height=6.0, dwellings=1, residents=3),
    )
    frame([shapely.LineString([(X + 10, Y - 20), (X + 10, Y + 20)])], height=3.0).to_file(folder / "s.gpkg")
    (folder / "with-screen.toml").write_text(project.read_text("utf-8") + '\nscreens = "s.gpkg"', "utf-8")
    return project


def _deliveries(folder, delivery):
    for name in ("Eksempel", "inbox/Eksempel"):
        shutil.make_archive(folder / name, "zip", delivery)
    for name in ("other/folder", "inbox/Aarhus"):
        shutil.copytree(delivery, folder / name)


def _downloads(folder):
    """With a plant and no road, as Nord2000 takes long to compile."""
    downloads.geojson(folder / "bygning.geojson", [downloads.house(1, 40)])
    (folder / "dtm.tif").write_bytes(downloads.tile())
    (folder / "bygning.csv").write_bytes(downloads.as_csv([downloads.building(1)]))
    (folder / "enhed.csv").write_bytes(downloads.as_csv([downloads.unit(2, bygning=downloads.uuid(1))]))
    source = f"id;x;y;height;lwa;spectrum\nFan;{downloads.X + 10};{downloads.Y + 25};2;92;{SPECTRUM}\n"
    (folder / "kilder.csv").write_text(source)


def _coarse_demo(folder):
    """The demo keeps a project file that is already there."""
    coarse = 'spacing = 30\nmax_distance = 150\nexposure = "grid"'
    text, count = re.subn("spacing = 10", coarse, (ROOT / "data_samples/project.toml").read_text("utf-8"))
    assert count == 1
    folder.mkdir(parents=True)
    (folder / "project.toml").write_text(text, "utf-8")


def lay_out(folder):
    for name in ("configs", "data_samples"):
        shutil.copytree(ROOT / name, folder / name)
    out = mapping.run(_project(folder), folder / "out", views=False).folder
    _deliveries(folder, out / "delivery")
    _downloads(folder / "downloads")
    _coarse_demo(folder / "outputs/demo/input")
    cases = re.search(r"```csv\n(.*?)```", (ROOT / "docs/nord2000.md").read_text("utf-8"), re.DOTALL)
    (folder / "cases.csv").write_text(cases[1], "utf-8")
    (folder / "doc29-cases").mkdir()
