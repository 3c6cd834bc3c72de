"""The options of the commands that join a meter file to a survey."""

from pathlib import Path
from typing import Annotated

import typer

_METERS = "Meter file"


def _meter_option(flag: str, help: str) -> object:
    return typer.Option(flag, help=help, rich_help_panel=_METERS, show_default=False)


MetersFile = Annotated[
    Path | None, _meter_option("--meters", "Smart-meter readings, long or wide, joined on customer_id.")
]
MeterUnit = Annotated[
    str | None, _meter_option("--unit", "Wh, kWh, MWh, W, kW or MW, where the file does not say.")
]
MeterSettingsFile = Annotated[
    Path | None,
    _meter_option(
        "--meter-settings", "A TOML file that says how to read the meter file: sheet, register, dates, UTC."
    ),
]
WindowDays = Annotated[int, _meter_option("--meter-days", "Average each meter over this many days.")]
SkipDays = Annotated[
    int, _meter_option("--meter-skip-days", "Start this many days after a meter's first reading.")
]
