"""Prices, markets, finance and subsidies. Amounts are in today's money."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from data_contracts.distributions import Distribution, Money, Share, Uncertain, Within
from data_contracts.results import Floats
from data_contracts.settings import Settings

Basis = Literal["real", "nominal"]
Side = Literal["usd", "local"]


def _currency_code(text: str) -> str:
    code = text.strip().upper()
    if not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise ValueError("This is not a currency code. Write its three letters, such as KES.")
    return code


class Costs(Settings):
    """Capital and running costs. ESMAP's (2022) figures are second-hand, spread to match its quartiles."""

    pv_usd_per_kwp: Money = Distribution(distribution="lognormal", median=441, log_sd=0.32)
    """Modules with their own converter (ESMAP)."""
    balance_usd_per_kwp: Money = Distribution(distribution="lognormal", median=524, log_sd=0.5)
    """Balance of system: racks, cables and switchgear (ESMAP). The spread is an assumption."""
    battery_usd_per_kwh: Money = Distribution(distribution="lognormal", median=314, log_sd=0.31)
    """For nominal capacity. The default is for lithium (ESMAP); lead-acid's median is 244 (Williams)."""
    inverter_usd_per_kw: Money = Distribution(distribution="lognormal", median=415, log_sd=0.59)
    """The battery inverter (ESMAP)."""
    generator_usd_per_kw: Money = 375
    """Between the defaults of Offgridplanner and the CP Nigeria toolbox."""
    generator_usd_each: Money = 1000
    """Housing, tank and controls, whatever the size. An assumption."""
    line_usd_per_km: Money = Distribution(distribution="lognormal", median=11_800, log_sd=0.4)
    """Poles and conductors (Renewvia's sizing tool). The spread is an assumption."""
    network_usd_per_customer: Money = Distribution(distribution="lognormal", median=130, log_sd=0.35)
    """The connection and house wiring. Fitted: with line and meter, the 400 of 13 Kenyan plants."""
    meter_usd_per_customer: Money = 40
    """Williams, Table 8-1."""
    development_usd_per_kwp: Money = Distribution(distribution="lognormal", median=330, log_sd=0.35)
    """Installation, development, logistics and contingency (CP Nigeria toolbox). The spread is assumed."""
    site_usd: Money = Distribution(distribution="lognormal", median=50_000, log_sd=0.7)
    """Land, permits, civil works, housing and haulage, whatever the size. Fitted to 13 Kenyan plants."""
    enlarging_usd_each: Money = 2000
    """Design and a crew's journey, each time that the plant is enlarged. An assumption."""
    development_usd: Money = 0
    """Any further sum that is paid once, whatever the design."""
    fixed_usd_per_month: Money = Distribution(distribution="lognormal", median=250, log_sd=0.5)
    """Staff and security. ESMAP gives 425 for up to 500 customers; AMDA's (2024) totals imply less."""
    customer_usd_per_month: Money = Distribution(distribution="lognormal", median=0.5, log_sd=0.5)
    """Billing and serving each connected customer. An assumption."""
    pv_upkeep_usd_per_kwp_year: Money = 8.8
    """Offgridplanner's default."""
    battery_upkeep_usd_per_kwh_year: Money = 3
    """An assumption: 1% of the price."""
    generator_upkeep_usd_per_hour: Money = 0.15
    """For each generator's running hour (Williams, Table 4-2)."""
    generator_upkeep_usd_per_kw_hour: Money = 0.02
    """Further upkeep for each running hour and kW of rating. An assumption."""
    running_costs_follow: Side = "local"
    """Whose prices the running costs follow. Equipment and fuel follow the dollar."""


class Fuel(Settings):
    """Diesel's real price follows geometric Brownian motion. Defaults but the price: Williams, Table 8-4."""

    usd_per_litre: Annotated[Uncertain, Within(0, 1e4)] = 1.2
    """Today's price at the pump. An assumption."""
    drift_per_year: Annotated[Uncertain, Within(-0.5, 0.5)] = 0
    """Growth of the mean real price."""
    volatility_per_year: float = Field(0.2, ge=0, le=1)
    """Standard deviation of a year's change in the log of the price."""
    transit_hours: Annotated[Uncertain, Within(0, 200)] = 1
    """One way, from the pump to the site."""
    truck_litres_per_hour: float = Field(12, ge=0, le=200)
    """What the delivery vehicle burns."""
    delivery_litres: float = Field(300, ge=1, le=1e6)
    """What it carries."""


class Inflation(Settings):
    """Each month's inflation is `constant` + `persistence` × the last month's + noise."""

    initial_per_year: float = Field(0.01, ge=-0.2, le=2)
    """Inflation today, as a yearly rate."""
    constant: float = Field(755e-6, ge=-0.01, le=0.05)
    """The monthly constant."""
    persistence: float = Field(0.466, ge=0, le=0.9)
    """The autoregressive coefficient."""
    variance: float = Field(7.68e-6, ge=0, le=0.01)
    """The variance of the monthly noise."""


class LocalInflation(Inflation):
    """The same process, with Rwanda's figures for defaults."""

    initial_per_year: float = Field(0.075, ge=-0.2, le=2)
    """Inflation today, as a yearly rate."""
    constant: float = Field(2430e-6, ge=-0.01, le=0.05)
    """The monthly constant."""
    persistence: float = Field(0.35, ge=0, le=0.9)
    """The autoregressive coefficient."""
    variance: float = Field(195e-6, ge=0, le=0.01)
    """The variance of the monthly noise."""


class Economy(Settings):
    """Wilkie's model of two currencies. Defaults: the US and Rwanda, 2009 to 2016 (Williams, Table 8-7)."""

    currency: Annotated[str, AfterValidator(_currency_code)] = "USD"
    """What customers pay in. With USD there is one currency, and no exchange risk."""
    units_per_usd: float = Field(1, ge=1e-3, le=1e7)
    """Today's exchange rate."""
    usd_inflation: Inflation = Inflation()
    """Inflation of the dollar."""
    local_inflation: LocalInflation = LocalInflation()
    """Inflation of the local currency."""
    exchange_persistence: float = Field(0.8913, ge=0, le=1)
    """How much of the rate's departure from purchasing-power parity lasts a month."""
    exchange_variance: float = Field(375e-6, ge=0, le=0.01)
    """The variance of the monthly noise in the log of the rate."""

    tariff_frozen_years: Annotated[Uncertain, Within(0, 100)] = 0
    """For this long, prices stay the same in local money while inflation eats them. Then they catch up."""
    devaluation_share: Annotated[Uncertain, Within(0, 0.95)] = 0
    """The share of its real value against the dollar that the customers' money loses, once and for good."""
    devaluation_after_years: Annotated[Uncertain, Within(0, 100)] = 3
    """When that happens."""

    @model_validator(mode="after")
    def _dollar_is_a_dollar(self) -> Self:
        if self.currency == "USD" and self.units_per_usd != 1:
            raise ValueError('The exchange rate names no currency. Add one, such as currency = "KES".')
        return self


class Depreciation(Settings):
    """Straight-line periods. Defaults: Williams, Table 8-6."""

    currency: Side = "local"
    """The currency of the books."""
    pv_years: int = Field(25, ge=1, le=100)
    """The array, and development costs."""
    battery_years: int = Field(5, ge=1, le=100)
    """Batteries."""
    inverter_years: int = Field(15, ge=1, le=100)
    """The inverter."""
    generator_years: int = Field(5, ge=1, le=100)
    """Generators."""
    network_years: int = Field(30, ge=1, le=100)
    """Lines and connections."""
    meter_years: int = Field(10, ge=1, le=100)
    """Meters."""


class Finance(Settings):
    """Debt, equity and tax. The rates and periods are those of Williams, Table 8-5."""

    debt_share: Share = 0.5
    """The most that is borrowed, as a share of capital after subsidy."""
    debt_sizing: Literal["cover", "share"] = "cover"
    """`cover`: one loan, no larger than the expected cash can serve at `target_dscr` in every year.
    `share`, as in Williams: `debt_share` of every purchase, repaid evenly whatever the earnings."""
    interest_rate: Annotated[Uncertain, Within(0, 0.5)] = 0.10
    """Yearly; a twelfth of it is charged each month."""
    interest_basis: Basis = "real"
    """A real loan's balance and payments rise with inflation."""
    loan_currency: Side = "usd"
    """The currency of the debt."""
    loan_years: int = Field(10, ge=1, le=40)
    """The tenor, grace period included."""
    grace_months: int = Field(0, ge=0, le=120)
    """The first months of each loan, in which only interest is paid; under `cover`, nothing is."""
    cost_of_equity: float = Field(0.15, ge=0, le=1)
    """The yearly return, in dollars, at which equity cash flows are discounted."""
    equity_basis: Basis = "real"
    """Whether that return, and the IRR, are on top of inflation."""
    discount_rate: float = Field(0.10, ge=0, le=1)
    """The real rate that annualises capital, for LCOE and least-cost sizing. An assumption."""
    tax_rate: Share = 0.30
    """On profit, with losses carried forward."""
    depreciation: Depreciation = Depreciation()
    """How assets are written off against tax."""
    target_dscr: float = Field(1.2, ge=0, le=10)
    """The debt service cover that lenders ask for."""
    residual_share: float = Field(0, ge=0, le=1)
    """The share of equipment's unused life, at its price new, that is counted as income at the end."""

    def discount_factors(self, months: int) -> Floats:
        """At the cost of equity, for the start and for the end of each month."""
        return np.asarray((1 + self.cost_of_equity) ** (-np.arange(months + 1) / 12))

    @model_validator(mode="after")
    def _time_to_repay(self) -> Self:
        if self.grace_months >= 12 * self.loan_years:
            raise ValueError("The grace period takes the whole loan. Cut grace_months, or raise loan_years.")
        return self


class Subsidies(Settings):
    """Grants at the start are not taxed, and leave book values whole. Running subsidies are revenue."""

    capital_share: Share = 0
    """The share of initial capital that someone else pays."""
    capital_covers_replacements: bool = False
    """Whether they pay that share of replacements too."""
    cash_grant_usd: Money = 0
    """Paid at the start."""
    grants_taxed: bool = False
    """As in Williams: tax the cash grant as revenue, and take the capital share off book values."""
    per_kwh: Money = 0
    """Local currency for each kWh billed."""
    fuel_share: Share = 0
    """The share of the delivered fuel price that is refunded."""
    per_customer_month: Money = 0
    """Local currency for each customer, each month."""
