"""The limits for noise from plants, by the agency's guideline 5/1984."""

GUIDELINE_LIMITS = {
    "industrial": (70, 70, 70),
    "business": (60, 60, 60),
    "mixed": (55, 45, 40),
    "flats": (50, 45, 40),
    "houses": (45, 40, 35),
    "holiday": (40, 35, 35),
}
"""Day, evening and night, in dB."""
WITHOUT_DWELLINGS = ("industrial", "business")
MAX_ABOVE_NIGHT = 15
"""In dB: the limit of the maximum level, over the night's limit."""
PENALTY = 5.0
"""In dB, for tones or impulses."""
