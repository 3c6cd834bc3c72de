"""STEMM's dispatch, an hour at a time, in float64 and as Appendix A of Williams (2017) puts it.

It is written for reading, and shares no code with the kernel. Charge is in kWh at nominal voltage.
"""

from collections import Counter
from math import exp, floor, log, sqrt


class Battery:
    def __init__(self, settings, nominal_kwh):
        self.settings, self.nominal_kwh = settings, nominal_kwh
        self.c = settings.kinetics.available_share if settings.chemistry == "lead_acid" else 1.0
        kt = self.k(25) * 20
        self.new_kwh = nominal_kwh * ((1 - exp(-kt)) * (1 - self.c) + self.c * kt) / (self.c * kt)
        self.wear = 0.0
        charge = settings.initial_charge * self.new_kwh
        self.q1, self.q2 = self.c * charge, (1 - self.c) * charge

    def k(self, temperature_c):
        kinetics = self.settings.kinetics
        return kinetics.a_per_hour * exp(-kinetics.b_kelvin / (temperature_c + 273.15 - kinetics.c_kelvin))

    @property
    def qmax(self):
        fades = self.settings.life_model == "capacity_fade"
        return self.new_kwh * (1 - fades * self.settings.fade_at_end_of_life * min(self.wear, 1))

    @property
    def state_of_charge(self):
        return (self.q1 + self.q2) / self.qmax

    def power_kw(self, current):
        """Positive in discharge."""
        if current == 0:
            return 0.0
        rate = abs(current) / self.nominal_kwh
        kept = sqrt(
            min(self.settings.efficiency_per_log_rate * log(rate) + self.settings.round_trip_efficiency, 1)
        )
        return current * kept if current > 0 else current / kept

    def current_for(self, power_kw):
        current = power_kw
        for _ in range(6 if power_kw else 0):
            current *= power_kw / self.power_kw(current)
        return current

    def limits_kw(self, temperature_c):
        """The most that it can give, and take."""
        k, c, q = self.k(temperature_c), self.c, self.q1 + self.q2
        available_at_rest = k * self.q1 * exp(-k) + q * k * c * (1 - exp(-k))
        denominator = 1 - exp(-k) + c * (k - 1 + exp(-k))
        most = self.settings.max_rate_per_hour * self.nominal_kwh
        discharge = min(available_at_rest / denominator, q - self.settings.min_charge * self.qmax, most)
        charge = min((k * c * self.qmax - available_at_rest) / denominator, self.qmax - q, most)
        return self.power_kw(max(discharge, 0)), -self.power_kw(-max(charge, 0))

    def run(self, power_kw, temperature_c):
        """Returns the share of its life used."""
        settings, k, c, q = self.settings, self.k(temperature_c), self.c, self.q1 + self.q2
        current, e = self.current_for(power_kw), exp(-k)
        self.q1 = self.q1 * e + (q * k * c - current) * (1 - e) / k - current * c * (k - 1 + e) / k
        self.q2 = self.q2 * e + q * (1 - c) * (1 - e) - current * (1 - c) * (k - 1 + e) / k
        cycles = abs(current) / (2 * self.nominal_kwh)
        if settings.life_model == "throughput":
            return cycles / settings.life_cycles
        fade = cycles * settings.fade_per_cycle + settings.fade_per_year / 8760
        return (
            fade * 2 ** ((temperature_c - 25) / settings.fade_doubles_every_c) / settings.fade_at_end_of_life
        )


def choose_generators(ratings_kw, demand_kw):
    """The one that meets the demand by the smallest margin; if none does, the largest, and start again."""
    idle, running = sorted(ratings_kw), []
    while idle and demand_kw > 1e-9:
        chosen = next((rating for rating in idle if rating >= demand_kw), idle[-1])
        idle.remove(chosen)
        running.append(chosen)
        demand_kw -= chosen
    return running


def served_shares(scenario, needed_kw, supply_kw):
    """Shed from the lowest priority until the rest can be met."""
    shares = [1.0] * len(needed_kw)
    by_priority = sorted(range(len(needed_kw)), key=lambda index: scenario.loads[index].priority)
    for index in reversed(by_priority):
        excess_kw = sum(share * needed for share, needed in zip(shares, needed_kw, strict=True)) - supply_kw
        if excess_kw > 1e-9 and needed_kw[index] > 0:
            customers = scenario.loads[index].customers if scenario.network.shedding == "by_customer" else 1
            shares[index] = max(floor((1 - excess_kw / needed_kw[index]) * customers), 0) / customers
    return shares


def dispatch(scenario, pv_dc_kw, temperature_c, demands_kw):
    """Totals over the hours given. `demands_kw` holds each load's demand in each hour."""
    design, diesel = scenario.design, scenario.diesel
    to_ac, to_dc = scenario.inverter.efficiency, scenario.inverter.rectifier_efficiency
    battery = Battery(scenario.battery, design.battery_kwh) if design.battery_kwh else None
    cycles = design.dispatch == "cycle_charging" and bool(design.generators_kw)
    battery_first = design.dispatch != "load_following"
    losses = [1 + load.technical_losses + load.non_technical_losses for load in scenario.loads]
    totals, resting = Counter(), False

    for pv_kw, air_c, demands in zip(pv_dc_kw, temperature_c, demands_kw, strict=True):
        battery_c = scenario.battery.controlled_temperature_c or air_c
        can_give_kw, can_take_kw = battery.limits_kw(battery_c) if battery else (0, 0)
        if resting:
            can_give_kw = 0
        pv_ac_kw = min(pv_kw * to_ac, design.inverter_kw)
        battery_ac_kw = min(can_give_kw * to_ac, design.inverter_kw - pv_ac_kw)

        needed_kw = [demand * loss for demand, loss in zip(demands, losses, strict=True)]
        shares = served_shares(scenario, needed_kw, pv_ac_kw + battery_ac_kw + sum(design.generators_kw))
        load_kw = sum(share * needed for share, needed in zip(shares, needed_kw, strict=True))

        residual_kw = load_kw - pv_ac_kw - (battery_ac_kw if battery_first else 0)
        running = choose_generators(design.generators_kw, residual_kw)
        target_kw = residual_kw
        if cycles:  # Fill the battery: first by freeing PV for it, then through the rectifier.
            if pv_kw > can_take_kw:
                target_kw = max(target_kw, load_kw - (pv_kw - can_take_kw) * to_ac)
            else:
                target_kw = load_kw + min((can_take_kw - pv_kw) / to_dc, design.inverter_kw)
        diesel_kw = min(max(target_kw, diesel.min_load * sum(running)), sum(running))

        if diesel_kw <= load_kw:
            drawn_dc_kw = (load_kw - diesel_kw) / to_ac
        else:
            drawn_dc_kw = -min(diesel_kw - load_kw, design.inverter_kw) * to_dc if battery_first else 0
        battery_kw = max(drawn_dc_kw - pv_kw, -can_take_kw)

        if battery:
            wear, capacity = battery.run(battery_kw, battery_c), battery.qmax
            level = (battery.q1 + battery.q2) / capacity
            battery.wear += wear
            if cycles and level <= scenario.battery.min_charge + 0.005:
                resting = True
            elif level >= scenario.battery.set_point:
                resting = False
            totals["battery_wear"] += wear

        for index, (share, demand) in enumerate(zip(shares, demands, strict=True)):
            totals[f"served_kwh_{index}"] += share * demand
        totals["pv_kwh"] += max(drawn_dc_kw - battery_kw, 0) * to_ac
        totals["diesel_kwh"] += diesel_kw
        totals["fuel_litres"] += diesel.litres_per_kwh * diesel_kw + diesel.idle_litres_per_kw_hour * sum(
            running
        )
        totals["generator_hours"] += len(running)
    return totals
