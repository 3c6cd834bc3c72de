"""Costs, finance and sizing rules for the systems that a ranking designs."""

from pydantic import Field

from data_contracts.distributions import Share
from data_contracts.scenario import SystemSettings
from data_contracts.scenario.loads import DemandChange
from data_contracts.scenario.sizing import SizingRules


class SupplySettings(SystemSettings):
    """Each community gets the design of least yearly cost for its mean forecast."""

    tariff_usd_per_kwh: float | None = Field(None, ge=0, le=100)
    """The price that caps revenue. Without one, households pay all that they can afford."""
    network_losses: Share = 0.07
    """Technical and non-technical losses, on top of billed energy (Williams, Tables 8-14 and 8-15)."""
    demand: DemandChange = DemandChange()
    """Noise and growth. The level's uncertainty comes from the demand model."""
    sizing: SizingRules = SizingRules()
    """What a design must meet."""
