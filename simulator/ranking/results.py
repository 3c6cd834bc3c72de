"""A ranking, as programs and reports receive it."""

from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from pydantic import Field, ValidationInfo, field_validator

from data_contracts.display.frames import frame_of
from data_contracts.display.summaries import LINES_SHOWN, Summarised, ranged, summary
from data_contracts.results import Estimate, Result, divided
from data_contracts.scenario import Design
from data_contracts.viability import AbilityToPay, RankingSettings, Revenue
from simulator.finance.statement import CashFlowYear, MonthEnergy
from simulator.ranking.keys import KEYS
from simulator.viability.adapter import Adaptation
from simulator.viability.estimator import CostFit
from simulator.viability.mix import GroupGap, SensitivityCell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PER_COMMUNITY = ("sites.", "communities.")
"""How the keys of one community's settings start."""

FlagKind = Literal[
    "sample_as_census",
    "villages_merged",
    "counts_only",
    "no_incomes",
    "budgets_bind",
    "tariff_far_from_forecast",
    "scattered",
    "stray_coordinates",
    "default_sunshine",
    "unmet_demand",
]
METHOD = "0.2"


class Flag(Result):
    """A doubt that could change a community's place."""

    kind: FlagKind
    message: str


class CommunityResult(Result):
    """One community. Money is in today's USD over the project's life. `reason` explains any null figure."""

    rank: int | None = None
    community: str
    customers: int
    surveyed: int
    size_from: Literal["census", "assumed_census", "sample", "counts"] | None = None
    """Whether all were surveyed, were taken to be for want of a size, or some were, or none."""
    reason: str | None = None
    failed: bool = False
    """Whether its simulation stopped on an error, which `reason` gives."""
    latitude: float | None = None
    longitude: float | None = None

    rank_best: int | None = None
    rank_worst: int | None = None
    """With `rank_best`, the places that it takes in 90% of samples."""
    chance_in_top: float | None = None
    chance_viable: float | None = None
    """The chance that the gap is zero or less."""
    driver: str | None = None
    """What sets its place, in a sentence."""
    funded: bool | None = None
    """Whether the budget's choice includes it; null without a budget."""

    flags: list[Flag] = Field(default_factory=list)
    """Their messages are among `warnings` too."""

    months_connected: float | None = None
    """The time since connection that `kwh_per_day` and `bill_usd_per_month` are for."""
    kwh_per_day: Estimate | None = None
    """What all its customers buy, at the tariff and within households' budgets."""
    tariff_usd_per_kwh: float | None = None
    bill_usd_per_month: Estimate | None = None
    """What the mean connected customer pays."""
    cost_usd: Estimate | None = None
    """Capital, enlarging, replacements and running costs, less any residual value."""
    revenue_usd: Estimate | None = None
    potential_usd: Estimate | None = None
    """What its customers can afford. With `groups` and `adaptation`, the Nepal study's affordability."""
    gap_usd: Estimate | None = None
    """Cost less revenue. Above zero, it needs subsidy."""
    gap_per_customer_usd: Estimate | None = None
    grant_usd: Estimate | None = None
    """The up-front sum that brings the investor's NPV to zero."""
    grant_per_customer_usd: Estimate | None = Field(None, validate_default=True)
    break_even_tariff_usd_per_kwh: float | None = None
    """The tariff at which the median future needs no grant, though people buy less as the price rises."""
    cost_reflective_tariff_usd_per_kwh: float | None = None
    """The same, if they bought as much as now."""
    lcoe_usd_per_kwh: Estimate | None = None
    """Running costs and annualised capital, over the energy sold."""

    design: Design | None = None
    capex_usd: float | None = None
    """Initial capital at median prices."""
    capex_usd_by_part: dict[str, float] = Field(default_factory=dict)
    line_km: float | None = None
    line_from: Literal["stated", "coordinates", "per_customer"] | None = None
    unmet_share: Estimate | None = None
    diesel_share: Estimate | None = None
    spilled_share: Estimate | None = None
    """Of what the array could make."""
    enlarging_usd: float | None = None
    """The mean cost of additions to the plant. With enlarging off, a rough cost of serving high demand."""
    weather: str | None = None
    forecast_kwh_per_day: float | None = None
    appliance_kwh_per_day: float | None = None
    peak_kw: float | None = None
    peak_minute_kw: float | None = None
    load_kw_by_group: dict[str, list[float]] = Field(default_factory=dict)
    """Each wealth group's mean load in the 24 hours of a day."""
    cumulative_cash_flow_usd: list[Estimate] = Field(default_factory=list)
    """The investor's, without a grant and undiscounted: at the start, then after each year."""
    cash_flow: list[CashFlowYear] = Field(default_factory=list)
    """Without a grant."""
    energy_by_month: list[MonthEnergy] = Field(default_factory=list)
    ability_from: Literal["expenditure", "income", "both"] | None = None
    groups: list[GroupGap] = Field(default_factory=list)
    """Affordability: their gaps sum to the median cost of all that is wanted, less `potential_usd`."""
    adaptation: Adaptation | None = None
    sensitivity: list[SensitivityCell] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)

    @field_validator("grant_per_customer_usd")
    @classmethod
    def _from_total_grant(cls, given: Estimate | None, info: ValidationInfo) -> Estimate | None:
        """Release 0.1 stored only the total."""
        return given or divided(info.data.get("grant_usd"), info.data.get("customers"))


class Budget(Result):
    """The communities that connect the most customers for a subsidy."""

    budget_usd: float
    pays: Literal["grant", "gap"]
    """Communities are chosen on the median of this figure."""
    communities: list[str]
    customers: int
    planned_usd: float
    subsidy_usd: Estimate
    chance_enough: float


class Basis(Result):
    """What a ranking rests on."""

    method: str = "0.1"
    """The release whose method gave the figures. That of 0.1 understates the need for subsidy."""
    revenue: Revenue = "ability_to_pay"
    """What the gap counts as income."""
    meters_used: bool | None = None
    """Whether metered use went into any forecast."""
    title: str
    synthetic: bool
    survey: str
    survey_digest: str
    model: str
    model_version: int | None
    model_description: str
    wealth_groups: str
    samples: int
    seed: int
    horizon_years: int
    """The longest lifetime that can be assessed without simulating again."""
    product_version: str
    cost_estimator: CostFit | None = None
    """Set where costs were screened with the estimator rather than simulated."""
    settings: dict[str, Any]
    """Every setting of the project, by its dotted key."""
    defaults_used: list[str]
    """The keys that were left at their defaults."""

    @property
    def model_reference(self) -> str:
        """The name that loads this very version, whichever is the champion now."""
        return f"{self.model}:{self.model_version}" if self.model_version else self.model

    def whole_settings(self) -> dict[str, Any]:
        """Those that are set. A distribution's parts, or a site's, are gathered under one key."""
        whole: dict[str, Any] = {}
        for key, value in self.settings.items():
            if value is None:
                continue
            parent, _, name = key.rpartition(".")
            if f"{parent}.distribution" in self.settings or key.startswith(PER_COMMUNITY):
                whole.setdefault(parent, {})[name] = value
            else:
                whole[key] = value
        return whole


class Ranking(Summarised):
    """Communities in order of their need of subsidy.

    Its fields are those of `surveyload rank --json`. Money is in today's USD over the project's life.

    Attributes
    ----------
    communities
        Best first, then those that could not be ranked, each with its `reason`.
    budget
        The communities that a budget pays for, if the project has one.
    ability_to_pay, ranking
        The settings behind affordability and the order.
    basis
        What it rests on: the survey, the model, the seed and every setting.
    warnings
        The doubts about the whole. Each community has its own too.

    Examples
    --------
    >>> import surveyload
    >>> from serving import Ranking
    >>> ranking = surveyload.rank(project={"communities": {"Mto": {"customers": 120}}}, samples=16)
    >>> Ranking.model_validate_json(ranking.model_dump_json()).communities[0].community
    'Mto'
    """

    communities: list[CommunityResult]
    """Best first, then those that could not be ranked."""
    budget: Budget | None
    ability_to_pay: AbilityToPay
    ranking: RankingSettings
    basis: Basis
    warnings: list[str]

    def to_frame(self) -> pd.DataFrame:
        """A row for each community, best first. An estimate gives four columns, such as `gap_usd_p50`.

        Money is in today's USD over the project's life. `flags` names the doubts that could change a place.
        """
        frame = frame_of(self.communities, CommunityResult, without={"adaptation"})
        flags = [" ".join(flag.kind for flag in item.flags) for item in self.communities]
        return frame.assign(flags=flags, synthetic=self.basis.synthetic)

    def plot(self) -> "Figure":
        """The gap or grant that sets the order, with its 90% interval, for the first 40 places."""
        from data_contracts.display.charts import MOST_ROWS, ranges_chart, titled

        name, needs = self._needs()
        rows = [
            (f"{item.rank}. {item.community}{' *' * bool(item.flags)}", usd.p05, usd.p50, usd.p95)
            for item, usd in needs[:MOST_ROWS]
        ]
        note = " * has flags." * any(item.flags for item, _ in needs[:MOST_ROWS])
        figure = ranges_chart(
            rows, point="Median", unit=f"{name.capitalize()}, USD. Above zero needs subsidy.{note}"
        )
        left_off = f", {len(rows)} of {len(self.communities):,}" if len(rows) < len(self.communities) else ""
        return titled(figure, f"Ranked by {KEYS[self.ranking.rank_by].label}{left_off}", self.basis.synthetic)

    def _needs(self) -> tuple[str, list[tuple[CommunityResult, Estimate]]]:
        """The name of the figure behind the order, and each ranked community with its own."""
        key = KEYS[self.ranking.rank_by]
        ranked = (item for item in self.communities if item.rank)
        return key.need_name, [(item, usd) for item in ranked if (usd := key.need_of(item))]

    def __repr__(self) -> str:
        name, needs = self._needs()
        lines = [
            f"{item.rank}. {item.community}: {ranged(usd)}"
            + "".join(f" [{flag.kind}]" for flag in item.flags)
            for item, usd in needs[:LINES_SHOWN]
        ]
        unranked = [item for item in self.communities if not item.rank][: LINES_SHOWN - len(lines)]
        lines += [f"{item.community}: {item.reason}" for item in unranked]
        return summary(
            f"Ranking: median {name} in USD, with its 90% interval",
            lines,
            self.warnings,
            more=len(self.communities) - len(lines),
            synthetic=self.basis.synthetic,
        )
