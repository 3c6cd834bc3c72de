"""The fast kernel and the plain version, on the same weather and demand: compared by yearly totals."""

import numpy as np
import pytest

from simulator.components.pv import module_power_w
from tests.simulator.builders import EVENING_KW, accounts, load, plain, sunny
from tests.simulator.engine import reference

HYBRID = {"pv_kwp": 30, "battery_kwh": 80, "inverter_kw": 15, "generators_kw": [14, 7, 7]}
NOISY = {
    "demand": {"hourly_sd": 0.15, "shape_sd": 0.1},
    "weather_error": {"irradiance_hourly_sd": 0.2, "max_temperature_sd_c": 3.1, "min_temperature_sd_c": 2.5},
    "loads": [load(EVENING_KW, customers=200, technical_losses=0.05, non_technical_losses=0.02)],
}
THREE_LOADS = [
    load(np.array(EVENING_KW) * 0.83, customers=37, priority=3),
    load(1.3, priority=1, technical_losses=0.04),
    load([0] * 8 + [4.1] * 12 + [0] * 4, customers=3, priority=2),
]
SYSTEMS = {
    **{
        f"{chemistry} {rule}": NOISY
        | {"design": HYBRID | {"dispatch": rule}, "battery": {"chemistry": chemistry}}
        for chemistry in ("lead_acid", "lfp")
        for rule in ("cycle_charging", "load_following", "battery_first")
    },
    "diesel only": NOISY | {"design": {"generators_kw": [5, 11, 3, 3]}},
    "pv and diesel": NOISY | {"design": HYBRID | {"battery_kwh": 0}},
    "solar, cooled, throughput": NOISY
    | {
        "design": {"pv_kwp": 45, "battery_kwh": 150, "inverter_kw": 17},
        "battery": {"chemistry": "lead_acid", "life_model": "throughput", "controlled_temperature_c": 18},
    },
    **{
        f"three loads shed {rule}": {
            "design": HYBRID | {"generators_kw": [4.7], "dispatch": "cycle_charging"},
            "loads": THREE_LOADS,
            "network": {"shedding": rule},
        }
        for rule in ("by_load", "by_customer")
    },
}


def differences(name):
    """The kernel's relative error in each yearly total."""
    scenario = plain(**SYSTEMS[name])
    run = accounts(scenario, sunny(), trace=True)
    fast, hours = run.operation, run.operation.hourly
    irradiance, air_c = hours["irradiance_kw_per_m2"], hours["temperature_c"]
    module_w = module_power_w(scenario.pv.module, irradiance, air_c + (44 - 20) / 0.8 * irradiance)
    pv_dc_kw = scenario.design.pv_kwp * module_w / (30.3 * 8.27)
    demands_kw = hours["demand_kw"][:, None] if len(scenario.loads) == 1 else run.draws.case.loads_kw

    slow = reference.dispatch(scenario, pv_dc_kw.tolist(), air_c.tolist(), demands_kw.tolist())

    totals = {f"served_kwh_{index}": kwh for index, kwh in enumerate(fast.served_kwh.sum(axis=(0, 2)))}
    for total in ("pv_kwh", "diesel_kwh", "fuel_litres", "generator_hours", "battery_wear"):
        totals[total] = getattr(fast, total).sum()
    assert slow["served_kwh_0"] > 0
    return {total: abs(value - slow[total]) / max(slow[total], 1e-9) for total, value in totals.items()}


@pytest.mark.parametrize("name", SYSTEMS)
def test_yearly_energy_and_fuel_agree_within_a_fifth_of_a_percent(name):
    errors = differences(name)
    # One decision that falls the other way at a threshold moves these two by whole hours and cycles.
    assert max(errors.pop("generator_hours"), errors.pop("battery_wear")) < 0.005
    assert {total: error for total, error in errors.items() if error > 0.002} == {}
