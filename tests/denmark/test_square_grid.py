import numpy as np
import pytest

from mapping.denmark.square_grid import cell_at, cell_boxes, cell_side, plain_id


@pytest.mark.parametrize(
    ("cell", "box"),
    [
        ("100m_61703_7202", [720_200, 6_170_300, 720_300, 6_170_400]),
        ("250m_617025_72025", [720_250, 6_170_250, 720_500, 6_170_500]),
        ("1km_6170_720", [720_000, 6_170_000, 721_000, 6_171_000]),
        ("10km_617_72", [720_000, 6_170_000, 730_000, 6_180_000]),
    ],
)
def test_a_point_gives_its_cell_and_the_cell_its_box(cell, box):
    assert cell_at(720_260, 6_170_399.9, box[2] - box[0]) == cell
    assert cell_side(cell) == box[2] - box[0]
    assert cell_boxes([cell, f"DKN_{cell.upper()}"]).tolist() == [box, box]
    assert plain_id(f"DKN_{cell.upper()}") == cell


@pytest.mark.parametrize("text", ["", "I alt", "0m_61700_7200", "100m_61700"])
def test_what_is_no_id_has_no_box(text):
    assert np.isnan(cell_boxes([text])).all()
