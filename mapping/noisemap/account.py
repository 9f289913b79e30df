"""A run's account: where each feature, dwelling and resident went, from the files to the delivered tables."""

import os
from dataclasses import dataclass, replace

import numpy as np

from mapping.acoustics.noise_classes import CLASSES
from mapping.errors import Problem
from mapping.inputs.account import COUNTS, FileAccount, PeopleAccount, require_closed
from mapping.inputs.model import Layers
from mapping.noisemap.assemble import classes_cut_off
from mapping.noisemap.borders import is_cut, road_area
from mapping.noisemap.median import shared_out
from mapping.noisemap.model import NoiseMap
from mapping.project import Project

_DELIVERED = {"dwellings": "dwel_exp", "residents": "peop_exp"}


@dataclass(frozen=True)
class ClassAccount:
    """The dwellings or residents that are placed in buildings, in one class."""

    counted: int
    """In the delivered tables, where each row is rounded."""
    outside: float
    """In a zone, but outside the area that the class counts; or beyond the border where class B ends."""
    below: float
    """Below the lowest interval."""
    no_level: float
    """Beyond what was calculated."""


@dataclass(frozen=True)
class Account:
    files: tuple[FileAccount, ...]
    people: dict[str, PeopleAccount]
    """Of `dwellings` and of `residents`."""
    classes: dict[str, dict[str, ClassAccount]]
    """By class, and then as `people`."""


def account_of(project: Project, layers: Layers, noise_map: NoiseMap) -> Account:
    """Files are named from the project's folder. Raises `AccountError` if a sum does not close."""
    area = road_area(noise_map.zones, layers, project.authority.code if project.authority else None)
    folder = project.path.parent
    past_border = np.zeros(len(noise_map.buildings), bool)
    if area is not None:
        past_border = ~noise_map.buildings.representative_point().intersects(area).to_numpy()
    classes: dict[str, dict[str, ClassAccount]] = {}
    for code in noise_map.zones:
        placed = noise_map.placement(code)
        buildings = shared_out(noise_map.buildings, placed, code)
        noise_class = CLASSES[code]
        level = buildings[code]
        inside = buildings["in_agglomeration"].astype(bool)
        outside = inside if noise_class.major else ~inside & (not layers.agglomeration.empty)
        beyond = level.isna() & past_border[placed.building] & is_cut(code)
        rows = noise_map.exposure[noise_map.exposure["noise_cl"] == code]
        classes[code] = {}
        for name in COUNTS:
            people = buildings[name]
            one = classes[code][name] = ClassAccount(
                int(rows[_DELIVERED[name]].sum()),
                float(people[outside & (level >= noise_class.lowest_level) | beyond].sum()),
                float(people[level < noise_class.lowest_level].sum()),
                float(people[level.isna() & ~beyond].sum()),
            )
            found = one.counted + one.outside + one.below + one.no_level
            require_closed(f"the {name} in {code}", layers.people_accounts[name].placed, found, len(rows) / 2)
    files = tuple(
        replace(one, file=one.file.removeprefix(f"{folder}{os.sep}")) for one in layers.file_accounts
    )
    return Account(files, layers.people_accounts, classes)


def cut_off_notices(project: Project, noise_map: NoiseMap, account: Account) -> list[Problem]:
    """A warning if the homes beyond the map could change a count by 1 %, or if none is counted."""
    if not (cut := classes_cut_off({code: noise_map.grids[code] for code in noise_map.methods})):
        return []
    matters = any(
        one.no_level >= 0.01 * one.counted for code in cut for one in account.classes[code].values()
    )
    message = f"the zones of {', '.join(cut)} reach the edge of map.extent, where counting stops"
    return [Problem(message, "Remove the extent to map them whole.", str(project.path), warning=matters)]
