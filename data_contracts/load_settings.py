"""Settings of the load generator."""

from datetime import date
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, ConfigDict, Field, field_validator

from data_contracts.appliances.model import MAX_POWER_W, MonthFactors
from data_contracts.errors import suggest
from data_contracts.results import first_paragraph_only
from data_contracts.settings import Settings
from data_contracts.survey.columns import CUSTOMER_TYPES

MAX_DAYS = 9150
MAX_SIMULATED_CUSTOMERS = 20_000

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
LoadDefaults = Literal["measured", "0.1"]
Breakdown = Literal["customer_type", "group", "appliance"]
LimitW = Annotated[float, Field(gt=0, le=MAX_POWER_W)]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class Growth(Settings):
    """How the village fills up."""

    initial_share: float = Field(1.0, ge=0, le=1)
    """The share of customers who are connected on the first day."""
    connection_years: float = Field(2.0, gt=0, le=25)
    """The years over which the rest connect, at an even pace."""
    new_customers_per_year: float = Field(0.0, ge=0, le=1)
    """Further connections each year, as a share of the customers surveyed."""
    uptake_years: float = Field(0.0, ge=0, le=25)
    """The years after connection over which planned appliances are bought, at an even pace."""

    @property
    def is_settled(self) -> bool:
        return self.initial_share == 1 and not self.new_customers_per_year and not self.uptake_years


class LoadSettings(Settings):
    """How appliances become load."""

    defaults: LoadDefaults = "measured"
    """The built-in appliances: fitted to measured days, or those of release 0.1, which miss the night."""
    catalogue_file: str | None = Field(None, max_length=1000)
    """Your own appliance catalogue, as `example load` or `calibrate` writes it."""
    assume_lights: bool = True
    """Give lights to customers who name none, and leave some on all night: surveys often miss both."""
    count_planned: bool = True
    """Count planned appliances, where the accepted package supports them."""
    day_to_day: float | None = Field(None, ge=0, le=1)
    """The standard deviation of a daily factor on use that the village shares. Else the catalogue's."""
    market_days: tuple[Annotated[Weekday, BeforeValidator(_lower)], ...] = Field((), max_length=7)
    """The days of the week with a market."""
    use_by_month: MonthFactors | None = None
    """Factors on use from January to December, for all appliances but those that are always on."""
    connection_limit_w: LimitW | None = None
    """The most that a customer can draw. A run that would pass it does not happen."""
    connection_limit_w_by_type: dict[str, LimitW] = {}
    """Limits that differ, by type of customer, such as mill = 15000."""
    max_simulated_customers: int = Field(500, ge=1, le=MAX_SIMULATED_CUSTOMERS)
    """Beyond about this many, one simulated customer stands for several. Every kind of customer is kept."""
    growth: Growth = Growth()
    """New connections and the uptake of planned appliances."""

    def settled(self) -> Self:
        """With everyone connected and equipped from the first day."""
        return self.model_copy(update={"growth": Growth()})

    @field_validator("connection_limit_w_by_type")
    @classmethod
    def _known_types(cls, limits: dict[str, float]) -> dict[str, float]:
        for kind in limits.keys() - set(CUSTOMER_TYPES):
            raise ValueError(f"{kind!r} is not a type of customer. {suggest(kind, CUSTOMER_TYPES)}")
        return limits


class LoadRun(Settings):
    """Which profile to generate.

    Parameters
    ----------
    days, start
        How many days, and the first of them, which sets weekdays and months.
    step_minutes
        The step of the output: 1, 15, 30 or 60.
    by
        Split the load by "customer_type", "group" or "appliance".
    method
        "stochastic", or "interview" for the deterministic baseline.
    realisations
        How often to draw the whole period, for the bands. Else up to 20, by size.
    seed
        The same seed gives the same numbers.

    Examples
    --------
    >>> from data_contracts import LoadRun
    >>> LoadRun(days=30, start="2026-06-01", step_minutes=15).start.month
    6
    """

    model_config = ConfigDict(json_schema_extra=first_paragraph_only)

    days: int = Field(365, ge=1, le=MAX_DAYS)
    """How many days."""
    start: date = Field(date(2025, 1, 1), ge=date(1900, 1, 1), le=date(2200, 1, 1))
    """The first day, which sets weekdays and months."""
    step_minutes: Literal[1, 15, 30, 60] = 60
    """The step of the output. Inside, it is always one minute."""
    by: Breakdown | None = None
    """Split the load by customer_type, group or appliance."""
    method: Literal["stochastic", "interview"] = "stochastic"
    """`interview` is the deterministic baseline, with each appliance's use spread over its windows."""
    realisations: int | None = Field(None, ge=1, le=1000)
    """How often to draw the whole period, for the bands. The first is the profile. Else up to 20, by size."""
    seed: int = Field(0, ge=0)
    """The same seed gives the same numbers."""
