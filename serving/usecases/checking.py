"""Opening a survey, reporting on its quality, and drafting a mapping for it."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from data_contracts.project import Project, is_synthetic
from data_contracts.results import Result
from data_contracts.source import SourceLike
from data_contracts.survey import Survey, SurveyMapping, quality, read_survey
from data_contracts.survey.columns import APPLIANCE_NAMES
from data_contracts.survey.drafting.draft import MappingDraft
from data_contracts.survey.drafting.draft import draft_mapping as suggest_mapping
from data_contracts.survey.records import survey_records
from data_contracts.tables import TableLike

__all__ = [
    "MappingDraft", "QualityReport", "SurveyCheck", "check_survey", "open_survey", "suggest_mapping",
    "survey_quality",
]  # fmt: skip

SYNTHETIC_WARNING = "This survey is synthetic: its customers are made up."


class CommunitySize(Result):
    community: str
    rows: int
    customers: int
    """The connections that those rows stand for."""


class AnsweredColumn(Result):
    column: str
    answered: int


class QualityReport(Result):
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


class SurveyCheck(QualityReport):
    customers: list[dict[str, Any]]
    """As read: money is in the row's own currency, and an unknown answer is null."""


def _doubts(survey: Survey) -> list[quality.Finding]:
    """The findings that no later stage would notice and warn of."""
    return [
        *quality.unmapped_columns(survey),
        *quality.doubtful_currency(survey),
        *quality.duplicates(survey),
        *quality.similar_communities(survey),
        *quality.implausible_values(survey),
    ]


def open_survey(
    source: TableLike,
    mapping: SourceLike | SurveyMapping | None,
    project: Project,
    *,
    skip_bad_rows: bool = False,
) -> Survey:
    """Read a survey with the project's exchange rates, and add the doubts about it to its warnings."""
    survey = read_survey(source, mapping, units_per_usd=project.units_per_usd, skip_bad_rows=skip_bad_rows)
    # Whoever wrote a mapping has already chosen the columns.
    doubts = [doubt for doubt in _doubts(survey) if mapping is None or doubt.kind != "unmapped_columns"]
    return replace(survey, warnings=(*survey.warnings, *map(str, doubts)))


def survey_quality(
    survey: Survey, project: Project | None = None, *, appliances: Collection[str] = APPLIANCE_NAMES
) -> QualityReport:
    """`appliances` are the names in the catalogue that will be used."""
    findings = [
        *_doubts(survey),
        *quality.impossible_budgets(survey),
        *quality.unknown_appliances(survey, appliances),
        *quality.missing_answers(survey),
        *quality.ignored_columns(survey),
    ]
    customers = survey.customers
    sizes = (
        pd.Series(survey.customers_per_row()).groupby(customers["community"].to_numpy()).agg(["size", "sum"])
    )
    synthetic = is_synthetic(survey, project)
    warnings = [*([SYNTHETIC_WARNING] if synthetic else []), *survey.warnings, *map(str, findings)]
    return QualityReport(
        survey=survey.name,
        digest=survey.digest,
        synthetic=synthetic,
        rows=len(customers),
        communities=[
            CommunitySize(community=name, rows=rows, customers=round(total))
            for name, rows, total in sizes.itertuples()
        ],
        columns=[
            AnsweredColumn(column=name, answered=count) for name, count in customers.count().items() if count
        ],
        skipped_rows=list(survey.skipped_rows),
        ignored_columns=list(survey.ignored_columns),
        needs_mapping=any(finding.kind == "unmapped_columns" for finding in findings),
        findings=findings,
        warnings=list(dict.fromkeys(warnings)),
    )


def check_survey(
    survey: Survey, project: Project | None = None, *, appliances: Collection[str] = APPLIANCE_NAMES
) -> SurveyCheck:
    """The quality report, with every customer as read."""
    report = survey_quality(survey, project, appliances=appliances)
    return SurveyCheck(**dict(report), customers=survey_records(survey))
