"""How well demand is forecast for a community that training never saw.

python -m benchmarks.validate_demand households_connected.csv   Renewvia's communities, each left out in turn
python -m benchmarks.validate_demand                            synthetic surveys, where the truth is known
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from benchmarks.plain_ridge import print_plain_ridge
from benchmarks.simulated_survey import simulated_survey
from data_contracts.project import read_project
from data_contracts.results import Estimate, Floats
from data_contracts.source import Source
from data_contracts.survey import Survey, read_survey
from serving.examples import renewvia
from training import DemandModel, builtin_model, predict, train_model
from training.forecasting.meters import metered_kwh_per_day, without_meters
from training.forecasting.spread import FLOOR_KWH_PER_DAY

METERS_KNOWN = 10
# Payments over kWh suggest 55 to 65 shillings a kWh, and about 22 at two refugee settlements.
USUAL_TARIFF_USD_PER_KWH, CHEAP_TARIFFS = 0.5, {"Turkana 1": 0.18, "Turkana 2": 0.18}
SHILLINGS_PER_USD, MONTHS_METERED, DAYS_PER_MONTH = 120, 20.84, 365.25 / 12


@dataclass(frozen=True)
class Outcome:
    """A community's metered use beside forecasts that did not see it."""

    community: str
    champion: str
    metered_kwh: Floats
    total: Estimate
    customers: Floats  # (rows, 3): p05, p50 and p95.

    @property
    def is_held(self) -> bool:
        return bool(self.total.p05 <= self.metered_kwh.sum() <= self.total.p95)


def outcomes(model: DemandModel, survey: Survey, meters_known: int = 0) -> Iterator[Outcome]:
    """With `meters_known`, that many rows of each community keep their meters, and only the others count."""
    for name, community in survey.communities():
        metered = metered_kwh_per_day(community)
        known = np.random.default_rng(0).permutation(len(metered)) < meters_known
        if known.all():
            continue
        blind = without_meters(community).customers.assign(kwh_per_day=np.where(known, metered, np.nan))
        # The known rows inform the level, and their zero weight keeps them out of the total.
        blind = blind.assign(weight=1.0 - known, community_customers=float((~known).sum()))
        prediction = predict(model, replace(community, customers=blind))
        quantiles = [[c.kwh_per_day.p05, c.kwh_per_day.p50, c.kwh_per_day.p95] for c in prediction.customers]
        total = prediction.communities[0].kwh_per_day
        yield Outcome(name, model.champion, metered[~known], total, np.array(quantiles)[~known])


def models_without_each(survey: Survey) -> Iterator[tuple[DemandModel, Survey]]:
    """The whole training, with its tuning, choice of champion and intervals, is repeated for each."""
    for name, community in survey.communities():
        others = replace(survey, customers=survey.customers[survey.customers["community"] != name])
        yield train_model(others, splits=1).model, community


def summarise(results: list[Outcome]) -> dict[str, float]:
    metered = np.maximum(np.concatenate([result.metered_kwh for result in results]), FLOOR_KWH_PER_DAY)
    p05, p50, p95 = np.concatenate([result.customers for result in results]).T
    totals = np.array([result.metered_kwh.sum() for result in results])
    means, medians = np.array([[result.total.mean, result.total.p50] for result in results]).T
    return {
        "Forecast over metered, summed": means.sum() / totals.sum(),
        "Communities in their 90% interval": np.mean([result.is_held for result in results]),
        "Median width of those, p95/p05": np.median([r.total.p95 / r.total.p05 for r in results]),
        "Customers in their 90% interval": np.mean((p05 <= metered) & (metered <= p95)),
        "Median width of these, p95/p05": np.median(p95 / np.maximum(p05, FLOOR_KWH_PER_DAY)),
        "MSE of customers' log use": np.mean(np.log(p50 / metered) ** 2),
        "RMS log error of communities' means": np.sqrt(np.mean(np.log(means / totals) ** 2)),
        "The same, from the median forecast": np.sqrt(np.mean(np.log(medians / totals) ** 2)),
    }


def print_summaries(columns: dict[str, list[Outcome]]) -> None:
    summaries = [summarise(results) for results in columns.values()]
    print(f"{'':38}" + "".join(f"{title:>18}" for title in columns))
    for figure in summaries[0]:
        print(f"{figure:38}" + "".join(f"{summary[figure]:18.3f}" for summary in summaries))


def renewvia_survey(path: Path, mapping: str = "mapping.toml") -> Survey:
    files = renewvia.files()
    rates = read_project(Source("project.toml", files["project.toml"])).units_per_usd
    return read_survey(path, Source(mapping, files[mapping]), units_per_usd=rates)


def with_tariffs(survey: Survey) -> Survey:
    tariffs = survey.customers["community"].map(CHEAP_TARIFFS).fillna(USUAL_TARIFF_USD_PER_KWH)
    return replace(survey, customers=survey.customers.assign(tariff_usd_per_kwh=tariffs.astype(float)))


def bills_against_payments(results: list[Outcome], path: Path) -> tuple[float, float]:
    """Forecast bills over payments, summed; and their rank correlation, a customer, across communities."""
    paid = pd.read_csv(path).groupby("community_anonymized")["Total.Payment..Local."].mean()
    paid_usd = np.array([paid[result.community] for result in results]) / SHILLINGS_PER_USD / MONTHS_METERED
    customers = np.array([len(result.metered_kwh) for result in results])
    bills_usd = DAYS_PER_MONTH * np.array(
        [r.total.mean * CHEAP_TARIFFS.get(r.community, USUAL_TARIFF_USD_PER_KWH) for r in results]
    )
    return bills_usd.sum() / (paid_usd @ customers), spearmanr(bills_usd / customers, paid_usd).statistic


def validate_real(path: Path) -> None:
    plain = renewvia_survey(path)
    survey = with_tariffs(plain)
    print(
        f"{'Community':14}{'Customers':>10}{'Metered':>9}{'Mean':>8}{'p05':>8}{'p95':>8}  kWh a day; champion"
    )
    blind, narrowed = [], []
    for model, community in models_without_each(survey):
        (result,) = outcomes(model, community)
        blind.append(result)
        narrowed += outcomes(model, community, METERS_KNOWN)
        print(
            f"{result.community:14}{len(result.metered_kwh):10}{result.metered_kwh.sum():9.2f}"
            f"{result.total.mean:8.2f}{result.total.p05:8.2f}{result.total.p95:8.2f}  {result.champion}"
            f"{'' if result.is_held else ' (missed)'}"
        )
    columns = {
        "Trained": blind,
        "No tariffs": [result for pair in models_without_each(plain) for result in outcomes(*pair)],
        f"With {METERS_KNOWN} meters": narrowed,
        **built_in_outcomes(plain),
    }
    print_summaries(columns)
    for title in ("Trained", "Built-in, tariffs"):
        ratio, correlation = bills_against_payments(columns[title], path)
        print(f"{title}: bills over payments {ratio:.2f}; rank correlation a customer {correlation:.2f}")
    print_plain_ridge(plain)
    if (before := path.with_name("households_before_connection.csv")).exists():
        print_before_connection(renewvia_survey(before, "mapping-before-connection.toml"), plain)


def built_in_outcomes(survey: Survey) -> dict[str, list[Outcome]]:
    return {
        "Built-in, tariffs": list(outcomes(builtin_model(), with_tariffs(survey))),
        "Built-in": list(outcomes(builtin_model(), survey)),
        "williams-2017": list(outcomes(builtin_model("williams-2017"), survey)),
    }


def print_before_connection(before: Survey, connected: Survey) -> None:
    """The built-in models as meant to be used: answers from before connection, against later meters."""
    metered = connected.customers.groupby("customer_id")["kwh_per_day"].mean()
    rows = before.customers.assign(kwh_per_day=before.customers["customer_id"].map(metered))
    columns = built_in_outcomes(replace(before, customers=rows.dropna(subset="kwh_per_day")))
    households = sum(len(result.metered_kwh) for result in columns["Built-in"])
    print(f"\nSurveyed before connection: {households} households in {len(columns['Built-in'])} communities")
    print_summaries(columns)


def validate_synthetic(trainings: int) -> None:
    print(
        f"Synthetic data: {trainings} trainings a column, each tested on 20 new communities of 50 customers."
    )
    for community_sd in (0.3, 0.8):
        columns: dict[str, list[Outcome]] = {}
        for communities in (1, 2, 5, 12):
            results = columns[f"{communities} seen"] = []
            for seed in range(trainings):
                known = simulated_survey(
                    2 * seed, [50] * communities, community_sd=community_sd, site_tariffs=True
                )
                new = simulated_survey(2 * seed + 1, [50] * 20, community_sd=community_sd, site_tariffs=True)
                results += outcomes(train_model(known, splits=1).model, new)
        print(f"\nCommunity effect with a standard deviation of {community_sd}")
        print_summaries(columns)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("households", nargs="?", type=Path, help="Renewvia's households_connected.csv")
    parser.add_argument("--trainings", type=int, default=20, help="for each synthetic case")
    options = parser.parse_args(arguments)
    if options.households:
        validate_real(options.households)
    else:
        validate_synthetic(options.trainings)


if __name__ == "__main__":
    main()
