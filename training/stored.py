"""The base of everything that a saved model holds: plain values and arrays, never code."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, SerializationInfo, ValidationInfo


def _array_from(value: Any, info: ValidationInfo) -> NDArray[Any]:
    if info.context is None:
        return np.asarray(value)
    array: NDArray[Any] | None = info.context.get(str(value))
    if array is None or array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        raise ValueError("an array is missing or does not hold finite numbers")
    return array


def _array_name(array: NDArray[Any], info: SerializationInfo[Any]) -> Any:
    if info.context is None:
        return array.tolist()
    name = f"arrays/{len(info.context)}.npy"
    info.context[name] = array
    return name


Array = Annotated[NDArray[Any], PlainValidator(_array_from), PlainSerializer(_array_name)]
"""In an archive, the name of an array file; pydantic's context maps those names to the arrays."""


class ModelPart(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)
