"""What changed from one mapping to another."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.errors import InputError, Problem
from mapping.files.staging import staged
from mapping.levels.model import LevelGrid
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import foreign_methods
from mapping.noisemap.stored import StoredResults, read_results
from mapping.planning.comparison import ClassChange, class_change, match_buildings
from mapping.planning.difference import building_differences, grid_difference
from mapping.planning.sampling_noise import Errors, least_changes
from mapping.reports.difference import STEM, write_difference_maps, write_difference_tables

_SETTINGS = ("spacing", "extent", "max_distance", "reflection_order", "exposure", "cmet", "exact")
"""Those that move levels or counts with no change in the town."""


@dataclass(frozen=True)
class Comparison:
    folder: Path
    classes: dict[str, ClassChange]
    """Those that both have."""
    notices: tuple[Problem, ...]


def compare(
    before: str | os.PathLike[str], after: str | os.PathLike[str], out: str | os.PathLike[str] = "comparison"
) -> Comparison:
    """Compare the output folders of two runs, and write difference maps and tables to `out`.

    Raises `InputError`.
    """
    old = read_results(Path(before))
    new = read_results(Path(after))
    folder = Path(out)
    codes = [code for code in new.noise_map.zones if code in old.noise_map.zones]
    if not codes:
        has = (f"{path} has {', '.join(one.noise_map.zones)}" for path, one in ((before, old), (after, new)))
        message = f"the two have no class in common ({'; '.join(has)})"
        raise InputError(Problem(message, "Compare two mappings of the same kind of source."))
    pairs = match_buildings(old.noise_map.buildings, new.noise_map.buildings)
    classes = {code: class_change(old.noise_map, new.noise_map, code, pairs) for code in codes}
    errors = {code: (_error(old, code), _error(new, code)) for code in codes}
    grids = {code: _difference(old, new, code, errors[code]) for code in codes}
    with staged(folder) as staging:
        buildings = building_differences(old.noise_map, new.noise_map, errors, pairs)
        write_difference_maps(staging.folder, old, new, (Path(before), Path(after)), grids, buildings)
        write_difference_tables(staging.folder, classes)
        # In a run's own folder, that run's files must stay.
        staging.publish(keep_earlier=any(not path.name.startswith((STEM, ".")) for path in folder.glob("*")))
    methods = {**foreign_methods(old.noise_map.methods), **foreign_methods(new.noise_map.methods)}
    notices = [*_notices(old, new, grids, pairs.shape[1]), *(Problem(one.english_caveat) for one in methods)]
    notices += map(_least_change, dict.fromkeys(filter(any, errors.values())))
    if assumed := assumed_traffic(new.noise_map) or assumed_traffic(old.noise_map):
        notices.append(Problem(assumed.english))
    for table in ("weather", "aircraft") if methods else ():
        if len({str(one.record.get(table)) for one in (old, new)} - {"None"}) > 1:
            message = f"[{table}] is not the same before and after, which alone may change the result"
            notices.append(Problem(message, "Use the same settings in both.", warning=True))
    return Comparison(folder, classes, tuple(notices))


def _error(results: StoredResults, code: str) -> float:
    return float(results.record.get("standard_errors", {}).get(code, 0))


def _least_change(errors: Errors) -> Problem:
    node, area, facade = least_changes(errors)
    return Problem(
        f"roads and railways are sampled, so from Lden 50 up the maps show a change from {node:.1f} dB at "
        f"one point, {area:.1f} dB over an area and {facade:.1f} dB at a building, and a smaller one as "
        "none. Some people move between intervals by chance",
        "Run both with a smaller --accuracy to tell smaller changes.",
    )


def _difference(old: StoredResults, new: StoredResults, code: str, errors: Errors) -> LevelGrid | None:
    first, second = (one.noise_map.grids.get(code) for one in (old, new))
    return grid_difference(first, second, code, errors) if first and second else None


def _rules(results: StoredResults, code: str) -> str:
    # Results of format 1 name no method: all that they calculated was industry, by its first rules.
    first = (
        {"name": "nordic", "rules": 1}
        if kind_of(code) is INDUSTRY and results.record["calculation"]
        else None
    )
    method = results.record["methods"].get(code) if "methods" in results.record else first
    return (
        f'the method "{method["name"]}" with its rules no. {method["rules"]}' if method else "another program"
    )


def _notices(
    old: StoredResults, new: StoredResults, grids: dict[str, LevelGrid | None], matched: int
) -> list[Problem]:
    notices = []
    if lone := sorted(old.noise_map.zones.keys() ^ new.noise_map.zones.keys()):
        notices.append(Problem(f"only one of the two has {', '.join(lone)}, which is not compared"))
    if apart := [code for code, grid in grids.items() if grid is None]:
        notices.append(
            Problem(f"the two share no grid area for {', '.join(apart)}, so there is no difference grid")
        )
    for key in _SETTINGS:
        first, second = (one.record["settings"].get(key) for one in (old, new))
        if first != second:
            message = f"`{key}` is {first} before and {second} after, which alone may change the result"
            notices.append(Problem(message, "Use the same settings in both.", warning=True))
    for code in grids:
        first, second = (_rules(one, code) for one in (old, new))
        if first != second:
            message = f"class {code[0]} comes from {first} before and {second} after"
            message += ", so the difference is not only the measure's"
            notices.append(
                Problem(message, "Run both again with this version, and one method.", warning=True)
            )
    notices = list(dict.fromkeys(notices))
    gone, come = (len(one.noise_map.buildings) - matched for one in (old, new))
    if gone or come:
        notices.append(Problem(f"{gone} of the buildings are there only before, and {come} only after"))
    first, second = (one.noise_map.buildings["residents"].sum() for one in (old, new))
    if not np.isclose(first, second, rtol=0, atol=0.5):
        notices.append(
            Problem(
                f"there are {first:.0f} residents before and {second:.0f} after, so not all change is due "
                "to noise",
                warning=bool(abs(first - second) > 0.01 * first),
            )
        )
    return notices
