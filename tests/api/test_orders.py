"""A delivery that lives outside the package goes through the pipeline."""

from mapping.api.orders import Order
from mapping.api.pipeline import make_delivery
from mapping.delivery.problems import DeliveryInputs
from mapping.errors import Problem
from mapping.files.log import run_log
from mapping.levels.model import Calculation
from mapping.project import load_project
from tests.support.results import hamlet


def test_another_order_checks_writes_and_validates_in_place_of_that_of_2011(tmp_path):
    validated = []

    def write(folder, subject):
        folder.mkdir()
        (folder / "classes.txt").write_text(" ".join(subject.noise_map.zones))
        return [Problem("written")]

    order = Order(
        check=lambda *_: DeliveryInputs(notices=[Problem("checked")]),
        write=write,
        describe=lambda folder, subject: (folder / "about.txt").write_text(subject.notices[-1].message),
        validate=lambda folder, *_: validated.extend(file.name for file in folder.iterdir()) or (),
    )
    project = load_project(hamlet(tmp_path))
    with run_log() as log:
        result = make_delivery(
            project, project.authority, order, tmp_path / "out", Calculation(), False, log, False
        )
    files = {file.name: file.read_text() for file in (result.folder / "delivery").iterdir()}
    assert files == {"classes.txt": "G1 G2 G3 G4", "about.txt": "written"}
    assert sorted(validated) == sorted(files)
    assert Problem("checked") in result.notices
