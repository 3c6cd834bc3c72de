"""What a design must meet, and which designs may be tried."""

from math import prod
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from data_contracts.scenario.equipment import Dispatch, Generators, Size
from data_contracts.scenario.lists import Items
from data_contracts.settings import Settings

MAX_LISTED_DESIGNS = 5000

Objective = Literal["cost", "median_npv", "downside_npv"]
Sizes = Annotated[tuple[Size, ...], Items(1, 200)]


class SizingRules(Settings):
    """Sizes are searched freely, but for those that are listed. With all four listed, every mix is tried."""

    max_unmet_share: float = Field(0.02, ge=0, le=1)
    """The most demand that may go unserved. An assumption."""
    min_renewable_share: float = Field(0, ge=0, le=1)
    """The least share of generation that comes from PV."""
    max_generators: int = Field(2, ge=0, le=3)
    """How many generators the search may use. 0 allows solar only."""
    smallest_generator_kw: float = Field(5, ge=0.1, le=1e5)
    """The smallest diesel set that can be bought. An assumption."""
    smallest_pv_kwp: float = Field(6, ge=0, le=1e5)
    """The smallest array that anyone builds. That of 14 Kenyan plants is 6.2 kWp."""
    smallest_battery_kwh: float = Field(10, ge=0, le=1e6)
    """The smallest battery beside an array. An assumption: half of that plant's 22 kWh."""
    smallest_inverter_kw: float = Field(3, ge=0, le=1e5)
    """Hourly means hide short peaks, and a few irons would trip a smaller inverter. An assumption."""
    dispatch: Annotated[tuple[Dispatch, ...], Items(1, 3)] = get_args(Dispatch)
    """The rules to try."""
    pv_kwp: Sizes | None = None
    """The arrays to choose from."""
    battery_kwh: Sizes | None = None
    """The batteries to choose from."""
    inverter_kw: Sizes | None = None
    """The inverters to choose from."""
    generators_kw: Annotated[tuple[Generators, ...], Items(1, 8)] | None = None
    """The sets of generators to choose from, such as [[], [30], [20, 10]]."""

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        lists = (self.pv_kwp, self.battery_kwh, self.inverter_kw, self.generators_kw, self.dispatch)
        if (count := prod(len(choices or ()) for choices in lists)) > MAX_LISTED_DESIGNS:
            raise ValueError(
                f"The lists make {count:,} designs, over the limit of {MAX_LISTED_DESIGNS:,}. "
                "Shorten them, or leave one out to have it searched."
            )
        return self


class Sizing(SizingRules):
    """What `size` looks for. The limits on unmet demand and diesel apply to the mean over samples."""

    objective: Objective = "cost"
    """Least mean yearly cost with capital annualised, highest median equity NPV, or highest downside NPV."""
    downside_quantile: float = Field(0.1, ge=0.01, le=0.5)
    """The downside. 0.1 is the NPV that is beaten nine times in ten, which lenders call P90."""
