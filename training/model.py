"""A demand model, ready to forecast."""

from data_contracts.survey.model import Survey
from training.forecasting.fitted import FittedModel
from training.forecasting.forecast import Forecast, forecast_steps
from training.groups import WealthGroups


class DemandModel(FittedModel):
    """Plain data that forecasts daily use from survey answers. Only the four fields here are public."""

    name: str
    version: int | None = None
    """Its number in the registry; None for the built-in model and for one not yet registered."""
    description: str
    """One line for reports."""
    groups: WealthGroups | None = None
    """The wealth groups of the training survey."""

    def forecast(self, survey: Survey, *, months_connected: float = 12) -> Forecast:
        """Daily use of each row and community. Rows with metered use narrow their community's forecast.

        `months_connected` is the time to forecast for, where the model uses it and a row has none.
        """
        return forecast_steps(self, survey, months_connected).forecast
