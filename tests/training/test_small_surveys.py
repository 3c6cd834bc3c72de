"""With about as many predictors as customers, least squares gives effects too large for `exp`."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GroupKFold

from data_contracts import read_survey
from serving.examples import village
from training import train_model


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_unstable_fit_still_trains_and_forecasts():
    metered = pd.read_csv(io.BytesIO(village.files()["metered.csv"])).iloc[::5]
    for rows, _ in GroupKFold(2).split(metered, groups=metered["community"]):
        survey = read_survey(metered.iloc[rows])
        model = train_model(survey, splits=1).model
        assert np.isfinite(model.using("ols").forecast(survey).mean_kwh_per_day).all()
