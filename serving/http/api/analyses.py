"""The other kinds of job: trainings, load profiles, analyses of a scenario, and viability tables."""

from typing import Annotated, Literal

from fastapi import File, Form, Response, UploadFile

from data_contracts.settings import validate_settings
from data_contracts.viability import AdapterMethod
from data_contracts.viability_table import read_viability_table
from serving.http.api.jobs import Job, accepted, job_router
from serving.http.common import gives_files
from serving.http.problems import RefusedError
from serving.http.results import download, finished_job
from serving.http.service import HEAVY, TheService
from serving.http.uploads import source_of
from serving.jobs.kinds.base import unpack_export
from serving.jobs.kinds.load import LoadRequest
from serving.jobs.kinds.scenario import SensitivityRequest, SimulationRequest, SizingRequest, TariffRequest
from serving.jobs.kinds.training import TrainingRequest
from serving.jobs.kinds.viability import ViabilityRequest
from serving.storage.tables import JobRow

trainings = job_router("trainings", TrainingRequest)
load_profiles = job_router("load-profiles", LoadRequest)
viability_tables = job_router("viability-tables", ViabilityRequest)
simulations = job_router("simulations", SimulationRequest)
routers = (
    trainings,
    load_profiles,
    simulations,
    job_router("tariffs", TariffRequest),
    job_router("sizings", SizingRequest),
    job_router("sensitivities", SensitivityRequest),
    viability_tables,
)


@load_profiles.get("/{id}/export", response_class=Response, responses=gives_files("csv", "txt"))
def export_load_profile(service: TheService, id: str, format: Literal["csv", "homer"] = "csv") -> Response:
    """The profile itself: a table with times, or HOMER's one kW a line."""
    job = finished_job(service.store, LoadRequest.kind, id)
    if (content := unpack_export(service.store.read(JobRow.artifact, id) or b"", format)) is None:
        raise RefusedError(409, "HOMER's file holds one year. Generate 365 days from 1 January.")
    return download(content, job.name, "load.csv" if format == "csv" else "homer.txt")


@simulations.get("/{id}/export", response_class=Response, responses=gives_files("xlsx", "csv"))
def export_simulation(
    service: TheService, id: str, format: Literal["cash_flow", "dispatch"] = "cash_flow"
) -> Response:
    """The monthly cash flow as a workbook, or one sample's hours as a table, if the job asked to keep it."""
    job = finished_job(service.store, SimulationRequest.kind, id)
    if (content := unpack_export(service.store.read(JobRow.artifact, id) or b"", format)) is None:
        raise RefusedError(409, "This job did not keep that. Run it with cash_flow or dispatch_sample.")
    return download(content, job.name, "cash-flow.xlsx" if format == "cash_flow" else "dispatch.csv")


class ReadTable(Job):
    warnings: list[str]
    """What was assumed or left out in reading the file."""


@viability_tables.post("/from-file", status_code=202, dependencies=HEAVY)
def start_viability_table_from_a_file(
    service: TheService,
    response: Response,
    file: Annotated[UploadFile, File(description="A CSV or workbook with the columns of `rows`.")],
    adapter: Annotated[AdapterMethod, Form()] = "published",
) -> ReadTable:
    """The same job, from a spreadsheet."""
    rows, warnings = read_viability_table(source_of(file))
    request = validate_settings({"rows": rows, "adapter": adapter}, ViabilityRequest)
    return ReadTable(**dict(accepted(service, request, "viability-tables", response)), warnings=warnings)
