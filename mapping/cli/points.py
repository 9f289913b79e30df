import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mapping.cli._notices import Strict, between_notices
from mapping.cli._text import print_table

if TYPE_CHECKING:
    from mapping.levels.model import ReceiverLevels


def _numbers(levels: Sequence[float | None]) -> str:
    return "".join(f"{'-':>9}" if level is None else f"{level:>9.1f}" for level in levels)


def _as_json(receiver: "ReceiverLevels", explain: bool) -> dict[str, Any]:
    fields = {**vars(receiver), "sources": [asdict(source) for source in receiver.sources]}
    paths = fields.pop("paths")
    return {**fields, "paths": [vars(path) for path in paths]} if explain else fields


def _print_paths(receiver: "ReceiverLevels") -> None:
    from mapping.acoustics.bands import BANDS
    from mapping.paths.model import TERMS

    lines = []
    for path in receiver.paths:
        kind = f"reflection of order {path.order}" if path.order else "direct"
        kind = f"round the {path.side}" if path.side else kind
        kind += f", from {path.height:g} m" if path.height else ""
        rows = ("power", *TERMS, "level", *(("homogeneous", "favourable") if path.homogeneous else ()))
        lines += [
            f"\n{receiver.id} from {path.source}, {kind}",
            f"{'Hz':<14}" + "".join(f"{band:>9}" for band in BANDS),
        ]
        lines += [f"{term:<14}{_numbers(getattr(path, term))}" for term in rows]
    typer.echo("\n".join(lines))


def _print_levels(receivers: "list[ReceiverLevels]") -> None:
    names = [receiver.id for receiver in receivers] + [f"  {source.id}" for source in receivers[0].sources]
    width = max(len("receiver"), *map(len, names))
    typer.echo(
        f"{'receiver':<{width}}"
        + "".join(f"{name:>9}" for name in ("LAeq", "Lday", "Levening", "Lnight", "Lden"))
    )
    for receiver in receivers:
        levels = receiver.laeq, receiver.lday, receiver.levening, receiver.lnight, receiver.lden
        typer.echo(f"{receiver.id:<{width}}{_numbers(levels)}")
        for source in sorted(
            receiver.sources, key=lambda source: 1e9 if source.laeq is None else -source.laeq
        ):
            typer.echo(f"{'  ' + source.id:<{width}}{_numbers([source.laeq])}")


def _print_flights(receivers: "list[Any]", explain: bool) -> None:
    year = ("lday", "levening", "lnight", "lden")
    header = [name.capitalize() for name in year]
    print_table(
        ["receiver", *header], [[one.id, *(getattr(one, name) for name in year)] for one in receivers]
    )
    for receiver in receivers if explain else ():
        rows = [
            [
                *(row.id, row.aircraft + (f" for {row.stands_for}" if row.stands_for else "")),
                *(row.track, row.profile, row.stage if row.operation == "departure" else "", row.sel),
                *(getattr(row, name) for name in year),
                100 * row.share,
            ]
            for row in sorted(receiver.sources, key=lambda row: -row.share)
        ]
        print()
        print_table([receiver.id, "Aircraft", "Track", "Profile", "Stage", "SEL", *header, "Share, %"], rows)


def command(
    project: Annotated[Path, typer.Argument(help="The project file.", metavar="PROJECT.toml")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show every path, term by term; or each row of flights.")
    ] = False,
    paths: Annotated[
        Path | None, typer.Option(help="Write the rays as lines for QGIS.", metavar="FILE.gpkg")
    ] = None,
    incident: Annotated[
        bool, typer.Option("--incident", help="At a façade, leave out its own reflection.")
    ] = False,
    strict: Strict = False,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this method, such as cnossos.")
    ] = None,
    kind: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sources: industry, roads, railways or aircraft.")
    ] = None,
    accuracy: Annotated[
        float | None, typer.Option(metavar="DB", help="The standard error for roads and railways.")
    ] = None,
) -> None:
    """Calculate the levels at the receivers, by source, path and term."""
    from mapping.api.points import points

    result = points(
        project,
        explain=explain,
        paths=paths,
        strict=strict,
        incident=incident,
        kind=kind,
        method=method,
        accuracy=accuracy,
    )
    with between_notices(result.notices):
        if as_json:
            typer.echo(
                json.dumps({"receivers": [_as_json(receiver, explain) for receiver in result.receivers]})
            )
            return
        if not result.receivers[0].bands:
            _print_flights(result.receivers, explain)
            return
        _print_levels(result.receivers)
        if explain:
            for receiver in result.receivers:
                _print_paths(receiver)
