"""A ranking, as programs and reports receive it."""

from typing import Any, Literal

from pydantic import Field

from data_contracts.results import Estimate, Result
from data_contracts.scenario import Design
from data_contracts.viability import AbilityToPay, RankingSettings
from simulator.viability.adapter import Adaptation
from simulator.viability.estimator import CostFit
from simulator.viability.mix import GroupGap, SensitivityCell


class CommunityResult(Result):
    """One community. Money is in today's USD over the project's life. `reason` explains any null figure."""

    rank: int | None = None
    community: str
    customers: int
    surveyed: int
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

    kwh_per_day: Estimate | None = None
    cost_usd: Estimate | None = None
    potential_usd: Estimate | None = None
    """What its customers can afford."""
    gap_usd: Estimate | None = None
    """Cost less potential. Above zero, it needs subsidy."""
    gap_per_customer_usd: Estimate | None = None
    grant_usd: Estimate | None = None
    """The up-front sum that brings the investor's NPV to zero."""

    design: Design | None = None
    capex_usd: float | None = None
    unmet_share: Estimate | None = None
    diesel_share: Estimate | None = None
    enlarging_usd: float | None = None
    """A rough extra cost of serving the 95th percentile of demand: what depends on energy, in proportion."""
    weather: str | None = None
    forecast_kwh_per_day: float | None = None
    appliance_kwh_per_day: float | None = None
    peak_kw: float | None = None
    peak_minute_kw: float | None = None
    load_kw_by_group: dict[str, list[float]] = Field(default_factory=dict)
    """Each wealth group's mean load in the 24 hours of a day."""
    cumulative_cash_flow_usd: list[Estimate] = Field(default_factory=list)
    """The investor's, without a grant and undiscounted: at the start, then after each year."""
    ability_from: Literal["expenditure", "income", "both"] | None = None
    groups: list[GroupGap] = Field(default_factory=list)
    """Their gaps sum to the median of `gap_usd`."""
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
