"""The octave and third-octave bands, in Hz, and their A-weights."""

import numpy as np

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)

THIRDS = tuple(10 ** (n / 10) for n in range(14, 41))
"""The third-octave bands from 25 Hz to 10 kHz, by their exact frequencies."""

NOMINAL_THIRDS = (
    *(25, 31.5, 40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800),
    *(1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10_000),
)

THIRDS_BY_OCTAVE = (*(tuple(range(first, 27, 3)) for first in (3, 4, 5)), (0, 1, 2, 2, 2, 2, 2, 2))
"""Rows of places in `THIRDS`: each octave's lower, middle and upper third, and then the three below."""

THIRD_A_WEIGHTS = np.array(
    [
        *(-44.7, -39.4, -34.6, -30.2, -26.2, -22.5, -19.1, -16.1, -13.4, -10.9, -8.6, -6.6, -4.8, -3.2),
        *(-1.9, -0.8, 0.0, 0.6, 1.0, 1.2, 1.3, 1.2, 1.0, 0.5, -0.1, -1.1, -2.5),
    ]
)
"""In dB (IEC 61672-1)."""

OCTAVE_A_WEIGHTS = THIRD_A_WEIGHTS[list(THIRDS_BY_OCTAVE[1])]
