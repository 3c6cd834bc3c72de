"""A demand model, ready to forecast."""

from typing import Self

from data_contracts.errors import InputError, Problem
from data_contracts.survey.model import Survey
from training.forecasting.fitted import FittedModel
from training.forecasting.forecast import Forecast, forecast_steps
from training.groups import WealthGroups


class DemandModel(FittedModel):
    """Plain data that forecasts daily use from survey answers.

    It comes from `builtin_model`, `train_model` or `load_model`. Only the attributes here are public.

    Attributes
    ----------
    name
        What results call it.
    version
        Its number in the registry; None for a built-in model and for one that is not registered.
    description
        One line for reports.
    groups
        The `WealthGroups` of the training survey, if there was one.

    Examples
    --------
    >>> from training import builtin_model
    >>> model = builtin_model()
    >>> model.name, model.version
    ('built-in', None)
    """

    name: str
    version: int | None = None
    """Its number in the registry; None for the built-in model and for one not yet registered."""
    description: str
    """One line for reports."""
    groups: WealthGroups | None = None
    """The wealth groups of the training survey."""

    def __repr__(self) -> str:
        return f"DemandModel({self.name}{f':{self.version}' if self.version else ''}, {self.description})"

    __str__ = __repr__

    def forecast(self, survey: Survey, *, months_connected: float = 12) -> Forecast:
        """Forecast the daily use of each row and community.

        Parameters
        ----------
        survey
            Interviews, counts or both. Rows with metered use narrow their community's forecast. A row is
            forecast at its `tariff_usd_per_kwh`, or else at the model's reference tariff.
        months_connected
            The time since connection to forecast for, where a row states none.

        Returns
        -------
        Forecast
            Each row's mean and each community's total in kWh a day, and the price at which they hold.
        """
        return forecast_steps(self, survey, months_connected).forecast

    def using(self, method: str) -> Self:
        """This model with another of its regressions as champion, and that one's own level and intervals.

        Parameters
        ----------
        method
            "intercept", "ols", "ridge", "lasso", "pcr" or "random_forest".

        Raises
        ------
        InputError
            If the model has no such regression ready to use.
        """
        if method == self.champion:
            return self
        if method not in self.variants:
            fix = f"Use one of: {', '.join(self.variants or [self.champion])}."
            if method in self.regressions:
                fix = "Release 0.1 gave only the champion its intervals. Train the model again."
            raise InputError(Problem("This model cannot forecast by that method", fix, value=method))
        description = method + self.description.removeprefix(self.champion)
        return self.model_copy(
            update={"champion": method, "description": description, **dict(self.variants[method])}
        )
