from pathlib import Path
from typing import Annotated

import typer

from mapping.cli._notices import Strict
from mapping.cli._progress import progress_shown
from mapping.cli._summary import show_run


def command(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="The output folder; by default outputs/<short_name>.")
    ] = None,
    exact: Annotated[bool, typer.Option("--exact", help="Leave out no faint source. Slower.")] = False,
    accuracy: Annotated[
        float | None,
        typer.Option(metavar="DB", help="The standard error for roads and railways. 1 gives a quick draft."),
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Use N local Dask workers.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    views: Annotated[bool, typer.Option("--views/--no-views", help="Write map.qgz and map.html.")] = True,
    strict: Strict = False,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this method, such as cnossos.")
    ] = None,
) -> None:
    """Map a project and write its delivery."""
    with progress_shown() as progress:
        from mapping.api.run import run

        result = run(
            project,
            out,
            exact=exact,
            workers=workers,
            scheduler=scheduler,
            views=views,
            progress=progress,
            strict=strict,
            method=method,
            accuracy=accuracy,
        )
    show_run(result)
