"""The part of a community's result that needs no simulation, with its flags and warnings."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np

from data_contracts.distributions import median_of
from data_contracts.project import Project
from data_contracts.remedies import Remedy
from data_contracts.site import Site
from data_contracts.survey.model import MAX_MONTHLY_BUDGET_USD, MIN_MONTHLY_BUDGET_USD
from data_contracts.survey.quality import FEW_FOR_A_GRID
from serving.usecases.ranking.households import Households
from simulator.community.buyers import HOUSEHOLDS
from simulator.ranking.results import CommunityResult, Flag
from simulator.viability.spending import ENOUGH_ANSWERS

_SCATTERED_M_PER_CUSTOMER = 100
_TARIFF_RATIO_SEEN = 3.0  # No study of mini-grids changed a price by more.
NO_MONEY_ANSWERS = "Nobody gave a usable income or spending, so what its customers can afford is unknown."


def outline(households: Households, site: Site, project: Project) -> CommunityResult:
    usable, from_income = households.usable_answers, households.budgets.from_income
    customers, line = int(households.customers.sum()), households.line
    billed = households.income(project) != "affordable"
    result = CommunityResult(
        community=households.name,
        customers=customers,
        surveyed=int((~households.counted).sum()),
        size_from=_size_from(households),
        reason=None if usable else "Not ranked. " * (project.revenue != "tariff") + NO_MONEY_ANSWERS,
        latitude=site.latitude,
        longitude=site.longitude,
        months_connected=households.months_connected(project.months_connected),
        tariff_usd_per_kwh=households.prices.main[0] if billed else None,
        line_km=line.km if line else customers * median_of(project.network.line_m_per_customer) / 1000,
        line_from="stated"
        if households.stated_line_km is not None
        else "coordinates"
        if line
        else "per_customer",
        kwh_per_day=households.forecast.kwh_per_day,
        forecast_kwh_per_day=households.forecast.mean_kwh_per_day,
        ability_from=(
            None
            if not usable
            else "income"
            if from_income >= usable
            else "both"
            if from_income
            else "expenditure"
        ),
    )
    warnings = [*_money_warnings(households, result.surveyed), *households.forecast.warnings]
    return noted(result, [*_flags(households, result, project), *_sunshine_flags(site)], warnings)


def noted(
    result: CommunityResult, flags: Iterable[Flag], warnings: Iterable[str], **figures: Any
) -> CommunityResult:
    """With more flags, warnings and figures."""
    flags = list(flags)
    texts = [*result.warnings, *(flag.message for flag in flags), *warnings]
    return result.model_copy(update=figures | {"flags": [*result.flags, *flags], "warnings": texts})


def _sunshine_flags(site: Site) -> Iterator[Flag]:
    if not site.weather_file and "insolation_kwh_per_m2_day" not in site.model_fields_set:
        message = (
            f"Its sunshine is the default, {site.mean_insolation_kwh_per_m2_day:g} kWh/m² a day. "
            "Cloudy coasts have 4. Give the site's own, or a weather file."
        )
        yield Flag(kind="default_sunshine", message=message)


def _size_from(households: Households) -> Literal["census", "assumed_census", "sample", "counts"]:
    surveyed = (~households.counted).sum()
    if not surveyed:
        return "counts"
    if households.rows["community_customers"].isna().all():
        return "assumed_census"
    return "sample" if households.customers.sum() > surveyed else "census"


def _flags(households: Households, result: CommunityResult, project: Project) -> Iterator[Flag]:
    if result.size_from == "assumed_census" and result.surveyed < FEW_FOR_A_GRID:
        yield Flag(
            kind="sample_as_census",
            message=f"The {result.surveyed} surveyed are taken to be all who will connect, so each bears "
            f"much of the site's cost. {Remedy.GIVE_SIZE}",
        )
    homes = households.classes == HOUSEHOLDS
    if result.size_from == "counts":
        message = (
            "Nobody was surveyed: it is screened from counts, and no budget limits its households' bills."
        )
        yield Flag(kind="counts_only", message=message)
    elif (
        project.revenue == "tariff" and homes.any() and np.isnan(households.budgets.monthly_usd[homes]).all()
    ):
        message = "No household gave a usable income or expenditure, so no budget limits their bills."
        yield Flag(kind="no_incomes", message=message)
    prices = households.prices
    charged, assumed = np.median(prices.charged), np.median(prices.forecast_at)
    if max(charged, assumed) > _TARIFF_RATIO_SEEN * min(charged, assumed):
        yield Flag(
            kind="tariff_far_from_forecast",
            message=f"Its tariff of {charged:.2f} USD is far from the forecast's {assumed:.2f}, "
            "so its demand is extrapolated.",
        )
    if (line := households.line) and line.stray_fixes:
        message = (
            f"{line.stray_fixes:,} of its customers' coordinates lie far from the rest, and got no line."
        )
        yield Flag(kind="stray_coordinates", message=message)
    if line and (metres := 1000 * line.km / result.customers) > _SCATTERED_M_PER_CUSTOMER:
        yield Flag(
            kind="scattered",
            message=f"It needs {metres:,.0f} m of line a customer, where built mini-grids have about 20. "
            "Serving only its centre would cost far less.",
        )


def _money_warnings(households: Households, rows: int) -> Iterator[str]:
    usable, budgets = households.usable_answers, households.budgets
    if budgets.set_aside:
        yield (
            f"{budgets.set_aside:,} of {rows:,} answers on income or expenditure cannot be true (under "
            f"{MIN_MONTHLY_BUDGET_USD:,.0f} or over {MAX_MONTHLY_BUDGET_USD:,.0f} USD a month) and "
            "were set aside."
        )
    if usable and (
        blank := int(np.isnan(budgets.monthly_usd[~households.counted]).sum()) - budgets.set_aside
    ):
        yield f"{blank:,} of {rows:,} customers gave no income or expenditure. Their neighbours' stand in."
    if budgets.from_income:
        whose = "" if budgets.from_income >= usable else f" for {budgets.from_income:,} customers"
        yield f"Budgets rest on income{whose}, which is a weaker guide than spending."
    if 0 < usable < ENOUGH_ANSWERS:
        yield f"Too few usable answers on money ({usable}) to rely on: survey more customers."
