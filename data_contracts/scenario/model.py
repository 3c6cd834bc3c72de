"""A scenario's tables, put together."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from data_contracts.distributions import Distribution
from data_contracts.results import first_paragraph_only
from data_contracts.scenario.equipment import (
    Battery,
    Design,
    Diesel,
    Enlarging,
    Inverter,
    Network,
    Pv,
    WeatherError,
)
from data_contracts.scenario.lists import Items
from data_contracts.scenario.loads import MAX_LOADS, Demand, Load
from data_contracts.scenario.money import Costs, Economy, Finance, Fuel, Subsidies
from data_contracts.scenario.sizing import Sizing
from data_contracts.scenario.version_1 import SCENARIO_DEFAULTS, is_version_1, with_defaults
from data_contracts.settings import Settings, SettingsFile, read_settings
from data_contracts.site import Site
from data_contracts.source import SourceLike

MAX_YEARS = 40
_LEAD_ACID_USD_PER_KWH = Distribution(distribution="lognormal", median=244, log_sd=0.31)


class SystemSettings(Settings):
    """The tables that a scenario file and a project file have in common."""

    costs: Costs = Costs()
    """Capital and running costs."""
    fuel: Fuel = Fuel()
    """The price of diesel."""
    finance: Finance = Finance()
    """Debt, equity and tax."""
    economy: Economy = Economy()
    """Inflation and the exchange rate."""
    pv: Pv = Pv()
    """The array."""
    battery: Battery = Battery()
    """The battery."""
    inverter: Inverter = Inverter()
    """The inverter."""
    diesel: Diesel = Diesel()
    """The generators."""
    network: Network = Network()
    """Lines, meters and load shedding."""
    weather_error: WeatherError = WeatherError()
    """Errors in the weather data."""
    enlarging: Enlarging = Enlarging()
    """Adding to the plant when demand outgrows it."""

    @model_validator(mode="after")
    def _price_of_chemistry(self) -> Self:
        given = self.costs.model_fields_set
        if self.battery.chemistry == "lead_acid" and "battery_usd_per_kwh" not in given:
            # It stays a default, so that results list it as one and another chemistry undoes it.
            prices: dict[str, Any] = dict(self.costs) | {"battery_usd_per_kwh": _LEAD_ACID_USD_PER_KWH}
            self.__dict__["costs"] = Costs.model_construct(set(given), **prices)
        return self


class Scenario(SystemSettings, SettingsFile):
    """One mini-grid. Only its loads have no default. Files are relative to the scenario's folder.

    Its parameters are the keys of a scenario file, which the reference page of settings lists with their
    units. A table, such as `design`, is a dict. It is frozen, and refuses a key that it does not know.

    Examples
    --------
    >>> from data_contracts import Scenario
    >>> Scenario(loads=[{"profile_kw": [2] * 24}], design={"generators_kw": [5]}).design.generators_kw
    (5.0,)
    """

    model_config = ConfigDict(json_schema_extra=first_paragraph_only)

    format_version: int = Field(2, ge=1)
    """The version of this file format. With 1, the defaults are those of release 0.1."""
    name: str = Field("", max_length=200)
    """A title for results."""
    note: str = Field("", max_length=1000)
    """Shown with every result: say here if an input is made up."""
    years: int = Field(10, ge=1, le=MAX_YEARS)
    """The horizon. Debt still owed at its end is repaid."""
    site: Site = Site()
    """Location and weather."""
    design: Design = Design()
    """What is built. `size` finds one."""
    loads: Annotated[tuple[Load, ...], Items(1, MAX_LOADS)]
    """One [[loads]] table for each."""
    demand: Demand = Demand()
    """Uncertainty, growth and elasticity of all loads."""
    subsidies: Subsidies = Subsidies()
    """Support from others."""
    sizing: Sizing = Sizing()
    """What `size` looks for."""

    @model_validator(mode="before")
    @classmethod
    def _keep_old_defaults(cls, data: Any) -> Any:
        return with_defaults(data, SCENARIO_DEFAULTS) if is_version_1(data) else data

    @model_validator(mode="after")
    def _has_exchange_rate(self) -> Self:
        if self.economy.currency != "USD" and "units_per_usd" not in self.economy.model_fields_set:
            raise ValueError(f"{self.economy.currency} has no exchange rate. Set economy.units_per_usd.")
        return self

    @property
    def customers(self) -> int:
        return sum(load.customers for load in self.loads)

    @property
    def named_files(self) -> dict[str, str]:
        """The files that the scenario names, by the key of the setting."""
        names = {"site.weather_file": self.site.weather_file}
        names |= {f"loads[{number}].file": load.file for number, load in enumerate(self.loads, 1)}
        return {key: name for key, name in names.items() if name is not None}


def read_scenario(source: SourceLike) -> Scenario:
    r"""Read a scenario file.

    Parameters
    ----------
    source
        The path or `Source` of a TOML file.

    Returns
    -------
    Scenario
        The files that it names are not opened; `ScenarioRun.from_path` does that.

    Raises
    ------
    InputError
        With each key that is unknown or missing, or whose value cannot be used.

    Examples
    --------
    >>> from data_contracts import Source, read_scenario
    >>> text = b'years = 15\n[[loads]]\nfile = "load.csv"'
    >>> read_scenario(Source("village.toml", text)).years
    15
    """
    return read_settings(source, Scenario)
