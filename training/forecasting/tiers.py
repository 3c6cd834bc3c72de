"""The tariff tiers of Williams (2017), section 5.4.4."""

from typing import Literal, get_args

import numpy as np

from data_contracts.results import Floats, Ints

Tier = Literal["low", "medium", "high"]
TIERS: tuple[Tier, ...] = get_args(Tier)
TIER_STARTS_KWH_PER_DAY = np.array([0.25, 0.5])


def tier_of(kwh_per_day: Floats) -> Ints:
    return np.searchsorted(TIER_STARTS_KWH_PER_DAY, kwh_per_day, side="right")
