"""Nord2000's official test cases of a straight road, from a table. docs/nord2000.md has its columns."""

from collections.abc import Iterator
from math import cos, log, radians, sqrt, tan
from pathlib import Path

import numpy as np
from pydantic import Field, ValidationError, field_validator, model_validator

from mapping.acoustics.air import tone_absorption
from mapping.acoustics.bands import THIRD_A_WEIGHTS, THIRDS
from mapping.acoustics.decibels import level_sum, to_energy, to_level
from mapping.errors import InputError, Problem
from mapping.files.numbers import parse_number_list
from mapping.files.tables import Table, read_table
from mapping.files.text import name_key, quoted, suggestion
from mapping.methods.nord2000 import formulas, sources
from mapping.methods.nord2000.emission import road_formulas as emission
from mapping.methods.nord2000.single_path import directivity, terrain_effect
from mapping.methods.nord2000.tables import MOST_GROUNDS, new_air
from mapping.project.base import TomlTable
from mapping.verification.comparison import CaseComparison

OFFICIAL = Path(__file__).parent / "straight-road.csv"
"""Case 1, with its result as the ENVI project quotes the workbook."""

MOST_CASES = 1000
MOST_POINTS = 200
STRAIGHT_ROAD = "Nord2000 LAeq, dB"
_LISTS = ("x", "z", "sigma")
_TEXTS = ("case", "surface")
_ROUGHNESS = 0.05
_PER_WIND = 1 / log(10 / _ROUGHNESS + 1)
"""A for each m/s at 10 m."""


class Case(TomlTable):
    case: str
    x: list[float] = Field(min_length=2, max_length=MOST_POINTS)
    z: list[float]
    sigma: list[float]
    hr: float = Field(gt=0, le=100)
    category: int = Field(ge=1, le=3)
    laeq: float
    tolerance: float = Field(default=0.1, gt=0)
    vehicles: float = Field(default=10_000, gt=0)
    speed: float = Field(default=80, ge=5, le=200)
    surface: str = "dac12"
    temperature: float = Field(default=15, ge=-20, le=50)
    humidity: float = Field(default=70, ge=10, le=100)
    u: float = Field(default=0, ge=0, le=20)
    phi: float = 0
    su: float = Field(default=0, ge=0, le=10)
    dtdz: float = Field(default=0, ge=-0.5, le=0.5)
    cv2: float = Field(default=0, ge=0, le=10)
    ct2: float = Field(default=0, ge=0, le=10)

    @field_validator("surface")
    @classmethod
    def _known(cls, name: str) -> str:
        if name_key(name) not in (known := {name_key(key): key for key in emission.published_surfaces()}):
            raise ValueError(f"use one of {', '.join(known.values())}")
        return known[name_key(name)]

    @model_validator(mode="after")
    def _a_section(self) -> "Case":
        if len(self.z) != len(self.x) or len(self.sigma) != len(self.x) - 1:
            raise ValueError("give a z for each x, and a sigma for each segment between two")
        if min(np.diff(self.x)) <= 0:
            raise ValueError("x must rise; give a thin screen as three points 0.01 m apart")
        if min(self.sigma) <= 0 or len(set(self.sigma)) > MOST_GROUNDS:
            raise ValueError(f"use up to {MOST_GROUNDS} values of sigma, in kNs/m⁴ above 0")
        return self


def _cells(table: Table, name: str, problems: list[Problem]) -> list[object]:
    cells = list(table.frame[table.column(name)])
    if name in _TEXTS:
        return [None if cell is None else str(cell) for cell in cells]
    if name not in _LISTS:
        numbers, faults = table.numbers(name)
        cells = [None if np.isnan(number) else number for number in numbers.tolist()]
    else:
        faults = {}
        for at, cell in enumerate(cells):
            try:
                cells[at] = None if cell is None else parse_number_list(str(cell))
            except ValueError:
                faults[at] = f"{quoted(cell)} is no list of numbers"
    for at, fault in faults.items():
        problems.append(
            Problem(fault, "Mend the cell.", str(table.path), f"row {table.frame.index[at]}", name)
        )
    return cells


def read_cases(path: Path) -> list[Case]:
    """Raises `InputError`."""
    table = read_table(path, Case.model_fields)
    problems = []
    cases = []
    if not 0 < len(table.frame) <= MOST_CASES:
        raise InputError(
            Problem(f"there are {len(table.frame)} cases", f"Give 1 to {MOST_CASES}.", str(path))
        )
    for own in table.frame.columns:
        if name_key(own) not in Case.model_fields:
            cure = suggestion(own, Case.model_fields) or f"The columns are {', '.join(Case.model_fields)}."
            problems.append(Problem("this column is not known", cure, str(path), column=own))
    columns = {name: _cells(table, name, problems) for name in Case.model_fields if table.column(name)}
    for at, row in enumerate(table.frame.index if not problems else ()):
        try:
            cases.append(
                Case.model_validate({name: one[at] for name, one in columns.items() if one[at] is not None})
            )
        except ValidationError as error:
            for one in error.errors():
                message = one["msg"].removeprefix("Value error, ")
                column = str(next(iter(one["loc"]), ""))
                problems.append(Problem(message.lower(), "", str(path), f"row {row}", column))
    if problems:
        raise InputError(problems)
    return cases


def _sources(case: Case) -> Iterator[tuple[int, np.ndarray]]:
    """Each kind, with its A-weighted level per metre."""
    category = emission.CATEGORIES[case.category - 1]
    surface = emission.published_surfaces()[case.surface]
    correction = surface.light_db if case.category == 1 else surface.heavy_db
    rolling = emission.rolling(category, case.speed, correction, surface.k, case.temperature)
    powers = emission.by_height(to_energy(rolling), to_energy(emission.propulsion(category, case.speed)))
    kinds = sources.TYRES, sources.CAR_ENGINE if case.category == 1 else sources.LORRY_ENGINE
    for kind, power in zip(kinds, powers, strict=True):
        yield kind, to_level(power * case.vehicles / (24_000 * case.speed)) + THIRD_A_WEIGHTS


def level_of(case: Case) -> float:
    """LAeq,24h from a source at each whole degree, over the section stretched to reach it."""
    x = np.subtract(case.x, case.x[0])
    kelvin = case.temperature + 273.15
    levels = []
    alpha = tone_absorption(np.array(THIRDS), case.temperature, case.humidity)
    air = new_air(
        0, 10.025 * case.dtdz / sqrt(kelvin), z0=_ROUGHNESS, kelvin=kelvin, cv2=case.cv2, ct2=case.ct2
    )
    air["gust"] = 1.7 * case.su * _PER_WIND
    air["is_still"] = not (case.u or case.su or case.dtdz)
    for kind, power in _sources(case):
        height = sources.ROAD_HEIGHTS[kind]
        rise = case.z[-1] + case.hr - case.z[0] - height
        for angle in map(radians, range(-89, 90)):
            air["a"] = case.u * cos(radians(case.phi) - angle) * _PER_WIND
            length = x[-1] * (tan(angle + radians(0.5)) - tan(angle - radians(0.5)))
            distance = np.hypot(x[-1] / cos(angle), rise)
            level = power + to_level(length / (4 * np.pi * distance**2)) + formulas.air(alpha * distance)
            level += terrain_effect(
                np.column_stack([x / cos(angle), case.z]), case.sigma, height, case.hr, air
            )
            levels.append(level + directivity(kind, np.sin(angle), rise / distance))
    return float(level_sum(np.ravel(levels)))


def compare_straight_roads(table: Path = OFFICIAL) -> list[CaseComparison]:
    rows = []
    for case in read_cases(table):
        found = level_of(case)
        figures = case.laeq, found, abs(found - case.laeq), 0.0
        rows.append(
            CaseComparison(case.case, "", 0, *figures, tolerance=case.tolerance, quantity=STRAIGHT_ROAD)
        )
    return rows
