"""Each road's surface in one method's table: the one that it names, or the nearest to another method's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.errors import Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.inputs.model import TrafficLanes, period_columns
from mapping.kernel.arrays import Floats, Records
from mapping.project import Project
from mapping.project.traffic import Surface

REFERENCE = "reference"
_ALSO_REFERENCE = ("ref", "asphalt", "asfalt")
_SILENT = 1e-30


def _spellings(surfaces: dict[str, Surface]) -> dict[str, str]:
    """Each surface's key, by the `name_key` of what it may be called."""
    keys = dict.fromkeys(_ALSO_REFERENCE, REFERENCE)
    keys |= {name_key(surface.name): key for key, surface in surfaces.items() if surface.name}
    return keys | {name_key(key): key for key in surfaces}


@dataclass(frozen=True)
class SurfaceTable:
    """One method's. The fields are as in `RoadModel`."""

    title: str
    column: str
    figures: tuple[str, ...]
    published: dict[str, Surface]
    own: dict[str, Surface]
    """The project's, but for those that have figures for other methods alone."""
    power: Callable[[pd.DataFrame, TrafficLanes], Floats]

    @cached_property
    def known(self) -> dict[str, Surface]:
        return self.published | self.own

    @cached_property
    def _keys(self) -> dict[str, str]:
        return _spellings(self.known)

    def key(self, name: str) -> str | None:
        return self._keys.get(name_key(name))

    def cure(self, name: str) -> str:
        known = f"{self.title} has {', '.join(list(self.known)[:30])}"
        own = f"; add your own, with {', '.join(self.figures)}, in [traffic.surfaces]" * bool(self.figures)
        return f"{suggestion(name, self.known)} {known}{own}.".strip()

    def report_own(self, project: Project, findings: Findings) -> None:
        taken = _spellings(self.published)
        for name in self.own:
            if name_key(name) in taken:
                message = f"the surface {quoted(name)} is one of the method's own"
                findings.problems.append(Problem(message, "Give yours another name.", str(project.path)))

    def effects(self, roads: pd.DataFrame, keys: Sequence[str]) -> Floats:
        """[surface, road]: the dB that each adds to the road's own traffic's Lden, against the reference."""
        count = len(roads)
        lanes = TrafficLanes(
            road=np.arange(count),
            ends=np.zeros((count, 2, 3)),
            share=np.ones(count),
            forward=np.ones(count),
            slope=np.zeros(count),
            junction=np.zeros(count, np.intp),
            junction_distance=np.full(count, np.inf),
            edges=np.zeros((count, 2)),
        )
        powers = [self.power(roads.assign(surface=key), lanes).sum(axis=2) for key in (REFERENCE, *keys)]
        levels = to_level(np.array(powers) @ LDEN_WEIGHTS + _SILENT)
        return np.asarray(levels[1:] - levels[0])


def quiet_surface(
    project: Project, table: SurfaceTable, others: Sequence[SurfaceTable], usual: str, findings: Findings
) -> str:
    """The key of the one that `plan` tries."""
    typed = project.traffic.quiet_surface or usual
    if key := table.key(typed):
        return key
    if any(other.key(typed) for other in others):
        message = f"traffic.quiet_surface = {quoted(typed)} is another method's, so {quoted(usual)} is tried"
        findings.notices.append(Problem(message, table.cure(typed), str(project.path)))
    else:
        message = f"traffic.quiet_surface = {quoted(typed)} is no known surface"
        findings.problems.append(Problem(message, table.cure(typed), str(project.path)))
    return usual


def _is_outside(surface: Surface, roads: pd.DataFrame) -> Records:
    """Whether each road's light vehicles drive at a speed for which the surface does not hold."""
    low, high = surface.speeds or (0, np.inf)
    speeds = roads[period_columns("v_light")].to_numpy(float)
    return np.asarray(((speeds > 0) & ((speeds < low) | (speeds > high))).any(axis=1))


def _nearest(roads: pd.DataFrame, key: str, owner: SurfaceTable, table: SurfaceTable) -> Records:
    """For each road, the published surface that changes its power most nearly as the owner's does."""
    keys = list(table.published)
    gaps = np.abs(table.effects(roads, keys) - owner.effects(roads, [key]))
    gaps[np.array([_is_outside(surface, roads) for surface in table.published.values()])] = np.inf
    return np.array(keys, object)[gaps.argmin(axis=0)]


def _keys(
    roads: gpd.GeoDataFrame,
    name: str,
    column: str,
    owners: Sequence[SurfaceTable],
    table: SurfaceTable,
    findings: Findings,
) -> Records | str:
    """Of roads that have this name in a column, which is for the `owners`' tables."""
    for owner in owners:
        if key := owner.key(name):
            break
    else:
        findings.fault(roads, f"{quoted(name)} is no known surface", owners[0].cure(name), column)
        return REFERENCE
    if owner is table or key == REFERENCE:
        return key
    nearest = _nearest(roads, key, owner, table)
    for used in dict.fromkeys(nearest):
        findings.assume(
            "nearest_surface",
            roads[nearest == used],
            f"{quoted(name)} is a surface of {owner.title}, "
            f"so the nearest in {table.title}, {quoted(used)}, is used",
            f"Name the right one in the column {table.column or 'surface'}.",
            column,
            warning=True,
        )
    return nearest


def with_surfaces(
    roads: gpd.GeoDataFrame, table: SurfaceTable, others: Sequence[SurfaceTable], findings: Findings
) -> gpd.GeoDataFrame:
    """With the table's key in `surface`: from the method's own column, else `surface`, else another's."""
    keys = np.full(len(roads), REFERENCE, object)
    is_open = np.ones(len(roads), bool)
    columns = [(table.column, [table]), ("surface", [table, *others])]
    columns += [(other.column, [other]) for other in others]
    for column, owners in columns:
        if column not in roads:
            continue
        typed = roads[column].where(is_open)
        faults = len(findings.problems)
        for name, rows in typed.groupby(typed, sort=False).indices.items():
            if len(findings.problems) < faults + MOST_LISTED:
                keys[rows] = _keys(roads.iloc[rows], str(name), column, owners, table, findings)
        is_open &= typed.isna().to_numpy()
    findings.assume(
        "surface", roads[is_open], "the reference surface, dense asphalt, is used", column="surface"
    )
    for key in dict.fromkeys(keys):
        if span := table.known[key].speeds:
            message = f"{quoted(key)} holds for {span[0]:g} to {span[1]:g} km/h, and is used at another speed"
            outside = (keys == key) & _is_outside(table.known[key], roads)
            findings.assume("speed_range", roads[outside], message, column="surface", warning=True)
    return roads.assign(surface=keys)
