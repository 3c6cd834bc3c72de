"""What a ranking rests on, in a planner's words. A setting's key is given as the way to change it."""

import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from data_contracts.distributions import Distribution
from data_contracts.supply import ASSUMED_TARIFF_USD_PER_KWH
from serving.output.wording.ranking import percent, whole
from simulator.ranking.results import Basis, Ranking

_TARIFF = "tariff_usd_per_kwh"
# A setting's name and unit, the same on the form and in results. A unit that starts with % is a share.
_MAIN = {
    _TARIFF: ("Tariff", "USD a kWh"),
    "billing.monthly_charge_usd": ("Fixed charge", "USD a customer a month"),
    "billing.connection_fee_usd": ("Connection fee", "USD"),
    "billing.collection_rate": ("Bills collected", "%"),
    "ability_to_pay.share": ("Ability to pay", "% of spending"),
    "ability_to_pay.lifetime_years": ("Project life", "years"),
    "ability_to_pay.discount_rate": ("Discount rate in the gap", "% a year"),
    "costs.site_usd": ("Site and development", "USD a site"),
    "costs.line_usd_per_km": ("Lines", "USD a km"),
    "network.line_m_per_customer": ("Line, where none is known", "m a customer"),
    "costs.network_usd_per_customer": ("Connection", "USD a customer"),
    "costs.meter_usd_per_customer": ("Meter", "USD a customer"),
    "costs.pv_usd_per_kwp": ("Solar modules", "USD a kWp"),
    "costs.balance_usd_per_kwp": ("Racks and cables", "USD a kWp"),
    "costs.battery_usd_per_kwh": ("Battery", "USD a kWh"),
    "costs.inverter_usd_per_kw": ("Inverter", "USD a kW"),
    "costs.generator_usd_per_kw": ("Diesel generator", "USD a kW"),
    "costs.development_usd_per_kwp": ("Installation", "USD a kWp"),
    "costs.fixed_usd_per_month": ("Staff", "USD a site a month"),
    "costs.customer_usd_per_month": ("Customer service", "USD a customer a month"),
    "fuel.usd_per_litre": ("Diesel fuel", "USD a litre"),
    "finance.debt_share": ("Debt", "% of capital at most"),
    "finance.interest_rate": ("Interest", "% a year"),
    "finance.loan_years": ("Loan term", "years"),
    "finance.cost_of_equity": ("Required return", "% a year"),
    "finance.tax_rate": ("Tax on profit", "%"),
}
NAMES = _MAIN | {
    "ranking.budget_usd": ("Subsidy budget", "USD"),
    "site.latitude": ("Latitude", "degrees north"),
    "site.longitude": ("Longitude", "degrees east"),
    "site.insolation_kwh_per_m2_day": ("Mean sunshine", "kWh/m² a day"),
    "demand.forecast_tariff_usd_per_kwh": ("Price paid when metered", "USD a kWh"),
    "demand.price_elasticity": ("Price elasticity", "in % of use for a 1% dearer kWh"),
}
REVENUES = {"tariff": "the bills that are collected", "ability_to_pay": "what customers can afford"}
# A warning about settings opens with their keys. Further on, the like could be a user's own header.
_OPENING_KEYS = re.compile(r"^[a-z0-9_.]+(, [a-z0-9_.]+)*(?= )")


@dataclass(frozen=True)
class Assumption:
    name: str
    value: float
    """The median, where it is uncertain."""
    range: tuple[float, float] | None
    """The 5th and 95th percentiles."""
    unit: str
    is_default: bool
    key: str


def scale_of(key: str) -> int:
    """100 for a share that people read and type as a percentage."""
    return 100 if key in NAMES and NAMES[key][1].startswith("%") else 1


def with_names(warning: str, *, keys: bool = True) -> str:
    """Settings go by their names. Without `keys`, a key stays only where its setting has no name."""

    def named(key: str) -> str:
        return f"“{NAMES[key][0]}”" + f" ({key})" * keys if key in NAMES and "." in key else key

    return _OPENING_KEYS.sub(lambda opening: ", ".join(map(named, opening[0].split(", "))), warning)


def assumptions_of(ranking: Ranking) -> list[Assumption]:
    """The settings that a planner is most likely to check. Those that the ranking lacks are left out."""
    settings, found = _settings(ranking), []
    for key, (name, unit) in _MAIN.items():
        value, is_default = settings.get(key, (None, True))
        scale = scale_of(key)
        if isinstance(value, dict):
            low, middle, high = (scale * Distribution(**value).quantile(np.array([0.05, 0.5, 0.95]))).tolist()
            found.append(Assumption(name, middle, (low, high), unit, is_default, key))
        elif value is not None:
            found.append(Assumption(name, scale * value, None, unit, is_default, key))
    return found


def other_settings(ranking: Ranking, *, defaults: bool) -> dict[str, str]:
    """The rest, as text by key: those left at their defaults, or those that were not."""
    return {
        _as_in_a_file(key): _text(value)
        for key, (value, is_default) in _settings(ranking).items()
        if key not in _MAIN and is_default == defaults
    }


def sources_of(basis: Basis) -> dict[str, str]:
    """The survey, the models and the run."""
    version = f", version {basis.model_version}" if basis.model_version else ""
    sources = {
        "Survey": f"{basis.survey} (SHA-256 {basis.survey_digest})",
        "Demand model": f"{basis.model}{version}: {basis.model_description}",
        "Method": f"That of release {basis.method}. Revenue is {REVENUES[basis.revenue]}.",
        "Wealth groups": basis.wealth_groups,
    }
    if basis.meters_used is not None:
        sources["Meter readings"] = "Used in the forecast" if basis.meters_used else "None used"
    if fit := basis.cost_estimator:
        by_group = " by wealth group" * (len(fit.usd_per_customer) > 1)
        sources["Quick screening"] = (
            f"Costs are about {whole(fit.intercept_usd)} USD a site, plus "
            f"{' / '.join(map(whole, fit.usd_per_customer))} USD a customer{by_group}, "
            f"from {fit.source}."
        )
        if fit.worst_error_share is not None:
            sources["Quick screening"] += (
                f" The fit to {fit.trials} trial systems is {percent(fit.worst_error_share)} out at worst."
            )
    run = f"surveyload {basis.product_version}; {basis.samples:,} simulated futures; seed {basis.seed}"
    return sources | {"Run": run}


def _settings(ranking: Ranking) -> dict[str, tuple[Any, bool]]:
    """Each value, and whether it is the default. A distribution's parts, or a site's, share one key."""
    defaults = set(ranking.basis.defaults_used)
    settings: dict[str, tuple[Any, bool]] = {}
    for key, value in ranking.basis.whole_settings().items():
        parts = [f"{key}.{name}" for name in value] if isinstance(value, dict) else [key]
        settings[key] = value, defaults.issuperset(parts)
    if tariffs := [c.tariff_usd_per_kwh for c in ranking.communities if c.tariff_usd_per_kwh is not None]:
        usual = float(np.median(tariffs))
        settings.setdefault(_TARIFF, (usual, set(tariffs) == {ASSUMED_TARIFF_USD_PER_KWH}))
    # These can be changed after the run, so the basis does not have the last word.
    for prefix, chosen in (("ability_to_pay", ranking.ability_to_pay), ("ranking", ranking.ranking)):
        for name, value in chosen:
            if value is not None:
                settings[f"{prefix}.{name}"] = value, value == type(chosen).model_fields[name].default
    return settings


def _as_in_a_file(key: str) -> str:
    """A community's name needs quotes there."""
    table, _, name = key.partition(".")
    return f"{table}.{_text(name)}" if table in ("sites", "communities") and name else key


def _text(value: object) -> str:
    """As a project file would have it."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_text(part)}" for name, part in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
