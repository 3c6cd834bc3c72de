"""The fitted parts of a demand model: all that a forecast is worked out from."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from training.features.preparation import Preparation
from training.features.questions import Question
from training.forecasting.calibration import Calibration, TrainingDomain
from training.forecasting.level import LevelTerms
from training.forecasting.spread import VarianceComponents
from training.regression.forest import Forest
from training.regression.linear import Linear
from training.stored import ModelPart

Regression = Annotated[Linear | Forest, Field(discriminator="kind")]


class Variant(ModelPart):
    """What a regression needs beside it to be the champion."""

    level: LevelTerms
    calibration: Calibration
    spread: VarianceComponents


class FittedModel(ModelPart):
    caveats: tuple[str, ...] = ()
    champion: str
    regressions: dict[str, Regression]
    questions: tuple[Question, ...]
    preparation: Preparation
    calibration: Calibration
    experience: TrainingDomain
    spread: VarianceComponents
    level: LevelTerms | None = None
    """None where the answers alone set the level: the thesis's LASSO, and models of format 1."""
    variants: dict[str, Variant] = Field(default_factory=dict)
    """By regression. Models of format 1 calibrated only their champion."""

    @model_validator(mode="after")
    def _has_champion(self) -> Self:
        if self.champion not in self.regressions:
            raise ValueError("the champion is not among the regressions")
        return self

    @property
    def regression(self) -> Linear | Forest:
        return self.regressions[self.champion]
