"""Synthetic surveys whose metered use follows known coefficients and community effects."""

import numpy as np

from data_contracts.survey import survey_from_records
from data_contracts.survey.model import Survey

# The effect of each predictor on log kWh a day.
COEFFICIENTS = {
    "appliances_owned=tv": 0.6,
    "energy_sources=generator_or_grid": 1.0,
    "bank_account": 0.3,
    "log(household_size)": 0.5,
    "log(tariff_peak)": -0.7,
}
_APPLIANCES = ("phone_charger", "radio", "dvd_player", "fridge", "iron")


def simulated_records(
    rng: np.random.Generator,
    sizes: list[int],
    *,
    community_sd: float = 0.5,
    customer_sd: float = 0.8,
    split: bool = False,
) -> list[dict]:
    """A community of each size. Answers that `COEFFICIENTS` does not name have no effect."""
    rows = sum(sizes)
    community = np.repeat(np.arange(len(sizes)), sizes)
    tv, generator, bank = (rng.random(rows) < share for share in (0.4, 0.2, 0.5))
    people, tariff_usd = rng.integers(1, 10, rows), rng.choice([0.4, 0.6, 1.0], rows)
    answers = np.column_stack([tv, generator, bank, np.log1p(people), np.log(tariff_usd)])
    log_kwh = (
        -3.8 + answers @ list(COEFFICIENTS.values()) + rng.normal(0, community_sd, len(sizes))[community]
    )
    owned, planned = rng.random((2, rows, len(_APPLIANCES))) < 0.3
    columns = {
        "customer_id": [f"S{row}" for row in range(rows)],
        "community": [f"Synthetic {index + 1}" for index in community],
        "customer_type": rng.choice(["home", "shop", "bar", "office"], rows, p=[0.65, 0.2, 0.1, 0.05]),
        "building_type": rng.choice(["concrete", "brick", "iron_sheets"], rows),
        "owns_building": rng.choice(["yes", "no"], rows),
        "energy_sources": np.where(
            generator, "generator", rng.choice(["kerosene", "solar_small", "solar_large"], rows)
        ),
        "appliances_owned": [
            _listed(has, "tv" if has_tv else "") for has, has_tv in zip(owned, tv, strict=True)
        ],
        "appliances_planned": [_listed(wants, "lights") for wants in planned],
        "bank_account": np.where(bank, "yes", "no"),
        "household_size": people,
        "lights": rng.integers(0, 6, rows),
        "monthly_airtime_spend": rng.lognormal(1, 0.7, rows).round(2),
        "monthly_energy_spend": rng.lognormal(1, 0.7, rows).round(2),
        "tariff_peak": tariff_usd,
    }
    targets = {"kwh_peak_per_day": 0.7, "kwh_offpeak_per_day": 0.3} if split else {"kwh_per_day": 1.0}
    for column, share in targets.items():
        columns[column] = (share * np.exp(log_kwh + rng.normal(0, customer_sd, rows))).round(6)
    values = zip(*(np.asarray(cells).tolist() for cells in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]


def _listed(chosen: np.ndarray, also: str) -> str:
    names = [name for name, has in zip(_APPLIANCES, chosen, strict=True) if has]
    return ";".join([*names, also] if also else names) or "none"


def simulated_survey(seed: int, sizes: list[int], **options) -> Survey:
    return survey_from_records(simulated_records(np.random.default_rng(seed), sizes, **options))
