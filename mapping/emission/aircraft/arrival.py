"""An arrival's profile from its procedural steps, in feet, knots and pounds (Doc 29, B-40 to B-76)."""

from math import cos, isnan, radians, sin, sqrt, tan

from mapping.emission.aircraft.model import Aircraft, ArrivalStep, CannotFly, given
from mapping.emission.aircraft.performance import (
    FEET_A_KNOT,
    GRAVITY,
    IDLE,
    TABLES_WIND,
    Air,
    FlightState,
    between,
    rated_thrust,
    transition,
)

_AIRBORNE = [f"{way}{how}" for way in ("DESCEND", "LEVEL") for how in ("", "-DECEL", "-IDLE")]


def _angle(step: ArrivalStep) -> float:
    if step.kind.startswith("LEVEL"):
        return 0
    if step.angle >= 45:
        raise CannotFly(f"it descends at {step.angle:g}°")
    return radians(given(step.angle, "descent angle"))


def _is_idle(step: ArrivalStep) -> bool:
    return step.kind.endswith("IDLE")


class Arrival:
    """Starts from touchdown. `approach` works backwards from there, and `brake` forwards."""

    def __init__(self, aircraft: Aircraft, air: Air, last: ArrivalStep, land: ArrivalStep) -> None:
        self._aircraft = aircraft
        self._air = air
        self._weight = 0.9 * given(aircraft.landing_weight, "landing weight")
        self._next = land
        self._speed = given(aircraft.flap("arrival", land.flap).d, "flap's D") * sqrt(self._weight)
        self._roll = given(land.roll, "touchdown roll")
        thrust = self._steady_thrust(land, _angle(last), 0, self._speed)
        self.points = [FlightState(0, 0, air.true_speed(self._speed, 0), thrust)]

    def _drag(self, step: ArrivalStep) -> float:
        return given(self._aircraft.flap("arrival", step.flap).r, "flap's R")

    def _share_of_weight(self, height: float) -> float:
        """Q = W/(δ·N)"""
        return self._weight / (self._air.delta(height) * given(self._aircraft.engines, "number of engines"))

    def _steady_thrust(self, step: ArrivalStep, angle: float, height: float, speed: float) -> float:
        """Q·[R − sin γ/1.03 + 1.03 sin γ·(w − 8)/Vc] (B-40, B-48, B-62, B-76)"""
        wind = 1.03 * sin(angle) * (self._air.wind - TABLES_WIND) / speed
        return self._share_of_weight(height) * (self._drag(step) - sin(angle) / 1.03 + wind)

    def approach(self, step: ArrivalStep) -> None:
        if step.kind not in _AIRBORNE:
            raise CannotFly(f'"{step.kind}" is no type of step before Land')
        air = self._air
        end = self.points[0]
        angle = _angle(step)
        height = given(step.height, "start altitude")
        speed = self._speed if isnan(step.speed) else given(step.speed, "start speed")
        length = (height - end.height) / tan(angle) if angle else step.distance
        if not length > 0:
            raise CannotFly("it has no length")
        true = air.true_speed(speed, height)
        if _is_idle(step):
            thrust = rated_thrust(self._aircraft, IDLE, air, height, speed)
        elif step.kind.endswith("DECEL"):  # B-41, B-63
            lost = FEET_A_KNOT**2 * ((end.speed - air.wind) ** 2 - (true - air.wind) ** 2)
            forces = self._drag(step) * cos(angle) - sin(angle) + lost * cos(angle) / (2 * length * GRAVITY)
            thrust = self._share_of_weight(height) * forces
        else:
            thrust = self._steady_thrust(step, angle, height, speed)
        start = FlightState(end.distance - length, height, true, thrust)
        self.points[:0] = [start, *self._change(step, start, end)]
        self._next = step
        self._speed = speed

    def _change(self, step: ArrivalStep, start: FlightState, end: FlightState) -> list[FlightState]:
        """Where the thrust starts to change to the next step's, if it does."""
        air, after = self._air, self._next
        is_alike = (step.kind, step.flap) == (after.kind, after.flap) and _angle(step) == _angle(after)
        if is_alike or (_is_idle(step) and _is_idle(after)):
            return []
        point = between(start, end, end.distance - transition(start, end))
        if _is_idle(step):
            speed = air.calibrated_speed(point.speed, point.height)
            return [point._replace(thrust=rated_thrust(self._aircraft, IDLE, air, point.height, speed))]
        return [point._replace(thrust=start.thrust * air.delta(start.height) / air.delta(point.height))]

    def brake(self, step: ArrivalStep) -> None:
        if step.kind != "DECELERATE":
            raise CannotFly("only Decelerate can follow Land")
        if isnan(step.thrust) or not step.speed >= 0:
            raise CannotFly("its start thrust or its start speed is missing")
        distance = self.points[-1].distance + given(self._roll, "distance from the step before")
        thrust = step.thrust / 100 * given(self._aircraft.static_thrust, "static thrust")
        self.points.append(FlightState(distance, 0, self._air.true_speed(step.speed, 0), thrust))
        self._roll = step.distance
