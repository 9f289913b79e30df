"""From a municipality's downloads to a project."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from shutil import rmtree

from mapping.api.strict import refuse_warnings
from mapping.errors import InputError, Problem
from mapping.files.staging import staged
from mapping.preparation.downloads.files import find_files
from mapping.preparation.downloads.reading import read_downloads
from mapping.preparation.registers.area import municipality_code
from mapping.preparation.report import Report
from mapping.preparation.town import assemble
from mapping.preparation.write import PROJECT, require_unchanged, write_town

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class PrepareResult:
    project: Path
    report: str
    """What was found, joined, assumed, not used and is missing, as in `report.txt`."""
    notices: tuple[Problem, ...]
    """The last three of those, as notes and warnings."""
    problems: tuple[Problem, ...]
    """The archives that were refused. The rest is written."""
    counts: dict[str, int]
    """The features of each layer, and the `dwellings` and `residents`."""
    kilometres: dict[str, float]
    """Of road whose traffic is `counted` and `assumed`."""


def prepare(
    downloads: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    municipality: int | str | None = None,
    progress: Callable[[str, float, float], None] | None = None,
    strict: bool = False,
) -> PrepareResult:
    """From files, folders and zips, write `project.toml`, `layers.gpkg`, the terrain and a report in `out`.

    `municipality` is a code or a name; what lies well beyond it is left out. By default it is the one that
    most of the downloads lie in. `strict` makes every warning an error, and then nothing is written.
    Raises `InputError` if nothing can be used, or if `out` has files that were edited.
    """
    paths = [Path(one) for one in ([downloads] if isinstance(downloads, str | os.PathLike) else downloads)]
    code = municipality_code(municipality)
    report = Report()
    show = progress or (lambda *_: None)
    require_unchanged(Path(out))
    with staged(Path(out)) as staging:
        # Beside the output, as the system's temporary folder is often too small for an elevation model.
        work = staging.work / "downloads"
        rmtree(work, ignore_errors=True)
        work.mkdir()
        try:
            files = find_files(paths, work, report, lambda *done: show("Unpacking", *done))
            found = read_downloads(files, work, report, lambda *done: show("Reading", *done))
            town = assemble(found, code, report, show)
            if not (town.layers or town.elevations or town.sources or report.found):
                cure = "Name GeoDanmark's, BBR's or OpenStreetMap's files, or their folder."
                raise InputError(
                    [*report.refused, *report.unused[:20], Problem("nothing here can be used", cure)]
                )
            refuse_warnings(report.notices, strict)
            if strict and report.refused:
                raise InputError(report.refused)
            show("Writing", 0, 1)
            write_town(staging.folder, town, report)
            staging.publish()
        finally:
            rmtree(work, ignore_errors=True)
    layers = town.layers
    counts = {name: len(frame) for name, frame in layers.items()}
    for name, layer in (("dwellings", "buildings"), ("residents", "population")):
        counts[name] = round(layers[layer][name].sum()) if layer in layers else 0
    roads = layers.get("roads")
    kilometres = {
        source: 0.0 if roads is None else float(roads.length[roads["traffic_source"] == source].sum() / 1000)
        for source in ("counted", "assumed")
    }
    return PrepareResult(
        Path(out) / PROJECT, report.text(), report.notices, tuple(report.refused), counts, kilometres
    )
