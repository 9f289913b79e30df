from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mapping.acoustics.kinds import RAILWAYS, kind_of
from mapping.cli._notices import between_notices
from mapping.cli._text import print_json, print_table, whole

if TYPE_CHECKING:
    from mapping.planning.flights import FlightGroup
    from mapping.planning.ranking import Gain, Ranking
    from mapping.planning.stretches import Stretch
    from mapping.planning.worst import ExposedBuilding


def command(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="The output folder of a run.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The output folder.")] = Path("plan"),
    height: Annotated[
        float, typer.Option(metavar="1.5|4", help="Of the maps to print and to write about.")
    ] = 1.5,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="How many rows of each list to print.")] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print every class and row as JSON.")] = False,
) -> None:
    """Rank plants, sources, roads, tracks, flights and buildings, and draft the action plan."""
    from mapping.acoustics.noise_classes import CLASSES
    from mapping.api.plan import plan

    result = plan(results, out, height=height)
    with between_notices(result.notices):
        if as_json:
            print_json(replace(result, folder=str(result.folder), document=str(result.document)))  # type: ignore[arg-type]
            return
        for code in result.featured:
            noise_class = CLASSES[code]
            homes = result.buildings[code]
            at = f" at {noise_class.height:g} m" if noise_class.height else ""
            people = sum(home.people for home in homes)
            lowest = noise_class.lowest_level
            typer.echo(f"{code}, {noise_class.indicator}{at}: {people:.0f} people at {lowest} dB or more\n")
            if homes and code in result.rankings:
                _print_ranking(result.rankings[code], top)
            if result.stretches.get(code):
                _print_stretches(result.stretches[code][:top])
            if homes and code in result.flights:
                _print_flights(result.flights[code], top)
            if homes:
                loudest = "road" if code in result.stretches else "type" if noise_class.aircraft else "plant"
                _print_buildings(homes[:top], f"Loudest {'track' if kind_of(code) is RAILWAYS else loudest}")
        typer.echo(f"Wrote {result.document}, and every row in the CSV files beside it.")


def _print_ranking(ranking: "Ranking", top: int) -> None:
    def figures(gain: "Gain") -> tuple[int | None, ...]:
        return whole(gain.people_5db, gain.people_10db, gain.loudest_for)

    header = ["Leave at -5 dB", "at -10 dB", "Loudest for"]
    plants = [
        [gain.plant or "(all at once)", *figures(gain)] for gain in (*ranking.plants[:top], ranking.together)
    ]
    print_table(["Plant", *header], plants)
    print()
    print_table(
        ["Source", "Plant", *header],
        [[gain.source, gain.plant, *figures(gain)] for gain in ranking.sources[:top]],
    )
    print()


def _print_stretches(stretches: "list[Stretch]") -> None:
    rows = [
        [
            *(one.id, one.name, round(one.metres), round(one.speed), round(one.people)),
            *(one.slower_db, *whole(one.slower_people), one.quieter_db, *whole(one.quieter_people)),
        ]
        for one in stretches
    ]
    print_table(
        ["Stretch", "Name", "m", "km/h", "People", "Slower: dB", "leave", "Quieter: dB", "leave"], rows
    )
    print()


def _print_flights(groups: "list[FlightGroup]", top: int) -> None:
    for by in ("type", "track"):
        rows = [
            [one.name, *whole(one.movements, one.people, one.loudest_for, one.people_5db, one.people_without)]
            for one in groups
            if one.by == by
        ]
        print_table(
            [by.capitalize(), "Movements", "People", "Loudest for", "Leave at -5 dB", "without it"],
            rows[:top],
        )
        print()


def _print_buildings(homes: "list[ExposedBuilding]", loudest: str) -> None:
    rows = [
        [home.address or home.id, home.level, *whole(home.dwellings, home.people), home.plant]
        for home in homes
    ]
    print_table(["Building", "dB", "Dwellings", "People", loudest], rows)
    print()
