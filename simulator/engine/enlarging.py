"""The operator's answer to growth: look back at each year's end, order, and wait. Nothing is foreseen."""

from data_contracts.compiled import step
from simulator.engine.lanes import Fields, Lanes, fields, greater, in_any_lane, lesser, where
from simulator.engine.layout import Block, EnlargingRules

_TINY = 1e-9


@step
def _forget(plant: Fields, lanes: Lanes) -> None:
    plant.days = where(lanes, 0, plant.days)
    plant.demand_kwh = where(lanes, 0, plant.demand_kwh)
    plant.unmet_kwh = where(lanes, 0, plant.unmet_kwh)
    plant.diesel_kwh = where(lanes, 0, plant.diesel_kwh)
    plant.generated_kwh = where(lanes, 0, plant.generated_kwh)


@step
def _factor(rules: EnlargingRules, grown: Lanes, share_met: Lanes) -> Lanes:
    """A plant that falls short runs flat out, so its shortfall understates the need: hence the square."""
    return lesser(grown, 1 / greater(share_met * share_met, _TINY)) * (1 + rules.headroom)


@step
def _order(plant: Fields, rules: EnlargingRules, has_array: Lanes) -> None:
    grown = plant.demand_kwh / (plant.days * plant.built_for_kwh_per_day)
    unmet = plant.unmet_kwh / greater(plant.demand_kwh, _TINY)
    diesel = plant.diesel_kwh / greater(plant.generated_kwh, _TINY)
    outgrown = (grown > 1) & (plant.months_to_wait < 0.5)
    short = outgrown & (unmet > rules.max_unmet_share)
    ordered = short | (outgrown & has_array & (diesel > rules.max_diesel_share))
    solar = _factor(rules, grown, (1 - unmet) * (1 - diesel))
    plant.fleet_order = where(short, _factor(rules, grown, 1 - unmet), where(ordered, 1, plant.fleet_order))
    plant.solar_order = where(ordered, where(has_array, solar, plant.fleet_order), plant.solar_order)
    plant.months_to_wait = where(ordered, rules.delay_months + 1, plant.months_to_wait)
    _forget(plant, plant.days > 0)


@step
def _install(block: Block, arrives: Lanes) -> None:
    plant, system, state = fields(block.plant[0]), fields(block.system[0]), fields(block.state[0])
    solar, fleet = where(arrives, plant.solar_order, 1), where(arrives, plant.fleet_order, 1)
    plant.built_for_kwh_per_day *= solar
    plant.solar_scale *= solar
    system.inverter_kw *= solar
    system.battery_kwh *= solar
    system.per_battery_kwh = system.per_battery_kwh / solar
    state.wear = state.wear / solar  # Old and new cells are one bank, of their mean age.
    plant.fleet_scale *= fleet
    system.fleet_kw *= fleet
    for index in range(len(block.generators)):
        generator = fields(block.generators[index])
        generator.rating_kw *= fleet
        generator.next_rating_kw *= fleet
    _forget(plant, arrives)


@step
def review_plant(block: Block, rules: EnlargingRules, month: int, days: int) -> None:
    """At a month's end: note how it went, order if the year is over, and install what is due."""
    plant, totals = fields(block.plant[0]), fields(block.months[month])
    plant.days += days
    for index in range(len(block.loads)):
        load = fields(block.load_months[month, index])
        plant.demand_kwh += load.demand_kwh
        plant.unmet_kwh += load.unmet_kwh
    plant.diesel_kwh += totals.diesel_kwh
    plant.generated_kwh += (
        totals.diesel_kwh + totals.pv_used_kwh * fields(block.system[0]).inverter_efficiency
    )
    if month % 12 == 11:
        _order(plant, rules, totals.pv_net_kwp > 0)
    arrives = (plant.months_to_wait > 0.5) & (plant.months_to_wait < 1.5)
    plant.months_to_wait = greater(plant.months_to_wait - 1, 0)
    if in_any_lane(arrives):
        _install(block, arrives)
