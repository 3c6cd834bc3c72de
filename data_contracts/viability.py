"""Settings for ability to pay and for the ranking."""

from typing import Literal

from pydantic import Field

from data_contracts.settings import Settings

MAX_LIFETIME_YEARS = 25

RankKey = Literal["gap_per_customer", "gap", "grant", "grant_per_customer", "chance_viable"]
Revenue = Literal["tariff", "ability_to_pay"]
AdapterMethod = Literal["published", "exact"]


class AbilityToPay(Settings):
    """The defaults are the base case of Reiner Lemoine Institut (2019), section 2.5."""

    share: float = Field(0.05, ge=0, le=1)
    """The share of a household's expenditure (or income) that can go to electricity. It buys no more."""
    lifetime_years: int = Field(12, ge=1, le=MAX_LIFETIME_YEARS)
    """The years over which costs and payments are counted."""
    discount_rate: float = Field(0.0, ge=0, le=1)
    """Real yearly rate, for both the costs and the payments in the gap."""
    statistic: Literal["median", "mean"] = "median"
    """What stands for a wealth group's expenditure."""


class RankingSettings(Settings):
    """How communities are ordered, and how a budget is spent on them."""

    rank_by: RankKey = "gap_per_customer"
    """The figure whose median sets the order. The least need of subsidy comes first."""
    top: int = Field(3, ge=1)
    """Each community's chance of being among this many first places is reported."""
    budget_usd: float | None = Field(None, ge=0, le=1e12)
    """A subsidy to spend on connecting the most customers."""
    budget_pays: Literal["grant", "gap"] = "grant"
    """What the budget must cover in each community. The published estimator gives only the gap."""
    estimator: Literal["fitted", "published"] = "fitted"
    """The costs of a quick screening: fitted to this project, or the Nepal thesis's coefficients."""
    adapter: AdapterMethod = "exact"
    """How a customer mix that needs no subsidy is sought."""
    wealth_groups: int = Field(3, ge=1, le=10)
    """How many wealth groups to form, where the model brings none."""
