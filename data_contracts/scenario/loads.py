"""Loads, what they pay, and how uncertain they are."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from data_contracts.distributions import Distribution, Money, Share, Uncertain, Within, median_of
from data_contracts.results import Floats
from data_contracts.scenario.lists import Items
from data_contracts.settings import Settings
from data_contracts.year import HOURS_IN_YEAR

MAX_LOADS = 16
MAX_LOAD_KW = 1e6
MAX_BUDGETS = 100

Power = Annotated[float, Field(ge=0, le=MAX_LOAD_KW)]
Elasticity = Annotated[Uncertain, Within(-2, 0)]
Day = Annotated[tuple[Power, ...], Items(24, 24)]


class TariffPeriod(Settings):
    """Hours with their own price. A period may cross midnight."""

    from_hour: int = Field(ge=0, le=23)
    """The first hour of the period."""
    to_hour: int = Field(ge=0, le=24)
    """The hour at which it ends."""
    factor: float = Field(ge=0, le=100)
    """Its price, as a multiple of `tariff_per_kwh`."""

    @property
    def hours(self) -> list[int]:
        length = (self.to_hour - self.from_hour) % 24 or 24
        return [(self.from_hour + offset) % 24 for offset in range(length)]


class Load(Settings):
    """Customers on one circuit and tariff. Give one of the four forms of profile. Money is local currency."""

    name: str = Field("", max_length=100)
    """A label for results."""
    customers: int = Field(1, ge=1, le=10_000_000)
    """How many connections share this load."""
    priority: int = Field(1, ge=1, le=1000)
    """1 is served first and shed last. Equals go in the order written."""
    profile_kw: Day | None = None
    """Mean demand in each of 24 hours from midnight, for every day."""
    monthly_profiles_kw: Annotated[tuple[Day, ...], Items(12, 12)] | None = None
    """Such a day for each month."""
    hourly_kw: Annotated[tuple[Power, ...], Items(HOURS_IN_YEAR, HOURS_IN_YEAR + 24)] | None = None
    """Every hour of a year. A leap year loses 29 February."""
    file: str | None = Field(None, min_length=1, max_length=1000)
    """A load profile of a year or more: HOMER's one kW a line, or a table with times."""
    scale: Annotated[Uncertain, Within(0, 1000)] = 1
    """Multiplies the profile."""
    tariff_per_kwh: Money = 0
    """The energy price, constant in real terms."""
    time_of_use: Annotated[tuple[TariffPeriod, ...], Items(0, 24)] = ()
    """Periods of the day with another price."""
    fuel_linked_share: float = Field(0, ge=0, le=1)
    """The share of the tariff that moves with the previous year's mean fuel price."""
    profile_tariff_per_kwh: float | None = Field(None, gt=0, le=1e10)
    """The price at which the profile holds, for elasticity. Else `tariff_per_kwh`."""
    budgets_per_kwh: Annotated[tuple[Annotated[float, Field(ge=0)], ...], Items(0, MAX_BUDGETS)] = ()
    """Cut the profile into equal parts: the most that each can spend, for each of its kWh. A part that
    cannot pay buys less. With none, everyone pays for what they use."""
    collection_rate: Share = 1
    """The share of bills that is paid. The default is for prepaid meters."""
    service_charge_per_month: Money = 0
    """For each connected customer."""
    connection_fee: Money = 0
    """For each customer, paid in the month of connection."""
    unmet_penalty_per_kwh: Money = 0
    """What the operator pays for demand not served."""
    technical_losses: Share = 0.05
    """Lost in the lines, as a share of billed energy and on top of it (Williams, Table 8-14)."""
    non_technical_losses: Share = 0.02
    """Theft and non-payment, likewise."""

    @model_validator(mode="after")
    def _one_profile(self) -> Self:
        forms = (self.profile_kw, self.monthly_profiles_kw, self.hourly_kw, self.file)
        if sum(form is not None for form in forms) != 1:
            raise ValueError(
                "A load needs exactly one profile. Give profile_kw, monthly_profiles_kw, hourly_kw or file."
            )
        if self.hourly_kw and len(self.hourly_kw) % 24:
            raise ValueError("hourly_kw ends in the middle of a day. Give 8,760 or 8,784 values.")
        hours = [hour for period in self.time_of_use for hour in period.hours]
        if len(hours) != len(set(hours)):
            raise ValueError("Two time_of_use periods overlap. Put each hour in one period at most.")
        return self

    @property
    def assumed_tariff_per_kwh(self) -> float:
        return self.profile_tariff_per_kwh or median_of(self.tariff_per_kwh)

    def price_factors(self) -> Floats:
        """Each hour's price, as a multiple of the tariff."""
        factors = np.ones(24)
        for period in self.time_of_use:
            factors[period.hours] = period.factor
        return factors


class DemandPattern(Settings):
    """How demand departs from its profile, and how it grows. The noise is that of Williams, Table 8-14."""

    shape_sd: float = Field(0.1, ge=0, le=1)
    """Relative error of each hour of the day's mean, drawn once a sample."""
    shape_swing_sd: float = Field(0, ge=0, le=1)
    """A further error, in logs, that moves energy between opposite times of day. It keeps the day's sum."""
    hourly_sd: float = Field(0.08, ge=0, le=1)
    """Relative noise, drawn every hour."""
    connected_at_start: Share = Distribution(distribution="triangular", min=0.1, mode=0.4, max=0.8)
    """The share of customers who are connected on the first day. An assumption."""
    connection_years: Annotated[Uncertain, Within(0, 25)] = Distribution(
        distribution="triangular", min=1, mode=3, max=5
    )
    """The years over which the rest connect, at an even pace. Faza, a Kenyan town, had 82% after three."""
    new_customers_per_year: Share = 0
    """Further connections each year, as a share of the stated customers. They pay for no more line."""
    growth: Literal["saturating", "compound", "linear"] = "saturating"
    """How a customer's use grows after connection. It is `compound` where only `growth_per_year` is given."""
    growth_per_year: Annotated[Uncertain, Within(-0.5, 0.5)] = 0
    """For compound and linear growth: a step at the start of each year after a customer's first."""
    growth_exponent: Annotated[Uncertain, Within(-1, 1)] = Distribution(
        distribution="normal", mean=0.085, sd=0.34
    )
    """For saturating growth: use goes as (1 + months) to this power (18 sites, Selby 2026, second-hand)."""
    growth_years: float = Field(4, ge=0, le=100)
    """Saturating growth ends this long after connection. An assumption: few records are longer."""

    @model_validator(mode="before")
    @classmethod
    def _a_rate_compounds(cls, data: Any) -> Any:
        return {"growth": "compound"} | data if isinstance(data, dict) and "growth_per_year" in data else data


class Demand(DemandPattern):
    """What all loads share."""

    level: Annotated[Uncertain, Within(0, 1000)] = Distribution(distribution="normal", mean=1, sd=0.2)
    """Mean daily demand over that of the profiles, drawn once a sample."""
    months_connected: float = Field(12, ge=0, le=600)
    """The profiles are those of all customers, this long after their connection."""
    price_elasticity: Elasticity = 0
    """Demand goes as the real tariff to this power."""
