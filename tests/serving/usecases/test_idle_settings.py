"""Every setting in turn: the result moves, or a warning says why not."""

from concurrent.futures import ThreadPoolExecutor
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel, ValidationError

from data_contracts.distributions import Distribution, median_of
from data_contracts.merging import merged
from data_contracts.project import Project
from data_contracts.scenario import Scenario
from serving import ScenarioRun, rank_survey, simulate
from serving.usecases.ranking import simulated
from tests.serving.usecases.ranking.villages import survey_of, village
from tests.simulator.builders import EVENING_KW
from training import builtin_model

# Labels, files, and tables by name, which have tests of their own.
NOT_VARIED = {
    "format_version",
    "name",
    "note",
    "synthetic",
    "weather_file",
    "catalogue_file",
    "file",
    "sites",
    "communities",
    "units_per_usd",
    "monthly_profiles_kw",
    "hourly_kw",
    "builtin_model",
}
# Limits act only when they are reached, and an order needs several communities. They are tested apart.
LIMITS = (
    "sizing.max_",
    "sizing.min_",
    "sizing.smallest_",
    "enlarging.max_",
    "enlarging.enabled",
    "battery.max_rate",
    "ranking.rank_by",
    "ranking.top",
)
OTHER_VALUES = {
    "latitude": 20, "longitude": 7, "utc_offset_hours": 3, "tilt_deg": 30, "azimuth_deg": 90,
    "daily_max_temperature_c": 40, "daily_min_temperature_c": 5, "controlled_temperature_c": 15,
    "line_km": 7, "built_for_kwh_per_day": 900, "profile_kw": [5] * 24, "generators_kw": [3],
    "budgets_per_kwh": [0.001], "time_of_use": [{"from_hour": 9, "to_hour": 15, "factor": 0.5}],
    "profile_tariff_per_kwh": 0.3, "economy.currency": "RWF", "tariff_usd_per_kwh": 0.7,
    "forecast_tariff_usd_per_kwh": 0.9, "budget_usd": 1e5, "tariff_by_type": {"home": 0.2},
    "day_to_day": 0.4, "market_days": ["monday"], "use_by_month": [2] + [1] * 11, "connection_limit_w": 30,
    "connection_limit_w_by_type": {"home": 30}, "max_simulated_customers": 4, "sizing.pv_kwp": [20],
    "sizing.battery_kwh": [70], "sizing.inverter_kw": [9], "sizing.generators_kw": [[8]],
    "sizing.dispatch": ["load_following"], "cells_in_series": 72, "grace_months": 12,
    "wealth_groups": 2, "demand.months_connected": 30,
}  # fmt: skip


def changes(settings, prefix=""):
    """Each key, with values to try until one is valid."""
    for name, field in type(settings).model_fields.items():
        key, value = prefix + name, getattr(settings, name)
        if name in NOT_VARIED or key.startswith(LIMITS):
            continue
        if name == "loads":
            yield from changes(value[0], "loads.")
        elif key in OTHER_VALUES or (name in OTHER_VALUES and not key.startswith("sizing.")):
            yield key, [OTHER_VALUES.get(key, OTHER_VALUES.get(name))]
        elif get_origin(field.annotation) is Literal:
            yield key, [choice for choice in get_args(field.annotation) if choice != value]
        elif isinstance(value, bool):
            yield key, [not value]
        elif isinstance(value, BaseModel) and not isinstance(value, Distribution):
            yield from changes(value, f"{key}.")
        else:
            middle = median_of(value)
            tries = [0.5 * middle, 0.9 * middle, 0.98 * middle] if middle else [0.3, -0.3, -0.02, 0.001]
            yield (
                key,
                [number for number in tries if number != field.default] + [int(middle) - 1, int(middle) + 1],
            )


def silent_settings(schema, base, run):
    """`run` gives a result's figures and its warnings."""
    figures, _ = run(settings := schema.model_validate(base))
    silent = []
    for key, values in changes(settings):
        for value in values:
            change = value
            for part in reversed(key.split(".")):
                change = {part: [base["loads"][0] | change] if part == "loads" else change}
            if key == "economy.currency" and settings.economy.currency != "USD":
                break  # Another code is only a label.
            try:
                changed = schema.model_validate(merged(base, change))
            except ValidationError:
                continue
            found, warnings = run(changed)
            if found == figures and not any(key in text and "no effect" in text for text in warnings):
                silent.append(key)
            break
        else:
            pytest.fail(f"No valid value was tried for {key}.")
    return " ".join(silent)


LOAD = {"customers": 100, "profile_kw": EVENING_KW}
SCENARIOS = {
    "a hybrid that pays": {
        "years": 3,
        "design": {"pv_kwp": 20, "battery_kwh": 50, "inverter_kw": 10,
                   "generators_kw": [6], "dispatch": "cycle_charging"},
        "loads": [LOAD | {"tariff_per_kwh": 900}],
        "battery": {"chemistry": "lead_acid"},
        "demand": {"growth_per_year": 0.3},
        "economy": {"currency": "KES", "units_per_usd": 100},
    },
    "solar that does not": {
        "years": 2,
        "design": {"pv_kwp": 60, "battery_kwh": 200, "inverter_kw": 30},
        "loads": [LOAD | {"tariff_per_kwh": 0.01}],
        "economy": {"units_per_usd": 1},
    },
}  # fmt: skip


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_setting_of_a_scenario(name):
    def run(scenario):
        result = simulate(ScenarioRun(scenario, samples=4))
        return result.model_dump(exclude={"warnings", "defaults_used", "input_digest"}), result.warnings

    assert silent_settings(Scenario, SCENARIOS[name], run) == ""


def test_each_setting_of_a_project(monkeypatch):
    """One design is listed, to spare the search."""
    rows = village(
        "A", 3, 100, community_customers=12, appliances_planned="fan", latitude=None, longitude=None
    )
    survey = survey_of(
        rows, [rows[0] | {"customer_id": "s", "customer_type": "shop", "appliances_owned": None}]
    )
    sizing = {"pv_kwp": [0.4], "battery_kwh": [1], "inverter_kw": [1], "generators_kw": [[]]}
    base = {"ability_to_pay": {"lifetime_years": 6}, "sizing": sizing, "ranking": {"wealth_groups": 1}}

    loads, generate = {}, simulated.community_load

    def generate_once(*arguments, **options):
        """The rows never change, so only the groups and the load's settings can move it."""
        if (key := repr(arguments[2:])) not in loads:
            loads[key] = generate(*arguments, **options)
        return loads[key]

    monkeypatch.setattr(simulated, "community_load", generate_once)

    def run(project):
        with ThreadPoolExecutor(1) as pool:
            ranking = rank_survey(survey, project, builtin_model(), samples=4, executor=pool)
        return ranking.model_dump(include={"communities", "budget"}), ranking.warnings

    assert silent_settings(Project, base, run) == ""
