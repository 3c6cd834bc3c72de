"""The sizing search against an exhaustive grid, on synthetic communities from 2 to 2,000 kWh a day."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.harness import best_seconds, describe_machine
from data_contracts.site import Site
from data_contracts.supply import SupplySettings
from serving.output.wording.design import describe_design
from serving.usecases.weather import site_weather
from simulator.analyses.candidates import DesignSpace
from simulator.analyses.search import BRISK, THOROUGH, Effort, Search, Tried
from simulator.analyses.sizing import DesignObjective
from simulator.community.buyers import Buyers
from simulator.community.supply import CommunityDemand, community_case, sizing_objective

REACH = np.array([4.0, 3.0, 2.0, 1.6])  # In typical sizes: further than the search first looks.
VARIANTS = {
    "defaults": {},
    "0.2% unmet": {"sizing": {"max_unmet_share": 0.002}},
    "lead-acid": {"battery": {"chemistry": "lead_acid"}, "costs": {"battery_usd_per_kwh": 180}},
    "cheap fuel": {"fuel": {"usd_per_litre": 0.45}},
    "cheap fuel, 80% solar": {"fuel": {"usd_per_litre": 0.45}, "sizing": {"min_renewable_share": 0.8}},
}


def communities(seed: int = 0) -> Iterator[tuple[str, np.ndarray, Site, SupplySettings]]:
    """The search's settings were chosen on other seeds than the one reported."""
    rng, hours = np.random.default_rng(seed), np.arange(24)
    for kwh_per_day, variant in zip(np.geomspace(2, 2000, 10), [*VARIANTS] * 2, strict=True):
        evening, midday = np.exp(-((hours - 19.5) ** 2) / 6), np.exp(-((hours - 13) ** 2) / 18)
        day = 1 + rng.uniform(2, 8) * evening + rng.uniform(0, 4) * midday
        load_kw = (day * rng.lognormal(0, 0.1, (365, 1)) * rng.lognormal(0, 0.15, (365, 24))).ravel()
        site = Site(latitude=rng.uniform(-25, 25), insolation_kwh_per_m2_day=rng.uniform(4.3, 6))
        name = f"{kwh_per_day:,.0f} kWh a day, {variant}"
        yield name, load_kw * kwh_per_day / 24 / load_kw.mean(), site, SupplySettings(**VARIANTS[variant])


def exhaustive(objective: DesignObjective) -> Tried:
    """In every family, a full grid; then, twice, one four times finer around its best point."""
    space, tried = DesignSpace(objective.futures.case), Tried(objective)
    for family in space.families:
        varies = np.array([family.has_solar] * 3 + [bool(family.generators)])
        steps = np.array(list(product(*(range(-6, 7) if free else [0] for free in varies))))
        centre, spacing = REACH / 2, REACH / 12
        for _ in range(3):
            points = np.maximum(centre + steps * spacing, 0)
            centre, spacing = points[tried.order(tried.add(space.sizes(family, points)))[0]], spacing / 4
    return tried


def main() -> None:
    print(f"Sizing: {describe_machine()}")
    efforts = {"size": THOROUGH, "rank": BRISK}
    gaps, times = defaultdict(list), defaultdict(list)
    for name, load_kw, site, settings in communities():
        demand = CommunityDemand(
            Buyers.unlimited(1, 24 * load_kw.mean(), 0.5), load_kw[None], np.ones(1), 0, 12, 0
        )
        objective = sizing_objective(
            community_case(demand, site_weather(site, seed=0), settings, 16), load_kw, seed=0
        )

        grid = exhaustive(objective)
        print(f"{name}, against the best of {len(grid.places):,} on the grid:")
        for command, effort in efforts.items():

            def search(objective: DesignObjective = objective, effort: Effort = effort) -> Tried:
                return Search(DesignSpace(objective.futures.case), objective, effort).run()

            found = search()
            assert found.figures["excess"][found.best] == grid.figures["excess"][grid.best] == 0
            gaps[command].append(found.figures["loss"][found.best] / grid.figures["loss"][grid.best] - 1)
            times[command].append(best_seconds(search))
            print(
                f"  {command}: {gaps[command][-1]:+.2%}, from {len(found.places):,} designs in "
                f"{times[command][-1]:.2f} s: {describe_design(found.designs.design(found.best))}"
            )
    for command in efforts:
        print(
            f"{command}: {np.mean(gaps[command]):+.2%} on average; "
            f"at worst {max(gaps[command]):+.2%} and {max(times[command]):.2f} s"
        )


if __name__ == "__main__":
    main()
