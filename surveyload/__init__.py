"""From a customer survey to demand forecasts, a sized mini-grid and a ranking by viability gap.

>>> import pandas as pd
>>> import surveyload
>>> counts = pd.DataFrame({"community": ["Mto (synthetic)"], "customers": [120]})
>>> surveyload.predict(communities=counts).to_frame()["customers"].tolist()
[120]
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from data_contracts.errors import InputError
    from serving.notebook.demand import predict, train
    from serving.notebook.inputs import read_survey
    from serving.notebook.ranking import rank
    from serving.notebook.regressor import DemandRegressor

__all__ = ["DemandRegressor", "InputError", "predict", "rank", "read_survey", "train"]

_HOMES = {
    "DemandRegressor": "serving.notebook.regressor",
    "InputError": "data_contracts.errors",
    "predict": "serving.notebook.demand",
    "rank": "serving.notebook.ranking",
    "read_survey": "serving.notebook.inputs",
    "train": "serving.notebook.demand",
}


def __getattr__(name: str) -> object:
    # Imported on first use, since scikit-learn and numba take seconds.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
