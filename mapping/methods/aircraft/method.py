"""The method as the rest of the program sees it."""

from mapping.acoustics.kinds import AIRCRAFT
from mapping.methods.aircraft.description import describe
from mapping.methods.aircraft.emission import Doc29Flights
from mapping.methods.aircraft.exposure import exposure_at
from mapping.methods.model import FlightFormulas, Method

DOC29 = Method(
    name="doc29",
    title="ECAC Doc 29",
    rules=1,
    describe=describe,
    kinds={AIRCRAFT: FlightFormulas(source_model=Doc29Flights, exposure=exposure_at)},
)
