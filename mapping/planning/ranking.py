"""Who would leave the zones if a plant or a source were quieter."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from mapping.noisemap.model import NoiseMap
from mapping.planning.exposed import Exposed
from mapping.planning.shares import energies, plants_of


@dataclass(frozen=True)
class Gain:
    """Those who leave the zones at 5 and at 10 dB less. Counts are unrounded."""

    plant: str | None
    """None in `Ranking.together`."""
    source: str | None
    """None for a whole plant."""
    people_5db: float
    people_10db: float
    dwellings_5db: float
    dwellings_10db: float
    loudest_for: float
    """The exposed people at whose most exposed façade it is the loudest."""


@dataclass(frozen=True)
class Ranking:
    """By the people who leave at 5 dB, then at 10 dB, then by `loudest_for`."""

    together: Gain
    """Every source turned down at once. Its `loudest_for` is everyone exposed."""
    plants: list[Gain]
    sources: list[Gain]


def _gains(exposed: Exposed, parts: csr_array, names: list[tuple[str | None, str | None]]) -> list[Gain]:
    """`parts` is [point, what may be turned down], and `names` gives each column's plant and source."""
    five, ten = exposed.leaving(parts, 5), exposed.leaving(parts, 10)
    figures = np.column_stack([five[:, 1], ten[:, 1], five[:, 0], ten[:, 0], exposed.loudest_for(parts)])
    gains = [Gain(*name, *row) for name, row in zip(names, figures.tolist(), strict=True)]
    return sorted(gains, key=lambda gain: (-gain.people_5db, -gain.people_10db, -gain.loudest_for))


def rank(noise_map: NoiseMap, code: str) -> Ranking:
    exposed = Exposed(noise_map, code)
    plants = plants_of(noise_map)
    by_source = energies(noise_map, code, exposed.points)
    sources = zip(plants.of_source, noise_map.sources["id"], strict=True)
    return Ranking(
        _gains(exposed, csr_array(exposed.energy[:, None]), [(None, None)])[0],
        _gains(exposed, plants.summed(by_source), [(name, None) for name in plants.names]),
        _gains(exposed, by_source, [(plants.names[plant], str(name)) for plant, name in sources]),
    )
