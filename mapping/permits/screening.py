"""Whether a plant has to be mapped (BEK 1309/2011, B5.7)."""

from dataclasses import asdict, dataclass, fields

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.noise_classes import LOWEST_ZONE, STEP
from mapping.acoustics.periods import PENALTIES
from mapping.denmark.crs import CRS
from mapping.errors import InputError, Problem
from mapping.files.text import name_key, nearest, quoted
from mapping.inputs.model import Layers
from mapping.project import Project

NOT_SIGNIFICANT = 1
CIRCLES = 2
FULL_CALCULATION = 3
FEW_DWELLINGS = 10


@dataclass(frozen=True)
class ScreenedPlant:
    plant: str
    outcome: int
    """1: not significant. 2: the circles are registered. 3: a full calculation is required."""
    radius_lden_55: float
    radius_lnight_50: float
    """In metres; 0 for a plant with no night limit."""
    dwellings: int
    """Within either circle."""
    dwellings_higher: int
    """Those of them at Lden 60 or Lnight 55, or more."""
    sensitive_area: bool
    """Whether a circle reaches a quiet or other sensitive area."""
    mapped: bool
    """Whether the industry layer has sources of this plant."""
    x: float
    y: float


def screen_plants(project: Project, layers: Layers) -> list[ScreenedPlant]:
    if not len(layers.screening):
        return []
    if not len(layers.buildings):
        message = "screening counts dwellings, but there are no buildings"
        raise InputError(Problem(message, "Add the buildings layer.", str(project.path)))
    mapped = {name_key(name) for name in layers.industry.get("plant", ())}
    return [
        _screened(rows["plant"].iloc[0], rows, layers, key in mapped)
        for key, rows in layers.screening.groupby(layers.screening["plant"].map(name_key), sort=False)
    ]


def screening_notices(layers: Layers) -> list[Problem]:
    if not len(layers.screening):
        return []
    if layers.has_population:
        if not (homes := int(_lacks_dwellings(layers.buildings).sum())):
            return []
        message = f"{homes} buildings have residents but no dwellings, so each resident counts as one"
        return [Problem(message, "Give their dwellings.", column="dwellings", warning=True)]
    message = "no layer counts dwellings, so the screening takes each residential building for one"
    return [Problem(message, "Add a population layer, or dwellings to the buildings.", warning=True)]


def screening_for_delivery(project: Project, layers: Layers) -> gpd.GeoDataFrame:
    """`ScreenedPlant`s as points. Refuses a plant that must be mapped and is not."""
    plants = screen_plants(project, layers)
    names = set(layers.industry.get("plant", ()))
    problems = []
    for plant in plants:
        if plant.outcome == FULL_CALCULATION and not plant.mapped:
            alike = nearest(plant.plant, names, cutoff=0.8)
            problems.append(
                Problem(
                    f"it needs a full calculation ({plant.dwellings} dwellings within its circles, "
                    f"{plant.dwellings_higher} of them at higher levels), so it cannot pass as a circle",
                    "Add its sources to the industry layer, with this name as their plant."
                    + (f" Is it {quoted(alike)} there?" if alike else ""),
                    str(project.layers.screening[0].path),
                    f"plant {quoted(plant.plant)}",
                )
            )
    if problems:
        raise InputError(problems)
    return gpd.GeoDataFrame(
        [asdict(plant) for plant in plants],
        columns=[field.name for field in fields(ScreenedPlant)],
        geometry=[shapely.Point(plant.x, plant.y) for plant in plants],
        crs=CRS,
    )


def _radius(levels: np.ndarray, distances: np.ndarray, target: float) -> float:
    """Where L₁ + 20 lg(d₁/d₂) falls to `target`, by the control point that reaches farthest."""
    return float(np.nan_to_num(distances * 10 ** ((levels - target) / 20)).max())


def _screened(name: str, rows: gpd.GeoDataFrame, layers: Layers, mapped: bool) -> ScreenedPlant:
    centre = rows.geometry.iloc[0]
    distances = rows["distance"].to_numpy()
    lden = np.nanmax([rows[f"limit_{period}"] + penalty for period, penalty in PENALTIES.items()], axis=0)
    lnight = rows["limit_night"].to_numpy()
    radii = _radius(lden, distances, LOWEST_ZONE["Lden"]), _radius(lnight, distances, LOWEST_ZONE["Lnight"])
    dwellings = _dwellings(layers, centre, max(radii))
    higher = _dwellings(layers, centre, max(radii) * 10 ** (-STEP / 20))
    sensitive = any(
        (areas.distance(centre) < max(radii)).any() for areas in (layers.quiet_areas, layers.sensitive_areas)
    )
    if higher or dwellings >= FEW_DWELLINGS:
        outcome = FULL_CALCULATION
    else:
        outcome = CIRCLES if dwellings or sensitive else NOT_SIGNIFICANT
    return ScreenedPlant(name, outcome, *radii, dwellings, higher, sensitive, mapped, centre.x, centre.y)


def _lacks_dwellings(buildings: gpd.GeoDataFrame) -> np.ndarray:
    return ((buildings["residents"] > 0) & (buildings["dwellings"] == 0)).to_numpy()


def _dwellings(layers: Layers, centre: shapely.Point, radius: float) -> int:
    """A building counts at its nearest façade, and any share of a dwelling as at least one."""
    # A façade at the control point itself has the limit, and is not above it.
    near = layers.buildings.sindex.query(centre, predicate="dwithin", distance=radius - 1e-6)
    homes = layers.buildings.iloc[near]
    count = homes["residential"].sum()
    if layers.has_population:  # a guess must err towards the full calculation
        count = homes["dwellings"].where(~_lacks_dwellings(homes), homes["residents"]).sum()
    return max(1, int(count + 0.5)) if count > 1e-6 else 0
