"""Opening a survey, reporting on its quality, and drafting a mapping for it."""

from collections.abc import Collection
from typing import Any

from data_contracts.project import Project, is_synthetic
from data_contracts.results import Result
from data_contracts.source import SourceLike
from data_contracts.survey import Survey, SurveyMapping, quality, read_survey
from data_contracts.survey.columns import APPLIANCE_NAMES
from data_contracts.survey.drafting.draft import MappingDraft
from data_contracts.survey.drafting.draft import draft_mapping as suggest_mapping
from data_contracts.survey.records import survey_records
from data_contracts.tables import TableLike
from serving.usecases.understanding import Understanding, understanding_of

__all__ = [
    "MappingDraft", "QualityReport", "SurveyCheck", "check_survey", "open_survey", "suggest_mapping",
    "survey_quality",
]  # fmt: skip

SYNTHETIC_WARNING = "This survey is synthetic: its customers are made up."


class CommunitySize(Result):
    """A community's rows in the survey."""

    community: str
    rows: int
    customers: int
    """The connections that those rows stand for."""


class AnsweredColumn(Result):
    """One of our columns, and the rows that have an answer in it."""

    column: str
    answered: int


class QualityReport(Result):
    """What was read from a survey, and what is doubtful in it."""

    survey: str
    digest: str
    synthetic: bool
    rows: int
    communities: list[CommunitySize]
    columns: list[AnsweredColumn]
    """The columns that anyone answered."""
    skipped_rows: list[int]
    ignored_columns: list[str]
    needs_mapping: bool
    """Whether ignored columns look like ones that the survey lacks."""
    findings: list[quality.Finding]
    warnings: list[str]
    """What was assumed or left out on reading, and then each finding as a sentence."""
    understood: Understanding | None = None
    """What was made of the answers. Null for a survey that release 0.1 stored."""


class SurveyCheck(QualityReport):
    """The quality report, with every customer."""

    customers: list[dict[str, Any]]
    """As read: money is in the row's own currency, and an unknown answer is null."""


def open_survey(
    source: TableLike,
    mapping: SourceLike | SurveyMapping | None,
    project: Project,
    *,
    skip_bad_rows: bool = False,
    question_units: bool = True,
) -> Survey:
    """Read a survey that is to be computed on, with the project's exchange rates.

    Args:
        source: The survey's path, `Source` or DataFrame.
        mapping: Its mapping, if it needs one.
        project: The assumptions, of which `units_per_usd` is used.
        skip_bad_rows: Go on without the rows that have problems.
        question_units: Stop at units that cannot be true. Turn it off only to show what was read.

    Returns:
        The survey, with the doubts about it among its warnings.

    Raises:
        InputError: With every problem in the file, or with a question about its units.
    """
    survey = read_survey(source, mapping, units_per_usd=project.units_per_usd, skip_bad_rows=skip_bad_rows)
    if question_units:
        quality.refuse_impossible_units(survey)
    return survey


def survey_quality(
    survey: Survey, project: Project | None = None, *, appliances: Collection[str] = APPLIANCE_NAMES
) -> QualityReport:
    """Report what was understood of a survey, and what is doubtful in it.

    Args:
        survey: As read.
        project: Its assumptions, which may say that it is synthetic.
        appliances: The names in the catalogue that will be used.

    Returns:
        The findings with their rows, and the figures that show a misread. Nothing in it raises an error.
    """
    findings = [
        *quality.unmapped_columns(survey),
        *quality.doubts(survey),
        *quality.few_rows(survey),
        *quality.impossible_budgets(survey),
        *quality.unknown_appliances(survey, appliances),
        *quality.missing_answers(survey),
        *quality.ignored_columns(survey),
    ]
    customers = survey.customers
    understood = understanding_of(survey, appliances)
    synthetic = is_synthetic(survey, project)
    warnings = [*([SYNTHETIC_WARNING] if synthetic else []), *survey.warnings, *map(str, findings)]
    return QualityReport(
        survey=survey.name,
        digest=survey.digest,
        synthetic=synthetic,
        rows=len(customers),
        communities=[
            CommunitySize(community=one.community, rows=one.rows, customers=one.customers)
            for one in understood.communities
        ],
        columns=[
            AnsweredColumn(column=name, answered=count) for name, count in customers.count().items() if count
        ],
        skipped_rows=list(survey.skipped_rows),
        ignored_columns=list(survey.ignored_columns),
        needs_mapping=any(finding.kind == "unmapped_columns" for finding in findings),
        findings=findings,
        understood=understood,
        warnings=list(dict.fromkeys(warnings)),
    )


def check_survey(
    survey: Survey, project: Project | None = None, *, appliances: Collection[str] = APPLIANCE_NAMES
) -> SurveyCheck:
    """The report of `survey_quality`, which takes the same arguments, with every customer as read."""
    report = survey_quality(survey, project, appliances=appliances)
    return SurveyCheck(**dict(report), customers=survey_records(survey))
