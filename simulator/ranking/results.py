"""A ranking, as programs and reports receive it."""

from typing import Any, Literal

from pydantic import Field

from data_contracts.results import Estimate, Result
from data_contracts.scenario import Design
from data_contracts.viability import AbilityToPay, RankingSettings, Revenue
from simulator.finance.statement import CashFlowYear, MonthEnergy
from simulator.viability.adapter import Adaptation
from simulator.viability.estimator import CostFit
from simulator.viability.mix import GroupGap, SensitivityCell

FlagKind = Literal[
    "sample_as_census",
    "villages_merged",
    "counts_only",
    "no_incomes",
    "budgets_bind",
    "tariff_far_from_forecast",
    "scattered",
    "stray_coordinates",
    "default_sunshine",
    "unmet_demand",
]
METHOD = "0.2"


class Flag(Result):
    """A doubt that could change a community's place."""

    kind: FlagKind
    message: str


class CommunityResult(Result):
    """One community. Money is in today's USD over the project's life. `reason` explains any null figure."""

    rank: int | None = None
    community: str
    customers: int
    surveyed: int
    size_from: Literal["census", "assumed_census", "sample", "counts"] | None = None
    """Whether all were surveyed, were taken to be for want of a size, or some were, or none."""
    reason: str | None = None
    failed: bool = False
    """Whether its simulation stopped on an error, which `reason` gives."""
    latitude: float | None = None
    longitude: float | None = None

    rank_best: int | None = None
    rank_worst: int | None = None
    """With `rank_best`, the places that it takes in 90% of samples."""
    chance_in_top: float | None = None
    chance_viable: float | None = None
    """The chance that the gap is zero or less."""
    driver: str | None = None
    """What sets its place, in a sentence."""
    funded: bool | None = None
    """Whether the budget's choice includes it; null without a budget."""

    flags: list[Flag] = Field(default_factory=list)
    """Their messages are among `warnings` too."""

    months_connected: float | None = None
    """The time since connection that `kwh_per_day` and `bill_usd_per_month` are for."""
    kwh_per_day: Estimate | None = None
    """What all its customers buy, at the tariff and within households' budgets."""
    tariff_usd_per_kwh: float | None = None
    bill_usd_per_month: Estimate | None = None
    """What the mean connected customer pays."""
    cost_usd: Estimate | None = None
    """Capital, enlarging, replacements and running costs, less any residual value."""
    revenue_usd: Estimate | None = None
    potential_usd: Estimate | None = None
    """What its customers can afford. With `groups` and `adaptation`, the Nepal study's affordability."""
    gap_usd: Estimate | None = None
    """Cost less revenue. Above zero, it needs subsidy."""
    gap_per_customer_usd: Estimate | None = None
    grant_usd: Estimate | None = None
    """The up-front sum that brings the investor's NPV to zero."""
    grant_per_customer_usd: Estimate | None = None
    break_even_tariff_usd_per_kwh: float | None = None
    """The tariff at which the median future needs no grant, though people buy less as the price rises."""
    cost_reflective_tariff_usd_per_kwh: float | None = None
    """The same, if they bought as much as now."""
    lcoe_usd_per_kwh: Estimate | None = None
    """Running costs and annualised capital, over the energy sold."""

    design: Design | None = None
    capex_usd: float | None = None
    """Initial capital at median prices."""
    capex_usd_by_part: dict[str, float] = Field(default_factory=dict)
    line_km: float | None = None
    line_from: Literal["stated", "coordinates", "per_customer"] | None = None
    unmet_share: Estimate | None = None
    diesel_share: Estimate | None = None
    spilled_share: Estimate | None = None
    """Of what the array could make."""
    enlarging_usd: float | None = None
    """The mean cost of additions to the plant. With enlarging off, a rough cost of serving high demand."""
    weather: str | None = None
    forecast_kwh_per_day: float | None = None
    appliance_kwh_per_day: float | None = None
    peak_kw: float | None = None
    peak_minute_kw: float | None = None
    load_kw_by_group: dict[str, list[float]] = Field(default_factory=dict)
    """Each wealth group's mean load in the 24 hours of a day."""
    cumulative_cash_flow_usd: list[Estimate] = Field(default_factory=list)
    """The investor's, without a grant and undiscounted: at the start, then after each year."""
    cash_flow: list[CashFlowYear] = Field(default_factory=list)
    """Without a grant."""
    energy_by_month: list[MonthEnergy] = Field(default_factory=list)
    ability_from: Literal["expenditure", "income", "both"] | None = None
    groups: list[GroupGap] = Field(default_factory=list)
    """Affordability: their gaps sum to the median cost of all that is wanted, less `potential_usd`."""
    adaptation: Adaptation | None = None
    sensitivity: list[SensitivityCell] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)


class Budget(Result):
    """The communities that connect the most customers for a subsidy."""

    budget_usd: float
    pays: Literal["grant", "gap"]
    """Communities are chosen on the median of this figure."""
    communities: list[str]
    customers: int
    planned_usd: float
    subsidy_usd: Estimate
    chance_enough: float


class Basis(Result):
    """What a ranking rests on."""

    method: str = "0.1"
    """The release whose method gave the figures. That of 0.1 understates the need for subsidy."""
    revenue: Revenue = "ability_to_pay"
    """What the gap counts as income."""
    meters_used: bool | None = None
    """Whether metered use went into any forecast."""
    title: str
    synthetic: bool
    survey: str
    survey_digest: str
    model: str
    model_version: int | None
    model_description: str
    wealth_groups: str
    samples: int
    seed: int
    horizon_years: int
    """The longest lifetime that can be assessed without simulating again."""
    product_version: str
    cost_estimator: CostFit | None = None
    """Set where costs were screened with the estimator rather than simulated."""
    settings: dict[str, Any]
    """Every setting of the project, by its dotted key."""
    defaults_used: list[str]
    """The keys that were left at their defaults."""


class Ranking(Result):
    communities: list[CommunityResult]
    """Best first, then those that could not be ranked."""
    budget: Budget | None
    ability_to_pay: AbilityToPay
    ranking: RankingSettings
    basis: Basis
    warnings: list[str]
