"""The model registry."""

import io
import zipfile
from typing import Annotated

from fastapi import APIRouter, File, Form, Path, Response, UploadFile

from data_contracts.source import Source
from data_contracts.tables.limits import check_memory, holding
from serving.http.common import Page, Paged, gives_files
from serving.http.results import download
from serving.http.service import HEAVY, TheService
from serving.http.upload_memory import PARSED_JSON_FACTOR
from serving.http.uploads import source_of
from serving.output.files.model_card import model_attachments
from serving.usecases import models
from serving.usecases.models import ModelDetails, ModelList
from training.registry.store import ModelVersion

router = APIRouter(tags=["Models"])

Version = Annotated[int, Path(ge=1, lt=10**9)]


@router.get("/models")
def list_models(service: TheService, paging: Paged) -> Page[ModelVersion]:
    """Every version of every trained model, by name and then number."""
    versions = models.list_models(service.workspace).models
    return paging.page(versions[paging.offset : paging.offset + paging.limit], len(versions))


@router.get("/model-verdicts")
def list_verdicts(service: TheService) -> ModelList:
    """How each version compares with the built-in model, and the model that the pages would preselect."""
    return models.list_models(service.workspace)


@router.post("/models", status_code=201, dependencies=HEAVY)
def import_model(
    service: TheService,
    file: Annotated[UploadFile, File(description="An exported model.")],
    name: Annotated[str | None, Form(description="Its name here. Else its own.")] = None,
    promote: Annotated[bool, Form(description="Make it the champion of that name.")] = True,
) -> ModelVersion:
    """Register an exported model as a new version."""
    _check_unpacked_size(source := source_of(file))
    return models.import_model(service.workspace, source, name, attach=model_attachments, promote=promote)


def _check_unpacked_size(source: Source) -> None:
    try:
        entries = zipfile.ZipFile(io.BytesIO(source.data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return  # Importing it says what is wrong.
    json_bytes = sum(entry.file_size for entry in entries if entry.filename.endswith(".json"))
    with holding(json_bytes * PARSED_JSON_FACTOR):
        check_memory(source.name, text_bytes=sum(entry.file_size for entry in entries))


@router.get("/models/{name}/versions/{version}")
def get_model(service: TheService, name: str, version: Version) -> ModelDetails:
    """What its training found."""
    return models.show_model(service.workspace, f"{name}:{version}")


@router.post("/models/{name}/versions/{version}/promote")
def promote_model(service: TheService, name: str, version: Version) -> ModelVersion:
    """Make this the version that the bare name gives, from the next request on."""
    return models.promote_model(service.workspace, name, version)


@router.get("/models/{name}/versions/{version}/export", response_class=Response, responses=gives_files("zip"))
def export_model(service: TheService, name: str, version: Version) -> Response:
    """One file that another workspace can import."""
    return download(models.export_model(service.workspace, f"{name}:{version}"), name, f"v{version}.zip")
