"""Where to act: rankings, the worst-hit buildings and a draft action plan, from stored results."""

import itertools
import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from mapping.acoustics.kinds import INDUSTRY, LINE_KINDS, kind_of
from mapping.acoustics.noise_classes import CLASSES
from mapping.errors import InputError, Problem
from mapping.files.csv_writer import write_csv
from mapping.files.staging import staged
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import foreign_methods
from mapping.noisemap.stored import read_results
from mapping.planning.flights import FlightGroup, rank_flights
from mapping.planning.ranking import Gain, Ranking, rank
from mapping.planning.shares import has_shares
from mapping.planning.stretches import Stretch, rank_stretches
from mapping.planning.worst import ExposedBuilding, worst_buildings
from mapping.reports.word.action_plan import Basis, action_plan


@dataclass(frozen=True)
class Plan:
    folder: Path
    document: Path
    featured: list[str]
    """The classes that the document goes into."""
    rankings: dict[str, Ranking]
    """By class; only where stoejkort calculated the industry itself."""
    buildings: dict[str, list[ExposedBuilding]]
    """By class: every exposed home, the loudest first."""
    notices: tuple[Problem, ...]
    stretches: dict[str, list[Stretch]] = field(default_factory=dict)
    """By class; only where stoejkort calculated the roads or the railways itself."""
    flights: dict[str, list[FlightGroup]] = field(default_factory=dict)
    """By class: the aircraft types, then the tracks; only where stoejkort calculated the airport itself."""


def plan(
    results: str | os.PathLike[str], out: str | os.PathLike[str] = "plan", *, height: float = 1.5
) -> Plan:
    """Rank the plants, sources, stretches, flights and buildings of a run; write them and a draft to `out`.

    The tables hold every class. The draft goes into those at `height`, 1.5 or 4 m. An earlier draft is
    never overwritten. Raises `InputError`.
    """
    if height not in (1.5, 4):
        raise InputError(Problem(f"there are no maps at a height of {height} m", "Choose 1.5 or 4."))
    stored = read_results(Path(results))
    folder = Path(out)
    noise_map = stored.noise_map
    shared = [code for code in noise_map.zones if has_shares(noise_map, code)]
    rankings = {code: rank(noise_map, code) for code in shared if kind_of(code) is INDUSTRY}
    stretches = {code: rank_stretches(noise_map, code) for code in shared if kind_of(code) in LINE_KINDS}
    flights = {code: rank_flights(noise_map, code) for code in shared if CLASSES[code].aircraft}
    buildings = {code: worst_buildings(noise_map, code) for code in noise_map.zones}
    featured = _featured(list(noise_map.zones), height)
    draft = action_plan(Basis(noise_map, stored.record, featured, rankings, buildings, stretches, flights))
    with staged(folder) as staging:
        gains = {code: [one.together, *one.plants, *one.sources] for code, one in rankings.items()}
        _write_table(staging.folder / "ranking.csv", Gain, gains)
        _write_table(staging.folder / "worst-buildings.csv", ExposedBuilding, buildings)
        _write_table(staging.folder / "stretches.csv", Stretch, stretches)
        _write_table(staging.folder / "flights.csv", FlightGroup, flights)
        staging.publish(keep_earlier=True)
        document = _write_new(folder, draft)
    notices = [Problem(method.english_caveat) for method in foreign_methods(noise_map.methods)]
    if assumed := assumed_traffic(noise_map):
        notices.append(Problem(assumed.english))
    if not shared:
        message = "no sources were calculated here, so there is no ranking"
        notices.append(Problem(message, "Map each measure, and use `stoejkort compare`.", str(results)))
    if not noise_map.buildings[["dwellings", "residents"]].to_numpy().any():
        notices.append(
            Problem(
                "no building has dwellings or residents, so every count is 0", file=str(results), warning=True
            )
        )
    return Plan(folder, document, featured, rankings, buildings, tuple(notices), stretches, flights)


def _featured(codes: list[str], height: float) -> list[str]:
    """One Lden and one Lnight for each kind of source: at this height if it is mapped."""
    chosen: dict[tuple[str, str], str] = {}
    for code in sorted(codes, key=lambda code: CLASSES[code].height != height):
        chosen.setdefault((code[0], CLASSES[code].indicator), code)
    return sorted(chosen.values())


def _write_table(path: Path, kind: type, by_class: dict[str, list[Any]]) -> None:
    rows = (
        [code, *(round(value, 2) if isinstance(value, float) else value for value in vars(row).values())]
        for code, listed in by_class.items()
        for row in listed
    )
    write_csv(path, [["noise_cl", *(column.name for column in fields(kind))], *rows])


def _write_new(folder: Path, draft: bytes) -> Path:
    """People write on in the draft, so it is theirs: it is on no list of files that a command may replace."""
    names = (f"støjhandlingsplan{f'-{count}' if count > 1 else ''}.docx" for count in itertools.count(1))
    path = next(folder / name for name in names if not os.path.lexists(folder / name))
    path.write_bytes(draft)
    return path
