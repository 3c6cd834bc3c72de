"""The measured mean days that the catalogue is fitted to, and the villages that stand for them."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.appliances.catalogue import Catalogue
from data_contracts.appliances.model import Village
from data_contracts.load_settings import LoadSettings
from data_contracts.results import Floats
from data_contracts.survey import Survey, survey_from_records
from loadgen.answers import survey_village

SITES = ("samionta", "gitaraga", "faza", "sharedsolar")
CUSTOMERS = {"home": 90, "shop": 10}
_CLUSTERS = [f"benin_homes_cluster{index}" for index in range(4)]
# Each class: its type of customer, the site whose meters are in it, and the rows that are averaged.
_CLASSES = (
    ("home", "samionta", ["samionta_homes"]),
    ("home", "samionta", _CLUSTERS),
    ("home", "gitaraga", ["gitaraga_homes"]),
    ("shop", "gitaraga", ["gitaraga_businesses"]),
    ("shop", "samionta", ["benin_small_trade"]),
    ("worship", "samionta", ["benin_worship"]),
    ("mill", "samionta", ["benin_mill"]),
)


class MeasuredDay(NamedTuple):
    """`kind` is "site" or a type of customer. `shape` has 24 hours and a mean of 1."""

    kind: str
    site: str
    shape: Floats


def read_days(path: Path) -> list[MeasuredDay]:
    """From a CSV file with the columns `name` and `h00` to `h23`."""
    rows = pd.read_csv(path, index_col="name").filter(regex=r"^h\d\d$")
    days = [MeasuredDay("site", site, rows.loc[site].to_numpy()) for site in SITES]
    for kind, site, names in _CLASSES:
        # Benin's published classes run an hour behind Samionta's meters, whose lamps follow the sun: moved by
        # that hour, their homes correlate at 0.997, and unmoved at 0.885.
        late_hours = int(names[0].startswith("benin_"))
        days.append(MeasuredDay(kind, site, np.roll(rows.loc[names].mean().to_numpy(), -late_hours)))
    return days


def mean_shape(days: list[MeasuredDay], kind: str) -> Floats:
    return np.asarray(np.mean([day.shape for day in days if day.kind == kind], axis=0))


def short_survey(customers: Mapping[str, float] = CUSTOMERS, tv_share: float = 0.37) -> Survey:
    """A synthetic survey that lists only lights, phone chargers and televisions."""
    return survey_from_records(
        [
            {"customer_type": kind, "appliances_owned": "lights;phone_charger" + tv, "weight": count * share}
            for kind, count in customers.items()
            for tv, share in ((";tv", tv_share), ("", 1 - tv_share))
            if share
        ]
    )


def surveyed_village(survey: Survey, catalogue: Catalogue) -> Village:
    """All rows as one village of one wealth group."""
    rows = survey.customers
    weights = rows["weight"].fillna(1).to_numpy()
    return survey_village(rows, weights, np.zeros(len(rows), np.int64), 1, LoadSettings(), catalogue)
