"""The customer survey: its columns, and reading a user's file into them."""

from data_contracts.survey.mapping import SurveyMapping
from data_contracts.survey.model import Survey
from data_contracts.survey.reading import read_survey
from data_contracts.survey.records import survey_from_records

__all__ = ["Survey", "SurveyMapping", "read_survey", "survey_from_records"]
