"""The homes with the highest façade levels."""

from dataclasses import dataclass

import numpy as np
import shapely

from mapping.acoustics.noise_classes import CLASSES
from mapping.noisemap.model import NoiseMap
from mapping.planning.people import counted_people, interval_shares
from mapping.planning.shares import dominant_plants, plants_of


@dataclass(frozen=True)
class ExposedBuilding:
    id: str
    level: float
    """dB at the most exposed façade."""
    dwellings: float
    people: float
    """Those that count in the zones: all of them, but for flats by the median method."""
    municipality: int
    x: float
    y: float
    plant: str | None
    """The loudest plant or road at that façade; None where the levels were calculated elsewhere."""
    share: float | None
    """That plant's share of the energy, from 0 to 1."""
    address: str = ""


def worst_buildings(noise_map: NoiseMap, code: str) -> list[ExposedBuilding]:
    """Every home that is counted in the class's zones, the loudest first."""
    buildings = noise_map.buildings
    people = counted_people(noise_map, code)
    people = people * interval_shares(noise_map, code)[:, 1:].sum(axis=1, keepdims=True)
    levels = buildings[code].to_numpy(dtype=float)
    rows = np.flatnonzero((levels >= CLASSES[code].lowest_level) & people.any(axis=1))
    rows = rows[np.argsort(-levels[rows], kind="stable")]
    places = shapely.get_coordinates(shapely.point_on_surface(buildings.geometry.to_numpy()[rows]))
    plant, share = dominant_plants(noise_map, code, 1)
    names = plants_of(noise_map, code[0]).names
    ids, municipalities = buildings["id"].tolist(), buildings["municipality"].tolist()
    addresses = noise_map.addresses()
    return [
        ExposedBuilding(
            id=str(ids[row]),
            level=float(levels[row]),
            dwellings=float(people[row, 0]),
            people=float(people[row, 1]),
            municipality=int(municipalities[row]),
            x=x,
            y=y,
            plant=names[plant[row, 0]] if plant[row, 0] >= 0 else None,
            share=float(share[row, 0]) if plant[row, 0] >= 0 else None,
            address=addresses[row],
        )
        for row, (x, y) in zip(rows, places.tolist(), strict=True)
    ]
