"""What people touch: the use cases, and the command, service and reports that call them."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from serving.notebook.scenario import analyse_sensitivity, break_even_tariff, simulate, size
    from serving.output.files.report import write_report
    from serving.usecases.models import load_model
    from serving.usecases.ranking import rank_survey
    from serving.usecases.simulation import ScenarioRun
    from simulator.ranking.results import Ranking

__all__ = [
    "Ranking",
    "ScenarioRun",
    "analyse_sensitivity",
    "break_even_tariff",
    "load_model",
    "rank_survey",
    "simulate",
    "size",
    "write_report",
]

_HOMES = {
    "Ranking": "ranking",
    "ScenarioRun": "usecases.simulation",
    "rank_survey": "usecases.ranking",
    "write_report": "output.files.report",
    "load_model": "usecases.models",
}


def __getattr__(name: str) -> object:
    # Imported on first use, since `surveyload --help` passes through this package.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'notebook.scenario')}"), name)
