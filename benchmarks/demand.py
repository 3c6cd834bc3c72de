"""The speed of training and of forecasting, on synthetic surveys."""

import argparse
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from benchmarks.harness import best_seconds, describe_machine
from benchmarks.simulated_survey import simulated_survey
from training import predict, train_model
from training.forecasting.meters import without_meters

THESIS_SITES = [49, 86, 46, 88]  # 269 customers.
SINGLE_PREDICTIONS = 500


@contextmanager
def timed(label: str, budget_s: int) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{label}: {wall:.1f} s ({cpu:.1f} s of CPU; budget {budget_s} s)")


def main(splits: int = 1_000) -> None:
    print(describe_machine())
    thesis_sized = simulated_survey(0, THESIS_SITES, split=True)
    with timed(f"{splits:,} splits of 269 customers, six models, peak and off-peak", 300):
        train_model(thesis_sized, splits=splits)

    with timed("Default training on 1,261 customers in 13 communities", 60):
        model = train_model(simulated_survey(1, [97] * 13)).model

    large = without_meters(simulated_survey(2, [100] * 1_000))
    single = replace(large, customers=large.customers.iloc[:1])
    for champion in ("ridge", "random_forest"):
        served = model.using(champion)
        with timed(f"100,000 customers by {champion}, with intervals, tiers and reasons, as JSON", 10):
            predict(served, large).model_dump_json()
        seconds = best_seconds(lambda m=served: [predict(m, single) for _ in range(SINGLE_PREDICTIONS)])
        print(f"One customer by {champion}: {1000 * seconds / SINGLE_PREDICTIONS:.2f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--splits", type=int, default=1_000)
    main(parser.parse_args().splits)
