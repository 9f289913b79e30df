"""A departure's profile from its procedural steps, in feet, knots and pounds (Doc 29, B-13 to B-30)."""

from math import asin, atan, isnan, sin, sqrt, tan

from mapping.emission.aircraft.model import Aircraft, CannotFly, DepartureStep, PropellerRating, given
from mapping.emission.aircraft.performance import (
    FEET_A_KNOT,
    GRAVITY,
    TABLES_WIND,
    Air,
    FlightState,
    between,
    rated_thrust,
    transition,
)

LEAST_GRADIENT = 0.01
_MOST_TRIES = 100


def _climb_factor(calibrated: float) -> float:
    """K, for the climb into the wind and the true speed's rise with height."""
    return 1.01 if calibrated <= 200 else 0.95


class Departure:
    def __init__(self, aircraft: Aircraft, weight: float, air: Air) -> None:
        self._aircraft = aircraft
        self._weight = weight
        self._air = air
        self._engines = given(aircraft.engines, "number of engines")
        self._speed, self._rating = 0.0, ""
        """Calibrated, and in force at the last point."""
        self.points: list[FlightState] = []
        self.shallow_steps: list[float] = []
        """Those that accelerate with a gradient under `LEAST_GRADIENT`."""

    def fly(self, step: DepartureStep) -> None:
        if (step.kind == "TAKEOFF") == bool(self.points):
            raise CannotFly("Takeoff must be the first step, and only that")
        if step.kind == "TAKEOFF":
            self._take_off(step)
        elif step.kind == "CLIMB":
            self._climb(step)
        elif step.kind in ("ACCELERATE", "LEVEL-ACCELERATE"):
            self._accelerate(step)
        elif step.kind == "LEVEL":
            self._add(step, given(step.distance, "distance"), self.points[-1].height, self._speed)
        else:
            raise CannotFly(f'"{step.kind}" is no type of departure step')

    def _drag(self, step: DepartureStep) -> float:
        return given(self._aircraft.flap("departure", step.flap).r, "flap's R")

    def _thrust(self, step: DepartureStep, height: float, speed: float) -> float:
        weight = self._weight / self._air.delta(height)
        if step.kind == "LEVEL":  # B-30
            return self._drag(step) * weight / self._engines
        if step.rating == "MINIMUMTHRUST":  # B-13: a climb of 1.2 % on the one engine that is left
            if self._engines != 2:
                raise CannotFly("MinimumThrust is calculated for two engines only")
            return weight * (sin(atan(0.012)) / _climb_factor(speed) + self._drag(step))
        return rated_thrust(self._aircraft, step.rating, self._air, height, speed)

    def _spare(self, step: DepartureStep, height: float, speed: float) -> float:
        """X = N·P·δ/W − R"""
        thrust = self._engines * self._thrust(step, height, speed)
        return thrust * self._air.delta(height) / self._weight - self._drag(step)

    def _take_off(self, step: DepartureStep) -> None:
        """Vc = C√W, after B·θ·(W/δ)²/(N·P) (B-15 to B-17)."""
        air = self._air
        flap = self._aircraft.flap("departure", step.flap)
        speed = given(flap.c, "flap's C") * sqrt(self._weight)
        if speed <= max(air.wind, TABLES_WIND):
            raise CannotFly(f"it would lift off at {speed:.0f} kt, which is less than the wind")
        thrust = given(self._thrust(step, 0, speed), "thrust")
        roll = given(flap.b, "flap's B") * air.theta(0) * (self._weight / air.delta(0)) ** 2
        roll *= ((speed - air.wind) / (speed - TABLES_WIND)) ** 2 / (self._engines * thrust)
        is_propeller = isinstance(self._aircraft.ratings.get(step.rating), PropellerRating)
        self.points += [
            FlightState(0, 0, 0, thrust if is_propeller else self._thrust(step, 0, 0)),
            FlightState(roll, 0, air.true_speed(speed, 0), thrust),
        ]
        self._speed = speed
        self._rating = step.rating

    def _climb(self, step: DepartureStep) -> None:
        """γ = asin(K·X), at the middle height (B-21 to B-23)."""
        start, end = self.points[-1].height, given(step.height, "end altitude")
        speed = self._speed
        if end <= start:
            return
        sine = _climb_factor(speed) * self._spare(step, (start + end) / 2, speed)
        if sine <= 0:
            raise CannotFly("there is no thrust to spare for the climb")
        angle = asin(min(sine, 1)) * (speed - TABLES_WIND) / (speed - self._air.wind)
        if angle > 1.5:
            raise CannotFly("the climb would be vertical")
        self._add(step, (end - start) / tan(angle), end, speed)

    def _gradient(self, step: DepartureStep, spare: float, mean_speed: float) -> float:
        if step.kind == "LEVEL-ACCELERATE":
            wanted = 0.0
        elif not isnan(step.percentage):
            wanted = spare * (1 - step.percentage / 100)
        elif not isnan(step.climb_rate):
            wanted = step.climb_rate / (60 * FEET_A_KNOT * mean_speed)
        else:
            raise CannotFly("it has neither a rate of climb nor a percentage")
        gradient = min(wanted, spare - 0.02)
        if gradient < 0:
            raise CannotFly("there is too little thrust to accelerate without sinking")
        return gradient

    def _accelerate(self, step: DepartureStep) -> None:
        """The end height is found by iteration (B-24 to B-28)."""
        air = self._air
        start = self.points[-1]
        speed = given(step.speed, "end speed")
        if speed <= self._speed:
            return

        def mean_speed(height: float) -> float:
            return sqrt((start.speed**2 + air.true_speed(speed, height) ** 2) / 2)

        height = start.height + 250
        for _ in range(_MOST_TRIES):
            mean = mean_speed(height)
            middle = (start.height + height) / 2
            spare = self._spare(step, middle, air.calibrated_speed(mean, middle))
            gradient = self._gradient(step, spare, mean)
            gained = FEET_A_KNOT**2 * (air.true_speed(speed, height) ** 2 - start.speed**2)
            length = 0.95 * gained / (2 * GRAVITY * (spare - gradient))
            height, before = start.height + length * gradient / 0.95, height
            if abs(height - before) <= 1:
                break
        else:
            raise CannotFly("the height at its end does not settle")
        if gradient < LEAST_GRADIENT and step.kind == "ACCELERATE":
            self.shallow_steps.append(step.number)
        mean = mean_speed(height)
        self._add(step, length * (mean - air.wind) / (mean - TABLES_WIND), height, speed)

    def _add(self, step: DepartureStep, length: float, height: float, speed: float) -> None:
        air = self._air
        start = self.points[-1]
        thrust = self._thrust(step, height, speed)
        end = FlightState(start.distance + length, height, air.true_speed(speed, height), thrust)
        if step.rating != self._rating:
            point = between(start, end, start.distance + transition(start, end))
            there = speed if step.kind == "CLIMB" else air.calibrated_speed(point.speed, point.height)
            thrust = self._thrust(step, point.height, there)
            self.points.append(point._replace(speed=air.true_speed(there, point.height), thrust=thrust))
        self.points.append(end)
        self._speed = speed
        self._rating = step.rating
