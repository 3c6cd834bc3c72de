"""Fit the built-in demand model to a table of built mini-grids, and test it with each operator left out.

    python -m tools.fit_builtin_model sites.csv

The table has a row for each site: operator, kind, wh_per_customer_day, and customers_metered or connections.
Only sites of the kind "village" are used. Put the printed figures in training/builtin/villages.py.
"""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from data_contracts.results import Floats
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import COUNTED
from training.builtin import evidence
from training.builtin.villages import VillageFit, villages_model
from training.forecasting.level import REFERENCE_CUSTOMERS
from training.forecasting.spread import Z_95


def read_villages(path: Path) -> pd.DataFrame:
    sites = pd.read_csv(path).query("kind == 'village'")
    return sites.assign(
        customers=sites["customers_metered"].fillna(sites["connections"]),
        kwh_per_customer_day=sites["wh_per_customer_day"] / 1000,
    ).reset_index(drop=True)


def fit_villages(villages: pd.DataFrame) -> VillageFit:
    """Least squares on log customers. Each village is taken to have the typical mix and tariff."""
    customers, log_kwh = villages["customers"].to_numpy(), np.log(villages["kwh_per_customer_day"].to_numpy())
    log_size, freedom = np.log(customers / REFERENCE_CUSTOMERS), len(villages) - 2
    line = stats.linregress(log_size, log_kwh)
    squares = (log_kwh - line.intercept - line.slope * log_size) ** 2
    # A new village's error also holds that of the line's two figures.
    variance = squares.sum() / freedom * (1 + 2 / len(villages))
    scatter = np.log1p(evidence.WITHIN_SITE_CV2 / customers).mean()
    return VillageFit(
        villages=len(villages),
        median_kwh_per_day=round(float(np.exp(line.intercept)), 4),
        size_slope=round(float(line.slope), 4),
        size_slope_sd=round(float(line.stderr), 4),
        residual_variance=round(float(variance), 4),
        community_variance=round(float(variance - scatter), 4),
        widening=round(float(stats.t.ppf(0.95, freedom) / Z_95), 4),
        fewest_customers=int(customers.min()),
        most_customers=int(customers.max()),
    )


def forecast_left_out(villages: pd.DataFrame) -> Floats:
    """(villages, 4): mean, p05, p50 and p95 of kWh a customer a day, from other operators' villages."""
    found = np.empty((len(villages), 4))
    for operator, own in villages.groupby("operator"):
        model = villages_model(fit_villages(villages[villages["operator"] != operator]))
        survey = survey_from_records(
            [{"community": str(row), "community_customers": size} for row, size in own["customers"].items()]
        )
        survey.customers[COUNTED] = 1.0
        totals = model.forecast(survey, months_connected=evidence.REFERENCE_MONTHS).communities
        for row, size in own["customers"].items():
            total = totals[str(row)].kwh_per_day
            found[row] = np.array([total.mean, total.p05, total.p50, total.p95]) / size
    return found


def scores_left_out(villages: pd.DataFrame) -> dict[str, float]:
    metered = villages["kwh_per_customer_day"].to_numpy()
    mean, p05, p50, p95 = forecast_left_out(villages).T
    return {
        "Villages in their 90% range": np.mean((p05 <= metered) & (metered <= p95)),
        "Median p95/p05": np.median(p95 / p05),
        "RMS log error of the median": np.sqrt(np.mean(np.log(p50 / metered) ** 2)),
        "RMS log error of the mean": np.sqrt(np.mean(np.log(mean / metered) ** 2)),
        "Means over metered, summed": mean.sum() / metered.sum(),
    }


def _alternatives(villages: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The villages as they are, then corrected by the little that is known of their mix and tariff."""
    notes, kwh = villages["note"].fillna(""), villages["kwh_per_customer_day"]
    mixed = kwh * np.where(notes.str.contains("households only"), evidence.TYPICAL_FACTOR, 1)
    reference = evidence.REFERENCE_TARIFF_USD_PER_KWH
    tariff = np.select(
        [notes.str.contains("USD 1.80-4.00", regex=False), villages["site"].str.startswith("Kalobeyei")],
        [np.sqrt(1.8 * 4.0), 0.18],
        reference,
    )
    priced = mixed * (reference / tariff) ** evidence.PRICE_ELASTICITY
    return {
        "As shipped": villages,
        "Known mixes": villages.assign(kwh_per_customer_day=mixed),
        "And tariffs": villages.assign(kwh_per_customer_day=priced),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sites", type=Path)
    villages = read_villages(parser.parse_args().sites)
    figures = "".join(f"    {name}={value},\n" for name, value in asdict(fit_villages(villages)).items())
    sys.stdout.write(f"FITTED = VillageFit(\n{figures})\n\nEach operator left out in turn:\n")
    columns = {
        title: {**scores_left_out(each), "Slope on log customers": fit_villages(each).size_slope}
        for title, each in _alternatives(villages).items()
    }
    sys.stdout.write(pd.DataFrame(columns).round(3).to_string() + "\n")


if __name__ == "__main__":
    main()
