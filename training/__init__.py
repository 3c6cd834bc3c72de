"""Demand models and wealth groups."""

from training.builtin import builtin_model
from training.fitting.trainer import train_model
from training.groups import WealthGroups, fit_groups
from training.model import DemandModel
from training.prediction import predict

__all__ = ["DemandModel", "WealthGroups", "builtin_model", "fit_groups", "predict", "train_model"]
