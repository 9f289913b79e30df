"""Nord2000's terrain effect, step by step in numpy, with no short cuts. It shares no code with the kernel.

Arrays run over the 27 bands. Points are complex numbers, x + iz.
"""

from cmath import phase
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product
from math import acos, asinh, atan, cos, floor, hypot, inf, log, log10, pi, sin, sqrt, tan
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import RegularGridInterpolator
from scipy.special import wofz

import mapping

LG = np.arange(14, 41) / 10
F = 10**LG
OMEGA = 2 * pi * F
_TABLE = pd.read_csv(Path(mapping.__file__).parent / "methods/nord2000/data/scattering.csv", comment="#")
SCATTERING = {
    name: RegularGridInterpolator((np.arange(5, 41, 5), np.arange(10, 101, 10)), rows.iloc[:, 2:].to_numpy())
    for name, rows in _TABLE.groupby("table")
}


@dataclass(frozen=True)
class Air:
    A: float = 0
    B: float = 0
    z0: float = 0.025
    T: float = 281.15
    cv2: float = 0.12
    ct2: float = 0.008
    gust: float = 0

    @property
    def C(self):
        return 20.05 * sqrt(self.T)

    @property
    def wavelength(self):
        return self.C / F

    def lin(self, h1, h2, s=1):
        a, b = sorted((max(h1, 5 * self.z0), max(h2, 5 * self.z0)))
        m = (a + b) / 2
        z0 = self.z0
        if b - a < 0.01:
            a, b = m - 0.005, m + 0.005
        g = s * (self.A * log((b + z0) / (a + z0)) / (b - a) + self.B)
        rise = (b + z0) * log(b / z0 + 1) - (a + z0) * log(a / z0 + 1)
        mean = self.C + self.A * (rise / (b - a) - 1) + self.B * m
        c0 = mean - g * m
        return (0, self.C, mean) if abs(g / c0) < 1e-6 else (g / c0, c0, mean)

    def curvature(self, d):
        near = np.sign(self.A) * 8 / d * sqrt(abs(self.A) / (2 * pi * self.C))
        return near + self.B / hypot(self.C, self.B * d / 2)


CLASSES = {"M8": Air(-0.4), "M13": Air(), "M18": Air(0.4), "M24": Air(1.0, 0.04)}


def ramp(x, a, b):
    return np.clip((x - a) / (b - a), 0, 1)


def sinc(x):
    return np.where(x < pi, np.sinc(x / pi), 0)


def impedance(sigma):
    return 1 + 9.08 * (F / sigma) ** -0.75 + 11.9j * (F / sigma) ** -0.73


def plane(sigma, psi):
    return (np.sin(psi) - 1 / impedance(sigma)) / (np.sin(psi) + 1 / impedance(sigma))


def spherical(sigma, tau, psi):
    rho = (1 + 1j) / 2 * np.sqrt(OMEGA * tau) * (np.sin(psi) + 1 / impedance(sigma))
    return plane(sigma, psi) + (1 - plane(sigma, psi)) * (1 + 1j * sqrt(pi) * rho * wofz(rho))


def incoherent(sigma):
    x, y = impedance(sigma).real, impedance(sigma).imag
    m = x * x + y * y
    inner = 1 - x / m * np.log((1 + x) ** 2 + y * y) + (x * x - y * y) / (m * y) * np.arctan(y / (1 + x))
    return np.sqrt(1 - 8 * x / m * inner)


def arc(d, z1, z2, xi, c0):
    chord = hypot(d, z2 - z1)
    if xi == 0:
        return chord, chord / c0, 0
    bend = atan(xi * d / (2 + xi * (z1 + z2)))
    n = sqrt((1 + xi * z1) * (1 + xi * z2))
    y = abs(xi) * chord / (2 * n)
    return chord * bend / sin(bend), chord * asinh(y) / (y * c0 * n), bend


def leg(air, d, z1, z2, h1, h2):
    xi, c0, _ = air.lin(h1, h2)
    return arc(max(abs(d), 0.01), z1, z2, max(xi, -0.5 / max(z1, z2, 0.01)), c0)


def bounce(d, h1, h2, xi):
    low, high = (h * (2 + xi * h) for h in sorted((h1, h2)))
    roots = np.roots([2 * xi, -3 * xi * d, xi * d * d + low + high, -low * d])
    y = min(root.real for root in roots if abs(root.imag) < 1e-6 * d and root.real > 0)
    return (y if h1 <= h2 else d - y), atan(xi * y / 2 + low / (2 * y))


def in_shadow(d, h1, h2, xi):
    return xi < 0 and d > 0.95 * sum(sqrt(max(h * (2 / -xi - h), 0)) for h in (h1, h2))


def reach(a, b, theta, delta):
    e = delta * (2 * (a + b) + delta)
    m = e + (a + b) ** 2 * sin(theta) ** 2
    k = (a - b) * e * cos(theta)
    return (np.sqrt(k * k + m * e * (e + 4 * a * b)) - k) / (2 * m)


def cover(u1, u2, s, t):
    return np.maximum(np.minimum(u2, t) - np.maximum(u1, s), 0) / (t - s)


def phase_frequency(air, d, h1, h2, sigma, alpha):
    shift = OMEGA / air.C * (hypot(d, h1 + h2) - hypot(d, h1 - h2))
    shift += np.abs(np.angle(plane(sigma, atan((h1 + h2) / d))))
    if alpha <= shift[0]:
        return 1.4 * alpha / shift[0]
    for band in range(1, 27):
        if shift[band] >= alpha:
            return LG[band - 1] + 0.1 * (alpha - shift[band - 1]) / (shift[band] - shift[band - 1])
    slope = (shift[-1] - shift[-2]) / (F[-1] - F[-2])
    return log10(min(F[-1] + (alpha - shift[-1]) / slope, 1e5)) if slope > 0 else 5


def mended(beta, source, receiver):
    t = np.clip(-receiver, 0, 2 * pi - beta)
    source = np.minimum(source + t, 2 * pi)
    return np.maximum(beta + t, source), source, np.clip(receiver, 0, source)


def wedge(angles, left, right, qs, qr, mirrors=None):
    """`left` and `right` are a length and a time. `mirrors` gives the Q of a ray that a face reflects."""
    beta, source, receiver = mended(*angles)
    rs, ts = left
    rr, tr = right
    nu = pi / beta
    tau = ts + tr
    result = 0
    thetas = source - receiver, source + receiver, 2 * beta - source - receiver, 2 * beta - source + receiver
    for n, (theta, q) in enumerate(zip(thetas, (1, qr, qs, qs * qr), strict=True)):
        a = nu * (beta + pi - theta) / 2
        lit = theta < pi
        norm = np.sqrt(nu**2 + (2 * ts * tr / tau**2 + 0.5) * np.cos(a) ** 2)
        x = np.sqrt(OMEGA * ts * tr / tau) * np.abs(np.cos(a)) / norm
        result = result + np.where(lit, -0.5, 0.5) * q * nu / norm * np.sin(a) * wofz((1 + 1j) * x)
        rn, tn = (np.sqrt(u * u + v * v - 2 * u * v * np.cos(theta)) for u, v in ((rs, rr), (ts, tr)))
        if mirrors and lit and n in (1, 2):
            one, other = (source, receiver) if n == 1 else (beta - source, beta - receiver)
            q = mirrors(tn, np.arcsin(np.clip((rs * sin(one) + rr * sin(other)) / rn, 0, 1)))
        result = result + np.where(lit, q * (rs + rr) / rn * np.exp(1j * OMEGA * (tn - tau)), 0)
    return result


@dataclass
class Pair:
    r1: object
    t1: object
    r2: object = None
    t2: object = None
    dark: object = True
    q: object = 0
    fc: object = 1
    shadow: object = 0
    ri: object = 0


def _rays(d, h1, h2, xi, c0):
    direct = arc(d, h1, h2, xi, c0)[:2]
    if in_shadow(d, h1, h2, xi):
        return *direct, *direct, 0, 1
    x, psi = bounce(d, h1, h2, xi)
    one, other = arc(x, 0, h1, xi, c0), arc(d - x, 0, h2, xi, c0)
    return *direct, one[0] + other[0], max(one[1] + other[1], direct[1]), psi, 0


def _shadow(d, h1, h2, xi, c0):
    x = d / (1 + sqrt(h2 / h1))
    k = xi * np.minimum(np.log10(F / 20) / 2, 1)
    b = (h1 * (2 + k * h1) * (d - x) + h2 * (2 + k * h2) * x) / d + k * x * (d - x)
    depth = -b / (1 + np.sqrt(np.maximum(1 + k * b, 0)))
    p = np.maximum(depth, 1e-9)
    beta = pi + np.arctan(p / x) + np.arctan(p / (d - x))
    rs = np.hypot(x, p)
    rr = np.hypot(d - x, p)
    field = wedge((beta, beta, 0), (rs, rs / c0), (rr, rr / c0), 0, 0)
    return np.where(depth > 0, 20 * np.log10(2 * d * np.abs(field) / (rs + rr)), 0)


def pair(air, d, h1, h2, sigma):
    xi, c0, mean = air.lin(h1, h2)
    s = np.ones(27)
    if sigma < 10_000 and xi != 0:
        sizes = min(d, 400), max(h1, 0.5), max(h2, 0.5)
        one, two = (phase_frequency(air, *sizes, sigma, alpha) for alpha in (pi, 2 * pi))
        low = one + log10(1 - 0.3 * ramp(air.A * log(10 / air.z0 + 1) + 10 * air.B, 1, 5))
        s = ramp(LG, low, max((low + two) / 2, low + log10(1.25)))

    def rays(air):
        found = {one: _rays(d, h1, h2, *air.lin(h1, h2, one)[:2]) for one in set(s)}
        return np.array([found[one] for one in s]).T

    r1, t1, r2, t2, psi, dark = rays(air)
    y = 5.3888 * (air.ct2 / air.T**2 + 22 / 3 * air.cv2 / mean**2) * (F / mean) ** 2
    y *= (2 * h1 * h2 / (h1 + h2)) ** (5 / 3) * d
    fc = np.where(y <= 1, np.exp(-y), np.maximum(2 - y, 0) / np.e)
    if air.gust:
        other = rays(replace(air, A=air.A + air.gust))
        fc = fc * sinc(OMEGA * np.abs(other[3] - other[1] - (t2 - t1)))
    shadow = _shadow(d, h1, h2, xi, c0) if in_shadow(d, h1, h2, xi) else 0
    return Pair(r1, t1, r2, t2, dark > 0, spherical(sigma, t2, psi), fc, shadow, incoherent(sigma))


def one_ground(air, d, h1, h2, sigma):
    p = pair(air, d, h1, h2, sigma)
    k = p.fc * sinc(0.23 * pi * F * (p.t2 - p.t1))
    ratio = p.r1 / p.r2
    coherent = np.abs(1 + k * ratio * p.q * np.exp(1j * OMEGA * (p.t2 - p.t1))) ** 2
    return 10 * np.log10(coherent + (1 - k * k) * (p.ri * ratio) ** 2) + p.shadow


def zone(air, d, h1, h2, delta, heights=None):
    """s and t; then x, ψ, a and b."""
    xi, c0, _ = air.lin(*(heights or (h1, h2)))
    xi = max(xi, -0.5 / max(h1, h2))
    if in_shadow(d, h1, h2, xi):
        x = d / (1 + sqrt(h2 / h1))
        psi = 0
        a, b = x, d - x
    else:
        x, psi = bounce(d, h1, h2, xi)
        a, b = arc(x, 0, h1, xi, c0)[0], arc(d - x, 0, h2, xi, c0)[0]
    s = np.maximum(x - reach(a, b, pi - psi, delta), 0)
    t = np.minimum(x + reach(a, b, psi, delta), d)
    return s, t, x, psi, a, b


def flat(air, d, h1, h2, places, sigmas):
    s, t, x, psi, a, b = zone(air, d, h1, h2, air.wavelength / 4)
    low, r = dict.fromkeys(sigmas, 0), dict.fromkeys(sigmas, 0)
    for (u1, u2), sigma in zip(pairwise(places), sigmas, strict=True):
        low[sigma] += cover(u1, u2, s, t)
        r[sigma] += (cover(u1, u2, s, x) + cover(u1, u2, x, t)) / 2
    p = {sigma: np.polyval([8.78, -21.95, 21.76, -10.69, 3.1, 0], one) for sigma, one in r.items()}
    j = 0
    hi = 3.9
    lo = 3.9 + log10(0.8)
    if psi:
        j = ramp(log10(tan(psi)), log10(0.005), log10(0.04))
        straight = (a + b) * cos(psi), a * sin(psi), b * sin(psi), min(sigmas)
        hi = phase_frequency(air, *straight, pi)
        alpha = pi - (1.9483 * log(max(min(straight[1:3]), 0.01)) + 18.052) * tan(psi)
        lo = min(phase_frequency(air, *straight, alpha), hi + log10(0.8))
    k = ramp(LG, lo, hi)
    return sum(
        ((1 - k) * low[one] + k * (j * r[one] + (1 - j) * p[one] / sum(p.values())))
        * one_ground(air, d, h1, h2, one)
        for one in low
    )


def over(point, one, other):
    """Along the line from `one` to `other`, and to its left."""
    return (point - one) * abs(other - one) / (other - one)


def detour(a, p, b):
    return (abs(a - p) + abs(p - b) - abs(a - b)) * (1 if over(p, a, b).imag >= 0 else -1)


def leftwards(top, point):
    return phase((top - point).conjugate())


def rightwards(top, point):
    return phase(point - top)


class Profile:
    def __init__(self, points, sigmas, hs, hr, air):
        self.p = [complex(*point) for point in points]
        self.sigmas = list(sigmas)
        self.hs = hs
        self.hr = hr
        self.air = air
        self.n = len(sigmas)
        self.S, self.R = self.p[0] + 1j * hs, self.p[-1] + 1j * hr
        self.SR, self.db, self.lam = abs(self.R - self.S), abs(self.p[-1] - self.p[0]), air.wavelength
        self.hs_square, self.hr_square = over(self.S, *self.p[:2]).imag, over(self.R, *self.p[-2:]).imag

    def based(self, point):
        return over(point, self.p[0], self.p[-1])

    def view(self, i, u, v):
        one, other = over(u, *self.p[i : i + 2]), over(v, *self.p[i : i + 2])
        first = -one.real if i else -inf
        last = abs(self.p[i + 1] - self.p[i]) - one.real if i < self.n - 1 else inf
        return max(other.real - one.real, 0.01), one.imag, other.imag, first, last

    def rise(self, point):
        return 4 / 135 * max(0, self.SR + min(abs(point - self.S), abs(point - self.R)) - 75)

    def open(self):
        x, z = np.real(self.p) - self.p[0].real, np.imag(self.p)
        run = np.diff(x)
        length = x[-1]
        m0 = run @ (z[:-1] + z[1:]) / 2
        m1 = run @ (x[:-1] * (2 * z[:-1] + z[1:]) + x[1:] * (z[:-1] + 2 * z[1:])) / 6
        slope = (12 * m1 - 6 * length * m0) / length**3
        start = complex(self.p[0].real, m0 / length - slope * length / 2)
        s, r = (over(end, start, start + 1 + 1j * slope) for end in (self.S, self.R))
        d = max(r.real - s.real, 0.01)
        h1 = max(s.imag, 0.01)
        h2 = max(r.imag, 0.01)
        level = flat(self.air, d, h1, h2, d * x / length, self.sigmas)
        off = z - start.imag - slope * x
        if np.abs(off).max() <= 1e-6:
            return level
        above = 0
        for (a, b), width in zip(pairwise(off), run, strict=True):
            above += width * (max(a + b, 0) / 2 if a * b >= 0 else max(a, b) ** 2 / (2 * abs(a - b)))
        e = hypot(d, h1 + h2 + 2 * above / length) - hypot(d, h1 + h2)
        uneven, concave = self.segments((h1, h2))
        share = ramp(e * np.minimum(F, 2000) / self.air.C, 0.03, 0.01) * ramp(concave, 1.4, 1.05)
        return share * level + (1 - share) * uneven

    def needed(self, d, o, u):
        q = hypot(d - u, o)
        delta = self.lam / 16
        k = (q - delta) ** 2
        m = o * o + d * d - u * u - k
        with np.errstate(all="ignore"):
            height = (o * m + np.sqrt(k * (m * m - 4 * u * u * (k - o * o)))) / (2 * (k - o * o))
        return np.where(q - o <= delta, inf, np.maximum(height, 0) if 0 <= u <= d else 0)

    def segments(self, heights):
        concave, weight, level = np.zeros((3, 27))
        for i, sigma in enumerate(self.sigmas):
            d, h1, h2, u1, u2 = self.view(i, self.S, self.R)
            n1, n2 = np.full(27, h1), np.full(27, h2)
            if i:
                n1 = np.minimum(self.hs_square, self.needed(d, max(h2, 0.01), u1))
            if i < self.n - 1:
                n2 = np.minimum(self.hr_square, self.needed(d, max(h1, 0.01), d - u2))
            k1, k2 = (
                np.where(h >= n - 1e-9, 1, h / np.maximum(n, 1e-12)) * (h > 0)
                for h, n in ((h1, n1), (h2, n2))
            )
            r = np.minimum(k1, k2)
            if r.any():
                h1, h2 = max(h1, 0.01), max(h2, 0.01)
                w = r * cover(u1, u2, *zone(self.air, d, h1, h2, self.lam / 16, heights)[:2])
                raised = list(zip(np.maximum(h1, n1), np.maximum(h2, n2), strict=True))
                found = {one: one_ground(self.air, d, *one, sigma) for one in set(raised)}
                level += w * [found[one][band] for band, one in enumerate(raised)]
                concave, weight = concave + w, weight + w
            ends = [self.based(point) for point in (self.S, self.R, *self.p[i : i + 2])]
            lowered = min(max(ends[2].imag, ends[3].imag), 0)
            sizes = [max(one, 0.01) for one in ((ends[1] - ends[0]).real, *np.imag(ends[:2]) - lowered)]
            span = zone(self.air, *sizes, self.lam / 16, heights)[:2]
            w = (
                (1 - r)
                * np.maximum(k1, k2)
                * cover((ends[2] - ends[0]).real, (ends[3] - ends[0]).real, *span)
            )
            for to_source in (True, False):
                if (part := w * ((k1 < k2) == to_source)).any():
                    level = level + part * self.ridge(i, to_source, sizes)
                    weight = weight + part
        level *= 2 / np.maximum(weight, 2)
        k = ramp(level, 0, -20)
        return level * (1 - k + k / np.clip(weight, 1e-30, 2)), concave

    def ridge(self, i, to_source, sizes):
        p = self.p
        sigma = self.sigmas[i]
        others, end = (range(i - 1, -1, -1), p[0]) if to_source else (range(i + 1, self.n), p[-1])
        partner = next((j for j in others if over(end, *p[j : j + 2]).imag >= -1e-9), None)
        if partner is None:
            return one_ground(self.air, *sizes, sigma)
        (e1, e2), (e3, e4) = (p[j : j + 2] for j in sorted((i, partner)))
        left, right = ((b - a).imag / (b - a).real for a, b in ((e1, e2), (e3, e4)))
        if left <= right + 1e-9:
            return one_ground(self.air, *sizes, sigma)
        x = (e3.imag - e2.imag + left * e2.real - right * e3.real) / (left - right)
        top = e3 if x >= e3.real else e2 if x <= e2.real else complex(x, e2.imag + left * (x - e2.real))
        face = rightwards(top, e4)
        beta = pi - leftwards(top, e1) - face
        if beta <= pi:
            return one_ground(self.air, *sizes, sigma)
        one, other = (
            leg(self.air, at.real, abs(at.imag), 0, abs(at.imag), self.rise(top))
            for at in (over(self.S, top, e1), over(self.R, top, e4))
        )
        angles = beta, pi - leftwards(top, self.S) - one[2] - face, rightwards(top, self.R) + other[2] - face
        opening, source, receiver = mended(*angles)
        qs, qr = (spherical(sigma, one[1] + other[1], min(at, pi / 2)) for at in (opening - source, receiver))
        field = wedge(angles, one[:2], other[:2], qs, qr, lambda tau, psi: spherical(sigma, tau, psi))
        return 20 * np.log10(np.abs(field) * self.SR / (one[0] + other[0]))

    def is_convex(self, i):
        if i in (0, self.n):
            return False
        a, b, c = self.p[i - 1 : i + 2]
        return b.imag - a.imag - (c - a).imag * (b - a).real / (c - a).real >= 1e-4

    def shape(self, i):
        left = next(j for j in range(i, -1, -1) if not self.is_convex(j))
        return left, next(j for j in range(i, self.n + 1) if not self.is_convex(j))

    def tall(self, h, a, b):
        ellipse = reach(abs(a), abs(b), pi / 2, self.lam / 2)
        return ramp(h / self.lam, 0.1, 0.3) * ramp(h / ellipse, 0.026, 0.082)

    def counts(self, i, straight, model):
        at = self.based(self.p[i])
        bent = model.bent_detour(i)
        near = np.maximum(0, 1 - np.sqrt(7.5 * max(0, -max(straight, bent)) / self.lam))
        return near * self.tall(at.imag, at.real, self.db - at.real)

    def screens(self):
        """r₁ and ΔLscreen."""
        p, S, R = self.p, self.S, self.R

        def best(detours):
            return next((i for i in detours if detours[i] >= max(detours.values()) - 1e-9), None)

        edges = [i for i in range(self.n) if self.is_convex(i) and self.based(p[i]).imag > 0]
        if (main := best({i: detour(S, p[i], R) for i in edges})) is None:
            return np.zeros(27), 0
        top = p[main]
        w1, w2 = self.shape(main)
        star = complex(top.real, max(top.imag, S.imag + (R - S).imag * (top - S).real / (R - S).real))
        others = {i: detour(S, p[i], star) if i < main else detour(star, p[i], R) for i in edges if i != main}
        single = Screens(self, [(w1, main, w2)], main)
        r1 = self.counts(main, detour(S, top, R), single)
        if not r1.any():
            return r1, 0
        level = single.level()
        for inside in (True, False):
            if (i := best({i: one for i, one in others.items() if (w1 < i < w2) == inside})) is None:
                continue
            a, b = sorted((i, main))
            shapes = [(w1, a, b), (a, b, w2)]
            if not inside:
                shapes = [(self.shape(j)[0], j, self.shape(j)[1]) for j in (a, b)]
            model = Screens(self, shapes, main)
            r = self.counts(i, others[i], model) * ramp(abs(top - p[i]) / self.lam, 0.3, 1)
            if inside:
                foot, end = (p[w1], S) if i < main else (p[w2], R)
                start = p[i] + (foot - p[i]) / abs(foot - p[i]) * abs(end - p[i])
                at = over(p[i], start, top)
                r *= self.tall(at.imag * (1 if i < main else -1), at.real, abs(top - start) - at.real)
            if r.any():
                level = r * model.level() + (1 - r) * level
        return r1, np.minimum(level, 6)

    def face(self, top, foot, far):
        t, w, g = self.p[top], self.p[foot], self.p[far]
        dw = abs(w - t)
        at = over(g, t, w)
        way = 1 if foot > top else -1
        h = at.imag * way if far != foot else 0
        dt, h = (max(at.real - dw, 0), h) if h > 0 else (abs(g - w), 0)
        length = hypot(dw + dt, h)
        psi = atan(h / (dw + dt))
        span = min(reach(0, length, psi, 0.17), dw + dt)
        result = 0
        for first, last, start, size in ((top, foot, 0, dw), (foot, far, dw, dt)):
            rows = [min(i, i + way) for i in range(first, last, way)]
            lengths = [abs(self.p[i + 1] - self.p[i]) for i in rows]
            places = start + np.cumsum([0, *lengths]) * size / (sum(lengths) or 1)
            for i, ends in zip(rows, pairwise(places), strict=True):
                q = spherical(self.sigmas[i], length / self.air.C, psi)
                result += cover(*ends, 0, span) * np.maximum(np.abs(1 + q) - 1, -0.369)
        return result

    def further_rays(self):
        air = self.air
        based = [self.based(point).imag for point in self.p]
        s = self.db * air.curvature(self.db) / 8
        run = np.diff(np.real(self.p))
        mean = run @ (np.add(based[:-1], based[1:]) / 2) / run.sum()
        highest = max(self.based(self.S).imag, self.based(self.R).imag, *based) + max(-mean, 0)
        rays = min(4 * self.db * s / highest, 100)
        if rays <= 4:
            return 0

        def energy(n):
            a = 2 * pi * air.C * s * s
            h = self.db * s / n
            c = air.C + a * log(h / air.z0 + 1)
            r = run @ [np.abs(plane(sigma, acos(air.C / c))) for sigma in self.sigmas] / run.sum()
            return 10**-0.2 * a * air.C * h * r ** (2 * n) / ((h + air.z0) * (c * c - air.C**2))

        whole = sum(energy((m - 1) // 4 + 1) for m in range(5, floor(rays) + 1))
        return whole + (rays % 1) ** 2 * energy(floor((rays - 1) / 4) + 1)

    def terrain_effect(self):
        r1, screened = self.screens()
        level = r1 * screened + (0 if (r1 == 1).all() else (1 - r1) * self.open())
        return 10 * np.log10(10 ** (level / 10) + self.further_rays())


class Screens:
    """One model. Each of the `shapes` is the numbers of a left foot, a top and a right foot."""

    def __init__(self, profile, shapes, main):
        self.profile = profile
        self.shapes = shapes
        self.main = main
        self.tops = [profile.p[top] for _, top, _ in shapes]
        self.ends = [profile.S, *self.tops, profile.R]
        self.is_thick = len(shapes) == 2 and shapes[0][2] == shapes[1][1]
        heights = [profile.hs, *map(profile.rise, self.tops), profile.hr]
        self.legs = [
            leg(profile.air, (b - a).real, a.imag, b.imag, *two)
            for (a, b), two in zip(pairwise(map(profile.based, self.ends)), pairwise(heights), strict=True)
        ]
        self.left, self.right = [], []
        for k, top in enumerate(self.tops):
            self.left.append(max(leftwards(top, end) for end in self.ends[: k + 1]) + self.legs[k][2])
            self.right.append(max(rightwards(top, end) for end in self.ends[k + 2 :]) + self.legs[k + 1][2])

    def bent_detour(self, i):
        k = [top for _, top, _ in self.shapes].index(i)
        a, b = self.legs[k][0], self.legs[k + 1][0]
        gamma = self.left[k] + self.right[k]
        return -np.sign(gamma) * (a + b - sqrt(a * a + b * b + 2 * a * b * cos(gamma)))

    def faces(self):
        profile = self.profile
        w1, a, inner_a = self.shapes[0]
        inner_b, b, w2 = self.shapes[-1]
        first, last = profile.face(a, w1, 0), profile.face(b, w2, profile.n)
        p = profile.p
        if a == b:
            return [(first, last)]
        j = ramp(abs(p[b] - p[a]) / profile.db, 0.8, 0.2)
        if self.is_thick:
            roof = j + (1 - j) * profile.face(a, b, b)
            return [(first, roof), (roof, last)]
        line = [p[a].real, p[inner_a].real, p[inner_b].real, p[b].real]
        for k, i in ((1, inner_a), (2, inner_b)):
            line[k] += 1j * min(p[i].imag - np.interp(p[i].real, line[::3], [p[a].imag, p[b].imag]), 0)
        k = j * ramp(np.abs(np.diff(line)).sum() / (line[3] - line[0]) - 1, 0.00382, 0)
        inner = (k / 2 + (1 - k) * profile.face(*ends) for ends in ((a, inner_a, b), (b, inner_b, a)))
        return [(first, next(inner)), (next(inner), last)]

    def pressure(self, faces, lengths, times, left, right):
        result = np.exp(1j * OMEGA * sum(times)) / sum(lengths) / (1 + self.is_thick)
        p = self.profile.p
        for k, (w1, top, w2) in enumerate(self.shapes):
            face = rightwards(p[top], p[w2])
            angles = pi - leftwards(p[top], p[w1]) - face, pi - left[k] - face, right[k] - face
            sides = slice(k, k + 1), slice(k + 1, k + 2)
            if top == self.main:
                sides = slice(k + 1), slice(k + 1, None)
            result *= wedge(angles, *((sum(lengths[side]), sum(times[side])) for side in sides), *faces[k])
        return result

    def region(self, k):
        """Its wQ, and each segment's share, pair and two elevations."""
        profile = self.profile
        u = self.ends[k]
        v = self.ends[k + 1]
        last = k == len(self.tops)
        rows = range(self.shapes[k - 1][2] if k else 0, profile.n if last else self.shapes[k][0])
        m = min(0.0005 * (v - u).real, 0.2)
        found = []
        for i in rows:
            d, h1, h2, u1, u2 = profile.view(i, u, v)
            fade = ramp(h1, 0, m if k else min(m, profile.hs_square))
            fade *= ramp(h2, 0, min(m, profile.hr_square) if last else m)
            if not fade:
                continue
            a, b = profile.p[i : i + 2]
            images = [a + over(end, a, b).conjugate() * (b - a) / abs(b - a) for end in (u, v)]
            h1, h2 = max(h1, 0.01), max(h2, 0.01)
            s, t, x, psi, *_ = zone(profile.air, d, h1, h2, profile.lam / 16)
            if not (w := fade * cover(u1, u2, s, t)).any():
                continue
            rays = pair(profile.air, d, h1, h2, profile.sigmas[i])
            turn = np.where(rays.dark | (psi == 0), inf, psi + atan((h1 + h2) / d))
            at_v = leftwards(v, images[0]) + turn - 2 * atan(h2 / (d - x))
            found.append((w, rays, at_v, rightwards(u, images[1]) + turn - 2 * atan(h1 / x)))
        whole = sum((one[0] for one in found), np.zeros(27))
        choices = [(w / np.maximum(whole, 1e-300), *rest) for w, *rest in found]
        if not whole.all():
            choices.append((whole == 0, Pair(*self.legs[k][:2]), inf, inf))
        power = 3 if len(self.tops) == 2 and not self.is_thick else 2
        return np.minimum(whole, 1) ** power, choices

    def ground(self, faces):
        weights, regions = zip(*map(self.region, range(len(self.legs))), strict=True)
        level = np.zeros(27)
        for choice in product(*regions):
            share = np.prod([one[0] for one in choice], axis=0)
            pairs = [one[1] for one in choice]
            if not share.any():
                continue

            def pressure(chosen, choice=choice, pairs=pairs):
                lengths = [one.r2 if k in chosen else one.r1 for k, one in enumerate(pairs)]
                times = [one.t2 if k in chosen else one.t1 for k, one in enumerate(pairs)]
                left = [np.minimum(e, choice[k][2]) if k in chosen else e for k, e in enumerate(self.left)]
                right = [
                    np.minimum(e, choice[k][3]) if k in chosen else e for k, e in enumerate(self.right, 1)
                ]
                return self.pressure(faces, lengths, times, left, right)

            direct = pressure(())
            coherent = 1
            rest = 0
            reflecting = [k for k, one in enumerate(pairs) if one.r2 is not None]
            for chosen in (some for size in (1, 2, 3) for some in combinations(reflecting, size)):
                g = pressure(chosen) / direct
                k = sinc(0.23 * pi * F * sum(pairs[j].t2 - pairs[j].t1 for j in chosen))
                q = ri = 1
                for j in chosen:
                    g = g * weights[j]
                    k = k * pairs[j].fc
                    q = q * pairs[j].q
                    ri = ri * pairs[j].ri
                coherent = coherent + k * g * q
                rest = rest + (1 - k * k) * np.abs(g * ri) ** 2
            level += share * (10 * np.log10(np.abs(coherent) ** 2 + rest) + sum(one.shadow for one in pairs))
        return level

    def scattered(self):
        air = self.profile.air
        eL = self.left[0]
        eR = self.right[-1]
        s = self.tops[0] + self.legs[0][0] * complex(-cos(eL), sin(eL))
        r = self.tops[-1] + self.legs[-1][0] * complex(cos(eR), sin(eR))
        first, last = over(self.tops[0], s, r), over(self.tops[-1], s, r)
        length = abs(r - s)
        if min(first.imag, last.imag) <= 0:
            return 0
        ka, kb = first.imag / max(first.real, 0.01), last.imag / max(length - last.real, 0.01)
        r1 = length * kb / (ka + kb)
        h = ka * r1
        f0 = air.C / (2 * sin((atan(ka) + atan(kb)) / 2))
        wind, temperature = (
            max(
                a / 40 * 10 ** (table((np.clip(40 * h / a, 5, 40), np.clip(40 * b / a, 10, 100))) / 10)
                for a, b in ((r1, length - r1), (length - r1, r1))
            )
            for table in (SCATTERING["wind"], SCATTERING["temperature"])
        )
        shape = (F / 2000) ** (1 / 3) * (np.minimum(F / f0, 1) * np.minimum(2 * F / f0, 1)) ** 1.5
        return 10 * (air.cv2 * wind + air.ct2 * temperature) * shape

    def level(self):
        faces = self.faces()
        lengths, times, _ = zip(*self.legs, strict=True)
        free = np.abs(self.pressure(faces, lengths, times, self.left, self.right)) * self.profile.SR
        ground = 10 ** (self.ground(faces) / 10)
        return 10 * np.log10(free**2 * ground + self.scattered() * np.maximum(np.sqrt(ground), 1))


def terrain_effect(points, sigmas, hs, hr, air):
    return Profile(points, sigmas, hs, hr, air).terrain_effect()
