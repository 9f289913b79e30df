"""The PDF's account of the data, and its warnings."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path

from reportlab.platypus import Flowable

from mapping.denmark.numbers import number
from mapping.errors import Problem
from mapping.inputs.account import COUNTS, GIVEN_TWICE, IN_BOTH, NO_BUILDING, NO_GEOMETRY, NO_HEIGHT
from mapping.noisemap.account import Account
from mapping.reports.pdf.typography import table, text

_REASONS = {
    NO_GEOMETRY: "uden geometri",
    NO_HEIGHT: "højde 0",
    GIVEN_TWICE: "angivet to gange",
    IN_BOTH: "indgår også i bygningernes egne tal",
    NO_BUILDING: "ingen beboelsesbygning på stedet",
}
_MOST_WARNINGS = 100


def warning_count(warnings: Sequence[Problem]) -> Iterator[Flowable]:
    if warnings:
        count = "1 advarsel" if len(warnings) == 1 else f"{len(warnings)} advarsler"
        yield text(f"Kortlægningen har {count}, som kan påvirke resultatet. Se afsnit 6.", "missing")


def account_section(account: Account) -> Iterator[Flowable]:
    yield text("5. Regnskab for data", "heading")
    if account.files:
        rows = [
            [
                one.layer,
                one.file,
                ", ".join(f"{_REASONS[reason]}: {number(count)}" for reason, count in one.left_out.items()),
                *map(number, (one.in_file, one.read, one.used, one.in_file - one.used)),
            ]
            for one in account.files
        ]
        header = ["Lag", "Fil", "Udeladt fordi", "I filen", "Læst", "Anvendt", "Udeladt"]
        yield table(header, rows, [1.8, 3.4, 2.4, 1.1, 1.1, 1.1, 1.1], 3)
    people = [account.people[name] for name in COUNTS]
    if not any(one.given for one in people):
        yield text("Der er ikke angivet boliger eller beboere.")
        return
    rows = [["Angivet i filerne", *(number(one.given) for one in people)]]
    for reason in dict.fromkeys(reason for one in people for reason in one.left_out):
        rows.append(
            [f"Fratrukket: {_REASONS[reason]}", *(number(one.left_out.get(reason, 0)) for one in people)]
        )
    rows.append(["Placeret i bygninger", *(number(one.placed) for one in people)])
    yield text("Boliger og beboere", "subheading")
    yield table(["", "Boliger", "Beboere"], rows, [6, 1.5, 1.5], 1)
    rows = [
        [code, *(f"{number(a)} / {number(b)}" for a, b in zip(*map(astuple, both.values()), strict=True))]
        for code, both in account.classes.items()
    ]
    header = ["Klasse", "Talt med", "Uden for klassens område", "Under laveste interval", "Uden for kortet"]
    yield table(header, rows, [1, 2, 2.4, 2.2, 2], 1)
    yield text("Boliger / beboere. Hver række giver det placerede antal, bortset fra afrunding.", "note")


def warnings_section(warnings: Sequence[Problem], folder: Path) -> Iterator[Flowable]:
    """Files are named from the project's `folder`, as the document leaves the authority."""
    yield text("6. Advarsler", "heading")
    if not warnings:
        yield text("Programmet gav ingen advarsler.")
        return
    yield text(
        "Disse forhold kan ændre et niveau med 1 dB eller et antal med 1 %. Teksten er programmets egen."
    )
    for warning in warnings[:_MOST_WARNINGS]:
        said = str(Problem(warning.message, "", warning.file, warning.feature, warning.column))
        yield text(said.replace(f"{folder}{os.sep}", ""), "bullet")
    if len(warnings) > _MOST_WARNINGS:
        yield text(f"De øvrige {len(warnings) - _MOST_WARNINGS} står i run.json.")
