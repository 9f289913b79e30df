"""What the steps of the sweep share."""

from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Records, Singles
from mapping.paths.model import MAX_ORDER
from mapping.paths.sections.section import Section
from mapping.paths.sections.site import Site
from mapping.paths.sweep.rounds import Aim

ORDERS = MAX_ORDER + 1

SECTORS = 16
"""A fan's strata of directions. Each is sampled independently, so that the variance can be estimated."""

LISTENER = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y")],
        ("elevation", "f8", 2),
        ("density", "f8", 2),  # at each height: how many paths one fan takes for a unit of energy
        ("climb", "f8"),  # the steepest slope up to a far source
        ("random", "u8"),  # the state of its random numbers
        *[(name, "f8", ORDERS) for name in ("next_path", "next_fork", "next_leg")],  # see `sampler`
        ("heights", "i8"),  # 1 or 2
        ("wall", "i8"),  # as in `RECEIVER`
        ("is_calm", "i8"),  # in a dense town
        ("sector", "i8"),
        ("sign", "i8"),  # 1 in a round's first fan, and −1 in its second
        ("work", "f8"),  # done for this receiver, in units of one border crossed
        ("own_paths", "i8"),  # taken for this receiver
        ("paths", "i8"),  # taken for all receivers
    ],
    align=True,
)
"""The receiver that is being swept."""

SAMPLE = np.dtype(
    [
        ("weathers", "f4", 8),  # what each of four is guessed to bring to the first height, and to the second
        ("shifts", "f8", 3),  # random, for a method that draws among a path's levels
        ("drawn", "i8", (2, ORDERS)),  # how many of those it has drawn, by height and order
        ("worth", "f8"),  # the path's importance, in samples
        ("elevation", "f8"),  # of the receiver
        *[(name, "i8") for name in ("line", "height", "is_new", "is_explained")],
    ],
    align=True,
)
"""The path that a method is asked about. It `is_new` unless it has just been asked for the other height."""


class Fan(NamedTuple):
    """How to sweep."""

    aim: Aim
    half_width: float
    """Of a ray's wedge, for each metre of its length."""
    reach: float
    """No path is longer, in plan."""
    order: int
    headroom: float
    """A wall reflects some sound up to this height above its top."""
    levels: float
    """A method that draws among a path's levels takes so many for each sample that the path is worth."""
    least_rays: float
    """Every direct path is taken as often as by so many evenly spread rays, however faint it is."""
    seed: int
    """With a receiver's place, it decides all the random numbers there."""


class Horizon(NamedTuple):
    """The walls round a receiver, by bin of directions."""

    covered: Records
    """A bit for each 64th of the bin that has a wall in it."""
    distance: Singles
    top: Singles
    """Of its wall; of the furthest and the least steep, if it takes several to cover it."""
    throughput: Singles
    """[height, bin]: of what lies behind, as the root of the mean square over the bin."""


class Panorama(NamedTuple):
    """The importance of each direction and distance at a receiver, as energy for each radian."""

    horizon: Horizon
    direct: Singles
    """[ring, bin]: of the direct paths from that ring on, with nothing in the way."""
    seen: Singles
    """[bin]: the part of that which lies before the horizon."""
    power: Floats
    """[all or seen, ring]: of the lines in each ring."""
    reflected: Floats
    """[in the open or within the horizon, order, ring]: of all that a leg can lead to, but a direct path."""
    openness: Floats
    """[ring]: about how much of the lines behind the horizon a reflected path can reach."""
    cumulative: Floats
    """A fan's rays up to each bin."""


class Tally(NamedTuple):
    """What has been found at one receiver. Each round's energies are weighted by its density."""

    periods: Floats
    """[height, period]"""
    weights: Floats
    """At each height: the sum of the fans' densities."""
    differences: Floats
    """[sector, class]: this round's first fan less its second."""
    squares: Floats
    """[class]: the sum of the squares of those differences, over all rounds."""
    features: Singles
    """[feature, 16]: the day's bands at the first height, and then the four classes."""
    touched: Records
    """The features that have any, after their count."""
    traced: Records
    """As many paths as there is room for."""
    counts: Records
    """Of the touched features, of the traced paths, and of the shares."""


class Output(NamedTuple):
    periods: Floats
    """[receiver, height, period]"""
    errors: Floats
    """[receiver, class]: the estimated standard error, in dB."""
    listed: Records
    """Whether each receiver's shares are wanted."""
    shares: Records


class Sweep(NamedTuple):
    site: Site
    fan: Fan
    importance: Records
    section: Section
    listener: Records
    sample: Records
    """One record each."""
    panorama: Panorama
    tally: Tally
    output: Output
