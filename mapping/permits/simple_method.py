"""The motor-sport guideline's simple method (Støj fra motorsportsbaner, 8.2)."""

from dataclasses import dataclass

import numpy as np

from mapping.acoustics.decibels import level_sum, to_level
from mapping.emission.catalogue import Catalogue
from mapping.errors import InputError, Problem
from mapping.files.text import quoted
from mapping.project.track import Estimate, Part, Track

_DISTANCES = (125, 200, 250, 400, 500, 750, 1000)
_CORRECTIONS: dict[tuple[str, float, float], tuple[int, ...]] = {
    ("none", 0, 0): (56, 61, 63, 68, 71, 76, 80),
    ("planting", 0, 0): (57, 62, 64, 69, 72, 77, 81),
    ("berm", 1, 2): (67, 71, 74, 79, 81, 87, 90),
    ("cutting", 1, 2): (66, 71, 73, 78, 81, 86, 89),
    ("wall", 1, 5): (63, 67, 70, 75, 77, 83, 86),
    ("wall", 1, 10): (58, 62, 64, 69, 72, 77, 81),
    ("wall", 2, 4): (70, 75, 77, 82, 84, 89, 92),
    ("berm", 3, 7): (71, 76, 78, 83, 85, 91, 93),
    ("berm", 3, 10): (70, 75, 77, 82, 84, 89, 92),
    ("berm", 3, 50): (63, 63, 64, 69, 71, 77, 80),
    ("cutting", 3, 11): (69, 73, 76, 81, 83, 89, 91),
    ("cutting", 3, 50): (56, 61, 64, 69, 71, 76, 80),
    ("berm", 5, 10): (73, 78, 80, 85, 88, 93, 96),
    ("berm", 5, 50): (68, 73, 74, 79, 81, 86, 89),
    ("berm", 8, 15): (74, 78, 81, 86, 88, 93, 97),
    ("berm", 8, 50): (71, 76, 77, 83, 85, 90, 93),
    ("cutting", 8, 19): (73, 78, 80, 85, 88, 93, 96),
    ("cutting", 8, 50): (68, 73, 76, 81, 84, 89, 92),
}
"""Table 8.1: LW − LA in dB by the screen's kind, height and distance from the lane, at `_DISTANCES`."""


@dataclass(frozen=True)
class PartLevel:
    power: float
    correction: float
    level: float


def field_power(track: Track, catalogue: Catalogue) -> float:
    """LW = 10 lg Σ N·Pᵢ·10^(LWᵢ/10) of the vehicles that are on the track at once."""
    powers = []
    for one in track.classes:
        entry = catalogue.get(one.catalogue or "")
        power = entry.lwa if entry else one.lwa
        if power is None:
            message = f"track.classes: the catalogue has no sound power for {quoted(one.catalogue)}"
            raise InputError(Problem(message, catalogue.cure(one.catalogue or "")))
        powers.append(power + to_level(one.share * (track.vehicles or 0)))
    return float(level_sum(powers))


def part_levels(power: float, estimate: Estimate) -> list[PartLevel]:
    levels = []
    for part in estimate.parts:
        own = power + float(to_level(part.share))
        correction = _correction(part, estimate)
        levels.append(PartLevel(own, correction, own - correction))
    return levels


def _correction(part: Part, estimate: Estimate) -> float:
    """Between the table's distances, linear in the logarithm of the distance."""
    row = _CORRECTIONS.get((part.screen, part.height, part.distance))
    if row is None:
        cases = [f"{height:g} m at {away:g} m" for kind, height, away in _CORRECTIONS if kind == part.screen]
        raise InputError(
            Problem(
                f"track.estimates, {quoted(estimate.id)}: table 8.1 has no {part.screen} "
                f"{part.height:g} m high at {part.distance:g} m",
                f"Choose one of {', '.join(cases)} that screens no better, or the detailed method.",
            )
        )
    return float(np.interp(np.log(estimate.distance), np.log(_DISTANCES), row))
