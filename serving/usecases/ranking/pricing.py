"""The price that each customer is charged, and the price at which their forecast holds."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.project import Project
from data_contracts.remedies import Remedy
from data_contracts.results import Floats, Ints
from data_contracts.supply import ASSUMED_TARIFF_USD_PER_KWH
from data_contracts.survey.model import Survey
from serving.usecases.communities import (
    at_tariffs,
    community_tariffs,
    first_known,
    stated_tariffs,
    type_tariffs,
)
from training import DemandModel
from training.forecasting.forecast import Forecast
from training.forecasting.meters import metered_kwh_per_day


@dataclass(frozen=True)
class Prices:
    """USD a kWh, for each row."""

    main: Floats
    charged: Floats
    forecast_at: Floats
    is_set: NDArray[np.bool_]
    """Whether the project sets the community's price, or the row's."""

    def take(self, rows: Ints) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))


def forecast_and_price(
    survey: Survey, project: Project, model: DemandModel
) -> tuple[Forecast, Prices, list[str]]:
    """The model forecasts at a price of its own, and only the simulator moves demand from there."""
    names = survey.cells("community")
    chosen, by_type = community_tariffs(survey, project), type_tariffs(survey, project)
    stated = stated_tariffs(survey)
    usual = pd.Series(stated).groupby(names).transform("median").to_numpy()
    main = first_known(chosen, usual, ASSUMED_TARIFF_USD_PER_KWH)
    charged = first_known(by_type, main)
    unless_stated = first_known(project.demand.forecast_tariff_usd_per_kwh, charged)

    has_meters = pd.Series(~np.isnan(metered_kwh_per_day(survey))).groupby(names).transform("any").to_numpy()
    taken = has_meters & np.isnan(usual)
    forecast = model.forecast(
        at_tariffs(survey, np.where(taken, unless_stated, np.nan)), months_connected=project.months_connected
    )
    forecast_at = np.where(taken, unless_stated, first_known(forecast.tariff_usd_per_kwh, unless_stated))
    is_set = ~np.isnan(first_known(by_type, chosen))

    warnings = []
    if project.revenue == "tariff" and np.isnan(first_known(chosen, usual)).any():
        warnings.append(
            f"Where no tariff is given, {ASSUMED_TARIFF_USD_PER_KWH:.2f} USD a kWh is assumed. "
            + Remedy.SET_TARIFF
        )
    unmoved = (taken | np.isnan(forecast.tariff_usd_per_kwh)) & is_set
    if unmoved.any() and project.demand.forecast_tariff_usd_per_kwh is None:
        whose = "Metered use is" if (taken & is_set).any() else "This model's forecast is"
        warnings.append(
            f"{whose} taken to hold at the tariff that you set, so another tariff does not move it. "
            + Remedy.SET_METERED_TARIFF
        )
    if (
        project.demand.forecast_tariff_usd_per_kwh
        and not (taken | np.isnan(forecast.tariff_usd_per_kwh)).any()
    ):
        warnings.append(
            "demand.forecast_tariff_usd_per_kwh has no effect here: the forecast states its price."
        )
    chose_elasticity = (
        "price_elasticity" in project.demand.model_fields_set and project.demand.price_elasticity
    )
    if chose_elasticity and not project.economy.tariff_frozen_years and np.allclose(charged, forecast_at):
        warnings.append(
            "demand.price_elasticity has no effect here but on the break-even tariff: "
            "the price is the forecast's."
        )
    return forecast, Prices(main, charged, forecast_at, is_set), warnings
