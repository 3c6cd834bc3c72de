"""How the equipment behaves. "Williams" is the thesis of N. J. Williams (2017) that specifies STEMM."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from data_contracts.distributions import Distribution, Share, Uncertain, Within, Years
from data_contracts.scenario.lists import Items
from data_contracts.settings import Settings

MAX_GENERATORS = 32
MAX_LINE_KM = 100_000

Dispatch = Literal["battery_first", "cycle_charging", "load_following"]
Size = Annotated[float, Field(ge=0, le=1e7)]
Generators = Annotated[tuple[Annotated[float, Field(ge=0.01, le=1e6)], ...], Items(0, MAX_GENERATORS)]


class Design(Settings):
    """What is built. PV and battery share one inverter, which also charges from the generators."""

    pv_kwp: Size = 0
    """The array's rated DC power."""
    battery_kwh: Size = 0
    """Nominal capacity; for lead-acid, at the 20-hour rate."""
    inverter_kw: Size = 0
    """The most AC power that PV and battery can deliver together."""
    generators_kw: Generators = ()
    """The rating of each diesel generator."""
    dispatch: Dispatch = "battery_first"
    """`battery_first`: generators make up what PV and battery cannot. `cycle_charging`: they also recharge
    the battery. `load_following`, as Williams defines it: generators come before the battery."""

    @model_validator(mode="after")
    def _has_inverter(self) -> Self:
        if (self.pv_kwp or self.battery_kwh) and not self.inverter_kw:
            raise ValueError("PV and batteries reach the loads only through an inverter. Set inverter_kw.")
        return self


class Module(Settings):
    """A PV module's data sheet, at standard test conditions. Defaults: Williams, Table 8-11."""

    mpp_voltage_v: float = Field(30.3, ge=1, le=1000)
    """Voltage at maximum power."""
    mpp_current_a: float = Field(8.27, ge=0.1, le=100)
    """Current at maximum power."""
    open_circuit_voltage_v: float = Field(38.0, ge=1, le=1000)
    """Voltage with no load."""
    short_circuit_current_a: float = Field(8.79, ge=0.1, le=100)
    """Current with no resistance."""
    cells_in_series: int = Field(60, ge=1, le=1000)
    """Half the count of cells, for a half-cut module."""
    noct_c: float = Field(44, ge=20, le=80)
    """Nominal operating cell temperature."""
    power_loss_per_c: float = Field(0.0041, ge=0, le=0.01)
    """The share of power lost for each degree above 25 °C."""
    voltage_irradiance_factor: float = Field(0.058, ge=0, le=0.15)
    """How voltage falls in weak light (δ)."""

    @model_validator(mode="after")
    def _like_a_module(self) -> Self:
        ratios = (
            (self.mpp_voltage_v / self.open_circuit_voltage_v, 0.6, 0.92),
            (self.mpp_current_a / self.short_circuit_current_a, 0.75, 0.995),
            (self.open_circuit_voltage_v / self.cells_in_series, 0.4, 1.5),
        )
        if any(not low <= ratio <= high for ratio, low, high in ratios):
            raise ValueError(
                "These figures do not fit one module. "
                "Copy both voltages, both currents and cells_in_series from the same data sheet."
            )
        return self


class Pv(Settings):
    """The array. Defaults: Williams, Tables 8-2 and 8-12."""

    module: Module = Module()
    """The module's data sheet."""
    losses: Share = Distribution(distribution="beta", alpha=12.8, beta=96.7)
    """DC losses: soiling, cables, mismatch and the rest."""
    degradation_per_year: Annotated[Uncertain, Within(0, 0.2)] = Distribution(
        distribution="triangular", min=0.002, mode=0.005, max=0.008
    )
    """The share of output lost each year."""
    life_years: Years = 25
    """Time to replacement."""


class Inverter(Settings):
    """Defaults: Williams, Tables 8-2, 8-11 and 8-16."""

    efficiency: Annotated[Uncertain, Within(0.3, 1)] = 0.965
    """From DC to AC."""
    rectifier_efficiency: Annotated[Uncertain, Within(0.3, 1)] = 0.9
    """From AC to DC, when generators charge the battery."""
    life_years: Years = 15
    """Time to replacement."""


class Kinetics(Settings):
    """The kinetic battery model's two tanks, with k = a·exp(−b / (T − c)). Defaults: Williams, Table 8-16."""

    available_share: float = Field(0.254, ge=0.05, le=1)
    """The share of a full battery's charge that can be drawn at once."""
    a_per_hour: float = Field(1.058, ge=0.05, le=20)
    """The rate constant's scale."""
    b_kelvin: float = Field(44.16, ge=0, le=100)
    """How steeply the rate falls in the cold."""
    c_kelvin: float = Field(236.3, ge=0, le=240)
    """The temperature at which the rate would reach zero."""


_LEAD_ACID = {
    "min_charge": 0.4,
    "max_rate_per_hour": 1.0,
    "round_trip_efficiency": 0.822,
    "efficiency_per_log_rate": -0.0278,
    "fade_per_cycle": 0.00023,
    "fade_per_year": 0.0,
    "fade_doubles_every_c": 10.0,
    "life_cycles": 1650.0,
}


class Battery(Settings):
    """The defaults shown are assumptions for lithium iron phosphate. Those for lead-acid are Williams's."""

    chemistry: Literal["lfp", "lead_acid"] = "lfp"
    """Lead-acid follows the kinetic battery model; all of a lithium battery's charge is available."""
    min_charge: float = Field(0.1, ge=0, le=0.9)
    """The state of charge at which discharge stops. Lead-acid: 0.4."""
    set_point: float = Field(0.9, gt=0, le=0.99)
    """In cycle charging, an emptied battery rests until it is this full."""
    initial_charge: float = Field(1.0, ge=0, le=1)
    """The state of charge in the first hour."""
    initial_wear: float = Field(0.0, ge=0, lt=1)
    """The share of its life that the first battery has already used."""
    max_rate_per_hour: float = Field(0.5, ge=0.01, le=4)
    """The highest current, over nominal capacity (the C-rate). Lead-acid: 1."""
    round_trip_efficiency: float = Field(0.95, ge=0.5, le=1)
    """At a rate of 1 an hour. Lead-acid: 0.822."""
    efficiency_per_log_rate: float = Field(0.0, ge=-0.05, le=0)
    """The change in that efficiency with the natural log of the rate. Lead-acid: −0.0278."""
    kinetics: Kinetics = Kinetics()
    """For lead-acid only."""
    controlled_temperature_c: float | None = Field(None, ge=-10, le=60)
    """The temperature of a cooled battery room. Else the battery is at ambient temperature."""
    life_model: Literal["capacity_fade", "throughput"] = "capacity_fade"
    """Replace the battery once it has faded by `fade_at_end_of_life`, or after `life_cycles`."""
    fade_per_cycle: Annotated[Uncertain, Within(0, 0.01)] = 0.000033
    """Capacity lost in a full cycle at 25 °C: 20% in about 6,000 cycles. Lead-acid: 0.00023."""
    fade_per_year: Annotated[Uncertain, Within(0, 0.2)] = 0.008
    """Capacity lost in a year at 25 °C, used or not. Lead-acid: 0."""
    fade_doubles_every_c: float = Field(15, ge=8, le=1000)
    """The warming that doubles both kinds of fade. Lead-acid: 10."""
    fade_at_end_of_life: float = Field(0.2, ge=0.05, le=0.6)
    """The share of capacity lost when the battery is replaced."""
    life_cycles: Annotated[Uncertain, Within(50, 1e6)] = 6000
    """Lifetime throughput over nominal capacity, for the throughput model. Lead-acid: 1,650."""

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_chemistry(cls, data: Any) -> Any:
        return _LEAD_ACID | data if isinstance(data, dict) and data.get("chemistry") == "lead_acid" else data

    @model_validator(mode="after")
    def _room_to_cycle(self) -> Self:
        if self.set_point < self.min_charge + 0.01:
            raise ValueError("set_point is not above min_charge. Raise set_point, or lower min_charge.")
        return self


class Diesel(Settings):
    """What all the generators have in common. Defaults: Williams, Tables 8-3 and 8-13."""

    min_load: float = Field(0.3, ge=0, le=1)
    """A running generator's least output, over its rating."""
    idle_litres_per_kw_hour: Annotated[Uncertain, Within(0, 1)] = 0.0911
    """Fuel for each running hour and kW of rating, whatever the output."""
    litres_per_kwh: Annotated[Uncertain, Within(0, 2)] = 0.264
    """Further fuel for each kWh made."""
    life_hours: Annotated[Uncertain, Within(500, 1e6)] = Distribution(
        distribution="triangular", min=20_000, mode=25_000, max=30_000
    )
    """Running hours to replacement."""


class Network(Settings):
    """Lifetimes: Williams, Table 8-2."""

    line_km: float | None = Field(None, ge=0, le=MAX_LINE_KM)
    """The length of the distribution lines. Else it follows from `line_m_per_customer`."""
    line_m_per_customer: Annotated[Uncertain, Within(0, 1e4)] = Distribution(
        distribution="lognormal", median=20, log_sd=0.4
    )
    """Between Renewvia's sizing tool (12.5) and Williams (22). The spread is an assumption."""
    shedding: Literal["by_customer", "by_load"] = "by_customer"
    """In a shortfall, smart meters cut single customers; without them whole loads go dark."""
    life_years: Years = 30
    """Time to replacement of lines and connections."""
    meter_life_years: Years = 10
    """Time to replacement of meters."""


class Enlarging(Settings):
    """At each year's end the operator looks back, and may order more plant. The defaults are assumptions."""

    enabled: bool = True
    """Turn it off to keep the first design, whatever demand does."""
    built_for_kwh_per_day: float | None = Field(None, gt=0, le=1e8)
    """Nothing is added until demand passes this. Else the loads' profiles, at median inputs."""
    max_unmet_share: float = Field(0.05, ge=0, le=1)
    """With more of the year's demand unmet, the whole plant is enlarged."""
    max_diesel_share: float = Field(0.25, ge=0, le=1)
    """With more of the year's generation from diesel, array, battery and inverter are."""
    headroom: float = Field(0.2, ge=0, le=5)
    """Room for further growth, as a share of what was needed."""
    delay_months: int = Field(6, ge=0, le=60)
    """From the order until the new equipment works, and is paid for."""


class WeatherError(Settings):
    """How far the weather data may be from the truth. Defaults: Williams, Tables 8-9 and 8-10."""

    irradiance_bias: Annotated[Uncertain, Within(-0.5, 1)] = Distribution(
        distribution="normal", mean=0.00592, sd=0.0263
    )
    """The share by which the data overstates sunshine."""
    irradiance_hourly_sd: Share = Distribution(distribution="lognormal", mean=0.201, sd=0.0504)
    """Relative error of each hour's irradiance."""
    max_temperature_sd_c: float = Field(3.1, ge=0, le=10)
    """Error of each day's highest temperature."""
    min_temperature_sd_c: float = Field(2.5, ge=0, le=10)
    """Error of each day's lowest temperature."""
