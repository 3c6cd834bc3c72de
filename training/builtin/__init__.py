"""The models for users with no meters."""

from functools import cache

from data_contracts.errors import InputError, Problem
from training.builtin.villages import BUILTIN_NAME, villages_model
from training.builtin.williams import WILLIAMS_NAME, williams_model
from training.model import DemandModel

__all__ = ["BUILTIN_NAME", "BUILTIN_NAMES", "WILLIAMS_NAME", "builtin_model"]

_BUILDERS = {BUILTIN_NAME: cache(villages_model), WILLIAMS_NAME: cache(williams_model)}
BUILTIN_NAMES = tuple(_BUILDERS)


def builtin_model(name: str = BUILTIN_NAME) -> DemandModel:
    """A demand model that needs no training.

    Parameters
    ----------
    name
        "built-in" is fitted to 43 village mini-grids. It takes a community's level from its size, mix of
        customers and tariff, and works from counts alone. "williams-2017" is the LASSO of Williams (2017),
        Table 5-5, from four Tanzanian villages; it was release 0.1's default.

    Returns
    -------
    DemandModel
        For `predict`, or its own `forecast`. Both give kWh a day.

    Examples
    --------
    >>> from training import builtin_model
    >>> builtin_model("williams-2017").name
    'williams-2017'
    """
    if name not in _BUILDERS:
        fix = f"Use one of: {', '.join(BUILTIN_NAMES)}."
        raise InputError(Problem("There is no built-in model of this name", fix, value=name))
    return _BUILDERS[name]()
