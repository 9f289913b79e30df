"""How many of a town's levels depend on the last centimetres of its footprints."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mapping.inputs import load_layers
from mapping.levels.calculator import Calculator
from mapping.levels.model import Calculation
from mapping.project import load_project

_SHRINK = 0.07


def moved_by_shrinking(town: Path, reflection_order: int = 1) -> tuple[float, int]:
    """The share of the 20 m grid's points from Lden 50 up, at 4 m, that move over 1 dB, and their count."""
    project = load_project(town)
    layers = load_layers(project)
    drawn = layers.buildings.assign(residential=False, dwellings=0.0, residents=0.0)  # no façade points
    changes = {
        "spacing": 20,
        "reflection_order": reflection_order,
        "extent": tuple(drawn.total_bounds.round()),
    }
    project = project.model_copy(update={"map": project.map.model_copy(update=changes)})
    before, after = (
        next(Calculator(project, replace(layers, buildings=buildings)).maps(Calculation())).grids["G2"].values
        for buildings in (drawn, drawn.set_geometry(drawn.buffer(-_SHRINK, join_style="mitre")))
    )
    moved = np.abs(after - before)[before >= 50] > 1
    return float(moved.mean()), len(moved)
