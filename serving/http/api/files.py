"""Weather files, appliance tables and catalogues."""

from typing import Annotated

from fastapi import APIRouter, File, Form, UploadFile

from serving.http.common import Page, Paged, StoredItem
from serving.http.service import HEAVY, TheService
from serving.http.uploads import keep_file, source_of
from serving.storage.tables import FileKind, FileRow

router = APIRouter(tags=["Files"])


class StoredFile(StoredItem):
    kind: FileKind


@router.post("/files", status_code=201, dependencies=HEAVY)
def upload_file(
    service: TheService,
    file: Annotated[UploadFile, File(description="Weather, an appliance table or a catalogue.")],
    kind: Annotated[FileKind, Form(description="Which of those it is.")] = "weather",
) -> StoredFile:
    """Check and keep a file, for jobs to name as `weather_id`, `appliances_id` or `catalogue_id`."""
    return StoredFile.model_validate(keep_file(service.store, kind, source_of(file)))


@router.get("/files")
def list_files(service: TheService, paging: Paged) -> Page[StoredFile]:
    """Newest first."""
    return paging.newest(service.store, FileRow, StoredFile.model_validate)


@router.delete("/files/{id}", status_code=204)
def delete_file(service: TheService, id: str) -> None:
    """Results that used it stay."""
    service.store.delete(FileRow, id)
