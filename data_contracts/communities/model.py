"""One row of a community table."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from data_contracts.scenario.equipment import MAX_LINE_KM
from data_contracts.settings import Settings
from data_contracts.supply import CustomerTypeName, TariffUsd
from data_contracts.survey.columns import MAX_COMMUNITY_CUSTOMERS

Count = Annotated[int, Field(ge=0, le=MAX_COMMUNITY_CUSTOMERS)]


class Community(Settings):
    """Each value replaces what the survey, or the rest of the project, would give."""

    customers: int | None = Field(None, ge=1, le=MAX_COMMUNITY_CUSTOMERS)
    """How many will connect. Else the sum of `counts`, or else those surveyed."""
    counts: dict[CustomerTypeName, Count] = {}
    """How many of them are of each type, such as shop = 12."""
    latitude: float | None = Field(None, ge=-90, le=90)
    """Degrees north."""
    longitude: float | None = Field(None, ge=-180, le=180)
    """Degrees east."""
    insolation_kwh_per_m2_day: float | None = Field(None, gt=0, le=9)
    """Mean sunshine on level ground."""
    line_km: float | None = Field(None, ge=0, le=MAX_LINE_KM)
    """The length of its distribution lines."""
    tariff_usd_per_kwh: TariffUsd | None = None
    """Its price of a kWh."""
    extras: dict[Annotated[str, StringConstraints(pattern=r"^extra_\w+$")], float | str] = {}
    """Further facts that a trained model may use, by their survey column."""

    @property
    def size(self) -> int:
        return self.customers or sum(self.counts.values())

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        counted, most = sum(self.counts.values()), self.customers or MAX_COMMUNITY_CUSTOMERS
        if counted > most:
            raise ValueError(
                f"The counts by type add up to {counted:,}, which is over {most:,}. Correct one."
            )
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("A place needs both latitude and longitude. Give both, or neither.")
        return self
