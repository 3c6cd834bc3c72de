"""One hour of the array, the battery and the generators (Williams 2017, sections 7.2.2 to 7.2.5)."""

from typing import Any

from data_contracts.compiled import step
from simulator.engine.fast_maths import clip, polynomial, rough_log2
from simulator.engine.lanes import (
    Fields,
    Lanes,
    Records,
    fields,
    greater,
    in_any_lane,
    in_every_lane,
    lesser,
    sqrt,
    where,
)
from simulator.engine.layout import BatteryCurves, PvCurve

MAX_IRRADIANCE_KW_PER_M2 = 2.5
LEAST_RATE = 2.0**-14


@step
def ambient_c(weather: Any, state: Fields) -> Lanes:
    """The errors in the day's extremes weigh on an hour by how near it is to each."""
    return (
        weather.temperature_c + state.min_error_c + (state.max_error_c - state.min_error_c) * weather.warmth
    )


@step
def pv_output(curve: PvCurve, irradiance_kw_per_m2: Lanes, temperature_c: Lanes) -> Lanes:
    """DC power over rated power."""
    at_25_c = polynomial(sqrt(irradiance_kw_per_m2), curve.power_by_root_irradiance)
    cell_c = temperature_c + curve.cell_heating_c * irradiance_kw_per_m2
    return greater(at_25_c, 0) * greater(1 - curve.power_loss_per_c * (cell_c - 25), 0)


@step
def tanks_at_rest(battery: BatteryCurves, state: Fields, temperature_c: Lanes) -> tuple[Lanes, Lanes]:
    """KiBaM over one hour, as: available charge afterwards = `available_at_rest` − `draw` × current."""
    balanced = battery.available_share * state.charge
    available_at_rest = balanced + (state.available - balanced) * polynomial(
        temperature_c, battery.memory_by_temperature
    )
    return available_at_rest, polynomial(temperature_c, battery.draw_by_temperature)


@step
def power_limits(battery: BatteryCurves, current_out: Lanes, current_in: Lanes) -> tuple[Lanes, Lanes]:
    """The power at the terminals that goes with the highest current each way."""
    if not battery.rate_matters:
        return current_out * battery.efficiency, current_in * (1 / battery.efficiency)
    kept = polynomial(rough_log2(greater(current_out, LEAST_RATE)), battery.efficiency_by_current)
    needed = polynomial(rough_log2(greater(current_in, LEAST_RATE)), battery.inverse_efficiency_by_current)
    return current_out * lesser(kept, 1), current_in * greater(needed, 1)


@step
def current_for(battery: BatteryCurves, power: Lanes, size: Lanes) -> Lanes:
    """Both are positive in discharge. `size` is the magnitude of `power`."""
    if not battery.rate_matters:
        return power * where(power > 0, 1 / battery.efficiency, battery.efficiency)
    log_power = rough_log2(greater(size, LEAST_RATE))
    discharging = charging = in_every_lane(1)
    if in_any_lane(power > 0):
        discharging = greater(polynomial(log_power, battery.current_by_power_out), 1)
    if in_any_lane(power < 0):
        charging = lesser(polynomial(log_power, battery.current_by_power_in), 1)
    return power * where(power > 0, discharging, charging)


@step
def current_limits(
    battery: BatteryCurves, charge: Lanes, capacity: Lanes, tank_out: Lanes, tank_in: Lanes
) -> tuple[Lanes, Lanes]:
    current_out = lesser(tank_out, charge - battery.min_charge * capacity)
    return clip(current_out, 0, battery.max_rate), clip(
        lesser(tank_in, capacity - charge), 0, battery.max_rate
    )


@step
def start_generators(generators: Records, running: Records, wanted_kw: Lanes) -> Lanes:
    """The rating brought online: the smallest generator that suffices, else the largest, and so again.

    Taken from the largest down, that rule starts a generator just when the next one would not suffice.
    """
    online_kw = in_every_lane(0)
    for index in range(len(generators)):
        generator = fields(generators[index])
        starts = wanted_kw - online_kw > generator.next_rating_kw
        online_kw += where(starts, generator.rating_kw, 0)
        fields(running[index]).hours += where(starts, 1, 0)
    return online_kw
