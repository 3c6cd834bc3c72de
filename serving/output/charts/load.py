"""Charts of mean days."""

from collections.abc import Sequence
from pathlib import PurePath

from matplotlib.figure import Figure

from data_contracts.display.charts import overlaid_days_chart
from data_contracts.errors import InputError, Problem
from loadgen.metrics import ProfileMetrics
from serving.usecases.load import LoadReport


def load_chart(report: LoadReport) -> Figure:
    """The mean day, stacked by part, within the band that holds 90% of days."""
    figure = report.plot()
    if report.synthetic:
        figure.suptitle("Synthetic data", x=0.01, ha="left", fontsize=9)
    return figure


def overlay_chart(profiles: Sequence[tuple[str, ProfileMetrics]]) -> Figure:
    """Mean days in kW and, where there are several, each over its own mean. The first is the measured one."""
    days_kw = []
    for name, metrics in profiles:
        if metrics.mean_day_kw is None:
            message = f"There is no mean day to draw. {metrics.reasons['mean_day_kw']}"
            raise InputError(Problem(message, "Leave out the chart.", file=name))
        days_kw.append((PurePath(name).name, metrics.mean_day_kw))
    return overlaid_days_chart(days_kw)
