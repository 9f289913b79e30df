"""Every maker of levels that a project has: its kinds of source, and its imported grids."""

from collections.abc import Callable
from functools import partial

from mapping.inputs.model import Layers
from mapping.levels.imported.buildings import imported_levels
from mapping.levels.imported.grid_files import GivenGrid, alike
from mapping.levels.kinds import kinds_in, method_settings
from mapping.levels.map.calculated import calculate_levels
from mapping.levels.model import Calculation, Levels
from mapping.project import Project

Maker = Callable[[Calculation], Levels]


def level_makers(project: Project, layers: Layers, grids: dict[str, GivenGrid]) -> list[Maker]:
    for kind in kinds_in(layers):  # so that none is refused after hours spent on another
        method_settings(project, kind)
    calculated = [partial(calculate_levels, kind, project, layers) for kind in kinds_in(layers)]
    return [*calculated, *(partial(imported_levels, group, layers) for group in alike(grids))]
