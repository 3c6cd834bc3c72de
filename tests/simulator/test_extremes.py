"""Any scenario that the schema accepts gives finite figures."""

import warnings

import numpy as np
import pytest

from data_contracts.scenario import Scenario
from simulator.analyses.monte_carlo import run_monte_carlo
from simulator.runner import Runner
from tests.simulator.builders import EVENING_KW, futures, sunny

SCHEMA = Scenario.model_json_schema()


def limits(schema=SCHEMA, path=()):
    """The path of every numeric setting, with the least and the most that it may be."""
    if "$ref" in schema:
        if not schema["$ref"].endswith(("Distribution", "TariffPeriod", "Site", "Sizing")):
            yield from limits(SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]], path)
    elif path == ("loads",):
        yield from limits(schema["items"], (*path, 0))
    elif "minimum" in schema and "maximum" in schema:
        yield path, (schema["minimum"], schema["maximum"])
    for name, inner in schema.get("properties", {}).items():
        yield from limits(inner, (*path, name))
    for inner in schema.get("anyOf", []):
        yield from limits(inner, path)


def extreme_scenario(seed, share=0.3):
    """A hybrid with some of its settings at their limits; those that contradict the rest are left alone."""
    rng = np.random.default_rng(seed)
    data = {
        "years": 2,
        "loads": [{"profile_kw": EVENING_KW, "tariff_per_kwh": 50, "profile_tariff_per_kwh": 20}],
        "design": {"pv_kwp": 30, "battery_kwh": 80, "inverter_kw": 15, "generators_kw": [14, 7]},
        "battery": {"chemistry": rng.choice(["lfp", "lead_acid"])},
        "economy": {"currency": "KES", "units_per_usd": 100},
    }
    for (*tables, key), ends in limits():
        if rng.random() < share:
            table = data
            for name in tables:
                table = table[name] if name == 0 else table.setdefault(name, {})
            before = dict(table)
            table[key] = ends[rng.integers(2)]
            try:
                Scenario(**data)
            except ValueError:
                table.clear()
                table.update(before)
    return Scenario(**data)


@pytest.mark.parametrize("seed", range(30))
def test_settings_at_their_limits(seed):
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        outcome = run_monte_carlo(futures(extreme_scenario(seed), sunny(), samples=8), Runner())
    assert 0 <= outcome.unmet_share.p05 <= outcome.unmet_share.p95 <= 1
    assert np.isfinite(outcome.equity_npv_usd.mean)
