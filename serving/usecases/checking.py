"""Opening and checking a survey."""

from data_contracts.project import Project
from data_contracts.source import SourceLike
from data_contracts.survey import Survey, SurveyMapping, read_survey


def open_survey(
    source: SourceLike,
    mapping: SourceLike | SurveyMapping | None,
    project: Project,
    *,
    skip_bad_rows: bool = False,
) -> Survey:
    return read_survey(source, mapping, units_per_usd=project.units_per_usd, skip_bad_rows=skip_bad_rows)
