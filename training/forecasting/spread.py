"""How far real use falls from a forecast, and the published figures used where data cannot tell."""

import numpy as np
from pydantic import Field

from training.stored import ModelPart

Z_95 = 1.6448536269514722
FLOOR_KWH_PER_DAY = 0.001
"""Use is raised to this before its log is taken, so that a customer who uses nothing still counts."""

# Williams (2017), Table 5-1: kWh a day and customers at eleven mini-grids in Kenya and Tanzania.
_SITES = np.array(
    [(1.3, 30), (9.0, 71), (3.9, 32), (2.0, 25), (2.7, 21), (1.2, 28), (0.6, 33),
     (1.1, 70), (7.8, 109), (12, 52), (87, 92)]
)  # fmt: skip
# Table 9-1: test errors of log use, with the LASSO and with no survey at all.
PUBLISHED_MSE, PUBLISHED_INTERCEPT_MSE = 2.01, 2.93
_SCATTER = np.log1p(np.expm1(PUBLISHED_MSE) / _SITES[:, 1]).mean()
SITE_VARIANCE = float(np.var(np.log(_SITES[:, 0] / _SITES[:, 1]), ddof=1) - _SCATTER)
"""Of log use per customer between those sites, beyond what their few customers scatter by chance."""
PRIOR_COMMUNITY_VARIANCE = SITE_VARIANCE * PUBLISHED_MSE / PUBLISHED_INTERCEPT_MSE
"""That variance, less the share that a survey explained."""
PRIOR_WIDENING = 1.8125 / Z_95
"""Student's t for the ten degrees of freedom of eleven sites."""
ENOUGH_COMMUNITIES = 5
"""With fewer, the prior stands in for the missing ones."""

# Assumptions: how far log use moves after it was metered. From one quarter to the next at Samionta, Benin,
# the total of 26 meters moved by 0.41, and single meters by a standard deviation of 0.74 about that.
COMMUNITY_DRIFT_SD = 0.4
CUSTOMER_DRIFT_SD = 0.7


class VarianceComponents(ModelPart):
    """Variances of a model's errors in a community that it has not seen."""

    communities_seen: int = Field(ge=1)
    community_variance: float = Field(gt=0)
    """Of the log of a community's total over its forecast, apart from its customers' own scatter."""
    widening: float = Field(ge=1)
    """Student's t over the normal at 95%: what that variance's being an estimate adds to an interval."""
    prior_share: float = Field(ge=0, le=1)
    """How much of that variance is the published prior."""
    customer_cv2: float = Field(ge=0)
    """Squared coefficient of variation of a customer's use about their community's level."""
    answers_cv2: float = Field(ge=0)
    """The same for the forecasts themselves: what surveying only a sample leaves unknown."""
    within_variance: float = Field(ge=0)
    """Of a customer's log use about their community's level."""
    shared_variance: float = Field(ge=0)
    """Of the part of a customer's log error that their neighbours share."""
