"""The ranking against mini-grids that were built: their bills, their order and their capital.

python -m benchmarks.validate_ranking [DATA_FOLDER]
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from benchmarks.validate_demand import (
    MONTHS_METERED,
    SHILLINGS_PER_USD,
    models_without_each,
    renewvia_survey,
    with_tariffs,
)
from data_contracts import Project, Scenario, Source, Survey, read_project
from serving import ScenarioRun, rank_survey, simulate
from serving.examples import renewvia
from simulator.ranking.results import CommunityResult
from training import builtin_model, train_model
from training.forecasting.meters import without_meters

DATA = Path(__file__).parents[2] / "shared" / "data"
INVERTER_KW_PER_KWP = 0.5  # The plants' inverters are not published.
GREW_THIRTEENFOLD = "Kalobeyei Settlement"  # Its capital is for its first 500 connections.


def kenyan_project() -> Project:
    return read_project(Source("project.toml", renewvia.files()["project.toml"]))


def paid_usd_per_month(path: Path) -> pd.Series:
    """By community, for its mean surveyed household."""
    paid = pd.read_csv(path).groupby("community_anonymized")["Total.Payment..Local."].mean()
    return paid / SHILLINGS_PER_USD / MONTHS_METERED


def against_payments(results: list[CommunityResult], paid_usd: pd.Series) -> str:
    customers = np.array([result.customers for result in results])
    bills = pd.DataFrame([dict(result.bill_usd_per_month or {}) for result in results])
    paid = paid_usd[[result.community for result in results]].to_numpy()
    return (
        f"bills are {customers @ bills['mean'] / (customers @ paid):.2f} of what was paid "
        f"({np.average(bills['mean'], weights=customers):.2f} USD a month "
        f"against {np.average(paid, weights=customers):.2f}); "
        f"rank correlation {spearmanr(bills['mean'], paid).statistic:.2f}; "
        f"{((bills['p05'] <= paid) & (paid <= bills['p95'])).sum()} of {len(paid)} within their 90% range"
    )


def backtest(survey: Survey, paid_usd: pd.Series) -> None:
    project, priced = kenyan_project(), with_tariffs(survey)
    blind, unlimited = [], []
    for model, left_out in models_without_each(priced):
        # Without the column, the ranking moves demand to the project's tariffs itself.
        hidden = without_meters(
            replace(left_out, customers=left_out.customers.assign(tariff_usd_per_kwh=np.nan))
        )
        blind += rank_survey(hidden, project, model).communities
        no_incomes = replace(hidden, customers=hidden.customers.assign(monthly_income=np.nan))
        unlimited += rank_survey(no_incomes, project, model, samples=100).communities
    print("Each left out of training, meters hidden:", against_payments(blind, paid_usd))
    print("The same with incomes hidden, so no budgets:", against_payments(unlimited, paid_usd))
    built_in = rank_survey(without_meters(survey), project, builtin_model()).communities
    print("Built-in model, meters hidden:", against_payments(built_in, paid_usd))


def print_ranking(results: list[CommunityResult], paid_usd: pd.Series) -> None:
    rows = {
        result.community: {
            "rank": f"{result.rank} ({result.rank_best}-{result.rank_worst})",
            "customers": result.customers,
            "paid": paid_usd[result.community],
            **{
                name: getattr(result, name).p50
                for name in (
                    "bill_usd_per_month",
                    "gap_per_customer_usd",
                    "grant_per_customer_usd",
                    "lcoe_usd_per_kwh",
                )
            },
            "capital": (result.capex_usd or 0) / result.customers,
            "running": np.mean([year.running_usd for year in result.cash_flow[1:]]) / result.customers,
            "pv_w": 1000 * getattr(result.design, "pv_kwp", 0) / result.customers,
            "flags": " ".join(flag.kind for flag in result.flags),
        }
        for result in results
    }
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.round(2).to_string())
    figures = table.select_dtypes("number").drop(columns="customers")
    print(
        "For the mean connection:",
        (table["customers"] @ figures / table["customers"].sum()).round(2).to_dict(),
    )


def capital_ratios(sites: pd.DataFrame) -> pd.Series:
    """Each built design's capital at default costs, over what it really cost."""

    def capex_usd(site: pd.Series) -> float:
        design = {
            "pv_kwp": site.pv_kwp,
            "battery_kwh": site.battery_kwh,
            "inverter_kw": INVERTER_KW_PER_KWP * site.pv_kwp,
        }
        scenario = Scenario.model_validate(
            {"design": design, "loads": [{"customers": site.connections, "profile_kw": [1] * 24}]}
        )
        return simulate(ScenarioRun(scenario, deterministic=True)).capex_usd

    return sites.apply(capex_usd, axis=1) / sites["capex_usd"]


def main(data: Path) -> None:
    sites = pd.read_csv(data / "built-minigrids" / "sites.csv", index_col="site").dropna(subset="capex_usd")
    ratios, sites = capital_ratios(sites), sites.drop(GREW_THIRTEENFOLD)
    kept = ratios[sites.index]
    print(
        f"Capital over the real: median {kept.median():.2f} of {len(kept)}, "
        f"from {kept.min():.2f} to {kept.max():.2f}; {ratios.median():.2f} with {GREW_THIRTEENFOLD}"
    )
    listed = {name: {"customers": count} for name, count in sites["connections"].items()}
    counted = rank_survey(None, Project.model_validate({"communities": listed}), builtin_model()).communities
    print("Those sites, ranked from their connections alone:")
    print_ranking(counted, pd.Series(np.nan, sites.index))

    path = data / "renewvia-kenya" / "households_connected.csv"
    survey, paid_usd = renewvia_survey(path), paid_usd_per_month(path)
    metered = rank_survey(
        survey, kenyan_project(), train_model(with_tariffs(survey), splits=1).model
    ).communities
    print("With meters:", against_payments(metered, paid_usd))
    print_ranking(metered, paid_usd)
    backtest(survey, paid_usd)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DATA)
