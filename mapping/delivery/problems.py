"""Checking the delivery's own tables of a project, and the files that they name, without calculating."""

from dataclasses import dataclass, field
from pathlib import Path

from mapping.acoustics.kinds import AIRCRAFT, GROUND_KINDS, kind_of
from mapping.acoustics.noise_classes import CLASSES
from mapping.delivery.metadata import programs
from mapping.denmark.municipalities import MUNICIPALITIES
from mapping.errors import InputError, Problem
from mapping.inputs.aircraft.airport_traffic import REUSE_LIMIT, TdenlChange, tdenl_change
from mapping.inputs.model import Layers
from mapping.levels.imported.grid_files import GivenGrid, read_grid
from mapping.levels.imported.towns import coarse_in_town
from mapping.project import Project
from mapping.project.delivery import UNKNOWN_CONTACT

OLDEST_DATA = 3
"""Years (B5.1)."""
TOWN_SPACING = 10


@dataclass
class DeliveryInputs:
    """Whole only if there are no `problems`."""

    grids: dict[str, GivenGrid] = field(default_factory=dict)
    airports: list[tuple[str, TdenlChange]] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)


def check_for_delivery(project: Project, layers: Layers | None) -> DeliveryInputs:
    """Give None for layers that could not be read."""
    inputs = _read_inputs(project, layers)
    if layers is not None and (project.authority or not project.track):
        inputs.problems += _require_a_subject(project, layers)
    if not project.authority:
        inputs.notices.append(
            Problem("there is no [authority], which a delivery needs", file=str(project.path))
        )
        return inputs
    if layers is not None:
        inputs.notices += _population_notices(project, layers)
    inputs.notices += _delivery_notices(project, layers)
    return inputs


def _read_inputs(project: Project, layers: Layers | None) -> DeliveryInputs:
    inputs = DeliveryInputs(problems=_table_problems(project, layers))
    for code, source in project.grids.items():
        try:
            given = inputs.grids[code] = read_grid(source, CLASSES[code])
        except InputError as error:
            inputs.problems += error.problems
            continue
        inputs.files += given.files
        inputs.notices += given.notices
        inputs.notices += coarse_in_town(given, source, CLASSES[code], layers) if layers else []
    for airport in project.airports:
        try:
            change = tdenl_change(airport.before, airport.after)
        except InputError as error:
            inputs.problems += error.problems
            continue
        inputs.airports.append((airport.name, change))
        inputs.files += [airport.before, airport.after]
        if not change.may_reuse:
            message = f"TDENL has changed by {change.change:+.2f} dB; reuse needs under {REUSE_LIMIT} (B5.6)"
            cure = "Calculate new grids, and remove the airport from [[airports]]."
            inputs.problems.append(Problem(message, cure, str(airport.after), airport.name))
    return inputs


def _require_a_subject(project: Project, layers: Layers) -> list[Problem]:
    if len(layers.roads) and layers.lanes is None:
        message = "no road can be heard: all are without traffic, in tunnels or under buildings"
        return [Problem(message, "Mend the roads layer, or remove it.", str(project.path))]
    if len(layers.railways) and layers.rails is None:
        message = "no track can be heard: all are without trains, in tunnels or under buildings"
        return [
            Problem(
                message,
                "Give them rows in a `trains` table, or remove the railways layer.",
                str(project.path),
            )
        ]
    if layers.letters or len(layers.screening) or project.grids:
        return []
    cure = "Add an `industry`, `roads`, `railways`, `flights` or `screening` layer, or a [grids] table."
    return [Problem("there is nothing to map", cure, str(project.path))]


def _delivery_notices(project: Project, layers: Layers | None) -> list[Problem]:
    """What the order asks of the authority, and the project does not give."""
    text = project.description
    file = str(project.path)
    wanted = ["sources", "surroundings", "data_year"]
    calculated = layers.letters if layers else ""
    kinds = set(map(kind_of, calculated))
    if (
        set(calculated) - {AIRCRAFT.major_letter}
        or project.layers.screening
        or any(not CLASSES[code].major for code in project.grids)
    ):
        wanted += ["municipality", "area_km2", "inhabitants"]
    notices = []
    if unknown := [
        key for key, mark in UNKNOWN_CONTACT.items() if getattr(project.authority, key, "") == mark
    ]:
        message = f"[authority] still has placeholders for {', '.join(unknown)}"
        notices.append(Problem(message, "Fill them in before you deliver.", file, warning=True))
    if kinds & set(GROUND_KINDS) and project.map.spacing > TOWN_SPACING:
        message = f"map.spacing is {project.map.spacing:g} m, and the order allows {TOWN_SPACING} m in a town"
        notices.append(Problem(message, f"Use {TOWN_SPACING} or less (B5.2.3).", file, warning=True))
    if AIRCRAFT in kinds and not project.aircraft.spacing and project.aircraft_spacing <= TOWN_SPACING:
        message = (
            f"the aircraft's grid takes map.spacing, {project.map.spacing:g} m, which is slow for an airport"
        )
        notices.append(Problem(message, "Give spacing = 50, or up to 100, under [aircraft].", file))
    if missing := [key for key in wanted if getattr(text, key) in ("", None)]:
        message = f"[description] lacks {', '.join(missing)}, which the PDF marks as not given"
        notices.append(Problem(message, "Add them before you deliver (B5.9.1).", file))
    if text.data_year and project.map.date.year - text.data_year > OLDEST_DATA:
        message = f"the operating data of {text.data_year} are over {OLDEST_DATA} years old"
        notices.append(
            Problem(message, "Review them, and give the year of the review as data_year (B5.1).", file)
        )
    described = {code[0] for code, source in project.grids.items() if source.program and source.method}
    if unnamed := [code for code in project.grids if code[0] not in described]:
        message = f"the grids {', '.join(unnamed)} lack program or method, which the PDF marks as not given"
        notices.append(Problem(message, "Add both to one grid of each source (B5.9.1).", file))
    if project.airports and not any(CLASSES[code].aircraft for code in project.grids):
        notices.append(
            Problem(
                "an airport's map is reused, but not delivered",
                "Add it to [grids] as class E or F.",
                file,
                warning=True,
            )
        )
    return notices


def _population_notices(project: Project, layers: Layers) -> list[Problem]:
    """Screened plants alone are delivered with zeros in any case."""
    lived_in = any(one.placed for one in layers.people_accounts.values())
    if lived_in or not (layers.letters or project.grids):
        return []
    cure = "Give the buildings `dwellings` and `residents`, or add a `population` layer."
    message = "no building has dwellings or residents, so every count is 0"
    return [Problem(message, cure, str(project.path), warning=True)]


def _table_problems(project: Project, layers: Layers | None) -> list[Problem]:
    problems = []
    file = str(project.path)
    authority = project.authority
    cure = "Use the code in force since 2007, such as 101."
    if authority and authority.code is None and not project.layers.municipalities:
        problems.append(Problem("authority.code is missing", "Add it, or a `municipalities` layer.", file))
    if authority and authority.code is not None and authority.code not in MUNICIPALITIES:
        problems.append(Problem(f"authority.code = {authority.code} is no Danish municipality", cure, file))
    if layers is not None and len(layers.municipalities):
        layer = str(project.layers.municipalities[0].path) if project.layers.municipalities else file
        for code in sorted(set(layers.municipalities["code"]) - set(MUNICIPALITIES)):
            problems.append(Problem(f"{code} is no Danish municipality", cure, layer, column="code"))
    elif layers is not None and authority and authority.code is None and project.layers.municipalities:
        problems.append(
            Problem("the `municipalities` layer is empty", "Fill it, or add authority.code.", file)
        )
    for letter in layers.letters if layers is not None else "":
        if any(code[0] == letter for code in project.grids):
            message = f"class {letter} is both calculated from `{kind_of(letter).layer}` and given in [grids]"
            problems.append(Problem(message, "Keep one.", file))
    if authority and project.delivery.csv_encoding == "cp1252":
        text = authority.address + authority.email + programs(project, {})
        if text.encode("cp1252", errors="replace").decode("cp1252") != text:
            problems.append(
                Problem(
                    "the address or a program has letters that cp1252 lacks",
                    'Use csv_encoding = "utf-8".',
                    file,
                )
            )
    return problems
