"""The obstacle that an edge belongs to at some height. Two share a part only if one holds the other."""

from mapping.kernel.arrays import Records
from mapping.kernel.jit import inline
from mapping.kernel.lanes import Lanes, bits, gather, where


@inline
def joined_above(bodies: Records, body: Lanes, elevation: Lanes) -> Lanes:
    """With all that is joined to each through parts whose tops are above the elevation. NaN joins nothing."""
    while True:
        climbs = gather(bodies["up_top"], body) > elevation
        if not bits(climbs):
            return body
        jumps = gather(bodies["jump_top"], body) > elevation
        body -= where(jumps, gather(bodies["jump"], body), where(climbs, gather(bodies["up"], body), 0))


@inline
def holds(body: Lanes, size: Lanes, other: Lanes) -> Lanes:
    return (other >= body) & (other < body + size)
