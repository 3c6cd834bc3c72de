"""Fit the built-in catalogue to measured mean days: python -m tools.fit_catalogue MEAN_DAYS_CSV [--write].

A mean day has too few values to settle every appliance. So each fitted value has a prior, often what release
0.1 assumed, and the fit minimises

    Σ_days w (shape error / 0.1)² + ((ln(shop / home) − ln 2.7) / 0.1)² + Σ_values ((value − prior) / sd)²

The priors are here and not in the catalogue, so a fit never starts from an earlier one.
"""

import argparse
import json
import re
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit, logit

from data_contracts.appliances import catalogue as catalogue_module
from data_contracts.appliances.catalogue import Catalogue, read_catalogue
from data_contracts.appliances.model import Appliance, Village
from data_contracts.appliances.windows import DAY_MINUTES, Window
from data_contracts.results import Floats
from loadgen.answers import typical_village
from loadgen.hours import TrialDays
from tools.measured_days import CUSTOMERS, MeasuredDay, read_days, short_survey, surveyed_village

CATALOGUE_FILE = Path(catalogue_module.__file__).with_name("catalogue.toml")
SHAPE_SD, CLASS_WEIGHT = 0.1, 0.5
# A shop's use over a home's at the same site, on Renewvia's meters (Carabajal et al. 2024).
SHOP_OVER_HOME, RATIO_SD = 2.7, 0.1

# The prior and its standard deviation: in hours for a time, log odds for a share, and logs for an amount.
TIMES = {
    "day_lights_on": (5, 1), "lights_on": (18, 0.25), "lights_off": (23.5, 1), "dusk": (18.5, 0.5),
    "dawn": (30.25, 0.5), "phone_on": (7, 1), "phone_off": (27, 2), "radio_on": (6, 1),
    "radio_off": (21.5, 1), "tv_on": (10, 2), "tv_off": (22, 1), "shop_opens": (9, 1), "shop_closes": (22, 1),
    "charging_on": (8, 1), "charging_off": (20, 1), "shop_tv_on": (10.5, 1), "shop_tv_off": (21.25, 1),
    "mill_on": (7.75, 0.4), "mill_off": (17.75, 0.4), "service_on": (8, 1), "service_off": (14, 1),
}  # fmt: skip
SHARES = {
    "home_all_night": (0.15, 1), "shop_all_night": (0.3, 1), "worship_all_night": (0.15, 1),
    "lights_by_day": (0.15, 0.5), "tv_by_day": (0.2, 1), "shop_lights_by_day": (0.2, 1),
    "shop_fridge": (0.2, 0.7), "radio_by_day": (0.5, 1),
}  # fmt: skip
# One or two runs of 160 minutes are the four hours of light that Kenyan homes report (Carabajal et al. 2024).
AMOUNTS = {
    "lights_minutes": (160, 0.1), "phone_standby_w": (0.3, 0.5), "tv_standby_w": (0.5, 0.5),
    "sound_standby_w": (1, 0.7), "shop_chargers": (4, 0.4),
}  # fmt: skip
NAMES = (*TIMES, *SHARES, *AMOUNTS)
MOST_SD = 2.5
_SLOPE_STEP_SD = 0.3  # Wide, since the catalogue holds rounded values.
_AFTERNOON_END, _EVENING_START = 17, 17.25  # Windows that touch would be joined.

Changes = dict[str, dict[str, dict[str, Any]]]  # By table, entry and key.


def _window(start_hour: float, end_hour: float) -> str:
    start, end = (5 * round(12 * hour) for hour in (start_hour, end_hour))
    return str(Window(start % DAY_MINUTES, min(end - start, DAY_MINUTES)))


def _day_and_evening(
    start_hour: float, end_hour: float, by_day: float, evening_hour: float = _EVENING_START
) -> dict[str, Any]:
    return {
        "windows": [_window(start_hour, _AFTERNOON_END), _window(evening_hour, end_hour)],
        "window_shares": [by_day, round(1 - by_day, 2)],
    }


def catalogue_changes(departures_sd: Floats) -> Changes:
    """The catalogue's values, for departures from the priors in the order of `NAMES`."""
    z = dict(zip(NAMES, departures_sd.tolist(), strict=True))
    hour = {name: prior + sd * z[name] for name, (prior, sd) in TIMES.items()}
    share = {name: round(float(expit(logit(p) + sd * z[name])), 2) for name, (p, sd) in SHARES.items()}
    amount = {name: round(prior * float(np.exp(sd * z[name])), 2) for name, (prior, sd) in AMOUNTS.items()}

    def between(start: str, end: str) -> dict[str, Any]:
        return {"windows": [_window(hour[start], hour[end])]}

    run_minutes = [round(part * amount["lights_minutes"]) for part in (0.5, 1.5)]
    standby = {"standby_w": amount["phone_standby_w"]}
    chargers = {"quantity": round(amount["shop_chargers"])}
    lights = _day_and_evening(
        hour["day_lights_on"], hour["lights_off"], share["lights_by_day"], hour["lights_on"]
    )
    tv = _day_and_evening(hour["tv_on"], hour["tv_off"], share["tv_by_day"])
    appliances = {
        "lights": lights | {"run_minutes": run_minutes},
        "security_light": between("dusk", "dawn"),
        "phone_charger": between("phone_on", "phone_off") | standby,
        "radio": _day_and_evening(hour["radio_on"], hour["radio_off"], share["radio_by_day"]),
        "tv": tv | {"standby_w": amount["tv_standby_w"]},
        "shop_lights": _day_and_evening(hour["shop_opens"], hour["shop_closes"], share["shop_lights_by_day"]),
        "business_phone_charger": between("charging_on", "charging_off") | standby | chargers,
        "business_tv": between("shop_tv_on", "shop_tv_off"),
        "mill": between("mill_on", "mill_off"),
        "worship_sound_system": between("service_on", "service_off")
        | {"standby_w": amount["sound_standby_w"]},
    }
    built_in = read_catalogue().customers
    customers: dict[str, dict[str, Any]] = {
        kind: {"all_night_share": share.get(f"{kind}_all_night", share["shop_all_night"])}
        for kind in built_in
    }
    owned = {name: rates[0] for name, rates in built_in["shop"].ownership.items()}
    customers["shop"]["ownership"] = owned | {"fridge": share["shop_fridge"]}
    return {"appliances": appliances, "customers": customers}


def changed_catalogue(changes: Changes) -> Catalogue:
    catalogue = read_catalogue()
    tables = {}
    for table, entries in changes.items():
        old = getattr(catalogue, table)
        tables[table] = old | {
            name: old[name].model_validate(old[name].model_dump() | values)
            for name, values in entries.items()
        }
    return catalogue.model_copy(update=tables)


@cache
def _unit_day_kw(appliance: Appliance) -> Floats:
    use = appliance.chance_of_use * np.array(appliance.use_by_weekday or [1.0])
    return TrialDays(appliance, 1.0, use, read_catalogue().day_to_day, seed=0).mean_day_kw(appliance)


def _day_kw(village: Village) -> Floats:
    days_kw = [
        members.customers * one.ownership * one.quantity * _unit_day_kw(one.appliance)
        for members in village.classes
        for one in members.holdings
    ]
    return np.asarray(np.sum(days_kw, axis=0))


def fit_catalogue(days: list[MeasuredDay]) -> Changes:
    """A site is set against 90 homes and 10 shops, and against a short survey that tells no shop apart."""
    survey = short_survey({"home": 100})
    kinds = {*CUSTOMERS, *(day.kind for day in days)} - {"site"}

    def residuals(departures_sd: Floats) -> Floats:
        catalogue = changed_catalogue(catalogue_changes(departures_sd))
        one_kw = {kind: _day_kw(typical_village({kind: 1}, catalogue)) for kind in kinds}
        counted_kw = np.sum([count * one_kw[kind] for kind, count in CUSTOMERS.items()], axis=0)
        site_kw = (counted_kw, _day_kw(surveyed_village(survey, catalogue)))
        misses = [
            (day_kw / day_kw.mean() - day.shape) * np.sqrt(weight / 24) / SHAPE_SD
            for day in days
            for weight, models in [(1, site_kw) if day.kind == "site" else (CLASS_WEIGHT, [one_kw[day.kind]])]
            for day_kw in models
        ]
        ratio = np.log(one_kw["shop"].sum() / one_kw["home"].sum() / SHOP_OVER_HOME) / RATIO_SD
        return np.concatenate([*misses, [ratio], departures_sd])

    def slopes(departures_sd: Floats) -> Floats:
        steps = _SLOPE_STEP_SD * np.eye(len(NAMES))
        rises = [residuals(departures_sd + step) - residuals(departures_sd - step) for step in steps]
        return np.asarray(np.transpose(rises) / (2 * _SLOPE_STEP_SD))

    fit = least_squares(residuals, np.zeros(len(NAMES)), slopes, (-MOST_SD, MOST_SD), ftol=1e-3, xtol=1e-2)
    return catalogue_changes(fit.x)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {item:g}" for key, item in value.items()) + " }"
    return json.dumps(value)


def rewritten(text: str, changes: Changes) -> str:
    """The catalogue's text with these values in place of its own. Comments and order stay."""
    for table, entries in changes.items():
        for name, values in entries.items():
            for key, value in values.items():
                line = rf"(\[{table}\.{name}\]\n(?:.+\n)*?{key} = ).*"
                text, found = re.subn(line, rf"\g<1>{_toml(value)}", text, count=1)
                if not found:
                    raise KeyError(f"{table}.{name} has no line for {key}")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the built-in catalogue to measured mean days.")
    parser.add_argument("days", type=Path, help="A CSV file with the columns name and h00 to h23.")
    parser.add_argument("--write", action="store_true", help="Put the fitted values in catalogue.toml.")
    arguments = parser.parse_args()
    changes = fit_catalogue(read_days(arguments.days))
    for table, entries in changes.items():
        for name, values in entries.items():
            sys.stdout.write(f"{table}.{name}: {values}\n")
    if arguments.write:
        CATALOGUE_FILE.write_text(rewritten(CATALOGUE_FILE.read_text("utf-8"), changes), "utf-8")


if __name__ == "__main__":
    main()
