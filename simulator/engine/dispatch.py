"""The hourly loop (Williams 2017, sections 7.2.6 to 7.2.8). Each hour, in each lane:

AC:  diesel + inverter = supplied + dumped           (the inverter's flow is negative as it rectifies)
DC:  PV + battery = inverter, before its loss + spilled    (the battery's flow is negative as it charges)
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from data_contracts.compiled import kernel, step
from data_contracts.year import DAYS_IN_MONTH
from simulator.engine.enlarging import review_plant
from simulator.engine.equipment import (
    MAX_IRRADIANCE_KW_PER_M2,
    ambient_c,
    current_for,
    current_limits,
    power_limits,
    pv_output,
    start_generators,
    tanks_at_rest,
)
from simulator.engine.fast_maths import clip, normal, polynomial
from simulator.engine.lanes import (
    Fields,
    Lanes,
    Records,
    align_stack,
    fields,
    first_lane,
    floor,
    greater,
    in_any_lane,
    in_every_lane,
    lesser,
    magnitude,
    where,
)
from simulator.engine.layout import Block, Rules

SUN, MIN_TEMPERATURE, MAX_TEMPERATURE, FIRST_LOAD = range(4)  # Noise streams.
EMPTY_MARGIN = 0.005  # A battery this near its least charge has reached it.
ROUNDING = 1e-5  # A shortfall smaller than this share of the load starts no generator.


@step
def draw_demand(block: Block, rules: Rules, profiles_kw: Any, prices: Any, month: int, hour: int) -> Lanes:
    """Note each load's demand, and return what they need together, losses included."""
    key = fields(block.system[0]).noise_key
    needed_kw = in_every_lane(0)
    for index in range(len(block.loads)):
        load, totals = fields(block.loads[index]), fields(block.load_months[month, index])
        mean_kw = profiles_kw[index] * totals.level * fields(block.load_hours[index, hour % 24]).shape_factor
        demand_kw = mean_kw * greater(1 + rules.load_sd * normal(key, hour, FIRST_LOAD + index), 0)
        load.demand_kw = demand_kw
        totals.demand_kwh += demand_kw
        totals.priced_kwh += demand_kw * prices[index]
        needed_kw += demand_kw * load.supplied_per_billed
    return needed_kw


@step
def shed(
    block: Block, rules: Rules, prices: Any, month: int, supply_kw: Lanes, short: Lanes
) -> tuple[Lanes, Lanes]:
    """Cut loads from the lowest priority. Returns the power then supplied, and the demand left unmet."""
    supplied_kw = all_unmet_kw = in_every_lane(0)
    for index in range(len(block.loads)):
        load, totals = fields(block.loads[index]), fields(block.load_months[month, index])
        needed_kw = load.demand_kw * load.supplied_per_billed
        share = in_every_lane(0)
        if rules.shed_by_customer:
            share = floor(greater(supply_kw, 0) * load.customers / greater(needed_kw, 1e-20)) / load.customers
        share = where(short & (needed_kw > supply_kw), lesser(share, 1), 1)
        unmet_kw = load.demand_kw * (1 - share)
        totals.unmet_kwh += unmet_kw
        totals.priced_kwh -= unmet_kw * prices[index]
        supplied_kw += needed_kw * share
        all_unmet_kw += unmet_kw
        supply_kw -= needed_kw  # Once one load is cut, none below it is served.
    return supplied_kw, all_unmet_kw


@step
def diesel_output(
    system: Fields, rules: Rules, online_kw: Lanes, wanted_kw: Lanes, supplied_kw: Lanes, spare_dc_kw: Lanes
) -> Lanes:
    """Follow the load; or, in cycle charging, make all that the load and the battery can take.

    `spare_dc_kw` is PV less the most that the battery can take, and may be negative.
    """
    following_kw = clip(wanted_kw, rules.generator_min_load * online_kw, online_kw)
    spare_kw = spare_dc_kw * where(spare_dc_kw > 0, system.inverter_efficiency, system.ac_per_dc_rectified)
    absorbable_kw = supplied_kw - greater(spare_kw, 0 - system.inverter_kw)
    return where(system.cycle_charging > 0, clip(absorbable_kw, following_kw, online_kw), following_kw)


@step
def update_lock(state: Fields, rules: Rules, system: Fields, capacity: Lanes) -> None:
    """In cycle charging with a generator, an emptied battery rests until it reaches the set point."""
    emptied = state.charge <= (rules.battery.min_charge + EMPTY_MARGIN) * capacity
    still_resting = where(state.charge >= rules.battery.set_point * capacity, 0, state.resting)
    state.resting = where(emptied, system.cycle_charging, still_resting)


@step
def run_hour(
    block: Block, rules: Rules, weather: Any, profiles_kw: Any, prices: Any, month: int, hour: int
) -> None:
    system, state, totals = fields(block.system[0]), fields(block.state[0]), fields(block.months[month])
    battery = rules.battery
    zero = in_every_lane(0)
    temperature_c = ambient_c(weather, state)
    supplied_kw = draw_demand(block, rules, profiles_kw, prices, month, hour)

    irradiance = pv_dc_kw = zero
    if weather.plane_kw_per_m2 > 0:
        noise = in_every_lane(1)
        if in_any_lane(system.sun_sd > 0):  # Sizing at median inputs has none.
            noise = 1 + system.sun_sd * normal(system.noise_key, hour, SUN)
        irradiance = clip(weather.plane_kw_per_m2 * system.sun_scale * noise, 0, MAX_IRRADIANCE_KW_PER_M2)
        pv_dc_kw = totals.pv_net_kwp * pv_output(rules.pv, irradiance, temperature_c)
        totals.pv_made_kwh += pv_dc_kw
    pv_ac_kw = lesser(pv_dc_kw * system.inverter_efficiency, system.inverter_kw)

    # What the battery can give and take.
    battery_c = clip(temperature_c, battery.coldest_c, battery.hottest_c)
    capacity = battery.capacity * (1 - battery.fade_at_end_of_life * lesser(state.wear + totals.wear, 1))
    available_at_rest = draw = zero
    tank_out = tank_in = capacity
    if battery.two_tanks:
        available_at_rest, draw = tanks_at_rest(battery, state, battery_c)
        per_draw = 1 / draw
        tank_out, tank_in = (
            available_at_rest * per_draw,
            (battery.available_share * capacity - available_at_rest) * per_draw,
        )
    current_out, current_in = current_limits(battery, state.charge, capacity, tank_out, tank_in)
    power_out, power_in = power_limits(battery, where(state.resting > 0, 0, current_out), current_in)
    out_dc_kw, in_dc_kw = power_out * system.battery_kwh, power_in * system.battery_kwh
    battery_ac_kw = lesser(out_dc_kw * system.inverter_efficiency, system.inverter_kw - pv_ac_kw)

    unmet_kw = zero
    supply_kw = pv_ac_kw + battery_ac_kw + system.fleet_kw
    short = supplied_kw > supply_kw
    if in_any_lane(short):
        after_cuts_kw, unmet_kw = shed(block, rules, prices, month, supply_kw, short)
        supplied_kw = where(short, after_cuts_kw, supplied_kw)

    # PV serves first, then battery and generators in the order of the dispatch rule.
    wanted_kw = supplied_kw - pv_ac_kw - system.battery_before_diesel * battery_ac_kw
    starting_kw = wanted_kw - ROUNDING * supplied_kw
    diesel_kw = online_kw = zero
    inverter_kw = supplied_kw
    if len(block.generators) and in_any_lane(starting_kw > 0):
        online_kw = start_generators(block.generators, block.generator_months[month], starting_kw)
        diesel_kw = diesel_output(system, rules, online_kw, wanted_kw, supplied_kw, pv_dc_kw - in_dc_kw)
        totals.diesel_kwh += diesel_kw
        # In load following, diesel never charges the battery.
        most_rectified_kw = system.battery_before_diesel * system.inverter_kw
        inverter_kw = greater(supplied_kw - diesel_kw, 0 - most_rectified_kw)

    inverter_dc_kw = inverter_kw * where(inverter_kw > 0, system.dc_per_ac, system.rectifier_efficiency)
    battery_dc_kw = clip(inverter_dc_kw - pv_dc_kw, 0 - in_dc_kw, out_dc_kw)
    totals.pv_used_kwh += clip(inverter_dc_kw - battery_dc_kw, 0, pv_dc_kw)

    power = battery_dc_kw * system.per_battery_kwh
    current = clip(current_for(battery, power, magnitude(power)), 0 - current_in, current_out)
    state.charge = lesser(state.charge - current, capacity)
    state.available = available_at_rest - draw * current
    ageing = polynomial(battery_c, battery.ageing_by_temperature)
    totals.wear += (magnitude(current) * system.wear_per_charge + system.wear_per_hour) * ageing
    update_lock(state, rules, system, capacity)

    if len(block.trace):
        trace = block.trace[hour]
        for index in range(len(block.loads)):
            trace.demand_kw += first_lane(fields(block.loads[index]).demand_kw)
        trace.served_kw = first_lane(greater(trace.demand_kw - unmet_kw, 0))
        trace.supplied_kw = first_lane(supplied_kw)
        trace.irradiance_kw_per_m2, trace.temperature_c = first_lane(irradiance), first_lane(temperature_c)
        trace.pv_dc_kw = first_lane(pv_dc_kw)
        trace.diesel_kw, trace.diesel_online_kw = first_lane(diesel_kw), first_lane(online_kw)
        trace.inverter_ac_kw, trace.battery_dc_kw = first_lane(inverter_kw), first_lane(battery_dc_kw)
        trace.spilled_dc_kw = first_lane(greater(pv_dc_kw + battery_dc_kw - inverter_dc_kw, 0))
        trace.dumped_ac_kw = first_lane(greater(diesel_kw + inverter_kw - supplied_kw, 0))
        trace.state_of_charge = first_lane(where(system.battery_kwh > 0, state.charge / capacity, 0))


@step
def weigh_month(block: Block, month: int, weight: float) -> None:
    """Make the days that were run stand for the whole month."""
    totals = fields(block.months[month])
    totals.pv_made_kwh *= weight
    totals.pv_used_kwh *= weight
    totals.diesel_kwh *= weight
    totals.wear *= weight
    for index in range(len(block.loads)):
        load = fields(block.load_months[month, index])
        load.demand_kwh *= weight
        load.unmet_kwh *= weight
        load.priced_kwh *= weight
    for index in range(len(block.generators)):
        fields(block.generator_months[month, index]).hours *= weight


@step
def run_block(block: Block, rules: Rules, weather: Records, profiles_kw: Any, prices: Any) -> None:
    system, state, plant = fields(block.system[0]), fields(block.state[0]), fields(block.plant[0])
    min_sd_c = rules.min_temperature_sd_c * system.temperature_error
    max_sd_c = rules.max_temperature_sd_c * system.temperature_error
    parts, days_before = rules.month_parts, 0
    for month in range(len(block.months)):
        totals, days = fields(block.months[month]), DAYS_IN_MONTH[month % 12]
        totals.solar_scale, totals.fleet_scale = plant.solar_scale, plant.fleet_scale
        totals.pv_net_kwp *= plant.solar_scale
        # Each year takes the next part of a month, so that every day has its turn.
        part = (month // 12 + month % 12) % parts
        first, last = part * days // parts, (part + 1) * days // parts
        for day in range(days_before + first, days_before + last):
            midnight = 24 * day
            state.min_error_c = min_sd_c * normal(system.noise_key, midnight, MIN_TEMPERATURE)
            state.max_error_c = max_sd_c * normal(system.noise_key, midnight, MAX_TEMPERATURE)
            weather_day, load_day = midnight % len(weather), midnight % len(profiles_kw)
            for hour in range(24):
                now, profiles_now = weather[weather_day + hour], profiles_kw[load_day + hour]
                run_hour(block, rules, now, profiles_now, prices[hour], month, midnight + hour)
        days_before += days
        if parts > 1:
            weigh_month(block, month, days / (last - first))
        wear = state.wear + totals.wear
        state.wear = wear - floor(wear)  # A worn-out battery is replaced at the end of the month.
        if rules.enlarging.enabled:
            review_plant(block, rules.enlarging, month, days)


def _compile(sources_digest: str) -> Callable[[Block, Rules, Records, Any, Any], None]:
    # numba's cache is keyed on this file and on closures, so the digest makes it notice the others.
    @kernel(_nrt=False)
    def run_blocks(blocks: Block, rules: Rules, weather: Records, profiles_kw: Any, prices: Any) -> None:
        """Fill each block's totals. `profiles_kw` is (hours, loads), `prices` (24, loads). Series repeat."""
        assert sources_digest
        align_stack()
        for index in range(len(blocks.system)):
            block = Block(
                blocks.system[index],
                blocks.state[index],
                blocks.plant[index],
                blocks.generators[index],
                blocks.loads[index],
                blocks.load_hours[index],
                blocks.months[index],
                blocks.load_months[index],
                blocks.generator_months[index],
                blocks.trace[index],
            )
            run_block(block, rules, weather, profiles_kw, prices)

    return run_blocks


_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
run_blocks = _compile(hashlib.sha256(_SOURCES).hexdigest())
