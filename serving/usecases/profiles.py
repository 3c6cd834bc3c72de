"""What the commands and routes for measured load share in reading their inputs."""

from collections.abc import Callable
from typing import Any

from data_contracts.errors import InputError, Problem
from data_contracts.profiles import Profile


def read_pair(
    read_measured: Callable[..., Profile], read_estimated: Callable[..., Profile], unit: str | None
) -> tuple[Profile, Profile]:
    """Each reader takes an optional `unit`, and is given it only if its own file names none."""

    def attempt(reader: Callable[[], Profile]) -> Profile | None:
        try:
            return reader()
        except InputError:
            if unit is None:
                raise
            return None

    measured, estimated = attempt(read_measured), attempt(read_estimated)
    # A HOMER file stays in kW where the measured file is the one that needs the unit.
    if estimated is None or (unit and estimated.unit_assumed and measured):
        estimated = read_estimated(unit=unit)
    if measured is None or (unit and measured.unit_assumed):
        measured = read_measured(unit=unit)
    return measured, estimated


def named_values(texts: list[str], example: str) -> dict[str, str]:
    """From texts such as "unit=W". `example` shows the form, in a fix."""
    pairs: dict[str, str] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals or key.lower() in pairs:
            raise InputError(Problem("Each name needs one value", f"Write it as {example}.", value=text))
        pairs[key.lower()] = value.strip("\"'")
    return pairs


def customer_counts(text: str) -> dict[str, Any]:
    """From a number of homes, or such as "home=80,shop=5". `counted_village` checks the numbers."""
    return named_values(text.split(",") if "=" in text else [f"home={text}"], "home=80,shop=5")
