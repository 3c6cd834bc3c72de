"""The default model: a line through 43 village mini-grids, with published effects of type, price and time.

The villages' mean use is from Selby (2026, doi 10.5281/zenodo.22149101), Blodgett et al. (2017),
Williams (2017), Scott and Coley (2021), Frame et al. (2023), the University of Strathclyde (2022), and the
GitHub repositories ssossou-liege/MicroGridsPy-Expansion and SEL-Columbia/SharedSolar_datamunge.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from training.builtin import evidence
from training.features.preparation import Preparation
from training.features.questions import ANSWER_GROUPS, SHILLINGS_PER_USD, Question
from training.forecasting.calibration import RESIDUAL_LEVELS, Calibration, TrainingDomain
from training.forecasting.level import REFERENCE_CUSTOMERS, LevelTerms
from training.forecasting.spread import VarianceComponents
from training.model import DemandModel
from training.regression.linear import Linear

BUILTIN_NAME = "built-in"


@dataclass(frozen=True)
class VillageFit:
    """log(kWh a customer a day) = log(median_kwh_per_day) + size_slope × log(customers / 100) + error."""

    villages: int
    median_kwh_per_day: float
    size_slope: float
    size_slope_sd: float
    residual_variance: float
    community_variance: float  # The part of it that is not the scatter of a village's own customers.
    widening: float  # Student's t over the normal, at 95%.
    fewest_customers: int
    most_customers: int


# Printed by `python -m tools.fit_builtin_model`.
FITTED = VillageFit(
    villages=43,
    median_kwh_per_day=0.1261,
    size_slope=0.2308,
    size_slope_sd=0.1013,
    residual_variance=0.7014,
    community_variance=0.5989,
    widening=1.0231,
    fewest_customers=7,
    most_customers=2118,
)

_PERIOD_SHARES = np.array([129, 52]) / 181  # Peak and off-peak: Williams (2017), section 5.4.1.
# Assumptions that turn the correlations into slopes: the usual answer, and its spread within a site.
_USUAL_INCOME_USD, _LOG_INCOME_SD = 60.0, 1.0
_USUAL_APPLIANCE_KINDS, _APPLIANCE_KINDS_SD = 2.0, 1.3
_INCOME_SDS_HEEDED = 2
_APPLIANCE_GROUPS = tuple(sorted({*ANSWER_GROUPS["appliances_owned"].values(), "other"}))
_QUESTIONS = (
    Question(
        column="customer_type",
        form="choice",
        answers=tuple(sorted({*ANSWER_GROUPS["customer_type"].values(), "other"})),
    ),
    Question(column="appliances_owned", form="choice", answers=_APPLIANCE_GROUPS),
    Question(column="monthly_income", form="logged", fallback="monthly_expenditure", optional=True),
)


def _preparation() -> Preparation:
    """Two predictors: the kinds of appliance owned, and log income. Types act through the level's terms."""
    features = [feature for question in _QUESTIONS for feature in question.features]
    owned = [name.startswith("appliances_owned=") and name != "appliances_owned=none" for name in features]
    log_income = math.log1p(_USUAL_INCOME_USD * SHILLINGS_PER_USD)
    reach = _INCOME_SDS_HEEDED * _LOG_INCOME_SD
    return Preparation(
        names=("kinds of appliance owned", features[-1]),
        members=np.column_stack([owned, np.eye(len(features))[-1]]),
        questions=np.eye(len(_QUESTIONS))[1:],
        low=np.array([0, log_income - reach]),
        high=np.array([sum(owned), log_income + reach]),
        mean=np.array([_USUAL_APPLIANCE_KINDS, log_income]),
        scale=np.array([_APPLIANCE_KINDS_SD, _LOG_INCOME_SD]),
    )


def villages_model(fit: VillageFit = FITTED) -> DemandModel:
    preparation, within = _preparation(), evidence.WITHIN_SITE_VARIANCE
    slopes = np.array([evidence.APPLIANCES_CORRELATION, evidence.INCOME_CORRELATION]) * math.sqrt(within)
    home_mean_kwh = fit.median_kwh_per_day * math.exp(fit.residual_variance / 2) / evidence.TYPICAL_FACTOR
    variance = within + fit.community_variance
    errors = NormalDist(0, math.sqrt(variance))
    type_variance = sum(
        share * math.log(evidence.TYPE_FACTORS[kind]) ** 2 for kind, share in evidence.TYPICAL_MIX.items()
    )
    type_squares = sum(
        share * evidence.TYPE_FACTORS[kind] ** 2 for kind, share in evidence.TYPICAL_MIX.items()
    )
    features = len(preparation.members)
    return DemandModel(
        name=BUILTIN_NAME,
        description=f"Built-in model from {fit.villages} village mini-grids in Africa",
        caveats=(
            f"The built-in model is fitted to {fit.villages} African village mini-grids, so its ranges are "
            "wide, and towns use far more. Train a model on your own meters as soon as you have some.",
        ),
        champion="villages",
        regressions={
            "villages": Linear(
                intercept=np.log(home_mean_kwh * _PERIOD_SHARES) - variance / 2,
                coefficients=np.column_stack([slopes, slopes]),
                low=np.full(2, -20),
                high=np.full(2, 5),
            )
        },
        questions=_QUESTIONS,
        preparation=preparation,
        level=LevelTerms(
            type_factors=evidence.TYPE_FACTORS,
            unknown_type_factor=evidence.TYPICAL_FACTOR,
            usual_type_factor=evidence.TYPICAL_FACTOR,
            size_slope=fit.size_slope,
            reference_customers=REFERENCE_CUSTOMERS,
            customers_range=(fit.fewest_customers, fit.most_customers),
            price_elasticity=evidence.PRICE_ELASTICITY,
            price_elasticity_sd=evidence.PRICE_ELASTICITY_SD,
            reference_tariff_usd_per_kwh=evidence.REFERENCE_TARIFF_USD_PER_KWH,
            growth_exponent=evidence.GROWTH_EXPONENT,
            reference_months=evidence.REFERENCE_MONTHS,
            context=np.zeros(len(slopes)),
            context_rows=np.zeros(len(slopes)),
        ),
        calibration=Calibration(
            scale=np.full(2, math.exp(variance / 2)),
            residuals=np.array([errors.inv_cdf(level) for level in RESIDUAL_LEVELS]),
            residual_variance=variance,
            blank_lift=np.zeros((len(_QUESTIONS), 2)),
            blank_variance=np.r_[type_variance, slopes**2],
            blank_shared_variance=np.zeros(len(_QUESTIONS)),
        ),
        experience=TrainingDomain(
            low=np.zeros(features),
            high=np.r_[np.ones(features - 1), 100],  # No believable income is out of its depth.
            whitening=np.zeros((len(slopes), 0)),
            far=0,
        ),
        spread=VarianceComponents(
            communities_seen=fit.villages,
            community_variance=fit.community_variance,
            widening=fit.widening,
            prior_share=1,
            customer_cv2=evidence.WITHIN_SITE_CV2,
            answers_cv2=type_squares / evidence.TYPICAL_FACTOR**2 - 1,
            within_variance=within,
            shared_variance=fit.community_variance,
        ),
    )
