"""Rankings and viability tables in the terminal."""

from data_contracts.results import Estimate
from serving.output.terminal.printing import print_answers, print_line, print_table, tell, warn
from serving.output.wording import money, notes
from serving.output.wording import ranking as wording
from serving.output.wording.answers import answers_of
from serving.output.wording.assumptions import sources_of, with_names
from serving.usecases.viability import Viability
from simulator.ranking.keys import KEYS
from simulator.ranking.results import CommunityResult, Ranking

_MAX_ROWS = 20
_MAX_WARNINGS = 5
_PLACES_NAMED = 3
_NOTABLE_CHANCE = 0.05


def show_ranking(ranking: Ranking) -> None:
    """The table, then the answers, which are thus what stays on the screen."""
    ranked = [community for community in ranking.communities if community.rank]
    unranked = ranking.communities[len(ranked) :]
    if ranked:
        _print_places(ranking, ranked[:_MAX_ROWS])
    for item in unranked[:_MAX_ROWS]:
        cost = f" Its supply would cost {wording.span(item.cost_usd)} USD." if item.cost_usd else ""
        print_line(f"{item.community}: {wording.other_reasons(item)}{cost}")
    if hidden := len(ranked[_MAX_ROWS:] + unranked[_MAX_ROWS:]):
        print_line(f"Not shown: {wording.communities(hidden)}. --out and --json give them all.")
    print_line(f"Demand model: {ranking.basis.model_description}")
    if screening := sources_of(ranking.basis).get("Quick screening"):
        print_line(screening)
    if weathers := {item.weather for item in ranking.communities if item.weather}:
        print_line(f"Weather{' differs by site. For one' if len(weathers) > 1 else ''}: {min(weathers)}")
    print_line()
    print_answers(answers_of(ranking))


def _print_places(ranking: Ranking, shown: list[CommunityResult]) -> None:
    has_grants = any(item.grant_usd for item in shown)
    key = KEYS[ranking.ranking.rank_by]
    has_chances = key.by_chance or any((item.chance_viable or 0) >= _NOTABLE_CHANCE for item in shown)
    label = " (SYNTHETIC data)" if ranking.basis.synthetic else ""
    payment = "Bill" if ranking.basis.revenue == "tariff" else "Pays"
    print_table(
        f"By {wording.RANK_KEYS[ranking.ranking.rank_by]}, in USD{label}",
        [
            *("Rank", "Community", "Customers\nkWh a day"),
            *["Grant each"] * has_grants,
            "Gap each",
            *[key.need_name.capitalize()] * (not key.per_customer),
            *["Chance\nviable"] * has_chances,
            f"{payment}\nCost",
        ],
        (
            [
                f"{item.rank}\n{wording.places(item).replace(' to ', '-')}",
                "\n".join([item.community + "*" * bool(item.funded), *_flag_line(item)]),
                f"{item.customers:,}\n{wording.about(item.kwh_per_day.p50) if item.kwh_per_day else ''}",
                *[_with_range(item.grant_per_customer_usd)] * has_grants,
                _with_range(item.gap_per_customer_usd),
                *[_with_range(key.need_of(item))] * (not key.per_customer),
                *[wording.chance(item.chance_viable or 0)] * has_chances,
                "\n".join(
                    wording.price(usd.p50 if usd else None)
                    for usd in (
                        money.monthly_payment(item, ranking),
                        money.monthly(item.cost_usd, item, ranking),
                    )
                ),
            ]
            for item in shown
        ),
        text_columns=(1,),
    )
    print_line(
        "Each range holds 9 of 10 simulated futures. The gap is the cost over "
        f"{ranking.ability_to_pay.lifetime_years} years, less {wording.describe_revenue(ranking)}. "
        + "The grant gives an investor the required return. " * has_grants
        + "The last column is for one customer a month."
        + " * is within the budget." * any(item.funded for item in shown)
    )


def _flag_line(community: CommunityResult) -> list[str]:
    labels = notes.flag_labels(community)
    return [f"! {', '.join(labels)}"] if labels else []


def warn_of_ranking(ranking: Ranking) -> None:
    """Five kinds at most: those about the whole ranking, then flags, then the most widespread."""
    found = [*notes.general_notes(ranking), *notes.flag_notes(ranking), *notes.community_notes(ranking)]
    warn(
        (f"{note.label.capitalize()}. " if note.label else "")
        + with_names(note.text)
        + (f" In {note.where(_PLACES_NAMED)}." if note.places else "")
        for note in found[:_MAX_WARNINGS]
    )
    if rest := len(found[_MAX_WARNINGS:]):
        tell(f"{rest:,} more to bear in mind: see the report and workbook (--out), or --json.")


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


def _with_range(estimate: Estimate | None) -> str:
    return f"{wording.whole(estimate.p50)}\n{wording.span(estimate)}" if estimate else "none"
