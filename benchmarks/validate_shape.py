"""The default day against measured ones: python -m benchmarks.validate_shape MEAN_DAYS_CSV.

With --survey, also for the answers in Renewvia's households_connected.csv. With --picture, draw it.
"""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from data_contracts.appliances.catalogue import Catalogue, read_catalogue
from data_contracts.appliances.model import Village
from data_contracts.display.figure import new_figure
from data_contracts.display.palette import BLUE, GREY, ORANGE
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.results import Floats
from loadgen.answers import typical_village
from loadgen.generator import Generator
from loadgen.metrics import NIGHT_HOURS, shape_error
from serving.output.charts.figures import save_figure
from tools.fit_catalogue import changed_catalogue, fit_catalogue
from tools.measured_days import (
    CUSTOMERS,
    SITES,
    MeasuredDay,
    mean_shape,
    read_days,
    short_survey,
    surveyed_village,
)

TITLES = {
    "samionta": "Samionta, Benin", "gitaraga": "Gitaraga, Rwanda", "faza": "Faza, Kenya",
    "sharedsolar": "SharedSolar, Uganda",
}  # fmt: skip


def generated_shape(village: Village, seed: int = 0) -> Floats:
    """A year's mean day, over its own mean."""
    day_kw = (
        Generator(village, LoadSettings(), LoadRun(seed=seed)).draw().load_kw.reshape(-1, 24).mean(axis=0)
    )
    return np.asarray(day_kw / day_kw.mean())


def default_shape(catalogue: Catalogue, seed: int = 0) -> Floats:
    return generated_shape(typical_village(CUSTOMERS, catalogue), seed)


def night_share(shape: Floats) -> float:
    return float(shape[NIGHT_HOURS].sum() / shape.sum())


def print_fit(days: list[MeasuredDay], survey_file: Path | None) -> None:
    measured, now, old = mean_shape(days, "site"), read_catalogue(), read_catalogue(defaults="0.1")
    print(
        f"The fit: shape error and night's share, now and in release 0.1. Sites: {night_share(measured):.1%}"
    )
    surveys = {
        "a short survey of them": short_survey(),
        "a short survey of homes": short_survey({"home": 100}),
    }
    if survey_file:
        from benchmarks.validate_demand import renewvia_survey

        survey = renewvia_survey(survey_file)
        surveys["Renewvia's homes"] = replace(survey, customers=survey.customers.assign(weight=1.0))
    rows = {"90 homes and 10 shops": (measured, [default_shape(one) for one in (now, old)])}
    for name, survey in surveys.items():
        rows[name] = measured, [generated_shape(surveyed_village(survey, one)) for one in (now, old)]
    for kind in dict.fromkeys(day.kind for day in days if day.kind != "site"):
        shapes = [generated_shape(typical_village({kind: 100}, one)) for one in (now, old)]
        rows[f"{kind}, against its classes"] = mean_shape(days, kind), shapes
    for name, (truth, shapes) in rows.items():
        print(
            f"  {name:<30}", *(f"{shape_error(truth, one):.3f} {night_share(one):5.1%}  " for one in shapes)
        )
    errors = [shape_error(measured, default_shape(now, seed)) for seed in range(10)]
    print(f"  90 homes and 10 shops over 10 seeds: {min(errors):.3f} to {max(errors):.3f}")


def print_left_out(sites: Mapping[str, Floats], left_out: Mapping[str, Floats]) -> None:
    print("Shape error: left out, fitted, mean of the others, release 0.1, flat. Night: left out, measured")
    fitted, old = default_shape(read_catalogue()), default_shape(read_catalogue(defaults="0.1"))
    rows = {}
    for site, shape in sites.items():
        others = np.mean([one for name, one in sites.items() if name != site], axis=0)
        errors = [shape_error(shape, one) for one in (left_out[site], fitted, others, old, np.ones(24))]
        rows[site] = [*errors, night_share(left_out[site]), night_share(shape)]
    for name, row in (rows | {"mean": np.mean(list(rows.values()), axis=0)}).items():
        print(f"  {name:<12}", *(f"{figure:.3f}" for figure in row))
    logs = np.log([sites[site] / left_out[site] for site in sites])
    lags = {
        lag: float((logs * np.roll(logs, lag, axis=1)).mean() / (logs**2).mean()) for lag in (1, 2, 3, 6, 12)
    }
    print(f"  RMS of ln(measured / left out): {np.sqrt((logs**2).mean()):.2f}; by site", end=" ")
    print(*(f"{one:.2f}" for one in np.sqrt((logs**2).mean(axis=1))))
    print("  Correlation by hours apart:", *(f"{lag}: {value:.2f}" for lag, value in lags.items()))


def draw_picture(sites: Mapping[str, Floats], left_out: Mapping[str, Floats], path: Path) -> None:
    figure, hours = new_figure(9, 4.2), np.arange(24) + 0.5
    panels = figure.subplot_mosaic([["mean", "mean", *SITES[:2]], ["mean", "mean", *SITES[2:]]], sharey=True)
    both = panels["mean"]
    both.plot(hours, np.mean(list(sites.values()), axis=0), color="black", label="Measured")
    both.plot(hours, default_shape(read_catalogue()), color=BLUE, label="Default, fitted to all four")
    both.plot(hours, default_shape(read_catalogue(defaults="0.1")), ":", color=GREY, label="Release 0.1")
    both.set(title="Mean of the four sites", ylabel="Load over the day's mean", xlabel="Hour of the day")
    for site, shape in sites.items():
        panels[site].plot(hours, shape, color="black")
        (line,) = panels[site].plot(hours, left_out[site], color=ORANGE, label="Fitted without this site")
        panels[site].set(title=TITLES[site])
    for axes in panels.values():
        axes.set(xlim=(0, 24), xticks=range(0, 25, 6), ylim=(0, 3))
    figure.legend(handles=[*both.lines, line], loc="outside lower center", ncols=4)
    save_figure(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the default day with measured ones.")
    parser.add_argument("days", type=Path)
    parser.add_argument("--survey", type=Path)
    parser.add_argument("--picture", type=Path)
    arguments = parser.parse_args()
    days = read_days(arguments.days)
    print_fit(days, arguments.survey)
    sites = {day.site: day.shape for day in days if day.kind == "site"}
    left_out = {
        site: default_shape(changed_catalogue(fit_catalogue([day for day in days if day.site != site])))
        for site in sites
    }
    print_left_out(sites, left_out)
    if arguments.picture:
        draw_picture(sites, left_out, arguments.picture)


if __name__ == "__main__":
    main()
