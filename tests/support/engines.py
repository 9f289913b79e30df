"""The engines, on layers that need not come from files."""

from mapping.acoustics.kinds import INDUSTRY, KINDS
from mapping.api.opening import open_calculator
from mapping.levels.calculator import Calculator
from mapping.levels.map.calculated import calculate_levels
from mapping.levels.model import Calculation
from mapping.project import load_project


def opened(path):
    return open_calculator(load_project(path), KINDS.values())


def engine_of(project, layers, kind=INDUSTRY):
    return Calculator(project, layers).engine(kind)


def at_receivers(engine, explain=False, incident=False):
    receivers = engine.job.layers.receivers
    return engine.at(receivers, "paths" if explain else "sources", incident) if len(receivers) else []


def map_of(engine, **how):
    return calculate_levels(engine, engine.job.kind.letter, Calculation(**how))


def first_map(path, **how):
    return next(opened(path).maps(Calculation(**how)))
