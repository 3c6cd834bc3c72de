"""Finding, listing and moving trained models."""

from pathlib import Path

from data_contracts.errors import InputError, Problem
from training import DemandModel, builtin_model


def load_model(workspace: Path, name: str | None) -> DemandModel:
    if name is None:
        return builtin_model()
    raise InputError(Problem("No such model", "Train one with `surveyload train`.", value=name))
