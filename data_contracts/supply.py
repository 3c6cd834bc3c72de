"""Costs, prices, finance and sizing rules for the systems that a ranking designs."""

from typing import Annotated

from pydantic import AfterValidator, Field

from data_contracts.distributions import Distribution, Share
from data_contracts.errors import suggest
from data_contracts.scenario import SystemSettings
from data_contracts.scenario.loads import DemandPattern, Elasticity
from data_contracts.scenario.sizing import SizingRules
from data_contracts.settings import Settings
from data_contracts.survey.columns import CUSTOMER_TYPES

ASSUMED_TARIFF_USD_PER_KWH = 0.5  # Most of Renewvia's Kenyan sites charged 0.5 to 0.6.
MAX_TARIFF_USD_PER_KWH = 100

TariffUsd = Annotated[float, Field(ge=0, le=MAX_TARIFF_USD_PER_KWH)]


def _known_type(name: str) -> str:
    if name not in CUSTOMER_TYPES:
        raise ValueError(f"{name!r} is not a type of customer. {suggest(name, CUSTOMER_TYPES)}")
    return name


CustomerTypeName = Annotated[str, AfterValidator(_known_type)]


class Billing(Settings):
    """What customers are charged, beside the tariff."""

    tariff_by_type: dict[CustomerTypeName, TariffUsd] = {}
    """USD a kWh for types of customer that pay another price in every community, such as mill = 0.35."""
    monthly_charge_usd: float = Field(0, ge=0, le=1e6)
    """For each connected customer. It comes out of a household's budget first."""
    connection_fee_usd: float = Field(0, ge=0, le=1e6)
    """Paid once by each customer."""
    collection_rate: Share = 1
    """The share of bills that is paid. The default is for prepaid meters."""


class DemandChange(DemandPattern):
    """How demand departs from the forecast, and how it grows."""

    shape_sd: float = Field(0.2, ge=0, le=1)
    """Relative error of each hour of the day's mean, drawn once a sample."""
    shape_swing_sd: float = Field(0.35, ge=0, le=1)
    """A further error, in logs, between opposite times of day. Both are from four sites, each left out."""
    price_elasticity: Elasticity = Distribution(distribution="normal", mean=-0.76, sd=0.25)
    """Demand goes as the real tariff to this power. The mean is from a trial in Sierra Leone (CrossBoundary);
    others found −0.15 and −0.9."""
    forecast_tariff_usd_per_kwh: float | None = Field(None, gt=0, le=MAX_TARIFF_USD_PER_KWH)
    """The price at which meters were read, or at which a model that states none holds. Else the tariff."""


class SupplySettings(SystemSettings):
    """Each community gets the design of least yearly cost for what it is expected to buy."""

    tariff_usd_per_kwh: TariffUsd | None = None
    """The price of a kWh. Else the survey's own, or 0.50; with `revenue = "ability_to_pay"`, none."""
    billing: Billing = Billing()
    """Other charges, and what is collected."""
    network_losses: Share = 0.07
    """Technical and non-technical losses, on top of billed energy (Williams, Tables 8-14 and 8-15)."""
    demand: DemandChange = DemandChange()
    """Connections, growth and the answer to price. The level's uncertainty comes from the demand model."""
    sizing: SizingRules = SizingRules()
    """What a design must meet."""
