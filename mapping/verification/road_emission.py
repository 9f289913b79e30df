"""60 rows of the European Commission's test workbook for road emission, with the tables of their time."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mapping.acoustics.bands import BANDS
from mapping.acoustics.decibels import level_sum
from mapping.inputs.model import JUNCTIONS
from mapping.methods.cnossos.emission.road_formulas import line_power, vehicle_power
from mapping.methods.cnossos.emission.road_tables import read_tables
from mapping.project.traffic import CATEGORIES, SurfaceEffect

EMISSION_TOLERANCE = 0.01


def emission_cases() -> Iterator[tuple[str, NDArray[np.float64], NDArray[np.float64]]]:
    """Each row's name, and its published and calculated power per metre by band."""
    folder = Path(__file__).parent
    tables = read_tables(folder / "cnossos-road-2015.json")
    for row in csv.DictReader((folder / "road-emission.csv").read_text(encoding="utf-8").splitlines()):
        powers = []
        for category in CATEGORIES:
            surface = getattr(tables.surfaces[row["surface"]], category, SurfaceEffect())
            speed = float(row[f"v_{category}"])
            power = vehicle_power(
                category,
                speed,
                alpha=surface.alpha,
                beta=surface.beta,
                temperature=float(row["temperature_c"]),
                slope=float(row["gradient_pct"]),
                junction=JUNCTIONS.index(row["junction"]),
                distance=float(row["junction_distance_m"]),
                studded=float(row["studded_share"]) * float(row["studded_months"]) / 12,
                tables=tables,
            )
            powers.append(line_power(power, float(row[f"q_{category}"]), speed))
        published = np.array([float(row[f"lw_{band}"]) for band in BANDS])
        yield row["case"], published, level_sum(np.transpose(powers))
