"""Rankings and viability tables in the terminal."""

import re
from collections import defaultdict

from data_contracts.results import Estimate
from serving.output.terminal.printing import print_line, print_table, warn
from serving.output.wording import ranking as wording
from serving.usecases.viability import Viability
from simulator.ranking.results import Ranking

_MAX_ROWS = 60


def show_ranking(ranking: Ranking) -> None:
    ranked = [community for community in ranking.communities if community.rank]
    unranked = ranking.communities[len(ranked) :]
    if ranked:
        label = " (SYNTHETIC data)" if ranking.basis.synthetic else ""
        years = ranking.ability_to_pay.lifetime_years
        print_table(
            f"By {wording.RANK_KEYS[ranking.ranking.rank_by]}, in USD over {years} years{label}",
            ["Rank", "Community", "Customers", "kWh a day", "Gap each", "Grant each", "Viable"],
            (
                [
                    f"{item.rank}\n{wording.places(item).replace(' to ', '-')}",
                    item.community + (" *" if item.funded else ""),
                    f"{item.customers:,}",
                    _with_range(item.kwh_per_day, money=False),
                    _with_range(item.gap_per_customer_usd),
                    _with_range(item.grant_per_customer_usd),
                    wording.chance(item.chance_viable or 0),
                ]
                for item in ranked[:_MAX_ROWS]
            ),
            text_columns=(1,),
        )
        print_line(
            f"Under each median is its 90% range. The gap is cost less {wording.describe_revenue(ranking)}."
        )
    for item in unranked[:_MAX_ROWS]:
        cost = f" Its supply would cost {wording.span(item.cost_usd)} USD." if item.cost_usd else ""
        print_line(f"{item.community}: {item.reason}{cost}")
    if hidden := len(ranked[_MAX_ROWS:] + unranked[_MAX_ROWS:]):
        print_line(f"{hidden:,} more communities are in --out and --json.")
    if ranking.budget:
        print_line(
            wording.describe_budget(ranking.budget) + " (* marks them.)" * bool(ranking.budget.communities)
        )
    if (fit := ranking.basis.cost_estimator) and fit.worst_error_share is not None:
        print_line(
            f"Cost estimator: {wording.whole(fit.intercept_usd)} USD a site and "
            f"{' / '.join(map(wording.whole, fit.usd_per_customer))} a customer by group; "
            f"R² {fit.r_squared:.3f}, largest error {wording.percent(fit.worst_error_share)}."
        )
    print_line(f"Demand model: {ranking.basis.model_description}")
    weathers = {item.weather for item in ranking.communities if item.weather}
    if weathers:
        print_line(f"Weather{' differs by site. For one' if len(weathers) > 1 else ''}: {min(weathers)}")


def warn_of_ranking(ranking: Ranking) -> None:
    """Warnings that differ only in their figures are shown once."""
    shared = wording.shared_warnings(ranking)
    kinds = defaultdict(list)
    for item in ranking.communities:
        for text in item.warnings:
            if text not in shared:
                kinds[re.sub(r"\d[\d,.]*", "", text)].append(f"{item.community}: {text}")
    warn(shared)
    warn(
        first + (f" Likewise in {len(others):,} more: see the report or --json." if others else "")
        for first, *others in kinds.values()
    )


def show_viability(viability: Viability) -> None:
    communities = viability.communities
    print_table(
        "By viability gap per customer, in USD",
        ["Rank", "Community", "Gap", "Each", "Surveyed mix", "Adapted mix", "Lost", "kWh a day given up"],
        (
            [
                item.rank or "none",
                item.community,
                f"{item.gap_usd:,.0f}",
                "none" if item.gap_per_customer_usd is None else f"{item.gap_per_customer_usd:,.0f}",
                ", ".join(str(group.customers) for group in item.groups),
                ", ".join(map(str, item.adapted)),
                item.connections_lost,
                wording.about(item.wh_per_day_given_up / 1000),
            ]
            for item in communities
        ),
        text_columns=(1,),
    )
    groups = list(viability.mean_gap_per_customer_usd)
    ratios = [{group.group: group.profitability for group in item.groups} for item in communities]
    print_table(
        "Ability to pay over cost, by group",
        ["Community", *groups],
        [
            *(
                [item.community, *("" if (x := ratio.get(group)) is None else f"{x:.2f}" for group in groups)]
                for item, ratio in zip(communities, ratios, strict=True)
            ),
            ["Mean gap each, USD", *(f"{gap:,.0f}" for gap in viability.mean_gap_per_customer_usd.values())],
        ],
    )
    if tabled := [item for item in communities if item.sensitivity]:
        print_table(
            "Gap per customer in USD, by project life and share of expenditure",
            ["Community", *(f"{cell.lifetime_years} y\n{cell.share:.0%}" for cell in tabled[0].sensitivity)],
            (
                [item.community, *(f"{cell.gap_per_customer_usd:,.0f}" for cell in item.sensitivity)]
                for item in tabled
            ),
        )
    for item in communities:
        if item.moves:
            print_line(f"{item.community}: {wording.describe_moves(item)}")
    print_line(communities[0].assumption)


def _with_range(estimate: Estimate | None, *, money: bool = True) -> str:
    if estimate is None:
        return "none"
    return (
        f"{(wording.whole if money else wording.about)(estimate.p50)}\n{wording.span(estimate, money=money)}"
    )
