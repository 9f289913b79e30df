"""One plant of a project, and its levels at the receivers."""

from dataclasses import replace

from mapping.acoustics.kinds import INDUSTRY
from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.model import Layers
from mapping.levels.model import ReceiverLevels
from mapping.project import Project


def of_plant(project: Project, layers: Layers, plant: str | None, need_receivers: bool = True) -> Layers:
    """With that plant's sources alone, and the receivers that are its own or everyone's. None keeps all."""
    sources, receivers = layers.industry, layers.receivers
    names = list(dict.fromkeys(sources["plant"]))
    known = {"", *map(name_key, names)}
    named = {f"receiver {quoted(row.id)}": row.plant for row in receivers.itertuples()} | {"": plant or ""}
    problems = [
        Problem(
            f"the plant {quoted(name)} has no sources in the industry layer",
            suggestion(name, names) or f"The plants are {', '.join(map(quoted, names[:20]))}.",
            str(project.path),
            who,
        )
        for who, name in named.items()
        if name_key(name) not in known
    ]
    if plant:
        sources = sources[sources["plant"].map(name_key) == name_key(plant)]
        receivers = receivers[receivers["plant"].map(name_key).isin(["", name_key(plant)])]
    for name, missing in (("industry", not names), ("receivers", need_receivers and not len(receivers))):
        if missing:
            problems.append(
                Problem(f"the {name} layer is needed, and is empty", "Add it.", str(project.path))
            )
    if problems:
        raise InputError(problems)
    return replace(
        layers, industry=sources.reset_index(drop=True), receivers=receivers.reset_index(drop=True)
    )


def levels_at_receivers(project: Project, layers: Layers) -> list[ReceiverLevels]:
    # Imported here, so that the simple method and the screening need not load the kernel.
    from mapping.levels.beams.engine import BeamEngine
    from mapping.levels.calculator import Calculator
    from mapping.methods.registry import with_method

    if layers.receivers.empty:
        return []
    # A permit's limits are for the Nordic method's downwind level, whatever the map is made by.
    engine = BeamEngine(Calculator(with_method(project, "nordic"), layers).job(INDUSTRY))
    return engine.at(layers.receivers, "sources", incident=False, apart=True)
