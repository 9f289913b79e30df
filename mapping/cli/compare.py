from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.cli._notices import between_notices
from mapping.cli._text import print_json, print_table, whole

if TYPE_CHECKING:
    from mapping.planning.comparison import ClassChange


def command(
    before: Annotated[Path, typer.Argument(metavar="BEFORE", help="The output folder of a run.")],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="That of the run with the measure.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The output folder.")] = Path("comparison"),
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Map the difference between two runs, and count who gains."""
    from mapping.api.compare import compare

    result = compare(before, after, out)
    with between_notices(result.notices):
        if as_json:
            print_json({"folder": str(result.folder), "classes": result.classes, "notices": result.notices})
            return
        for code, change in result.classes.items():
            _print_change(code, change)
        if any(kind_of(code) is INDUSTRY for code in result.classes):
            typer.echo(
                "Directive (EU) 2020/367 has no relation for annoyance or sleep disturbance by industry."
            )
        typer.echo(f"Wrote {result.folder}; open difference.qgz or a PNG file there.")


def _print_change(code: str, change: "ClassChange") -> None:
    from mapping.acoustics.noise_classes import CLASSES
    from mapping.planning.comparison import place_name
    from mapping.planning.effects import EFFECTS

    noise_class = CLASSES[code]
    counts = [
        tuple(map(round, (row.dwellings_before, row.dwellings_after, row.people_before, row.people_after)))
        for row in change.intervals
    ]
    counts.append(tuple(map(sum, zip(*counts, strict=True))))
    names = [*(place_name(noise_class, row.interval) for row in change.intervals), "In all"]
    title = f"{code} {noise_class.indicator}" + (f" {noise_class.height:g} m" if noise_class.height else "")
    print_table(
        [title, "Dwellings before", "after", "change", "People before", "after", "change"],
        [(name, a, b, b - a, c, d, d - c) for name, (a, b, c, d) in zip(names, counts, strict=True)],
    )
    rows = [
        (
            place_name(noise_class, one.before),
            place_name(noise_class, one.after),
            *whole(one.dwellings, one.people),
        )
        for one in change.moves
        if round(one.dwellings) or round(one.people)
    ]
    if rows:
        print()
        print_table(["Moved from", "to", "Dwellings", "People"], rows)
    if change.affected_before is not None:
        print(
            f"\nPeople {EFFECTS[noise_class.indicator]}: {change.affected_before:.0f} before, "
            f"{change.affected_after:.0f} after"
        )
    print()
