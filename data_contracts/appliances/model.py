"""One kind of appliance and its use, and the customers who hold it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from data_contracts.appliances.windows import DAY_MINUTES, MAX_WINDOWS, Window, join_windows, parse_window
from data_contracts.settings import Settings

MAX_POWER_W = 1e6
MAX_QUANTITY = 10_000
MAX_CUSTOMERS = 1_000_000
MAX_CYCLES = 3
MAX_SHIFT_MINUTES = 240


def _pair(value: Any) -> Any:
    return (value, value) if isinstance(value, int | float) else value


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError(f"The least, {pair[0]:g}, is more than the most, {pair[1]:g}. Give the least first.")
    return pair


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str) else value


NumberT = TypeVar("NumberT")
Range = Annotated[tuple[NumberT, NumberT], BeforeValidator(_pair), AfterValidator(_ordered)]
Minutes = Annotated[int, Field(ge=1, le=DAY_MINUTES)]
Factor = Annotated[float, Field(ge=0, le=5)]
MonthFactors = Annotated[tuple[Factor, ...], Field(min_length=12, max_length=12)]
Windows = Annotated[
    tuple[Annotated[str, AfterValidator(lambda text: str(parse_window(text)))], ...],
    BeforeValidator(_listed),
    Field(min_length=1, max_length=MAX_WINDOWS),
]
ALL_DAY = ("00:00-24:00",)


class Cycle(Settings):
    """A duty cycle, repeated for as long as the appliance is on."""

    on_minutes: Minutes
    """The length of the first part."""
    off_minutes: int = Field(ge=0, le=DAY_MINUTES)
    """The length of the second part."""
    on_share: float = Field(1.0, ge=0, le=10)
    """Power in the first part, as a share of `power_w`."""
    off_share: float = Field(0.0, ge=0, le=10)
    """Power in the second part, as a share of `power_w`."""
    windows: Windows = ALL_DAY
    """When this cycle applies. A later cycle overrides an earlier one; the first fills any gap."""


class Appliance(Settings):
    """An appliance and its use. A range is [least, most], drawn evenly, or one number.

    Give `runs_per_day` with `run_minutes`, or else `minutes_per_day`. With neither it is on all through
    its windows.
    """

    power_w: float = Field(ge=0, le=MAX_POWER_W)
    """Rated power."""
    windows: Windows = ALL_DAY
    """The times of day when it can be on, such as "18:00-23:00". They may cross midnight."""
    window_shares: tuple[Annotated[float, Field(gt=0, le=1e6)], ...] | None = None
    """How runs are shared among the windows. Else by their lengths."""
    shift_minutes: int = Field(0, ge=0, le=MAX_SHIFT_MINUTES)
    """Each day, the windows move earlier or later by up to this."""
    runs_per_day: Range[Annotated[int, Field(ge=0, le=DAY_MINUTES)]] | None = None
    """How often it is switched on."""
    run_minutes: Range[Minutes] | None = None
    """The length of a run. No run is shorter than the least."""
    max_minutes_per_day: Minutes | None = None
    """A cap on the sum of an ordinary day's runs."""
    minutes_per_day: Range[Minutes] | None = None
    """The day's use, in as many runs as that takes."""
    stated_minutes_per_day: Minutes | None = None
    """What owners say in interviews, where that differs. Only the interview-based profile uses it."""
    load_share: Range[Annotated[float, Field(ge=0, le=2)]] = (1.0, 1.0)
    """A run's power as a share of `power_w`: under 1 for a machine at part load."""
    cycles: tuple[Cycle, ...] = Field((), max_length=MAX_CYCLES)
    """Duty cycles, as of a fridge's compressor."""
    standby_w: float = Field(0.0, ge=0, le=MAX_POWER_W)
    """Power between runs, day and night."""
    chance_of_use: float = Field(1.0, ge=0, le=1)
    """The share of days on which it is used."""
    use_by_weekday: Annotated[tuple[Factor, ...], Field(min_length=7, max_length=7)] | None = None
    """Factors on use, from Monday to Sunday."""
    use_by_month: MonthFactors | None = None
    """Factors on use, from January to December. For a fridge, on the working part of its cycle."""
    use_on_market_day: Factor = 1.0
    """A factor on use on the project's market days."""
    quantity: int = Field(1, ge=1, le=MAX_QUANTITY)
    """How many an owner has, where the survey gives no count."""
    together: bool = False
    """Whether an owner's copies are on one switch."""
    package: int = Field(0, ge=0, le=3)
    """The energy package that a customer must accept for a plan to buy it to count."""
    source: str = Field("", max_length=2000)
    """Where the values come from, and which are assumptions."""

    @property
    def steady(self) -> bool:
        """Whether it is on all through its windows."""
        return self.runs_per_day is None and self.minutes_per_day is None

    @property
    def peak_w(self) -> float:
        share = max((max(cycle.on_share, cycle.off_share) for cycle in self.cycles), default=1.0)
        return max(self.power_w * self.load_share[1] * share, self.standby_w)

    def open_windows(self) -> tuple[Window, ...]:
        """The windows that can hold a run, joined where they touch."""
        parsed = [parse_window(text) for text in self.windows]
        shares = self.window_shares or [window.minutes for window in parsed]
        joined = join_windows([w._replace(share=share) for w, share in zip(parsed, shares, strict=True)])
        shortest = self.run_minutes[0] if self.run_minutes else 1
        return tuple(window for window in joined if window.minutes >= shortest)

    def changed(self, **values: Any) -> Self:
        """A copy with other values, checked."""
        return self.model_validate(self.model_dump() | values)

    @model_validator(mode="after")
    def _is_one_way_of_use(self) -> Self:
        if self.window_shares is not None and len(self.window_shares) != len(self.windows):
            raise ValueError("window_shares and windows differ in length. Give one share for each window.")
        if self.runs_per_day and self.minutes_per_day:
            raise ValueError("Both runs a day and minutes a day are given. Keep one of them.")
        if self.runs_per_day and not self.run_minutes:
            raise ValueError("Runs a day are given without their length. Add the run minutes.")
        if self.steady and self.run_minutes:
            raise ValueError("A run's length is given, but not how many. Add runs a day or minutes a day.")
        if self.max_minutes_per_day and not self.runs_per_day:
            raise ValueError("A daily cap needs runs a day. Add them, or give minutes_per_day instead.")
        return self

    @model_validator(mode="after")
    def _fits_its_windows(self) -> Self:
        shortest = self.run_minutes[0] if self.run_minutes else 1
        room = sum(window.minutes for window in self.open_windows())
        if not room:
            raise ValueError(
                f"No window can hold a run of {shortest} minutes. Widen one, or shorten the run."
            )
        least, most = self.minutes_per_day or (self.max_minutes_per_day or DAY_MINUTES,) * 2
        if least < shortest:
            raise ValueError(
                f"A run of {shortest} minutes is longer than the day's use of {least}. Shorten the run."
            )
        if not self.minutes_per_day:
            most = min(most, max(self.runs_per_day[0], 1) * shortest) if self.runs_per_day else 0
        if most > room:
            raise ValueError(
                f"{most} minutes of use do not fit in windows of {room} minutes. "
                "Widen the windows, or shorten the use."
            )
        return self


@dataclass(frozen=True)
class Holding:
    """An appliance among customers. `entry` is its name in a catalogue, which may be a variant of `name`."""

    name: str
    entry: str
    appliance: Appliance
    quantity: float = 1.0
    ownership: float = 1.0
    planned: bool = False


@dataclass(frozen=True)
class CustomerClass:
    """Customers who are alike, but for which of them own each appliance."""

    customers: float
    holdings: tuple[Holding, ...]
    group: str = "all"
    customer_type: str = "home"
    connection_limit_w: float | None = None
    scale: float = 1.0  # On their load, after any limit.


@dataclass(frozen=True)
class Village:
    """All that the generator needs to know about customers. `day_to_day` is the variation they share."""

    classes: tuple[CustomerClass, ...]
    day_to_day: float = 0.0
    warnings: tuple[str, ...] = ()
    digest: str = ""  # Of the file that it was read from.
    rule_counts: Counter[str] = field(default_factory=Counter)  # Survey rows to which each rule applied.

    @property
    def customers(self) -> float:
        return sum(members.customers for members in self.classes)
