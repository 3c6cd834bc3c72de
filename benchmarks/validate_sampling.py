"""A ranking's sampling error, and that of as many plain samples, against 20,000 plain samples.

Plain samples are those of `simulate`: independent draws, and every hour of the lifetime. All runs of a
community share its weather, load and design. Plain runs are redrawn from the 20,000, so the reference's own
error counts against the ranking alone.
"""

from dataclasses import replace

import numpy as np

from data_contracts import Project, Source, Survey, read_survey
from data_contracts.results import Floats
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.examples import village
from serving.machine import available_cores
from serving.usecases.ranking import rank_study, rank_survey, study_survey
from serving.usecases.ranking.plan import make_plan
from simulator.case import Case, Designs
from simulator.community.ledger import yearly_cost_usd
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.ranking.results import Ranking
from simulator.runner import Runner
from training import builtin_model

SAMPLES, REFERENCE_SAMPLES, REPEATS = 500, 20_000, 100
PLAIN_REPEATS = 4000
LEVELS = (0.05, 0.5, 0.95)


def plain_gaps_usd(case: Case, designs: Designs, count: int) -> Floats:
    def read(accounts: Accounts) -> dict[str, Floats]:
        return {"gap": (accounts.capital_usd + accounts.running_usd - accounts.bills_usd).sum(axis=0)}

    return Runner(available_cores()).figures("", designs, Draws(case, np.arange(count), seed=1000), read)[
        "gap"
    ]


def main() -> None:
    project, survey = Project(), read_survey(Source("survey.csv", village.files()["survey.csv"]))
    plan, years = (
        make_plan(survey, project, builtin_model(), {}, samples=SAMPLES, seed=0),
        project.ability_to_pay.lifetime_years,
    )
    errors = []
    for households in plan.communities:
        demand = plan.run.load(households).demand
        case = plan.run.case(demand, plan.weather(households))
        design, _ = plan.run.size(demand, case)
        whole = replace(case, scenario=case.scenario.model_copy(update={"years": years}), month_parts=1)
        gaps_usd = plain_gaps_usd(whole, Designs.of([design]), REFERENCE_SAMPLES)
        reference = np.quantile(gaps_usd, LEVELS)
        resampled_usd = np.random.default_rng(0).choice(gaps_usd, (PLAIN_REPEATS, SAMPLES))
        plain = np.quantile(resampled_usd, LEVELS, axis=1).T
        ours = []
        for seed in range(REPEATS):
            drawn = replace(demand, levels=households.demand_scale(SAMPLES, seed))
            ledger = replace(plan.run, seed=seed).books(drawn, case, design, households.name)[0].ledger
            ours.append(
                np.quantile((yearly_cost_usd(ledger) - ledger.bills_usd)[:, : years + 1].sum(axis=1), LEVELS)
            )
        errors.append(
            [
                100 * np.sqrt(np.mean((runs - reference) ** 2, axis=0)) / reference[1]
                for runs in (np.array(ours), plain)
            ]
        )
        print(f"{households.name}: ours {errors[-1][0].round(1)}, plain {errors[-1][1].round(1)}", flush=True)
    ours_rms, plain_rms = np.sqrt(np.mean(np.square(errors), axis=0))
    print("RMS error of the gap's p05, p50 and p95, in % of its median:")
    print(f"ours {ours_rms.round(2)}, plain {plain_rms.round(2)}")
    print_approximations(survey, project)


def print_approximations(survey: Survey, project: Project) -> None:
    """How far the scaled ledgers lie from a run of their own."""

    def worst(name: str, scaled: Ranking, run: Ranking) -> None:
        exact = {item.community: item for item in run.communities}
        errors = {
            figure: max(
                abs(getattr(item, figure).p50 / getattr(exact[item.community], figure).p50 - 1)
                for item in scaled.communities
            )
            for figure in ("gap_usd", "grant_usd", "revenue_usd")
        }
        print(
            f"{name}, the worst median: "
            + ", ".join(f"{figure} {error:.1%}" for figure, error in errors.items())
        )

    model = builtin_model()
    project = project.model_copy(update={"ranking": RankingSettings(budget_usd=1e9)})  # It funds them all.
    study, quick = study_survey(survey, project, model), rank_survey(survey, project, model, quick=True)
    run = study.ranking
    unmet = max(item.unmet_share.p95 for item in run.communities if item.unmet_share)
    print(f"Unmet demand at the 95th percentile, at worst: {unmet:.0%}")
    worst("--quick", quick, run)
    for name, ranking in (("In full", run), ("--quick", quick)):
        total, places = ranking.budget.subsidy_usd, [(c.rank_best, c.rank_worst) for c in ranking.communities]
        print(f"{name}: all grants come to {total.p05:,.0f} to {total.p95:,.0f} USD; places {places}")
    for share in (0.02, 0.1):
        ability = AbilityToPay(share=share)
        again = rank_survey(survey, project.model_copy(update={"ability_to_pay": ability}), model)
        worst(f"Ranked again at {share:.0%}", rank_study(study, ability, project.ranking), again)


if __name__ == "__main__":
    main()
