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
# Near the published ratios that training starts from, but not equal to them.
TYPE_FACTORS = {"home": 1.0, "shop": 2.0, "bar": 3.5, "office": 2.0}
_APPLIANCES = ("phone_charger", "radio", "dvd_player", "fridge", "iron")


def simulated_records(
    rng: np.random.Generator,
    sizes: list[int],
    *,
    community_sd: float = 0.5,
    customer_sd: float = 0.8,
    split: bool = False,
    site_tariffs: bool = False,
) -> list[dict]:
    """A community of each size. Only types, and the answers that `COEFFICIENTS` names, have an effect.

    With `site_tariffs` a community has one price, and otherwise each customer has their own.
    """
    rows = sum(sizes)
    community = np.repeat(np.arange(len(sizes)), sizes)
    tv, generator, bank = (rng.random(rows) < share for share in (0.4, 0.2, 0.5))
    people, tariff_usd = rng.integers(1, 10, rows), rng.choice([0.4, 0.6, 1.0], rows)
    if site_tariffs:
        tariff_usd = rng.choice([0.2, 0.4, 0.6, 1.0], len(sizes))[community]
    answers = np.column_stack([tv, generator, bank, np.log1p(people), np.log(tariff_usd)])
    log_kwh = (
        -4.1 + answers @ list(COEFFICIENTS.values()) + rng.normal(0, community_sd, len(sizes))[community]
    )
    owned, planned = rng.random((2, rows, len(_APPLIANCES))) < 0.3
    kinds = rng.choice(list(TYPE_FACTORS), rows, p=[0.65, 0.2, 0.1, 0.05])
    log_kwh += np.log([TYPE_FACTORS[kind] for kind in kinds])
    columns = {
        "customer_id": [f"S{row}" for row in range(rows)],
        "community": [f"Synthetic {index + 1}" for index in community],
        "customer_type": kinds,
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


def wealth_survey(seed: int, communities: int, wealth_sd: float, spillover: float) -> Survey:
    """Communities of 80 whose use follows a wealth that ten answers measure badly.

    `wealth_sd` is between communities, against 1 within them. `spillover` is what neighbours' wealth adds,
    as a multiple of the effect of one's own. Each community's interviewer also biases each answer.
    """
    rng = np.random.default_rng(seed)
    community = np.repeat(np.arange(communities), 80)
    shared = rng.normal(0, wealth_sd, communities)[community]
    wealth = shared + rng.normal(0, 1, len(community))
    answers = np.outer(wealth, np.linspace(0, 0.6, 10)) + rng.normal(0, 1, (len(community), 10))
    answers += rng.normal(0, 0.4, (communities, 10))[community]
    log_kwh = -2.9 + 0.45 * (wealth + spillover * shared) + rng.normal(0, 0.45, communities)[community]
    kwh = np.exp(log_kwh + rng.normal(0, 1, len(community)))
    return survey_from_records(
        [
            {"community": f"Synthetic {place + 1}", "kwh_per_day": use}
            | {f"extra_{index}": answer for index, answer in enumerate(row)}
            for place, use, row in zip(community.tolist(), kwh.tolist(), answers.tolist(), strict=True)
        ]
    )
