"""Load generation against RAMP: the same workbook, a year at one minute, one core each."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import best_seconds, describe_machine, peer_python, run_peer
from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.appliances.ramp import RAMP_COLUMNS
from data_contracts.appliances.table import published_groups, read_appliances
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.tables.writing import workbook_bytes
from loadgen.community import community_load
from loadgen.generator import Generator
from tools.measured_days import short_survey

HOUSEHOLDS, DAYS, TARGET = 100, 365, 300
RAMP_DAYS = 56  # It draws each day by itself, so eight weeks give its rate.
RAMP_SCRIPT = Path(__file__).parent / "peers" / "ramp_workbook.py"

# A made-up village. Name: watts, minutes a day, shortest run, share of days, windows.
APPLIANCES = {
    "lamp": (7, 240, 10, 1, [(330, 420), (1080, 1440)]),
    "outside lamp": (10, 420, 30, 1, [(0, 360), (1110, 1440)]),
    "phone charger": (5, 180, 20, 1, [(420, 1380)]),
    "radio": (8, 180, 15, 1, [(360, 600), (960, 1320)]),
    "tv": (45, 150, 20, 1, [(720, 840), (1080, 1380)]),
    "fan": (35, 200, 15, 0.8, [(660, 1320)]),
    "laptop": (30, 120, 20, 0.7, [(480, 1320)]),
    "iron": (800, 25, 5, 0.3, [(360, 600), (960, 1200)]),
    "pump": (350, 45, 10, 0.5, [(360, 1020)]),
    "fridge": (100, 1440, 30, 1, [(0, 1440)]),
}
FRIDGE = {
    "fixed_cycle": 1, "p_11": 100, "t_11": 15, "p_12": 3, "t_12": 25, "cw11_end": 1440, "random_var_w": 0,
    "time_fraction_random_variability": 0,
}  # fmt: skip


def ramp_python() -> Path:
    return peer_python("ramp", "rampdemand==0.5.2", "numpy<2", "pandas<3")  # It reads workbooks with np.NaN.


def village_workbook(appliances: dict = APPLIANCES, spread: float = 0.2, **columns: object) -> bytes:
    rows = []
    for name, (power_w, minutes, shortest, chance, windows) in appliances.items():
        row = dict.fromkeys(RAMP_COLUMNS, 0) | {
            "user_name": "household", "num_users": HOUSEHOLDS, "name": name, "number": 1, "power": power_w,
            "func_time": minutes, "func_cycle": shortest, "occasional_use": chance,
            "num_windows": len(windows),
            "fixed": "no", "flat": "no", "wd_we_type": 2, "continuous_duty_cycle": 1, "random_var_w": spread,
            "time_fraction_random_variability": spread,
        }  # fmt: skip
        for number, (start, end) in enumerate(windows, 1):
            row |= {f"window_{number}_start": start, f"window_{number}_end": end}
        rows.append(list((row | (FRIDGE if name == "fridge" else {}) | columns).values()))
    return workbook_bytes({"Sheet1": [RAMP_COLUMNS, *rows]})


def main() -> None:
    print(describe_machine())
    run = LoadRun(days=DAYS, step_minutes=1)
    with TemporaryDirectory() as folder:
        workbook = Path(folder) / "village.xlsx"
        workbook.write_bytes(village_workbook())
        village = read_appliances(workbook, read_catalogue())
        ramp = run_peer(ramp_python(), RAMP_SCRIPT, workbook, RAMP_DAYS)
    seconds = best_seconds(lambda: Generator(village, LoadSettings(), run).draw(), repeats=10)
    load = Generator(village, LoadSettings(), run).draw()

    print(f"{HOUSEHOLDS} households with {len(APPLIANCES)} appliances, at one minute; reading is not timed")
    sides = {
        f"RAMP {ramp['version']}": (RAMP_DAYS, ramp["seconds"], sum(ramp["hourly_kw"])),
        "surveyload": (DAYS, seconds, 24 * load.load_kw.mean()),
    }
    for name, (days, taken, kwh) in sides.items():
        rate = HOUSEHOLDS * days / taken
        print(f"  {name}: {days} days in {taken:.3f} s, {rate:,.0f} household-days/s; {kwh:.1f} kWh a day")
    print(f"  Ratio: {ramp['seconds'] / RAMP_DAYS / (seconds / DAYS):,.0f} (target {TARGET})")
    print("  Both model each copy's runs, daily use, shortest run, windows, occasional use and duty cycle.")
    print("  RAMP moves each window's edges. surveyload moves whole windows, and its runs cross midnight.")
    print("  RAMP's time is processor time, once. surveyload's is wall time, the best of 10, once compiled.")

    groups = read_appliances(published_groups(), read_catalogue())
    for label, settings in (
        ("no limit", LoadSettings()),
        ("100 W limits", LoadSettings(connection_limit_w=100)),
    ):
        seconds = best_seconds(lambda settings=settings: Generator(groups, settings, run).draw())
        print(f"The published groups, {label}: {groups.customers * DAYS / seconds:,.0f} household-days/s")
    community_year()


def community_year() -> None:
    rows = short_survey().customers
    weights, groups = rows["weight"].to_numpy(), np.arange(len(rows))
    for defaults in ("measured", "0.1"):
        settings = LoadSettings(defaults=defaults)
        year = partial(community_load, rows, weights, groups, len(rows), settings, seed=0, key="")
        print(
            f"A ranking's year for 100 customers, {defaults} defaults: {1000 * best_seconds(year, 20):.1f} ms"
        )


if __name__ == "__main__":
    main()
