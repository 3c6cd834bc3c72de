"""What every stage's results have in common."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the steps done and the steps in all. It may raise to stop the work."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` of a caller who is not watching."""


def first_paragraph_only(schema: dict[str, Any]) -> None:
    """Keeps a class's Python examples out of the HTTP API's document and the page of settings."""
    if "description" in schema:
        schema["description"] = schema["description"].partition("\n\n")[0]


class Result(BaseModel):
    """A result that can be written as JSON. A figure that does not exist is None, never NaN."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_extra=first_paragraph_only,
    )


class Estimate(Result):
    """An uncertain figure: its mean, median and 90% interval.

    Parameters
    ----------
    mean
        The average, in the unit that the figure's name gives. Means add up; percentiles do not.
    p05, p50, p95
        The figure is below these with chances of 5%, 50% and 95%.

    Examples
    --------
    >>> from data_contracts import Estimate
    >>> Estimate.from_samples(range(101))
    Estimate(mean=50.0, p05=5.0, p50=50.0, p95=95.0)
    """

    mean: float
    p05: float
    p50: float
    p95: float

    @classmethod
    def from_samples(cls, samples: ArrayLike) -> Self:
        values = np.asarray(samples, dtype=np.float64)
        p05, p50, p95 = np.quantile(values, [0.05, 0.5, 0.95])
        return cls(mean=values.mean(), p05=p05, p50=p50, p95=p95)


def divided(estimate: Estimate | None, divisor: float | None) -> Estimate | None:
    """None where there is nothing to divide, or to divide by."""
    if estimate is None or not divisor:
        return None
    return Estimate(**{name: value / divisor for name, value in estimate})
