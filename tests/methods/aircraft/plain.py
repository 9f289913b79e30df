"""Doc 29's level of one segment, written straight from its equations, in double precision."""

from bisect import bisect_left
from math import atan, atan2, cos, degrees, exp, hypot, log, log10, pi, radians, sin, sqrt

FEET = (200, 400, 630, 1000, 2000, 4000, 6300, 10000, 16000, 25000)
REFERENCE_SPEED = 160 * 1852 / 3600
MOUNTINGS = {"WING": (0.0039, 0.062, 0.8786), "FUSELAGE": (0.1225, 0.329, 1)}
TURBOPROP = (-34643.898, 30722161.987, -11491573930.510, 2349285669062, -283584441904272, 20227150391251300)
TURBOPROP += (-790084471305203000, 13050687178273800000)


def linear(xs, ys, x):
    at = min(max(bisect_left(xs, x), 1), len(xs) - 1)
    return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / (xs[at] - xs[at - 1])


def table_level(powers, table, power, distance):
    logs = [log10(feet * 0.3048) for feet in FEET]
    return linear(list(powers), [linear(logs, row, log10(max(distance, 30))) for row in table], power)


def start_of_roll(psi, is_jet):
    if not is_jet:
        return sum(coefficient / psi**n for n, coefficient in enumerate(TURBOPROP))
    r = radians(psi)
    return 2329.44 - 8.0573 * psi + 11.51 * exp(r) - 3.4601 * psi / log(r) - 17403338.3 * log(r) / psi**2


def segment_level(route, first, second, x, y):
    """A node is x, y, z, speed, power and bank."""
    x1, y1, z1, v1, p1, bank1 = first
    x2, y2, z2, v2, p2, bank2 = second
    is_roll = z1 == z2 == 0
    z1 = max(z1, 1)
    z2 = max(z2, 1)
    ground = hypot(x2 - x1, y2 - y1)
    length = hypot(ground, z2 - z1)
    gamma = atan2(z2 - z1, ground)
    ahead = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ground
    left = ((y - y1) * (x2 - x1) - (x - x1) * (y2 - y1)) / ground
    q = ahead * cos(gamma) - z1 * sin(gamma)
    side = abs(left)
    behind = 0
    if is_roll and route.operation == "departure" and q < 0:
        q = 0
        side = hypot(x - x1, y - y1)
        behind = start_of_roll(degrees(atan2(abs(left), ahead)), route.aircraft.is_jet) * min(1, 762 / side)
    if is_roll and route.operation == "arrival" and q > length:
        q = length
        side = hypot(x - x2, y - y2)
    f = min(max(q / length, 0), 1)
    at_foot = (z1 + q * sin(gamma)) / cos(gamma)
    nearest = (z1 + f * (z2 - z1)) / cos(gamma)
    bank = bank1 + f * (bank2 - bank1)
    beta = degrees(atan2(nearest, side))
    phi = max(0, atan2(at_foot, side) + (-bank if left > 0 else bank))
    power = sqrt(p1**2 + f * (p2**2 - p1**2))
    speed = (v1 + v2) / 2 if is_roll else sqrt(v1**2 + f * (v2**2 - v1**2))
    powers, *tables = route.curves
    exposure, loudest = (table_level(powers, table, power, hypot(side, at_foot)) for table in tables)
    level = exposure + 10 * log10(REFERENCE_SPEED / speed) + behind
    if route.aircraft.mounting in MOUNTINGS:
        a, b, c = MOUNTINGS[route.aircraft.mounting]
        level += 10 * log10(
            (a * cos(phi) ** 2 + sin(phi) ** 2) ** b / (c * sin(2 * phi) ** 2 + cos(2 * phi) ** 2)
        )
    if beta <= 50:
        factor = 1.089 * (1 - exp(-0.00274 * side)) if side <= 914 else 1
        level -= factor * (1.137 - 0.0229 * beta + 9.72 * exp(-0.142 * beta))
    scaled = 2 / pi * REFERENCE_SPEED * 10 ** ((exposure - loudest) / 10)
    start, end = (alpha / (1 + alpha**2) + atan(alpha) for alpha in (-q / scaled, (length - q) / scaled))
    return level + 10 * log10(max((end - start) / pi, 1e-15))


def exposure_level(route, x, y):
    """At 15 °C and sea level, as the mean over the sub-tracks."""
    energy = 0
    for track in route.tracks:
        path = route.path(track)
        nodes = list(zip(*path.xy.T, path.height, path.speed, path.power, path.bank, strict=True))
        levels = (segment_level(route, nodes[at], nodes[at + 1], x, y) for at in range(len(nodes) - 1))
        energy += track.share * sum(10 ** (level / 10) for level in levels)
    return 10 * log10(energy * 416.86 / 409.81)
