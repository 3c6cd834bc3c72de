"""A community's money as operators think of it: for one customer, and for one month."""

from data_contracts.results import Estimate, divided
from simulator.ranking.results import CommunityResult, Ranking
from simulator.viability.spending import present_value_weights


def revenue(community: CommunityResult) -> Estimate | None:
    """What its gap counts as income. In release 0.1 that was all that customers can afford."""
    return community.revenue_usd or (community.potential_usd if community.gap_usd else None)


def monthly(total_usd: Estimate | None, community: CommunityResult, ranking: Ranking) -> Estimate | None:
    """The level monthly sum, from every customer for the whole life, that is worth `total_usd`."""
    life = ranking.ability_to_pay
    years = float(present_value_weights(life.lifetime_years, life.discount_rate)[1:].sum())
    return divided(total_usd, 12 * years * community.customers)


def monthly_payment(community: CommunityResult, ranking: Ranking) -> Estimate | None:
    """The bill where the ranking counts bills, and else the income that it does count."""
    if ranking.basis.revenue == "tariff":
        return community.bill_usd_per_month
    return monthly(revenue(community), community, ranking)


def payment_title(ranking: Ranking) -> str:
    return "Monthly bill" if ranking.basis.revenue == "tariff" else "Monthly revenue"


def share_matters(community: CommunityResult) -> bool:
    """Whether the gap moves with the share of a budget that a household can spend."""
    cells = community.sensitivity
    gaps = {(cell.lifetime_years, round(cell.gap_per_customer_usd)) for cell in cells}
    return len(gaps) > len({cell.lifetime_years for cell in cells})


def runs_at_a_loss(community: CommunityResult) -> bool:
    """Whether, on average, revenue over its life falls short of running costs alone."""
    return sum(year.revenue_usd - year.running_usd for year in community.cash_flow) < 0
