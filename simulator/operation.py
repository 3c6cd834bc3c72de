"""Running the hourly kernel: inputs go into lanes, and monthly totals come out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data_contracts.results import Floats
from data_contracts.weather import Weather
from data_contracts.year import HOURS_IN_YEAR
from simulator.case import DISPATCH_RULES, Case, Designs
from simulator.components.battery import battery_curves
from simulator.components.curves import single
from simulator.components.pv import pv_curve
from simulator.demand import DemandPath, median_levels
from simulator.draws import TEMPERATURE, Draws
from simulator.engine import layout
from simulator.engine.dispatch import run_blocks
from simulator.engine.lanes import LANES, Records, pack, unpack


@dataclass(frozen=True)
class Operation:
    """Monthly totals, as (months, rows); (months, loads, rows); or (months, generators, rows)."""

    demand_kwh: Floats
    unmet_kwh: Floats
    priced_kwh: Floats
    """Energy billed, weighted by each hour's price factor."""
    pv_kwh: Floats
    """PV that was not spilled, as AC."""
    spilled_kwh: Floats
    """PV that neither the loads nor the battery could take, as AC."""
    diesel_kwh: Floats
    generator_hours: Floats
    fuel_litres: Floats
    battery_wear: Floats
    """The share of a battery's life used."""
    solar_scale: Floats
    """Array, battery and inverter over the first design's."""
    fleet_scale: Floats
    """The generators' ratings over the first design's."""
    hourly: dict[str, Floats]
    """The first row's every hour, where a trace was asked for."""

    @cached_property
    def served_kwh(self) -> Floats:
        return np.maximum(self.demand_kwh - self.unmet_kwh, 0)

    @property
    def unmet_share(self) -> Floats:
        return _share(self.unmet_kwh.sum(axis=(0, 1)), self.demand_kwh.sum(axis=(0, 1)))

    @property
    def diesel_share(self) -> Floats:
        """Of all generation that was not spilled."""
        diesel_kwh = self.diesel_kwh.sum(axis=0)
        return _share(diesel_kwh, diesel_kwh + self.pv_kwh.sum(axis=0))


def _share(part: Floats, whole: Floats) -> Floats:
    return np.minimum(part / np.where(whole > 0, whole, 1), 1)


def operate(designs: Designs, draws: Draws, demand: DemandPath, *, trace: bool = False) -> Operation:
    """Dispatch each row's design through its future."""
    case, rows = draws.case, len(draws)
    loads = case.scenario.loads
    order = np.argsort([load.priority for load in loads], kind="stable")
    age_years = (np.arange(case.months)[:, None] + 0.5) / 12
    pv_kept = (1 - draws["pv.losses"]) * np.exp(age_years * np.log1p(-draws["pv.degradation_per_year"]))
    ratings_kw = designs.generators_kw[: np.count_nonzero(designs.generators_kw.any(axis=1))]
    losses = draws.of_loads("technical_losses") + draws.of_loads("non_technical_losses")
    curves = battery_curves(case.scenario.battery)
    wear = case.scenario.battery.initial_wear
    charge = case.scenario.battery.initial_charge * curves.capacity * (1 - curves.fade_at_end_of_life * wear)

    records = layout.Block(
        system=_pack_system(designs, draws),
        state=pack(
            layout.STATE, rows, (1,), charge=charge, available=curves.available_share * charge, wear=wear
        ),
        plant=pack(
            layout.PLANT,
            rows,
            (1,),
            solar_scale=1,
            fleet_scale=1,
            built_for_kwh_per_day=_built_for_kwh_per_day(case),
        ),
        generators=pack(
            layout.GENERATOR,
            rows,
            (len(ratings_kw),),
            rating_kw=ratings_kw,
            next_rating_kw=np.vstack([ratings_kw, np.zeros(rows)])[1:],
        ),
        loads=pack(
            layout.LOAD,
            rows,
            (len(loads),),
            supplied_per_billed=1 + losses[order],
            customers=np.array([[load.customers] for load in loads])[order],
        ),
        load_hours=pack(layout.LOAD_HOUR, rows, (len(loads), 24), shape_factor=demand.shape[order]),
        months=pack(layout.MONTH, rows, (case.months,), pv_net_kwp=designs.pv_kwp * pv_kept),
        load_months=pack(layout.LOAD_MONTH, rows, (case.months, len(loads)), level=demand.level[:, order]),
        generator_months=pack(layout.GENERATOR_MONTH, rows, (case.months, len(ratings_kw))),
        trace=np.zeros((-(-rows // LANES), case.scenario.years * HOURS_IN_YEAR * trace), layout.TRACE),
    )
    rules, weather = _rules(draws), _pack_weather(case.weather)
    profiles_kw = np.ascontiguousarray(case.loads_kw[:, order], np.float32)
    prices = np.column_stack([loads[index].price_factors() for index in order]).astype(np.float32)
    if trace or profiles_kw.any() or designs.battery_kwh.any():  # Else every total is zero.
        run_blocks(records, rules, weather, profiles_kw, prices)

    def by_load(name: str) -> Floats:
        by_priority = unpack(records.load_months, name, rows, least=0.0)
        return by_priority if (np.diff(order) > 0).all() else by_priority[:, np.argsort(order)]

    hours = np.zeros((case.months, len(designs.generators_kw), rows))
    hours[:, : len(ratings_kw)] = unpack(records.generator_months, "hours", rows) * (ratings_kw > 0)
    diesel_kwh = unpack(records.months, "diesel_kwh", rows)
    solar_scale, fleet_scale = (
        unpack(records.months, name, rows, least=1.0) for name in ("solar_scale", "fleet_scale")
    )
    idle_litres = (
        draws["diesel.idle_litres_per_kw_hour"] * fleet_scale * (hours * designs.generators_kw).sum(axis=1)
    )
    made_kwh, used_kwh = (unpack(records.months, name, rows) for name in ("pv_made_kwh", "pv_used_kwh"))
    return Operation(
        demand_kwh=by_load("demand_kwh"),
        unmet_kwh=by_load("unmet_kwh"),
        priced_kwh=by_load("priced_kwh"),
        pv_kwh=used_kwh * draws["inverter.efficiency"],
        spilled_kwh=np.maximum(made_kwh - used_kwh, 0) * draws["inverter.efficiency"],
        diesel_kwh=diesel_kwh,
        generator_hours=hours,
        fuel_litres=idle_litres + draws["diesel.litres_per_kwh"] * diesel_kwh,
        battery_wear=unpack(records.months, "wear", rows) * (designs.battery_kwh > 0),
        solar_scale=solar_scale,
        fleet_scale=fleet_scale,
        hourly={name: records.trace[name][0].astype(float) for name in layout.TRACE.names or ()},
    )


def _built_for_kwh_per_day(case: Case) -> float:
    stated = case.scenario.enlarging.built_for_kwh_per_day
    return stated or max(24 * float(case.loads_kw.mean(axis=0) @ median_levels(case.scenario)), 1e-6)


def _pack_system(designs: Designs, draws: Draws) -> Records:
    battery = draws.case.scenario.battery
    if battery.life_model == "throughput":
        wear_per_cycle, wear_per_year = 1 / draws["battery.life_cycles"], np.zeros(len(draws))
    else:
        wear_per_cycle = draws["battery.fade_per_cycle"] / battery.fade_at_end_of_life
        wear_per_year = draws["battery.fade_per_year"] / battery.fade_at_end_of_life
    fleet_kw = designs.generators_kw.sum(axis=0)
    return pack(
        layout.SYSTEM,
        len(draws),
        (1,),
        noise_key=draws.noise_keys(),
        sun_scale=1 - draws["weather_error.irradiance_bias"],
        sun_sd=draws["weather_error.irradiance_hourly_sd"] * (not draws.deterministic),
        temperature_error=np.isnan(draws.held(TEMPERATURE)),
        inverter_kw=designs.inverter_kw,
        inverter_efficiency=draws["inverter.efficiency"],
        dc_per_ac=1 / draws["inverter.efficiency"],
        rectifier_efficiency=draws["inverter.rectifier_efficiency"],
        ac_per_dc_rectified=1 / draws["inverter.rectifier_efficiency"],
        battery_kwh=designs.battery_kwh,
        per_battery_kwh=1 / np.maximum(designs.battery_kwh, 1e-9),
        wear_per_charge=wear_per_cycle / 2,  # A cycle is a charge and a discharge.
        wear_per_hour=wear_per_year / HOURS_IN_YEAR,
        fleet_kw=fleet_kw,
        battery_before_diesel=designs.dispatch != DISPATCH_RULES.index("load_following"),
        cycle_charging=(designs.dispatch == DISPATCH_RULES.index("cycle_charging")) & (fleet_kw > 0),
    )


def _pack_weather(weather: Weather) -> Records:
    days_c = weather.temperature_c.reshape(-1, 24)
    above_min_c = days_c - days_c.min(axis=1, keepdims=True)
    records = np.zeros(days_c.size, layout.WEATHER)
    records["plane_kw_per_m2"] = weather.plane_kw_per_m2
    records["temperature_c"] = weather.temperature_c
    records["warmth"] = (above_min_c / np.maximum(above_min_c.max(axis=1, keepdims=True), 1e-9)).ravel()
    return records


def _rules(draws: Draws) -> layout.Rules:
    scenario, enlarging = draws.case.scenario, draws.case.scenario.enlarging
    return layout.Rules(
        pv=pv_curve(scenario.pv.module),
        battery=battery_curves(scenario.battery),
        enlarging=layout.EnlargingRules(
            enabled=enlarging.enabled,
            max_unmet_share=single(enlarging.max_unmet_share),
            max_diesel_share=single(enlarging.max_diesel_share),
            headroom=single(enlarging.headroom),
            delay_months=enlarging.delay_months,
        ),
        month_parts=draws.case.month_parts,
        shed_by_customer=scenario.network.shedding == "by_customer",
        generator_min_load=single(scenario.diesel.min_load),
        load_sd=single(scenario.demand.hourly_sd),
        min_temperature_sd_c=single(scenario.weather_error.min_temperature_sd_c),
        max_temperature_sd_c=single(scenario.weather_error.max_temperature_sd_c),
    )
