"""Keeping what was uploaded: a survey as read, and other files once they prove readable."""

import re
from collections.abc import Callable
from dataclasses import replace

from starlette.datastructures import UploadFile

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.letters import is_in_a_word
from data_contracts.meters import MeterReadings, join_meters
from data_contracts.project import Project, read_project
from data_contracts.source import Source
from data_contracts.survey import Survey
from data_contracts.survey.currencies import MONEY_COLUMNS
from data_contracts.survey.storage import survey_to_bytes
from data_contracts.weather import read_weather
from serving.jobs.inputs import Assumptions, refuse_named_files
from serving.storage.store import MAX_NAME_LENGTH, Store
from serving.storage.tables import FileKind, FileRow, SurveyRow
from serving.usecases.checking import QualityReport, survey_quality
from serving.usecases.load import table_village

_READERS: dict[FileKind, Callable[[Source], object]] = {
    "weather": read_weather,
    "appliances": table_village,
    "catalogue": read_catalogue,
}
_METERED_COLUMNS = ("kwh_per_day", "kwh_peak_per_day", "kwh_offpeak_per_day")


def source_of(upload: UploadFile) -> Source:
    name = re.split(r"[/\\]", upload.filename or "")[-1]
    printable = "".join(item if item.isprintable() or is_in_a_word(item) else " " for item in name)
    return Source(printable[-MAX_NAME_LENGTH:].strip() or "upload", upload.file.read())


def optional_source(part: UploadFile | str | None, name: str = "upload") -> Source | None:
    """A part sent as a file or as its text. A browser sends an empty one where no file was chosen."""
    if isinstance(part, str):
        return Source(name, part.encode(errors="replace")) if part else None
    return source_of(part) if part is not None and (part.filename or part.size) else None


def uploaded_project(source: Source | None) -> Project:
    project = read_project(source)
    refuse_named_files(project, source.name if source else None)
    return project


def keep_survey(
    store: Store,
    survey: Survey,
    project: Project,
    mapping: str = "",
    report: QualityReport | None = None,
    source_id: str | None = None,
) -> SurveyRow:
    report = report or survey_quality(survey, project)
    with_money = survey.customers[list(MONEY_COLUMNS)].notna().any(axis=1)
    row = SurveyRow(
        name=survey.name,
        rows=report.rows,
        communities=len(report.communities),
        metered=any(map(survey.has, _METERED_COLUMNS)),
        currencies=sorted(survey.customers["currency"][with_money].unique()),
        mapping=mapping.replace("\x00", ""),
        project=project.model_dump_json(exclude_unset=True),
        report=report.model_dump_json(),
        content=survey_to_bytes(survey),
        source_id=source_id,
    )
    return store.add(row)


def quality_of(store: Store, survey_id: str) -> QualityReport:
    return QualityReport.model_validate_json(store.read(SurveyRow.report, survey_id))


def reading_notes(report: QualityReport) -> list[str]:
    """What was said in reading a survey and any meter file joined to it, less the checks' findings."""
    findings = set(map(str, report.findings))
    return [text for text in report.warnings if text not in findings]


def keep_file(store: Store, kind: FileKind, source: Source) -> FileRow:
    _READERS[kind](source)
    return store.add(FileRow(name=source.name, kind=kind, content=source.data))


def keep_with_meters(
    store: Store, survey_id: str, readings: MeterReadings, days: int = 30, skip_days: int = 0
) -> SurveyRow:
    """The stored survey with each customer's metered use, as a new one that is deleted with it."""
    survey, project = Assumptions().open(store, survey_id)
    joined = join_meters(survey, readings, days=days, skip_days=skip_days)
    joined = replace(joined, name=f"{survey.name} + {readings.name}")
    return keep_survey(store, joined, project, store.read(SurveyRow.mapping, survey_id), source_id=survey_id)
