"""Demand models and wealth groups."""

from training.builtin import builtin_model
from training.fitting.trainer import train_model
from training.forecasting.communities import CommunityForecast
from training.forecasting.forecast import Forecast
from training.groups import WealthGroups, fit_groups
from training.model import DemandModel
from training.prediction import predict

__all__ = [
    "CommunityForecast",
    "DemandModel",
    "Forecast",
    "WealthGroups",
    "builtin_model",
    "fit_groups",
    "predict",
    "train_model",
]
