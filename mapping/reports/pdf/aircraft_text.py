"""What the PDF says, in Danish, of an airport's traffic."""

from collections.abc import Iterator

import pandas as pd
from reportlab.platypus import Flowable

from mapping.acoustics.periods import MAP_HOURS
from mapping.denmark.numbers import number
from mapping.inputs.model import Layers
from mapping.reports.pdf.typography import table, text

_OPERATIONS = {"departure": "Start", "arrival": "Landing"}
_PERIODS = ["Dag", "Aften", "Nat", "I alt"]


def _movements(rows: pd.DataFrame) -> list[str]:
    sums = rows[list(MAP_HOURS)].sum().tolist()
    return [number(value, int(0 < value < 10 and value % 1 > 0)) for value in (*sums, sum(sums))]


def _profiles(rows: pd.DataFrame, operation: str) -> str:
    return "; ".join(
        f"{name} ({', '.join(sorted(set(own['stage'])))})" if operation == "departure" else str(name)
        for name, own in rows.groupby("profile")
    )


def aircraft_section(layers: Layers) -> Iterator[Flowable]:
    flights = layers.flights
    if flights.empty:
        return
    yield text("Flytrafik", "subheading")
    rows = [
        [name, _OPERATIONS[way], _profiles(own, way), *_movements(own)]
        for (name, way), own in flights.groupby(["aircraft", "operation"])
    ]
    header = ["Flytype i ANP", "Operation", "Profil (etapelængde)", *_PERIODS]
    yield table(header, [*rows, ["I alt", "", "", *_movements(flights)]], [2, 1.3, 3.5, 1, 1, 1, 1.1], 3)
    spread = dict(zip(layers.flight_tracks["id"], layers.flight_tracks["dispersion"], strict=True))
    rows = [
        [
            name,
            _OPERATIONS[way],
            spread[name] if len(layers.routes[own["route"].iloc[0]].tracks) > 1 else "ingen",
            *_movements(own),
        ]
        for (name, way), own in flights.groupby(["track", "operation"])
    ]
    yield table(["Flyvevej", "Operation", "Spredning", *_PERIODS], rows, [2, 1.3, 3.5, 1, 1, 1, 1.1], 3)
    yield text(
        "Operationer om året. Spredningen er par af afstand fra banen og standardafvigelse, i meter.", "note"
    )
    if not flights["night"].any():
        yield text("Der flyves ikke om natten, så Lnight er ikke kortlagt (afsnit B5.6).")
    yield from _stand_ins(flights[(flights["stands_for"] != "") | (flights["adjust_db"] != 0)])


def _stand_ins(flights: pd.DataFrame) -> Iterator[Flowable]:
    if flights.empty:
        yield text("Der er ikke oplyst erstatningstyper eller korrektioner af niveauerne.")
        return
    yield text("Erstatningstyper og korrektioner", "subheading")
    rows = [
        [real or "ikke oplyst", name, _OPERATIONS[way], number(change, 1), _movements(own)[-1]]
        for (real, name, way, change), own in flights.groupby(
            ["stands_for", "aircraft", "operation", "adjust_db"]
        )
    ]
    yield table(
        ["Flytype", "Beregnet som", "Operation", "Korrektion, dB", "Operationer"],
        rows,
        [3, 3, 1.5, 1.7, 1.7],
        3,
    )
