"""Figures that are well formed but hard to believe."""

from collections import defaultdict

import shapely

from mapping.acoustics.noise_classes import CLASSES, STEP, lower_level, siblings
from mapping.delivery.validation.findings import in_both, place_of
from mapping.delivery.validation.maps import MapFile
from mapping.delivery.validation.tables import Row, TableFile, is_placed
from mapping.delivery.validation.topology import Topology, wider_than
from mapping.noisemap.zones import polygons_in

PEOPLE_PER_DWELLING = (0.8, 6.0)
FEW_PEOPLE = 10
"""A count may miss `PEOPLE_PER_DWELLING` by this many people: one care home or empty house is no fault."""
AREA_SHARE = 0.05
NIGHT_MARGIN = 10.0
"""Metres by which an Lnight zone may pass its Lden zone, as two grids are contoured apart."""

_PARTS = (
    ("outside-above-total", "dwel_exp", "tot_dwel"),
    ("outside-above-total", "peop_exp", "tot_peop"),
    *(
        ("optional-above-total", f"{who}_{what}", f"{who}_exp")
        for what in ("ins", "fac")
        for who in ("dwel", "peop")
    ),
)


def reported_rows(table: TableFile) -> list[Row]:
    """Those that count: placed, in one of their class's five intervals, and not repeated."""
    rows = [row for row in table.rows if is_placed(row) and not row.get("repeated")]
    return [row for row in rows if row["noise_in"] in CLASSES[row["noise_cl"]].intervals]


def check_counts(table: TableFile) -> None:
    rows = reported_rows(table)
    fewest, most = PEOPLE_PER_DWELLING
    for row in rows:
        for code, part, whole in _PARTS:
            # The totals are for Lden only, and many write 0 for Lnight.
            unused = (
                whole.startswith("tot")
                and CLASSES[row["noise_cl"]].indicator == "Lnight"
                and not row.get(whole)
            )
            if row[part] and row.get(whole) is not None and row[part] > row[whole] and not unused:
                table.findings.add(
                    code, row=row["row"], column=part, part=row[part], total=row[whole], other=whole
                )
        for homes, residents in (("tot_dwel", "tot_peop"), ("dwel_exp", "peop_exp")):
            dwellings, people = row.get(homes), row.get(residents)
            if dwellings is None or people is None:
                continue
            if not fewest * dwellings - FEW_PEOPLE <= people <= most * dwellings + FEW_PEOPLE:
                table.findings.add(
                    "people-per-dwelling",
                    row=row["row"],
                    column=residents,
                    people=people,
                    dwellings=dwellings,
                )
    counts = [row[name] for row in rows for name in ("tot_peop", "peop_exp") if row.get(name)]
    if len(set(counts)) >= 4 and not any(count % 100 for count in counts):
        table.findings.add("counts-rounded")


def check_against_maps(tables: list[TableFile], zones: dict[str, MapFile]) -> None:
    """`zones` are the whole maps, by class."""
    groups: dict[tuple[str, int], list[tuple[TableFile, Row]]] = defaultdict(list)
    for table in tables:
        for row in reported_rows(table):
            if row["noise_cl"] in zones:
                groups[row["noise_cl"], row["noise_in"]].append((table, row))
    for (code, interval), found in groups.items():
        table = found[0][0]
        rows = [row for _, row in found]
        area = areas_of(zones[code])[interval] / 1e6
        exposed = [
            (owner, row)
            for owner, row in found
            if any(row.get(name) for name in ("dwel_exp", "peop_exp", "tot_dwel", "tot_peop"))
        ]
        stated = [row.get("tot_area") for row in rows]
        noise_class = CLASSES[code]
        if exposed and not area:
            owner, row = exposed[0]
            owner.findings.add("exposed-without-zone", row=row["row"], code=code, interval=interval)
        elif (
            all(one.whole for one in tables if one.layout is table.layout)
            and None not in stated
            and (any(stated) or (noise_class.indicator == "Lden" and noise_class.at_four_metres))
        ):
            total = sum(filter(None, stated))
            if abs(total - area) > AREA_SHARE * area + 0.001 * len(rows):
                figures = {
                    "table": in_both(total, 3),
                    "zones": in_both(area, 3),
                    "code": code,
                    "interval": interval,
                }
                table.findings.add("area-mismatch", row=rows[0]["row"], column="tot_area", **figures)  # type: ignore[arg-type]


def areas_of(file: MapFile) -> dict[int, float]:
    areas = shapely.area(file.rows["geometry"].to_numpy())
    return {interval: float(areas[file.rows["noise_in"] == interval].sum()) for interval in range(1, 7)}


def check_same_zones(file: MapFile, other: MapFile) -> None:
    own, others = areas_of(file), areas_of(other)
    if any(abs(own[interval] - others[interval]) > 0.01 * others[interval] + 10 for interval in own):
        file.findings.add("formats-differ", other=other.findings.file)


def day_class_of(code: str) -> str | None:
    """The Lden class at the same height as an Lnight class."""
    night = CLASSES[code]
    days = [
        noise_class.code
        for noise_class in siblings(code)
        if noise_class.indicator == "Lden" and noise_class.height == night.height
    ]
    return days[0] if night.indicator == "Lnight" else None


def check_night(file: MapFile, night: Topology, day_file: MapFile, day: Topology) -> None:
    """Nine night hours with their 10 dB alone make Lden = Lnight + 10 + 10 lg(9/24) = Lnight + 5.7 dB."""
    for interval in sorted(night.above, reverse=True):
        allowed = day.above[interval - 1]
        shapely.prepare(allowed)
        parts = polygons_in(night.above[interval])
        suspects = shapely.MultiPolygon(list(parts[~shapely.covers(allowed, parts)]))
        if suspects.is_empty:
            continue
        outside = wider_than(polygons_in(shapely.difference(suspects, allowed)), NIGHT_MARGIN)
        for polygon in outside:
            file.findings.add(
                "night-outside-day",
                geometry=polygon,
                night=lower_level(interval),
                day=lower_level(interval) + STEP,
                area=f"{polygon.area:.0f}",
                place=place_of(shapely.point_on_surface(polygon)),
                other=day_file.findings.file,
            )
        if len(outside):
            return
