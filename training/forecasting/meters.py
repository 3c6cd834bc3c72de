"""The metered use that a survey's rows carry."""

from dataclasses import replace

import numpy as np

from data_contracts.results import Floats
from data_contracts.survey.model import Survey

PERIOD_COLUMNS = ("kwh_peak_per_day", "kwh_offpeak_per_day")


def metered_kwh_per_day(survey: Survey) -> Floats:
    """Whole days: as given, or else peak plus off-peak. NaN where a row has no meter."""
    whole, peak, offpeak = (survey.cells(column) for column in ("kwh_per_day", *PERIOD_COLUMNS))
    return np.asarray(np.where(np.isnan(whole), peak + offpeak, whole))


def without_meters(survey: Survey) -> Survey:
    """The survey as it stood before anyone was connected."""
    blanks = dict.fromkeys(("kwh_per_day", *PERIOD_COLUMNS), np.nan)
    return replace(survey, customers=survey.customers.assign(**blanks))
