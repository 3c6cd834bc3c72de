"""The kinetic battery model and its ageing (Williams 2017, section 7.2.5).

Charge and current are over nominal capacity. A lithium battery is the case with one tank.
"""

from functools import lru_cache

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario.equipment import Battery, Kinetics
from simulator.components.curves import constant, fit_polynomial, nodes, single
from simulator.engine.equipment import LEAST_RATE
from simulator.engine.layout import BatteryCurves, Polynomial

COLDEST_C, HOTTEST_C = -10.0, 60.0  # Beyond these, a battery behaves as it does at them.
NOMINAL_DISCHARGE_HOURS = 20


def rate_constant_per_hour(kinetics: Kinetics, temperature_c: Floats) -> Floats:
    return kinetics.a_per_hour * np.exp(-kinetics.b_kelvin / (temperature_c + 273.15 - kinetics.c_kelvin))


def full_charge(battery: Battery) -> float:
    """What a new battery holds (q_max): more than a 20-hour discharge of lead-acid can draw."""
    if battery.chemistry != "lead_acid":
        return 1.0
    share = battery.kinetics.available_share
    kt = rate_constant_per_hour(battery.kinetics, np.array(25.0)) * NOMINAL_DISCHARGE_HOURS
    return float(((1 - np.exp(-kt)) * (1 - share) + share * kt) / (share * kt))


def one_way_efficiency(battery: Battery, rate: Floats) -> Floats:
    """Capped at 1, which the fitted line passes at a trickle."""
    round_trip = battery.round_trip_efficiency + battery.efficiency_per_log_rate * np.log(rate)
    return np.sqrt(np.minimum(round_trip, 1))


def ageing_factor(battery: Battery, temperature_c: Floats) -> Floats:
    """How much faster than at 25 °C the battery wears. The throughput model ignores temperature."""
    if battery.life_model == "throughput":
        return np.ones_like(temperature_c)
    return np.exp2((temperature_c - 25) / battery.fade_doubles_every_c)


def _by_rate(battery: Battery) -> list[Polynomial]:
    lowest = float(np.log2(LEAST_RATE))
    if battery.efficiency_per_log_rate:  # Fit only where the cap does not bind: the kernel applies it.
        capped = (1 - battery.round_trip_efficiency) / battery.efficiency_per_log_rate / np.log(2)
        lowest = max(lowest, capped)
    rate = np.exp2(nodes(lowest, max(np.log2(battery.max_rate_per_hour), lowest + 1)))
    kept = one_way_efficiency(battery, rate)
    pairs = ((rate, kept), (rate, 1 / kept), (rate * kept, 1 / kept), (rate / kept, kept))
    return [fit_polynomial(np.log2(x), y, 2) for x, y in pairs]


def _by_temperature(battery: Battery) -> list[Polynomial]:
    controlled_c = battery.controlled_temperature_c
    temperature_c = nodes(COLDEST_C, HOTTEST_C) if controlled_c is None else np.array([controlled_c])
    k, share = rate_constant_per_hour(battery.kinetics, temperature_c), battery.kinetics.available_share
    memory = np.exp(-k)
    draw = (1 - memory + share * (k - 1 + memory)) / k
    curves = ((ageing_factor(battery, temperature_c), 6), (memory, 4), (draw, 4))
    if controlled_c is not None:
        return [constant(y[0], degree) for y, degree in curves]
    return [fit_polynomial(temperature_c, y, degree, weights=1 / np.maximum(y, 0.05)) for y, degree in curves]


@lru_cache(maxsize=16)
def battery_curves(battery: Battery) -> BatteryCurves:
    ageing, memory, draw = _by_temperature(battery)
    efficiency, inverse_efficiency, by_power_out, by_power_in = _by_rate(battery)
    return BatteryCurves(
        two_tanks=battery.chemistry == "lead_acid",
        rate_matters=battery.efficiency_per_log_rate != 0,
        available_share=single(battery.kinetics.available_share),
        capacity=single(full_charge(battery)),
        fade_at_end_of_life=single(battery.fade_at_end_of_life * (battery.life_model == "capacity_fade")),
        min_charge=single(battery.min_charge),
        set_point=single(battery.set_point),
        max_rate=single(battery.max_rate_per_hour),
        coldest_c=single(COLDEST_C),
        hottest_c=single(HOTTEST_C),
        efficiency=single(battery.round_trip_efficiency**0.5),
        ageing_by_temperature=ageing,
        memory_by_temperature=memory,
        draw_by_temperature=draw,
        efficiency_by_current=efficiency,
        inverse_efficiency_by_current=inverse_efficiency,
        current_by_power_out=by_power_out,
        current_by_power_in=by_power_in,
    )
