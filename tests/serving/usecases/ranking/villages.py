"""Small synthetic villages whose figures can be worked out by hand."""

from data_contracts.project import Project
from data_contracts.survey import survey_from_records
from serving.usecases.ranking import rank_survey
from training import builtin_model

SAMPLES = 32
_APPLIANCES = (
    "lights:2;phone_charger",
    "lights:4;phone_charger;radio",
    "lights:6;phone_charger;tv;fan;fridge",
)


def village(name, customers, monthly_usd, **answers):
    return [
        {
            "customer_id": f"{name}-{index}",
            "community": name,
            "appliances_owned": _APPLIANCES[index % 3],
            "education": ("none", "primary", "graduate")[index % 3],
            "monthly_expenditure": monthly_usd,
            "latitude": -2.0,
            "longitude": 30.0 + len(name) / 10,
            **answers,
        }
        for index in range(customers)
    ]


def survey_of(*villages):
    return survey_from_records([row for rows in villages for row in rows])


def rank(*villages, model=None, project=None, samples=SAMPLES, **options):
    settings = Project.model_validate(project or {})
    return rank_survey(survey_of(*villages), settings, model or builtin_model(), samples=samples, **options)


def by_name(ranking):
    return {community.community: community for community in ranking.communities}
