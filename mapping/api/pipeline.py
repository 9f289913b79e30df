"""The whole job, from a project to its output folder."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from mapping.api.strict import refuse_warnings
from mapping.delivery import schema
from mapping.delivery.problems import (
    DeliveryInputs,
    delivery_notices,
    population_notices,
    read_delivery_inputs,
    require_a_subject,
)
from mapping.delivery.self_check import check_own_delivery
from mapping.delivery.validation.findings import Finding
from mapping.delivery.write import write_delivery
from mapping.errors import InputError, Problem
from mapping.files.log import LOG, RunLog
from mapping.files.staging import staged
from mapping.inputs import load_layers
from mapping.inputs.model import Layers
from mapping.levels.makers import level_makers
from mapping.levels.model import Calculation
from mapping.noisemap import assemble, stored
from mapping.noisemap.account import Account, account_of, cut_off_notices
from mapping.noisemap.borders import road_area
from mapping.permits.screening import screening_for_delivery, screening_notices
from mapping.project import Project
from mapping.project.delivery import Authority
from mapping.reports.framing import Caption
from mapping.reports.pdf.description import Subject, write_description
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
    layers: Layers
    others: DeliveryInputs
    screened: gpd.GeoDataFrame
    notices: tuple[Problem, ...]
    checksums: dict[str, str]


def _read(project: Project) -> _Input:
    layers = load_layers(project)
    others = read_delivery_inputs(project, layers)
    if problems := others.problems + require_a_subject(project, layers):
        raise InputError(problems)
    screened = screening_for_delivery(project, layers)
    notices = *layers.notices, *others.notices, *screening_notices(layers)
    notices += *population_notices(project, layers), *delivery_notices(project, layers)
    sums = checksums([project.path, *layers.files, *others.files], project.path.parent)
    return _Input(layers, others, screened, notices, sums)


def _map(project: Project, authority: Authority, given: _Input, how: Calculation, step: Steps) -> Subject:
    layers = given.layers
    levels = []
    for make_levels in level_makers(project, layers, given.others.grids):
        with step("levels"):
            levels.append(make_levels(how))
    with step("zones"):
        zones = assemble.draw_zones(levels, given.screened)
    with step("exposure"):
        noise_map, counted = assemble.count(project, layers, levels, zones)
        account = account_of(project, layers, noise_map)
    notices = *given.notices, *counted, *cut_off_notices(project, noise_map, account)
    return Subject(project, authority, *given[:3], levels, noise_map, how.exact, account, notices)


def _write(folder: Path, subject: Subject, views: bool, strict: bool, step: Steps) -> Subject:
    """Gives the subject with the notices that writing adds."""
    project, authority, noise_map = subject.project, subject.authority, subject.noise_map
    with step("delivery"):
        written = write_delivery(folder / stored.DELIVERY, project, authority, noise_map)
    subject = replace(subject, notices=(*subject.notices, *written))
    refuse_warnings(subject.notices, strict)
    with step("pdf"):
        name = f"{schema.DESCRIPTION.file_stem(authority.short_name)}.pdf"
        write_description(folder / stored.DELIVERY / name, subject)
    with step("results"):
        stored.write_results(folder, noise_map)
    if views:
        with step("views"):
            write_views(folder, noise_map, Caption(authority.name, project.map.date, __version__))
    return subject


def make_delivery(
    project: Project,
    authority: Authority,
    out: Path,
    how: Calculation,
    views: bool,
    log: RunLog,
    strict: bool,
) -> RunResult:
    step = Steps(how.progress)
    with step("reading"):
        given = _read(project)
        refuse_warnings(given.notices, strict)
    with staged(out) as staging:
        log.keep_in(staging.work)
        staging.refuse_to_overwrite([LOG, stored.RECORD, stored.GEOPACKAGE, *(VIEWS if views else ())])
        subject = _map(project, authority, given, replace(how, tile_folder=staging.tiles), step)
        subject = _write(staging.folder, subject, views, strict, step)
        noise_map = subject.noise_map
        notices = tuple(subject.notices)
        account = subject.account
        record = run_record(project, noise_map, subject.levels, notices, how.exact) | {
            "account": asdict(account)
        }
        exposure = noise_map.exposure
        within_extent = list(noise_map.methods) if project.map.extent else []
        area = road_area(noise_map.zones, given.layers, authority.code)
        del noise_map, subject  # a city's source shares are gigabytes, and the check needs room
        with step("validation"):
            findings = check_own_delivery(staging.folder / stored.DELIVERY, out, within_extent, area)
        seconds = step.timings()
        record = finished(record, findings) | {"inputs": given.checksums, "timings": seconds}
        stored.write_record(staging.folder, record)
        log.move_to(staging.folder)
        staging.publish()
    return RunResult(out, exposure, notices, findings, seconds, account)
