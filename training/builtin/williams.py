"""The published LASSO of Williams (2017), Table 5-5."""

import math
from statistics import NormalDist

import numpy as np

from training.features.preparation import Preparation
from training.features.questions import ANSWER_GROUPS, Question
from training.forecasting.calibration import RESIDUAL_LEVELS, Calibration, TrainingDomain
from training.forecasting.spread import (
    PRIOR_COMMUNITY_VARIANCE,
    PRIOR_WIDENING,
    PUBLISHED_INTERCEPT_MSE,
    PUBLISHED_MSE,
    SITE_VARIANCE,
    VarianceComponents,
)
from training.model import DemandModel
from training.regression.linear import Linear

WILLIAMS_NAME = "williams-2017"
_CUSTOMERS, _VILLAGES = 269, 4
# Each pair is peak, then off-peak.
_INTERCEPT = np.array([-4.20, -7.32])
_MEAN_KWH_PER_DAY = np.array([0.129, 0.052])  # Section 5.4.1.
# The two coefficients, and how many customers gave the answer (Tables 5-3 and 5-4, summed over a group).
_ANSWERS = {
    "customer_type=home": (0.0, -0.237, 209),
    "customer_type=restaurant_or_bar": (0.361, 0.0, 16 + 12),
    "customer_type=shop_salon_or_guest_house": (0.031, 0.366, 57 + 2 + 8),
    "customer_type=other": (-0.509, -0.182, 1 + 5 + 1 + 1 + 6 + 1 + 3 + 3 + 14),
    "energy_sources=none_or_kerosene": (-0.284, -0.271, 8 + 31),
    "energy_sources=solar_large": (0.0, 0.204, 57 + 4),
    "energy_sources=generator_or_grid": (1.508, 1.96, 50),
    "appliances_owned=computer_or_fridge": (0.065, 0.119, 5 + 15 + 2),
    "appliances_owned=tv": (0.531, 0.466, 58 + 50),
    "appliances_owned=other": (-0.040, -0.091, 3 + 25),
    "appliances_planned=radio": (0.194, 0.0, 107),
    "appliances_planned=phone_charger": (0.186, 0.0, 99),
    "tariff_plan=time_of_use": (0.540, 1.50, 32 + 41 + 61),
}
# The two coefficients, then a typical and a greatest value. The thesis prints neither: they are assumptions.
_NUMBERS = {
    "log(monthly_energy_spend)": (0.013, 0.019, 5_000, 1_000_000),  # Shillings.
    "log(lights)": (0.0, 0.259, 2, 50),
}
_CAVEAT = (
    "The williams-2017 model is a prior from four Tanzanian villages in 2016, so its ranges are wide. "
    "Train a model on your own meters as soon as you have some."
)


def _questions() -> tuple[Question, ...]:
    columns = ("customer_type", "energy_sources", "appliances_owned", "appliances_planned")
    return (
        *(
            Question(
                column=column,
                form="choice",
                answers=tuple(sorted({*ANSWER_GROUPS[column].values(), "other"})),
            )
            for column in columns
        ),
        Question(column="tariff_plan", form="choice", answers=("bundled", "time_of_use"), as_blank=("flat",)),
        Question(column="monthly_energy_spend", form="logged"),
        Question(column="lights", form="logged"),
    )


def williams_model() -> DemandModel:
    """Scaled so that independent answers at the published frequencies give the published means."""
    questions = _questions()
    features = [feature for question in questions for feature in question.features]
    names = (*_ANSWERS, *_NUMBERS)
    members = np.array([[feature == name for name in names] for feature in features], dtype=np.float64)
    sources = np.array([[name in q.features for q in questions] for name in names], dtype=np.float64)
    coefficients = np.array([row[:2] for row in (*_ANSWERS.values(), *_NUMBERS.values())])
    shares = np.array([count / _CUSTOMERS for *_, count in _ANSWERS.values()])
    typical, greatest = np.log1p([row[2:] for row in _NUMBERS.values()]).T
    mean, high = np.r_[shares, typical], np.r_[np.ones(len(shares)), greatest]
    intercept = _INTERCEPT + mean @ coefficients

    effects, answer_sources, p = coefficients[: len(shares)], sources[: len(shares)], shares[:, None]
    lift = answer_sources.T @ (np.log(1 - p + p * np.exp(effects)) - p * effects)
    # With no answers at all, the errors are those of no survey: shared out by each question's weight.
    weight = answer_sources.T @ (shares * (1 - shares) * effects[:, 0] ** 2)
    weight /= weight.sum()
    explained = PUBLISHED_INTERCEPT_MSE - PUBLISHED_MSE
    errors = NormalDist(0, math.sqrt(PUBLISHED_MSE))
    return DemandModel(
        name=WILLIAMS_NAME,
        description="Built-in prior from four Tanzanian villages (Williams 2017, LASSO, 269 customers)",
        caveats=(_CAVEAT,),
        champion="lasso",
        regressions={
            "lasso": Linear(
                intercept=intercept, coefficients=coefficients, low=np.full(2, -20), high=np.full(2, 5)
            )
        },
        questions=questions,
        preparation=Preparation(
            names=names,
            members=members,
            questions=sources,
            low=np.zeros(len(names)),
            high=high,
            mean=mean,
            scale=np.ones(len(names)),
        ),
        calibration=Calibration(
            scale=_MEAN_KWH_PER_DAY / np.exp(intercept + lift.sum(axis=0)),
            residuals=np.array([errors.inv_cdf(level) for level in RESIDUAL_LEVELS]),
            residual_variance=PUBLISHED_MSE,
            blank_lift=lift,
            blank_variance=weight * explained,
            blank_shared_variance=weight * (SITE_VARIANCE - PRIOR_COMMUNITY_VARIANCE),
        ),
        experience=TrainingDomain(
            low=np.zeros(len(features)),
            high=np.maximum(members @ high, 1),
            whitening=np.zeros((len(names), 0)),
            far=0,
        ),
        spread=VarianceComponents(
            communities_seen=_VILLAGES,
            community_variance=PRIOR_COMMUNITY_VARIANCE,
            widening=PRIOR_WIDENING,
            prior_share=1,
            customer_cv2=math.expm1(PUBLISHED_MSE),
            answers_cv2=math.expm1(explained),
            within_variance=PUBLISHED_MSE,
            shared_variance=PRIOR_COMMUNITY_VARIANCE,
        ),
    )
