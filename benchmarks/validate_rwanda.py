"""The Rwanda example beside Table 3-1 of Williams (2017). With --fit, fit its two unprinted inputs again."""

import sys
import tomllib

import numpy as np
from scipy.optimize import least_squares

from data_contracts.scenario import Scenario
from serving.examples import rwanda
from serving.usecases.simulation import ScenarioRun, analyse_sensitivity, break_even_tariff, simulate

FITTED_TO = ("diesel", "solar")
CAPEX_USD = {"diesel": 432_069, "hybrid-small": 607_909, "hybrid-large": 790_429, "solar": 1_297_349}


def run_of(name: str, *fitted: float, linked: float = 0, seed: int = 0) -> ScenarioRun:
    """`linked` times the diesel share is the share of the tariff that follows fuel."""
    data = tomllib.loads(rwanda.scenario_text(name, *fitted))
    data["loads"][0]["fuel_linked_share"] = rwanda.CASES[name].diesel_share * linked
    return ScenarioRun(Scenario(**data), deterministic=True, seed=seed)


def fit() -> None:
    def errors(inputs: np.ndarray) -> list[float]:
        tariffs = {name: break_even_tariff(run_of(name, *inputs)).tariff for name in FITTED_TO}
        return [tariff / rwanda.CASES[name].tariff_rwf - 1 for name, tariff in tariffs.items()]

    found = least_squares(errors, [750, 5000], x_scale=[100, 1000], diff_step=0.01, xtol=1e-4)
    print(f"Fitted: {found.x[0]:.1f} kWh a day at the grid's tariff, and {found.x[1]:.0f} USD a month")
    print(f"Errors left in the two tariffs: {found.fun.round(4)}")


def main() -> None:
    if "--fit" in sys.argv:
        fit()
    for name, published in rwanda.CASES.items():
        outcome, tariff = simulate(run_of(name)), break_even_tariff(run_of(name)).tariff
        other_years = [break_even_tariff(run_of(name, seed=seed)).tariff for seed in range(1, 10)]
        print(
            f"{name}: capital {outcome.capex_usd:,.0f} (published {CAPEX_USD[name]:,}); "
            f"tariff {tariff:,.0f} ({published.tariff_rwf:,}; {tariff / published.tariff_rwf - 1:+.1%}"
            f"{', fitted' * (name in FITTED_TO)}; "
            f"{min(other_years):,.0f} to {max(other_years):,.0f} on seeds 1 to 9); "
            f"diesel share {outcome.diesel_share.p50:.3f} ({published.diesel_share}); "
            f"{outcome.loads[0].served_kwh_per_day.p50:.0f} kWh a day, {outcome.unmet_share.p50:.1%} unmet"
        )
        rows = analyse_sensitivity(run_of(name)).tornado[:6]
        print(
            "  NPV swings, thousand USD: "
            + ", ".join(f"{row.input} {row.npv_swing_usd / 1000:.0f}" for row in rows)
        )
        for linked in (0, 1, 0.5) if published.diesel_share else ():
            found = analyse_sensitivity(run_of(name, linked=linked))
            fuel = next(row for row in found.tornado if row.input == "fuel_price")
            low, high = (
                (end.equity_npv_usd - found.baseline.equity_npv_usd) / 1000 for end in (fuel.low, fuel.high)
            )
            print(f"  Linked by {linked} of the diesel share: cheap fuel {low:+.0f}, dear fuel {high:+.0f}")


if __name__ == "__main__":
    main()
