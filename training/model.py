"""A demand model, ready to forecast."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from data_contracts.survey.model import Survey
from training.features.preparation import Preparation
from training.features.questions import Question
from training.forecasting.calibration import Calibration, Experience
from training.forecasting.forecast import Forecast, work_out
from training.forecasting.spread import Spread
from training.groups import WealthGroups
from training.regression.forest import Forest
from training.regression.linear import Linear
from training.stored import Stored

Regression = Annotated[Linear | Forest, Field(discriminator="kind")]


class DemandModel(Stored):
    """Plain data that forecasts daily use from survey answers. Only the first four fields are public."""

    name: str
    version: int | None = None
    """Its number in the registry; None for the built-in model and for one not yet registered."""
    description: str
    """One line for reports."""
    groups: WealthGroups | None = None
    """The wealth groups of the training survey."""

    caveats: tuple[str, ...] = ()
    champion: str
    regressions: dict[str, Regression]
    questions: tuple[Question, ...]
    preparation: Preparation
    calibration: Calibration
    experience: Experience
    spread: Spread

    @model_validator(mode="after")
    def _has_champion(self) -> Self:
        if self.champion not in self.regressions:
            raise ValueError("the champion is not among the regressions")
        return self

    @property
    def regression(self) -> Linear | Forest:
        return self.regressions[self.champion]

    def forecast(self, survey: Survey, *, months_connected: float = 12) -> Forecast:
        """Daily use of each row and community. Rows with metered use narrow their community's forecast.

        `months_connected` is the time to forecast for, where the model uses it and a row has none.
        """
        return work_out(self, survey, months_connected).forecast
