"""Load figures in the terminal."""

from math import floor, log10
from typing import TYPE_CHECKING

from data_contracts.results import Estimate
from loadgen.metrics import Comparison, ProfileMetrics
from serving.output.terminal.printing import print_line, print_table

if TYPE_CHECKING:
    from serving.usecases.load import LoadReport
    from serving.usecases.load_calibration import CalibrationReport

_LABELS = {
    "kwh_per_day": "Energy, kWh a day",
    "mean_kw": "Mean, kW",
    "peak_kw": "Peak over {step:g} min, kW",
    "peak_hourly_kw": "Peak over an hour, kW",
    "peak_minute_kw": "Peak over a minute, kW",
    "night_kw": "Night load (00:00 to 05:00), kW",
    "load_factor": "Load factor",
    "capacity_factor": "Capacity factor",
    "coincidence_factor": "Coincidence factor",
    "meter_coincidence_factor": "Coincidence among meters",
    "day_to_day_variability": "Day-to-day variability",
    "timestep_variability": "Time-step variability",
    "timestep_variability_weighted": "Time-step variability, weighted",
}
_BARS = "▁▂▃▄▅▆▇█"


def _number(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:,.{min(max(2 - floor(log10(abs(value))), 0), 6) if abs(value) > 1e-9 else 0}f}"


def _span(estimate: Estimate | None) -> str:
    return f"{_number(estimate.p05)} to {_number(estimate.p95)}" if estimate else ""


def _figures(*metrics: ProfileMetrics) -> list[tuple[str, str]]:
    """The names and labels of the figures that any of these has, with each peak once."""
    step = metrics[0].step_minutes
    repeats = step == 60 or (step == 1 and hasattr(metrics[0], "peak_minute_kw"))
    return [
        (name, label.format(step=step))
        for name, label in _LABELS.items()
        if any(getattr(one, name, None) is not None for one in metrics)
        and not (repeats and name == "peak_kw")
    ]


def _print_day(label: str, metrics: ProfileMetrics) -> None:
    if metrics.mean_day_kw and (top_kw := max(metrics.mean_day_kw)):
        bars = "".join(_BARS[round(max(kw, 0) / top_kw * (len(_BARS) - 1))] for kw in metrics.mean_day_kw)
        print_line(f"{label:<10} 0h {bars} 24h")


def print_metrics(name: str, metrics: ProfileMetrics) -> None:
    print_line(f"{name}: {metrics.days:,.1f} days in steps of {metrics.step_minutes:g} minutes")
    print_table(
        "", ["Figure", "Value"], [(label, _number(getattr(metrics, key))) for key, label in _figures(metrics)]
    )
    _print_day("Mean day", metrics)


def print_load(report: "LoadReport") -> None:
    title = f"{report.customers:,.0f} customers, {report.days:,.0f} days from {report.start}"
    print_line(title + " (synthetic)" * report.synthetic)
    rows = [
        (label, _number(getattr(report, name)), _span(getattr(report.bands, name, None)))
        for name, label in _figures(report)
    ]
    headers = ["Figure", "Value", *([f"90% of {report.bands.realisations} draws"] if report.bands else [])]
    print_table("", headers, [row[: len(headers)] for row in rows])
    if report.parts:
        parts = [(part.name, _number(part.kwh_per_day), _number(part.peak_kw)) for part in report.parts]
        print_table("", [str(report.by).replace("_", " ").capitalize(), "kWh a day", "Peak, kW"], parts)
    if len(report.years) > 1:
        years = [(year.year, _number(year.kwh_per_day), _number(year.peak_kw)) for year in report.years]
        print_table("", ["Year", "kWh a day", "Peak, kW"], years)
    if report.communities:
        print_table(
            "Energy in kWh a day",
            ["Community", "Customers", "Appliances", "Forecast", "90% interval"],
            [
                (
                    one.community,
                    f"{one.customers:,.0f}",
                    _number(one.appliance_kwh_per_day),
                    _number(one.forecast_kwh_per_day.mean),
                    _span(one.forecast_kwh_per_day),
                )
                for one in report.communities
            ],
        )
        scaled = report.demand_basis == "forecast"
        print_line(
            "The load is scaled to the forecast." if scaled else "The load is as the appliances give it."
        )
        print_line(f"Forecast: {report.model}")
    _print_day("Mean day", report)
    if report.bands:
        print_line(
            "The draws differ by chance alone. A real village can differ from its appliances by far more."
        )


def _change(comparison: Comparison, name: str) -> str:
    difference = comparison.differences.get(name)
    return "–" if difference is None or difference.relative is None else f"{difference.relative:+.0%}"


def _shape(comparison: Comparison) -> str:
    return "–" if comparison.shape_error is None else f"{comparison.shape_error:.1%}"


def print_comparison(comparison: Comparison) -> None:
    both = comparison.measured, comparison.estimated
    rows = [
        (label, *(_number(getattr(one, name)) for one in both), _change(comparison, name))
        for name, label in _figures(*both)
    ]
    rows.append(("Shape error", "", "", _shape(comparison)))
    print_table("", ["Figure", "Measured", "Estimated", "Difference"], rows)
    _print_day("Measured", comparison.measured)
    _print_day("Estimated", comparison.estimated)


def print_calibration(report: "CalibrationReport") -> None:
    changes = [
        (
            change.appliance,
            f"{change.before.power_w:.4g} → {change.after.power_w:.4g}",
            f"{change.before.minutes_per_day / 60:.1f} → {change.after.minutes_per_day / 60:.1f}",
            ", ".join(change.after.windows),
        )
        for change in report.changes
    ]
    print_table("Calibrated appliances", ["Appliance", "Watts", "Hours a day", "Windows"], changes, (0, 3))
    measured = report.after.measured
    rows = [
        (label, _number(getattr(measured, name)), _change(report.before, name), _change(report.after, name))
        for name, label in _figures(report.after.estimated)
    ]
    rows.append(("Shape error", "", _shape(report.before), _shape(report.after)))
    print_table("Errors on the readings that were fitted", ["Figure", "Measured", "Before", "After"], rows)
    print_line(
        "Expect larger errors in other months and villages. Other appliances could fit as well as these."
    )
