"""Telling the user of settings that they changed, and that cannot move the result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from pydantic import BaseModel

from data_contracts.distributions import Distribution
from data_contracts.project import Project
from data_contracts.scenario import Design, Scenario
from data_contracts.scenario.loads import Demand
from data_contracts.scenario.money import Finance
from simulator.analyses.monte_carlo import Outcome
from simulator.ranking.results import CommunityResult

Rules = Iterator[tuple[object, str, str]]
"""Whether a rule holds, the keys that it idles (as patterns), and why."""


@dataclass(frozen=True)
class _Happened:
    """In any sample. What a result does not show is taken to have happened."""

    designs: Sequence[Design]
    burnt_fuel: bool = True
    borrowed: bool = True
    taxed: bool = True
    enlarged: bool = True
    went_short: bool = True

    @classmethod
    def in_results(cls, results: Sequence[Outcome | CommunityResult]) -> "_Happened":
        designs = [result.design for result in results if result.design]
        if not designs:
            return cls(designs)
        years = [year for result in results for year in result.cash_flow]
        added = [result.enlarging_usd for result in results if result.enlarging_usd]
        return cls(
            designs,
            burnt_fuel=any(result.diesel_share and result.diesel_share.mean for result in results),
            borrowed=any(year.borrowed_usd for year in years),
            taxed=any(year.tax_usd for year in years),
            enlarged=any(usd if isinstance(usd, float) else usd.mean for usd in added),
            went_short=any(result.unmet_share and result.unmet_share.mean for result in results),
        )


def idle_in_scenario(
    scenario: Scenario, findings: BaseModel | None, *, sizing: bool, weather_file: bool
) -> list[str]:
    """A warning for each reason why changed settings have no effect on these findings."""
    happened = (
        _Happened.in_results([findings])
        if isinstance(findings, Outcome)
        else _Happened([] if sizing else [scenario.design])
    )
    subsidies, demand = scenario.subsidies, scenario.demand

    def rules() -> Rules:
        yield from _shared_rules(
            scenario, happened, scenario.years, any(load.fuel_linked_share for load in scenario.loads)
        )
        yield weather_file, "site.insolation_kwh_per_m2_day", "the weather file gives the sunshine"
        yield not sizing, "sizing.*", "only the size command uses [sizing]"
        yield (
            not subsidies.capital_share,
            "subsidies.capital_covers_replacements",
            "subsidies.capital_share is 0",
        )
        yield (
            not (subsidies.capital_share or subsidies.cash_grant_usd),
            "subsidies.grants_taxed",
            "there is no grant",
        )
        yield (
            demand.growth != "saturating" and not demand.growth_per_year,
            "demand.months_connected",
            "use does not grow",
        )
        yield not demand.price_elasticity, "loads.profile_tariff_per_kwh", "demand.price_elasticity is 0"
        first_year = demand.growth != "saturating" and demand.months_connected <= 12
        yield first_year, "demand.months_connected", "growth by the year starts after month 12"
        outlasts = min(demand.growth_years, Demand().growth_years) >= max(
            scenario.years, demand.months_connected / 12
        )
        yield outlasts, "demand.growth_years", "the project ends first"
        yield (
            scenario.site.longitude is None and not weather_file,
            "site.utc_offset_hours",
            "no longitude is known",
        )
        yield len(scenario.loads) == 1, "loads.priority", "there is one load"
        steady = not scenario.economy.tariff_frozen_years and not any(
            load.time_of_use or load.fuel_linked_share or load.tariff_per_kwh != load.assumed_tariff_per_kwh
            for load in scenario.loads
        )
        yield (
            steady and isinstance(findings, Outcome),
            "demand.price_elasticity",
            "the price is always the profile's",
        )

    loads = [{"profile_kw": [0] * 24}] * len(scenario.loads)
    return _warnings(scenario, Scenario.model_validate(_kept(scenario) | {"loads": loads}), rules())


def idle_in_project(project: Project, results: Sequence[CommunityResult], *, quick: bool) -> list[str]:
    """A warning for each reason why changed settings have no effect on this ranking."""

    def rules() -> Rules:
        happened = _Happened.in_results(results)
        yield from _shared_rules(project, happened, project.ability_to_pay.lifetime_years, False)
        yield (
            project.site.weather_file,
            "site.insolation_kwh_per_m2_day",
            "the weather file gives the sunshine",
        )
        yield not quick, "ranking.estimator", "it is for --quick"
        yield project.ranking.budget_usd is None, "ranking.budget_pays", "no budget is set"
        yield True, "load.growth.uptake_years", "a ranking grows use by demand.growth instead"
        yield (
            not any(result.groups for result in results),
            "ability_to_pay.s* ranking.adapter",
            "no budgets are known",
        )
        lines_known = all(result.line_from != "per_customer" for result in results)
        yield lines_known, "network.line_m_per_customer", "every community's line is known"
        unbilled = all(result.tariff_usd_per_kwh is None for result in results)
        yield unbilled, "billing.*", "with no tariff, customers pay what they can afford"
        yield not happened.borrowed, "finance.target_dscr", "nothing is borrowed"
        yield (
            not any(result.longitude is not None for result in results),
            "site.utc_offset_hours",
            "no longitude is known",
        )

    return _warnings(project, Project.model_validate(_kept(project)), rules())


def _shared_rules(
    settings: Scenario | Project, happened: _Happened, years: int, tariff_follows_fuel: bool
) -> Rules:
    by_month = isinstance(settings.site.insolation_kwh_per_m2_day, tuple)
    yield (
        not (settings.site.weather_file or by_month),
        "site.legal_time",
        "one insolation follows the sun's time",
    )
    battery, economy, demand, finance = settings.battery, settings.economy, settings.demand, settings.finance
    designs = happened.designs

    def none_has(part: str) -> bool:
        return bool(designs) and not any(getattr(design, part) for design in designs)

    charging = "inverter.rectifier_efficiency design.dispatch"
    yield (
        none_has("battery_kwh"),
        f"battery.* costs.battery_* *.battery_years {charging}",
        "there is no battery",
    )
    sunshine = "weather_error.irradiance* site.tilt_deg site.azimuth_deg site.insolation*"
    yield (
        none_has("pv_kwp"),
        f"pv.module.* pv.losses pv.degradation* costs.*_kwp* {sunshine}",
        "there is no array",
    )
    yield (
        none_has("inverter_kw"),
        "inverter.* costs.inverter_* *.inverter_years weather_error.* site.*",
        "nothing solar is built",
    )
    burning = f"diesel.* costs.generator_upkeep_* subsidies.fuel_share enlarging.max_diesel_share {charging}"
    burning += " fuel.usd_per_litre fuel.tr* fuel.delivery_litres" if tariff_follows_fuel else " fuel.*"
    yield none_has("generators_kw"), f"{burning} costs.generator_* *.generator_years", "no generator is built"
    yield not happened.burnt_fuel, burning, "no generator runs"
    yield (
        not settings.fuel.transit_hours,
        "fuel.truck_litres_per_hour fuel.delivery_litres",
        "fuel.transit_hours is 0",
    )
    cycles = not designs or any(item.generators_kw and item.dispatch == "cycle_charging" for item in designs)
    yield not cycles, "battery.set_point", "it is for cycle charging with a generator"
    yield battery.chemistry != "lead_acid", "battery.kinetics.*", "only lead-acid has kinetics"
    by_throughput = battery.life_model == "throughput"
    yield not by_throughput, "battery.life_cycles", 'it is for battery.life_model = "throughput"'
    yield by_throughput, "battery.fade_per_*", 'battery.life_model is "throughput"'

    one_currency = "economy.local_inflation.* economy.exchange_*"
    if not economy.devaluation_share:
        one_currency += " *.loan_currency *.depreciation.currency costs.running_costs_follow"
    yield economy.currency == "USD", one_currency, "economy.currency is USD"
    yield not economy.devaluation_share, "economy.devaluation_after_years", "economy.devaluation_share is 0"
    late = (
        isinstance(economy.devaluation_after_years, float | int) and economy.devaluation_after_years >= years
    )
    yield late, "economy.devaluation_*", "the devaluation comes after the project's end"
    outlasts = finance.debt_sizing == "cover" and min(finance.loan_years, Finance().loan_years) >= years
    yield outlasts, "finance.loan_years", "a loan sized by cover is repaid within the project's life"
    loan = "finance.interest_* finance.loan_* finance.grace_months"
    yield (
        not happened.borrowed,
        f"{loan} finance.debt_share" if finance.debt_share else f"{loan} finance.debt_sizing",
        "nothing is borrowed",
    )
    taxes = "finance.depreciation.* subsidies.grants_taxed" + " finance.tax_rate" * bool(finance.tax_rate)
    yield not happened.taxed, taxes, "no tax falls due"
    if not (
        happened.taxed
        or economy.tariff_frozen_years
        or "nominal" in (finance.interest_basis, finance.equity_basis)
    ):
        yield True, "economy.*_inflation.*", "all money is real, and no tax falls due"

    saturating = demand.growth == "saturating"
    yield saturating, "demand.growth_per_year", 'demand.growth is "saturating"'
    yield not saturating, "demand.growth_exponent demand.growth_years", f'demand.growth is "{demand.growth}"'
    yield demand.connected_at_start == 1, "demand.connection_years", "everyone is connected at the start"
    yield settings.network.line_km is not None, "network.line_m_per_customer", "network.line_km is set"
    yield not settings.costs.line_usd_per_km, "network.line_*", "costs.line_usd_per_km is 0"
    yield (
        not happened.went_short,
        "network.shedding loads.priority loads.unmet_penalty_per_kwh",
        "no demand goes unmet",
    )
    enlarging = "enlarging.[bmhd]* costs.enlarging_usd_each"
    yield not settings.enlarging.enabled, enlarging, "enlarging.enabled is false"
    yield settings.enlarging.enabled and not happened.enlarged, enlarging, "the plant is never enlarged"


def _kept(settings: Scenario | Project) -> dict[str, object]:
    """What other defaults depend on."""
    return {"format_version": settings.format_version, "battery": {"chemistry": settings.battery.chemistry}}


def _changed_keys(settings: BaseModel, defaults: BaseModel, prefix: str = "") -> Iterator[str]:
    for name in type(settings).model_fields:
        value, default = getattr(settings, name), getattr(defaults, name)
        if name == "loads":
            for load, plain in zip(value, default, strict=True):
                yield from _changed_keys(load, plain, "loads.")
        elif isinstance(value, BaseModel) and not isinstance(value, Distribution):
            yield from _changed_keys(value, default, f"{prefix}{name}.")
        elif value != default:
            yield prefix + name


def _warnings(settings: BaseModel, defaults: BaseModel, rules: Rules) -> list[str]:
    changed, by_reason = dict.fromkeys(_changed_keys(settings, defaults)), defaultdict(list)
    for holds, patterns, reason in rules:
        for key in list(changed) if holds else ():
            if any(fnmatchcase(key, pattern) for pattern in patterns.split()):
                by_reason[reason].append(key)
                del changed[key]
    return [
        f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect here: {reason}."
        for reason, keys in by_reason.items()
    ]
