import pytest

from data_contracts.project import Project
from serving.usecases.ranking import study_survey
from tests.serving.usecases.ranking.villages import SAMPLES, survey_of, village
from training import builtin_model


@pytest.fixture(scope="session")
def study():
    survey = survey_of(
        village("Rich", 30, 400),
        village("Middling", 40, 60),
        village("Poor", 20, 10),
        village("Silent", 10, None),
    )
    return study_survey(survey, Project(revenue="ability_to_pay"), builtin_model(), samples=SAMPLES)
