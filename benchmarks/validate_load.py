"""The load figures of docs/validation.md: python -m benchmarks.validate_load [BENIN_WORKBOOK]."""

import re
import sys
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import run_peer
from benchmarks.load import APPLIANCES, RAMP_SCRIPT, ramp_python, village_workbook
from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.appliances.table import published_groups, read_appliances
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.meters import read_meters
from data_contracts.profiles import Profile, ProfileSettings, read_profile
from loadgen.answers import typical_village
from loadgen.calibration import calibrate, model_profiles
from loadgen.generator import Generator
from loadgen.interview import interview_load
from loadgen.metrics import profile_metrics, shape_error
from loadgen.summary import generate_load

PUBLISHED_WH_PER_DAY = (270, 650, 1250)  # Reiner Lemoine Institut (2019), Table 5.
BENIN_TYPES = {"HH": "home", "CHURCH": "worship", "SME": "shop"}
FITTED = ProfileSettings(last_day=date(2024, 4, 30))
TESTED = ProfileSettings(first_day=date(2024, 5, 1))
FIGURES = ("kwh_per_day", "peak_hourly_kw", "peak_kw", "night_kw")
SEEDS = range(5)


def published() -> None:
    print("Published groups, Wh a day")
    village = read_appliances(published_groups(), read_catalogue())
    _, summary = generate_load(village, LoadSettings(), LoadRun(days=3650, by="group", realisations=1))
    for part, members, printed in zip(summary.parts, village.classes, PUBLISHED_WH_PER_DAY, strict=True):
        ours = 1000 * part.kwh_per_day / members.customers
        print(f"  {part.name}: {ours:.0f} against {printed} ({ours / printed - 1:+.1%})")


def errors(measured: Profile, estimates: list[Profile]) -> list[float]:
    """The shape error, then the relative error of each figure, for the mean of the estimates."""
    truth, guesses = profile_metrics(measured), [profile_metrics(one) for one in estimates]
    shape = shape_error(np.array(truth.mean_day_kw), np.mean([one.mean_day_kw for one in guesses], axis=0))
    return [
        shape,
        *(np.mean([getattr(one, name) for one in guesses]) / getattr(truth, name) - 1 for name in FIGURES),
    ]


def benin(workbook: Path) -> None:
    fitted, tested = read_profile(workbook, FITTED), read_profile(workbook, TESTED)
    # The customers are those with a reading before May. Only their types are known, by name.
    before_may = read_meters(workbook).energy_kwh().loc[: str(FITTED.last_day)].dropna(axis=1, how="all")
    types = Counter(BENIN_TYPES[name.rstrip("0123456789")] for name in before_may.columns)
    catalogue, settings = read_catalogue(), LoadSettings()
    village = typical_village(types, catalogue)
    for name, profile in (("February to April", fitted), ("May to July", tested)):
        metrics = profile_metrics(profile)
        figures = ", ".join(f"{figure} {getattr(metrics, figure):.2f}" for figure in FIGURES)
        print(f"Benin, {name}: {profile.meters} meters, {metrics.days:.0f} days; {figures}")

    fits = [calibrate(fitted, village, catalogue, settings, seed=seed).village for seed in SEEDS]
    stated_kw = interview_load(village, settings, LoadRun(days=92, step_minutes=15)).load_kw
    rows = {
        "calibrated": errors(tested, model_profiles(fits[0], settings, tested)),
        "uncalibrated": errors(tested, model_profiles(village, settings, tested)),
        "interview-based": errors(tested, [replace(tested, load_kw=stated_kw)]),
        "February to April repeated": errors(tested, [fitted]),
        "calibrated, on the fitted months": errors(fitted, model_profiles(fits[0], settings, fitted)),
    }
    print(f"  Errors in May to July, for {dict(types)}: shape, {', '.join(FIGURES)}")
    for name, (shape, *others) in rows.items():
        print(f"  {name:<33} {shape:6.1%} " + " ".join(f"{error:+6.0%}" for error in others))
    shapes = [errors(tested, model_profiles(fit, settings, tested))[0] for fit in fits]
    print(f"  Calibrated shape error over {len(SEEDS)} seeds: {min(shapes):.1%} to {max(shapes):.1%}")


def ramp() -> None:
    print("RAMP workbooks, kWh a day")
    python = ramp_python()
    full = {"outside lamp": (10, 690, 30, 1, [(0, 360), (1110, 1440)])}
    with TemporaryDirectory() as folder:
        workbooks = dict(
            zip(map(Path, run_peer(python, RAMP_SCRIPT, "examples", folder)), (30, 365, 1825), strict=True)
        )
        own = {
            "benchmark": village_workbook(),
            "night_lamp_varying": village_workbook(full),
            "night_lamp_fixed": village_workbook(full, spread=0),
            "six_lamps": village_workbook({"lamp": APPLIANCES["lamp"]}, number=6),
            "two_of_everything": village_workbook(number=2),
            "overlap": village_workbook({"saw": (1000, 500, 20, 1, [(420, 900), (600, 780)])}, spread=0),
            "overlap_with_room": village_workbook({"saw": (1000, 300, 20, 1, [(420, 900), (600, 780)])}),
        }
        for name, content in own.items():
            (path := Path(folder) / f"{name}.xlsx").write_bytes(content)
            workbooks[path] = 30
        for path, days in workbooks.items():
            theirs = np.array(run_peer(python, RAMP_SCRIPT, path, days)["hourly_kw"])
            village = read_appliances(path, read_catalogue())
            load = Generator(village, LoadSettings(), LoadRun(days=3650)).draw()
            ours = load.load_kw.reshape(-1, 24).mean(axis=0)
            energy = f"{ours.sum():.2f} against {theirs.sum():.2f} ({ours.sum() / theirs.sum() - 1:+.1%})"
            print(f"  {path.stem}: {energy}; shape error {shape_error(theirs, ours):.0%}")
            if stated := re.findall(r"about [\d.,]+ in RAMP", " ".join(village.warnings)):
                print(f"    The warning says {stated[-1]}")


def main() -> None:
    published()
    if len(sys.argv) > 1:
        benin(Path(sys.argv[1]))
    ramp()


if __name__ == "__main__":
    main()
