"""Charts of a training and of a forecast."""

import io
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from serving.output.charts.figures import BLUE, GREY, ORANGE, new_figure
from training.prediction import Prediction
from training.report import TrainingReport

_MOST_BARS = 12
_MOST_COMMUNITIES = 40
_LABEL_LENGTH = 48


def _titled(figure: Figure, title: str, synthetic: bool) -> Figure:
    figure.suptitle(f"{title} (synthetic data)" if synthetic else title, x=0.01, ha="left")
    return figure


def errors_chart(report: TrainingReport) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    places, scores = np.arange(len(report.models)), report.models.values()
    axes.bar(places - 0.2, [score.test_mse for score in scores], 0.4, color=GREY, label="Random splits")
    if report.unseen_community_reason is None:
        unseen = [score.unseen_community_mse or 0 for score in scores]
        axes.bar(places + 0.2, unseen, 0.4, color=BLUE, label="Communities left out")
    axes.set_xticks(
        places, [f"{name}\n(champion)" if name == report.champion else name for name in report.models]
    )
    axes.set_ylabel("MSE of log kWh a day")
    figure.legend(loc="outside lower center", ncols=2)
    return _titled(figure, "Test error of each model", report.synthetic)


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
    return _titled(figure, "Totals of communities left out", report.synthetic)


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
    return _titled(figure, "Which answers matter", report.synthetic)


def training_chart_files(report: TrainingReport) -> dict[str, bytes]:
    """PNG files, by name."""
    figures = {"errors": errors_chart(report), "predictors": predictors_chart(report)}
    if report.communities_left_out:
        figures["communities"] = communities_chart(report)
    files = {}
    for name, figure in figures.items():
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
        files[f"charts/{name}.png"] = buffer.getvalue()
    return files


def forecast_chart(prediction: Prediction) -> Figure:
    """The communities with the most demand."""
    shown = sorted(prediction.communities, key=lambda one: -one.kwh_per_day.mean)[:_MOST_COMMUNITIES]
    figure = new_figure(7, 1.5 + 0.22 * len(shown))
    axes = figure.subplots()
    places, totals = range(len(shown)), [community.kwh_per_day for community in shown]
    axes.hlines(places, [t.p05 for t in totals], [t.p95 for t in totals], color=BLUE, label="90% interval")
    axes.scatter([total.mean for total in totals], places, color=ORANGE, zorder=3, label="Mean, for planning")
    axes.set_yticks(places, [community.community[:_LABEL_LENGTH] for community in shown])
    axes.set(xlabel="kWh a day", xlim=(0, None), ylim=(len(shown) - 0.5, -0.5))
    figure.legend(loc="outside lower center", ncols=2)
    left_off = f", the largest {len(shown)}" if len(shown) < len(prediction.communities) else ""
    return _titled(figure, f"Demand of each community{left_off}", prediction.synthetic)
