"""Runs in RAMP's own environment, and prints JSON.

`WORKBOOK DAYS` generates load. `examples FOLDER` saves RAMP's examples, with one copy of each appliance.
"""

import json
import sys
import time
import warnings
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from ramp import UseCase


def generate(workbook: str, days: int) -> dict[str, object]:
    last = pd.Timestamp("2025-01-01") + pd.Timedelta(days=days - 1)
    case = UseCase(date_start="2025-01-01", date_end=str(last.date()), random_seed=1)
    case.load(workbook)
    case.initialize(force=True)
    start = time.process_time()
    minute_w = np.asarray(case.generate_daily_load_profiles(flat=True))
    return {
        "version": version("rampdemand"),
        "seconds": time.process_time() - start,
        "hourly_kw": (minute_w.reshape(days, 24, 60).mean(axis=(0, 2)) / 1000).tolist(),
    }


def save_examples(folder: str) -> list[str]:
    paths = [str(Path(folder) / f"input_file_{number}.xlsx") for number in (1, 2, 3)]
    for path in paths:
        rows = pd.read_excel(files("ramp") / "example" / Path(path).name)
        # RAMP recurses without end on two fridges whose cycles leave part of the day uncovered.
        rows = rows[~rows["name"].isin(["Ho_Fridge2", "Ho_Fridge3"])]
        rows.assign(number=1).to_excel(path, index=False)
    return paths


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    first, second = sys.argv[1:]
    print("\n" + json.dumps(save_examples(second) if first == "examples" else generate(first, int(second))))
