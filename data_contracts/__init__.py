"""Typed schemas, and the readers that turn users' files into them."""

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.appliances.table import read_appliances
from data_contracts.errors import InputError, Problem
from data_contracts.load_settings import LoadRun
from data_contracts.profiles import read_profile
from data_contracts.project import Project, read_project, read_project_files
from data_contracts.results import Estimate
from data_contracts.scenario import Scenario, read_scenario
from data_contracts.source import Source
from data_contracts.survey import Survey, read_survey, survey_from_records

__all__ = [
    "Estimate",
    "InputError",
    "LoadRun",
    "Problem",
    "Project",
    "Scenario",
    "Source",
    "Survey",
    "read_appliances",
    "read_catalogue",
    "read_profile",
    "read_project",
    "read_project_files",
    "read_scenario",
    "read_survey",
    "survey_from_records",
]
