"""Walk what users can reach: the Python names, the commands and the settings files."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

import typer.main
from pydantic import BaseModel

from data_contracts import Project, Scenario
from data_contracts.appliances.catalogue import Catalogue
from data_contracts.meters import MeterSettings
from data_contracts.profiles import Profile, ProfileSettings
from data_contracts.survey import SurveyMapping
from loadgen.generator import LoadSeries
from loadgen.metrics import Comparison, ProfileMetrics
from loadgen.summary import LoadSummary
from serving.cli import app
from serving.notebook.scenario import Sensitivity, Simulation, SizingResult, Tariff
from simulator.ranking.results import Ranking
from training import WealthGroups
from training.prediction import Prediction
from training.report import Trained

PACKAGES = ("surveyload", "data_contracts", "training", "loadgen", "simulator", "serving")
# Of these classes only the members named are public.
MEMBERS = {
    "DemandModel": ("name", "version", "description", "groups"),
    "DemandRegressor": ("__init__", "fit", "predict"),
    "WealthGroups": ("k", "assign"),
    "Survey": ("customers", "name", "digest", "warnings"),
    "ScenarioRun": ("__init__", "from_path"),
    "Source": ("__init__", "name", "data"),
    "InputError": ("__init__",),
}
# What the public functions return. Users need not import these, but they call their methods.
SHOWN = (
    Ranking, Prediction, Trained, LoadSeries, LoadSummary, ProfileMetrics, Comparison, Profile, Simulation,
    Tariff, SizingResult, Sensitivity,
)  # fmt: skip
FILES: dict[str, type[BaseModel]] = {
    "Project file": Project,
    "Scenario file": Scenario,
    "Mapping file": SurveyMapping,
    "Appliance catalogue": Catalogue,
    "Meter settings": MeterSettings,
    "Profile settings": ProfileSettings,
    "Saved wealth groups": WealthGroups,
}


def public_names() -> Iterator[tuple[str, str, Any]]:
    """Each package, name and value."""
    for package in PACKAGES:
        module = import_module(package)
        yield from ((package, name, getattr(module, name)) for name in module.__all__)


def shown_methods() -> Iterator[tuple[str, Any]]:
    """The results' `to_frame` and `plot`, under their whole names."""
    for result in SHOWN:
        for name in ("to_frame", "plot"):
            if hasattr(result, name):
                yield f"{result.__name__}.{name}", getattr(result, name)


def commands(group: Any = None, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each command, under its whole name."""
    for name, command in (group or typer.main.get_command(app)).commands.items():
        yield prefix + name, command
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix}{name} ")


def is_flag(parameter: Any) -> bool:
    return bool(parameter.opts[0].startswith("-"))
