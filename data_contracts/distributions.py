"""Inputs that may be a number or a distribution."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, Field, GetCoreSchemaHandler, GetJsonSchemaHandler, model_validator
from pydantic_core import core_schema

from data_contracts.results import Floats
from data_contracts.settings import Settings

_PARAMETERS: dict[str, list[tuple[str, ...]]] = {
    "normal": [("mean", "sd")],
    "lognormal": [("mean", "sd"), ("median", "log_sd")],
    "triangular": [("min", "mode", "max")],
    "beta": [("alpha", "beta"), ("alpha", "beta", "min", "max")],
    "uniform": [("min", "max")],
}
_LARGEST = 1e12


class Distribution(Settings):
    """Written in place of a number, such as { distribution = "normal", mean = 1, sd = 0.2 }."""

    distribution: Literal["normal", "lognormal", "triangular", "beta", "uniform"]
    """The family."""
    mean: float | None = Field(None, ge=-_LARGEST, le=_LARGEST)
    """Normal or lognormal: the mean of the input itself."""
    sd: float | None = Field(None, ge=0, le=_LARGEST)
    """Normal or lognormal: the standard deviation of the input itself."""
    median: float | None = Field(None, gt=0, le=_LARGEST)
    """Lognormal, with `log_sd`, in place of `mean` and `sd`."""
    log_sd: float | None = Field(None, ge=0, le=5)
    """Lognormal: the standard deviation of the natural log."""
    min: float | None = Field(None, ge=-_LARGEST, le=_LARGEST)
    """Triangular, uniform, or beta (else 0): the lowest value."""
    mode: float | None = Field(None, ge=-_LARGEST, le=_LARGEST)
    """Triangular: the likeliest value."""
    max: float | None = Field(None, ge=-_LARGEST, le=_LARGEST)
    """Triangular, uniform, or beta (else 1): the highest value."""
    alpha: float | None = Field(None, ge=0.01, le=1e6)
    """Beta: the first shape."""
    beta: float | None = Field(None, ge=0.01, le=1e6)
    """Beta: the second shape."""

    @property
    def _given(self) -> dict[str, float]:
        return {name: value for name, value in self if isinstance(value, int | float)}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given, forms = self._given, _PARAMETERS[self.distribution]
        if set(given) not in map(set, forms):
            wanted = "; or ".join(", ".join(form) for form in forms)
            raise ValueError(f"These are not the parameters of a {self.distribution}. Give {wanted}.")
        ordered = [given[name] for name in ("min", "mode", "max") if name in given]
        if ordered != sorted(ordered):
            raise ValueError("The parameters are out of order. Keep min <= mode <= max.")
        if self.distribution == "lognormal" and given.get("mean", 1) < 1 / _LARGEST:
            raise ValueError("A lognormal is always positive. Give a mean above 0.")
        return self

    def quantile(self, probability: Floats) -> Floats:
        from scipy.special import betaincinv, ndtri  # scipy.stats takes a second to import.

        given = self._given
        low, high = given.get("min", 0.0), given.get("max", 1.0)
        match self.distribution:
            case "normal":
                values = given["mean"] + given["sd"] * ndtri(probability)
            case "lognormal" if "median" in given:
                values = given["median"] * np.exp(given["log_sd"] * ndtri(probability))
            case "lognormal":
                variance = math.log1p((given["sd"] / given["mean"]) ** 2)
                values = given["mean"] * np.exp(math.sqrt(variance) * ndtri(probability) - variance / 2)
            case "triangular":
                width, rise = high - low, given["mode"] - low
                values = np.where(
                    probability * width < rise,
                    low + np.sqrt(probability * width * rise),
                    high - np.sqrt((1 - probability) * width * (width - rise)),
                )
            case "beta":
                values = low + (high - low) * betaincinv(given["alpha"], given["beta"], probability)
            case "uniform":
                values = low + (high - low) * probability
        return np.asarray(values, dtype=np.float64)


Uncertain = float | Distribution


@lru_cache(maxsize=1024)
def median_of(value: Uncertain) -> float:
    return float(value.quantile(np.array([0.5]))[0]) if isinstance(value, Distribution) else value


@dataclass(frozen=True)
class Within:
    """The range of an `Uncertain` setting. The tails of a normal or lognormal are clipped to it."""

    low: float
    high: float

    def _check(self, value: object) -> Uncertain:
        fix = f"Keep it from {self.low:g} to {self.high:g}."
        if (self.low, self.high) == (0, 1):
            fix += " Write 5% as 0.05."
        if isinstance(value, dict | Distribution):
            spread = Distribution.model_validate(value)
            centre = median_of(spread) if spread.distribution == "beta" else spread.mean
            stated = [spread.min, spread.max, spread.median, centre]
            if any(not self.low <= number <= self.high for number in stated if number is not None):
                raise ValueError(f"The distribution leaves this setting's range. {fix}")
            return spread
        if isinstance(value, bool) or not isinstance(value, int | float):
            example = '{ distribution = "uniform", min = 1, max = 2 }'
            raise ValueError(f"This is not a number. Write one without quotes, or a table such as {example}.")
        if not self.low <= value <= self.high:
            raise ValueError(f"This is out of range. {fix}")
        return float(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_before_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        described = handler(schema)
        for choice in described.get("anyOf", []):
            if choice.get("type") == "number":
                choice.update(minimum=self.low, maximum=self.high)
        return described


Share = Annotated[Uncertain, Within(0, 1)]
Money = Annotated[Uncertain, Within(0, 1e10)]
Years = Annotated[Uncertain, Within(0.25, 200)]


def uncertain_settings(settings: BaseModel, prefix: str = "") -> Iterator[tuple[str, Uncertain, Within]]:
    """Every setting that may be uncertain, under its key, such as "loads[1].theft_share"."""
    for name, field in type(settings).model_fields.items():
        value = getattr(settings, name)
        if limits := [item for item in field.metadata if isinstance(item, Within)]:
            yield prefix + name, value, limits[0]
        elif isinstance(value, BaseModel):
            yield from uncertain_settings(value, f"{prefix}{name}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            for number, item in enumerate(value, 1):
                yield from uncertain_settings(item, f"{prefix}{name}[{number}].")
