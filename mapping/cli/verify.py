from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mapping.verification.comparison import CaseComparison


def command(
    cases: Annotated[
        Path | None,
        typer.Argument(
            metavar="[CASES]",
            help="A table of Nord2000's straight roads, or the folder of ECAC Doc 29's cases.",
        ),
    ] = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only the cases of nordic, cnossos or nord2000.")
    ] = None,
) -> None:
    """Run the methods' published test cases on this installation."""
    from mapping.api.verify import verify

    rows = verify(method, cases)
    if figures := [row for row in rows if row.quantity]:
        _print_figures(figures)
    if paths := [row for row in rows if not row.quantity]:
        _print_paths(paths)
    raise typer.Exit(0 if all(row.passed for row in rows) else 1)


def _print_figures(rows: "list[CaseComparison]") -> None:
    typer.echo(
        f"{'case':<14}{'figure':<20}{'published':>12}{'calculated':>12}{'difference':>12}{'allowed':>9}"
    )
    for row in rows:
        found = "missing" if row.calculated is None else f"{row.calculated:.3f}"
        typer.echo(
            f"{row.case:<14}{row.quantity:<20}{row.published:>12.3f}{found:>12}{row.level_difference:>12.3f}"
            f"{row.tolerance:>9g}  {'ok' if row.passed else 'FAILED'}"
        )
    if not (levels := [row for row in rows if row.quantity.startswith("SEL")]):
        typer.echo(f"Nord2000: {sum(row.passed for row in rows)} of {len(rows)} within their tolerance.")
        return
    typer.echo(
        f"ECAC Doc 29: {sum(row.passed for row in levels)} of {len(levels)} levels within 0.01 dB, and "
        f"{sum(row.passed for row in rows)} of {len(rows)} figures in all within their tolerance."
    )


def _print_paths(rows: "list[CaseComparison]") -> None:
    from mapping.verification.comparison import LEVEL_TOLERANCE, TERM_TOLERANCE

    typer.echo(
        f"{'case':<12}{'source':<9}{'path':<13}{'published':>10}{'calculated':>12}"
        f"{'worst band':>12}{'worst term':>12}"
    )
    for row in rows:
        path = ("reflected" if row.order else "direct") if row.source else "total"
        path = f"{row.side or path} {row.condition[:1].upper()}"
        level = "missing" if row.calculated is None else f"{row.calculated:.2f}"
        term = f"{row.term_difference:.2f}" if row.source and not row.condition else ""
        differences = f"{row.level_difference:>12.2f}{term:>12}"
        verdict = "ok" if row.passed else "FAILED"
        typer.echo(
            f"{row.case:<12}{row.source:<9}{path:<13}{row.published:>10.2f}{level:>12}"
            f"{differences}  {verdict}"
        )
    if tighter := [row.tolerance for row in rows if row.tolerance < LEVEL_TOLERANCE]:
        typer.echo(f"The {len(tighter)} rows of road and railway emission must be within {tighter[0]} dB.")
    passed = sum(row.passed for row in rows)
    typer.echo(
        f"{passed} of {len(rows)} within {LEVEL_TOLERANCE} dB in each band "
        f"and {TERM_TOLERANCE} dB in each term."
    )
