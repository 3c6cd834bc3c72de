"""Walk what users can reach: the commands and the settings files."""

from collections.abc import Iterator
from typing import Any

import typer.main
from pydantic import BaseModel

from data_contracts import Project, Scenario
from data_contracts.appliances.catalogue import Catalogue
from data_contracts.meters import MeterSettings
from data_contracts.profiles import ProfileSettings
from data_contracts.survey import SurveyMapping
from serving.cli import app
from training import WealthGroups

FILES: dict[str, type[BaseModel]] = {
    "Project file": Project,
    "Scenario file": Scenario,
    "Mapping file": SurveyMapping,
    "Appliance catalogue": Catalogue,
    "Meter settings": MeterSettings,
    "Profile settings": ProfileSettings,
    "Saved wealth groups": WealthGroups,
}


def commands(group: Any = None, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each command, under its whole name."""
    for name, command in (group or typer.main.get_command(app)).commands.items():
        yield prefix + name, command
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix}{name} ")


def is_flag(parameter: Any) -> bool:
    return bool(parameter.opts[0].startswith("-"))
