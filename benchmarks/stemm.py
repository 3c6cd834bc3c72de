"""STEMM's Monte Carlo on the large Rwandan hybrid, against the dispatch of SAMAPy and Microgrids.py."""

import subprocess
import sys
import tempfile
import tomllib
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import ROOT, best_seconds, describe_machine, peer_python, release_source, run_peer
from data_contracts.scenario import Scenario
from serving.examples.rwanda import scenario_text
from serving.usecases.simulation import ScenarioRun, simulate
from simulator.analyses.monte_carlo import hourly_dispatch

SAMPLES = 4096
MODELS = {
    "samapy": "KiBaM at one temperature and one generator, in numba; PV and load given; no noise or finance",
    "microgrids": "a bucket battery, one generator and life-cycle cost, in Python; no noise",
    "surveyload": "PV from noisy irradiance and temperature, noisy load, KiBaM with temperature, "
    "rate-dependent efficiency and fade, three generators, shedding; "
    "monthly markets, debt, tax, NPV, IRR, DSCR and LCOE",
}


def years_per_second(run: ScenarioRun) -> float:
    return run.samples * run.scenario.years / best_seconds(lambda: simulate(run), 5)


def rate_in(source: Path) -> float:
    """One thread's rate, in a process of its own. Release 0.1 has this module and these names too."""
    code = (
        "from benchmarks.stemm import *; "
        "scenario = Scenario(**tomllib.loads(scenario_text('hybrid-large'))); "
        "print(years_per_second(ScenarioRun(scenario, samples=SAMPLES)))"
    )
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=source))


def peak_megabytes(run: ScenarioRun) -> float:
    tracemalloc.start()
    simulate(run)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    run = ScenarioRun(Scenario(**tomllib.loads(scenario_text("hybrid-large"))), samples=SAMPLES)
    year = {
        name: hours[:8760]
        for name, hours in hourly_dispatch(replace(run, deterministic=True).futures()).items()
    }
    python = peer_python("dispatch", "samapy==1.0.6", "microgrids==0.3.1")
    with tempfile.TemporaryDirectory() as folder:
        np.save(inputs := Path(folder) / "year.npy", [year["supplied_kw"], year["pv_dc_kw"]])
        peers = run_peer(python, Path(__file__).parent / "peers" / "dispatch.py", inputs)
    one, two = (years_per_second(replace(run, threads=threads)) for threads in (1, 2))

    print(f"STEMM: {describe_machine()}")
    print(f"surveyload: {one:,.0f} system-years a second on one thread ({1e9 / one / 8760:.2f} ns an hour)")
    print(f"  Models {MODELS['surveyload']}. Diesel in the first year: {year['diesel_kw'].sum():,.0f} kWh.")
    for name, peer in peers.items():
        print(f"{name} {peer['version']}: {peer['rate']:,.0f} a second; ours is {one / peer['rate']:,.1f}×")
        print(f"  Models {MODELS[name]}. Diesel on the same year: {peer['diesel_kwh']:,.0f} kWh.")
    print(f"Two threads: {two:,.0f} a second, {two / one:.2f} times one")
    now, then = np.max([[rate_in(source) for source in (ROOT, release_source())] for _ in range(3)], axis=0)
    print(f"In turn with release 0.1: {now:,.0f} against {then:,.0f} a second, {now / then:.2f} times")
    for samples in (SAMPLES, 4 * SAMPLES):
        print(f"Peak memory, {samples:,} samples: {peak_megabytes(replace(run, samples=samples)):.0f} MB")


if __name__ == "__main__":
    main()
