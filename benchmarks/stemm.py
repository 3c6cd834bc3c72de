"""STEMM's Monte Carlo on the large Rwandan hybrid, against the dispatch of SAMAPy and Microgrids.py."""

import tempfile
import tomllib
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import best_seconds, describe_machine, peer_python, run_peer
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
    print("Targets: 15 times SAMAPy, and toward 50; two threads 1.7 times one")
    for samples in (SAMPLES, 4 * SAMPLES):
        print(f"Peak memory, {samples:,} samples: {peak_megabytes(replace(run, samples=samples)):.0f} MB")


if __name__ == "__main__":
    main()
