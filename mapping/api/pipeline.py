"""The whole job, from a project to its output folder."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from mapping.acoustics.kinds import KINDS, RAILWAYS, ROADS
from mapping.api.opening import open_calculator
from mapping.api.orders import Order
from mapping.api.strict import refuse_warnings
from mapping.delivery.problems import DeliveryInputs
from mapping.delivery.self_check import OwnLimits
from mapping.delivery.validation.findings import Finding
from mapping.errors import InputError, Problem
from mapping.files.log import LOG, RunLog
from mapping.files.staging import staged
from mapping.levels.calculator import Calculator
from mapping.levels.imported.buildings import imported_levels
from mapping.levels.imported.grid_files import alike
from mapping.levels.map.limits import job_problems
from mapping.levels.map.self_check import check_notices
from mapping.levels.model import Calculation
from mapping.noisemap import assemble, stored
from mapping.noisemap.account import Account, account_of, cut_off_notices
from mapping.noisemap.borders import road_area
from mapping.permits.screening import screening_for_delivery, screening_notices
from mapping.project import Project
from mapping.project.delivery import Authority
from mapping.reports.framing import Caption
from mapping.reports.pdf.description import Subject
from mapping.reports.run_record import Steps, checksums, finished, run_record
from mapping.reports.views import VIEWS, write_views
from mapping.version import __version__


@dataclass(frozen=True)
class RunResult:
    folder: Path
    exposure: pd.DataFrame
    """The rows of the exposure tables, with their columns in lower case."""
    notices: tuple[Problem, ...]
    """Notes and warnings."""
    findings: tuple[Finding, ...]
    """What the agency's check says of the delivery."""
    seconds: dict[str, float]
    """By step, and the `total`."""
    account: Account
    """Where each feature, dwelling and resident went."""


class _Input(NamedTuple):
    calculator: Calculator
    others: DeliveryInputs
    screened: gpd.GeoDataFrame
    notices: tuple[Problem, ...]
    checksums: dict[str, str]


def _read(project: Project, order: Order) -> _Input:
    calculator = open_calculator(project, KINDS.values())
    layers = calculator.layers
    others = order.check(project, layers)
    if problems := others.problems + job_problems(layers, project):
        raise InputError(problems)
    screened = screening_for_delivery(project, layers)
    notices = *calculator.notices(), *others.notices, *screening_notices(layers)
    sums = checksums([project.path, *layers.files, *others.files], project.path.parent)
    return _Input(calculator, others, screened, notices, sums)


def _map(authority: Authority, given: _Input, how: Calculation, step: Steps) -> Subject:
    calculator = given.calculator
    project = calculator.project
    layers = calculator.layers
    lines = assemble.LineEmissions(calculator.emission(ROADS), calculator.emission(RAILWAYS))
    with step("levels"):
        levels = list(calculator.maps(how))
        levels += [imported_levels(group, layers) for group in alike(given.others.grids)]
    with step("zones"):
        zones = assemble.draw_zones(levels, given.screened)
    with step("exposure"):
        noise_map, counted = assemble.count(project, layers, lines, levels, zones)
        account = account_of(project, layers, noise_map)
    checked = check_notices(levels, project.map.accuracy)
    notices = *given.notices, *checked, *counted, *cut_off_notices(project, noise_map, account)
    return Subject(
        project,
        authority,
        layers,
        lines,
        given.others,
        given.screened,
        levels,
        noise_map,
        how.exact,
        account,
        notices,
    )


def _write(folder: Path, order: Order, subject: Subject, views: bool, strict: bool, step: Steps) -> Subject:
    """Gives the subject with the notices that writing adds."""
    with step("delivery"):
        written = order.write(folder / stored.DELIVERY, subject)
    subject = replace(subject, notices=(*subject.notices, *written))
    refuse_warnings(subject.notices, strict)
    with step("pdf"):
        order.describe(folder / stored.DELIVERY, subject)
    with step("results"):
        stored.write_results(folder, subject.noise_map)
    if views:
        with step("views"):
            caption = Caption(subject.authority.name, subject.project.map.date, __version__)
            write_views(folder, subject.noise_map, caption)
    return subject


def make_delivery(
    project: Project,
    authority: Authority,
    order: Order,
    out: Path,
    how: Calculation,
    views: bool,
    log: RunLog,
    strict: bool,
) -> RunResult:
    step = Steps(how.progress)
    with step("reading"):
        given = _read(project, order)
        refuse_warnings(given.notices, strict)
    with staged(out) as staging:
        log.keep_in(staging.work)
        staging.refuse_to_overwrite([LOG, stored.RECORD, stored.GEOPACKAGE, *(VIEWS if views else ())])
        subject = _map(authority, given, replace(how, tile_folder=staging.tiles), step)
        subject = _write(staging.folder, order, subject, views, strict, step)
        noise_map = subject.noise_map
        notices = tuple(subject.notices)
        account = subject.account
        record = run_record(project, noise_map, subject.levels, notices, how.exact) | {
            "account": asdict(account)
        }
        exposure = noise_map.exposure
        within_extent = list(noise_map.methods) if project.map.extent else []
        limits = OwnLimits(within_extent, road_area(noise_map.zones, subject.layers, authority.code))
        del noise_map, subject  # a city's source shares are gigabytes, and the check needs room
        with step("validation"):
            findings = order.validate(staging.folder / stored.DELIVERY, out, limits)
        seconds = step.timings()
        record = finished(record, findings) | {"inputs": given.checksums, "timings": seconds}
        stored.write_record(staging.folder, record)
        log.move_to(staging.folder)
        staging.publish()
    return RunResult(out, exposure, notices, findings, seconds, account)
