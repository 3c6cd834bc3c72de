"""What must hold in every hour of any system."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.case import DISPATCH_RULES
from simulator.components.battery import full_charge
from tests.simulator.builders import EVENING_KW, accounts, load, plain, sunny


def sizes(most):
    return st.just(0.0) | st.floats(most / 100, most)


@st.composite
def systems(draw):
    loads = [
        load(
            np.roll(EVENING_KW, draw(st.integers(0, 23))) * draw(sizes(2)),
            customers=draw(st.integers(1, 300)),
            priority=draw(st.integers(1, 3)),
            technical_losses=draw(sizes(0.3)),
        )
        for _ in range(draw(st.integers(1, 3)))
    ]
    return plain(
        loads=loads,
        design={
            "pv_kwp": draw(sizes(150)),
            "battery_kwh": draw(sizes(400)),
            "inverter_kw": draw(st.floats(0.5, 60)),
            "generators_kw": draw(st.lists(st.floats(1, 40), max_size=5)),
            "dispatch": draw(st.sampled_from(DISPATCH_RULES)),
        },
        battery={
            "chemistry": draw(st.sampled_from(["lfp", "lead_acid"])),
            "life_model": draw(st.sampled_from(["capacity_fade", "throughput"])),
            "min_charge": draw(sizes(0.6)),
            "initial_charge": draw(st.floats(0.6, 1)),
            "fade_per_cycle": draw(sizes(0.0002)),
        },
        diesel={"min_load": draw(sizes(1))},
        network={"shedding": draw(st.sampled_from(["by_load", "by_customer"]))},
        demand={"hourly_sd": draw(sizes(0.6))},
        weather_error={"irradiance_hourly_sd": draw(sizes(0.5)), "max_temperature_sd_c": 3},
    )


@given(systems(), st.integers(0, 100))
def test_energy_balances_every_hour_within_each_parts_limits(scenario, seed):
    operation = accounts(scenario, sunny(), trace=True, seed=seed).operation
    hour, design = operation.hourly, scenario.design
    rounding = 2e-5 * hour["supplied_kw"].max() + 1e-4
    inverter_kw, online_kw = hour["inverter_ac_kw"], hour["diesel_online_kw"]
    inverter_dc_kw = np.where(inverter_kw > 0, inverter_kw / 0.965, inverter_kw * 0.9)

    # What is spilled or dumped is never negative, so a bus that made energy would not balance.
    ac_kw = hour["diesel_kw"] + inverter_kw - hour["supplied_kw"] - hour["dumped_ac_kw"]
    dc_kw = hour["pv_dc_kw"] + hour["battery_dc_kw"] - inverter_dc_kw - hour["spilled_dc_kw"]
    assert max(abs(ac_kw).max(), abs(dc_kw).max()) < rounding
    assert min(values.min() for name, values in hour.items() if name.startswith(("spilled", "dumped"))) >= 0
    assert abs(inverter_kw).max() <= design.inverter_kw + rounding
    assert (hour["served_kw"] <= np.minimum(hour["demand_kw"], hour["supplied_kw"]) + rounding).all()

    assert (hour["diesel_kw"] >= scenario.diesel.min_load * online_kw - rounding).all()
    assert (hour["diesel_kw"] <= online_kw + rounding).all()
    assert online_kw.max() <= sum(design.generators_kw) + rounding
    # Only a generator at its minimum makes power that nothing wants.
    assert (hour["diesel_kw"] <= scenario.diesel.min_load * online_kw + rounding)[
        hour["dumped_ac_kw"] > rounding
    ].all()

    assert operation.served_kwh.sum() == pytest.approx(hour["served_kw"].sum(), rel=1e-4, abs=1)
    assert operation.diesel_kwh.sum() == pytest.approx(hour["diesel_kw"].sum(), rel=1e-4)


@given(systems().filter(lambda scenario: scenario.design.battery_kwh))
def test_charge_stays_in_bounds_and_the_battery_makes_no_energy(scenario):
    hour = accounts(scenario, sunny(), trace=True).operation.hourly
    level, battery = hour["state_of_charge"], scenario.battery
    assert level.min() >= battery.min_charge - 1e-5
    assert level.max() <= 1 + 1e-6
    stored_kwh = (
        (battery.initial_charge - battery.min_charge * 0.8)
        * full_charge(battery)
        * scenario.design.battery_kwh
    )
    assert hour["battery_dc_kw"].cumsum().max() <= stored_kwh + 1e-3
    assert abs(hour["battery_dc_kw"]).max() <= 1.11 * battery.max_rate_per_hour * scenario.design.battery_kwh
