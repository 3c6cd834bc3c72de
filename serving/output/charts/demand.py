"""Charts of a training."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from data_contracts.display.charts import titled
from data_contracts.display.figure import new_figure
from data_contracts.display.palette import BLUE, GREY
from serving.output.charts.figures import figure_bytes
from training.report import TrainingReport

_MOST_BARS = 12
_LABEL_LENGTH = 48


def errors_chart(report: TrainingReport) -> Figure:
    return report.plot()


def communities_chart(report: TrainingReport) -> Figure:
    figure = new_figure(4.8, 4.5)
    axes = figure.subplots()
    forecast = [test.forecast_kwh_per_day for test in report.communities_left_out]
    metered = [
        max(test.metered_kwh_per_day, report.floor_kwh_per_day) for test in report.communities_left_out
    ]
    ends = [min(forecast + metered) / 1.5, max(forecast + metered) * 1.5]
    axes.loglog(ends, ends, color=GREY, linewidth=0.8)
    axes.scatter(forecast, metered, color=BLUE)
    axes.set(xlabel="Forecast, kWh a day", ylabel="Metered, kWh a day")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    return titled(figure, "Totals of communities left out", report.synthetic)


def _bars(axes: Axes, title: str, shares: Mapping[str, float]) -> None:
    names = list(shares)[:_MOST_BARS]
    axes.barh(range(len(names)), [100 * shares[name] for name in names], color=BLUE)
    axes.set_yticks(range(len(names)), [name[:_LABEL_LENGTH] for name in names])
    axes.invert_yaxis()
    axes.set_title(title)


def predictors_chart(report: TrainingReport) -> Figure:
    panels = {
        "Forest importance, %": report.forest_importances,
        **{
            f"Kept by the LASSO ({period}), % of splits": shares
            for period, shares in report.lasso_selection_frequency.items()
        },
    }
    figure = new_figure(7, 2.7 * len(panels))
    for axes, (title, shares) in zip(figure.subplots(len(panels)), panels.items(), strict=True):
        _bars(axes, title, shares)
    return titled(figure, "Which answers matter", report.synthetic)


def training_chart_files(report: TrainingReport) -> dict[str, bytes]:
    """PNG files, by name."""
    figures = {"errors": errors_chart(report), "predictors": predictors_chart(report)}
    if report.communities_left_out:
        figures["communities"] = communities_chart(report)
    named = {f"charts/{name}.png": figure for name, figure in figures.items()}
    return {name: figure_bytes(figure, Path(name), dpi=110) for name, figure in named.items()}
