"""The road surfaces that a project's method knows: its own table's, and the project's."""

from mapping.files.text import name_key
from mapping.methods.cnossos.emission.road_tables import tables_in_force
from mapping.methods.nord2000.emission.road_formulas import published_surfaces
from mapping.project import Project
from mapping.project.traffic import Surface

REFERENCE = "reference"
_ALSO_REFERENCE = ("ref", "asphalt", "asfalt")


def is_nord2000(project: Project) -> bool:
    return name_key(project.method.roads) == "nord2000"


def method_surfaces(project: Project) -> dict[str, Surface]:
    return published_surfaces() if is_nord2000(project) else dict(tables_in_force().surfaces)


def own_surfaces(project: Project) -> dict[str, Surface]:
    """Not those that have figures for the other method alone."""
    surfaces = project.traffic.surfaces
    wanted = "nord2000" if is_nord2000(project) else "cnossos"
    return {key: surface for key, surface in surfaces.items() if wanted in (surface.methods or {wanted})}


def surfaces_of(project: Project) -> dict[str, Surface]:
    return method_surfaces(project) | own_surfaces(project)


def surface_keys(surfaces: dict[str, Surface]) -> dict[str, str]:
    """Each surface's key, by the `name_key` of what it may be called."""
    keys = dict.fromkeys(_ALSO_REFERENCE, REFERENCE)
    keys |= {name_key(surface.name): key for key, surface in surfaces.items() if surface.name}
    return keys | {name_key(key): key for key in surfaces}


def quiet_surface(project: Project) -> str:
    """The one that `plan` tries, as it was typed."""
    return project.traffic.quiet_surface or ("pac16" if is_nord2000(project) else "NL14")
