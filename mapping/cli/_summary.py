"""The closing summary of a run."""

from typing import TYPE_CHECKING

import typer

from mapping.cli._account import print_account
from mapping.cli._notices import between_notices

if TYPE_CHECKING:
    import pandas as pd

    from mapping.api.pipeline import RunResult


def show_run(result: "RunResult") -> None:
    """Exits with 1 if the delivery fails the agency's check."""
    with between_notices(result.notices):
        print_account(result.account)
        typer.echo(exposure_text(result.exposure))
        for finding in result.findings:
            typer.echo(str(finding))
        errors = sum(finding.severity == "error" for finding in result.findings)
        typer.echo(f"Validation: {tally(errors, len(result.findings) - errors)}.")
        typer.echo(
            f"Wrote {result.folder} in {result.seconds['total']:.1f} s; "
            "its delivery folder is for the agency."
        )
        if "views" in result.seconds:
            typer.echo(f"To look at it, open {result.folder / 'map.html'}, or map.qgz in QGIS.")
    if errors:
        raise typer.Exit(1)


def tally(errors: int, warnings: int) -> str:
    return f"{errors} error{'s' * (errors != 1)}, {warnings} warning{'s' * (warnings != 1)}"


def exposure_text(exposure: "pd.DataFrame") -> str:
    """One line for each class, summed over the municipalities."""
    from mapping.acoustics.noise_classes import CLASSES

    bands = ("50-55", "55-60", "60-65", "65-70", "70-75", "75+")
    lines = [["Class", *(f"{band} dB" for band in bands)]]
    for code, rows in exposure.groupby("noise_cl"):
        noise_class = CLASSES[str(code)]
        has_totals = noise_class.major and noise_class.indicator == "Lden"
        sums = rows.groupby("noise_in")[
            ["tot_dwel", "tot_peop"] if has_totals else ["dwel_exp", "peop_exp"]
        ].sum()
        cells = {interval: f"{dwellings} / {people}" for interval, dwellings, people in sums.itertuples()}
        height = f" {noise_class.height:g} m" if noise_class.height else ""
        mark = " *" if noise_class.major and not has_totals else ""
        lines.append(
            [f"{code} {noise_class.indicator}{height}{mark}", *(cells.get(at, "") for at in range(6, 0, -1))]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in lines
    ]
    note = ["* Outside agglomerations only."] if any("*" in line for line in text) else []
    return "\n".join(
        ["Exposed dwellings / people (the last Lnight column is 70 dB and over)", *text, *note, ""]
    )
