"""One look for every chart. It is set on each figure, since matplotlib's settings belong to the user."""

import io

from matplotlib.figure import Figure
from matplotlib.text import Text

_FONT_POINTS = 9


class Chart(Figure):
    """A figure that pyplot does not know of, so that any thread may draw it."""

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has chosen a backend."""
        self.savefig(buffer := io.BytesIO(), format="png")
        return buffer.getvalue()


def new_figure(width_in: float = 7.0, height_in: float = 3.5) -> Figure:
    """An empty figure. Pass it through `finished` once it is drawn."""
    return Chart(figsize=(width_in, height_in), layout="constrained")


def finished(figure: Figure) -> Figure:
    """The figure in our look. Doing this twice changes nothing."""
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=_FONT_POINTS)
        if title := axes.get_title():
            axes.set_title("", loc="center")
            axes.set_title(title, loc="left", fontsize=_FONT_POINTS + 1.5)
        for label in (axes.xaxis.label, axes.yaxis.label):
            label.set_fontsize(_FONT_POINTS)
    for legend in (*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))):
        legend.set_frame_on(False)
        for label in legend.get_texts():
            label.set_fontsize(_FONT_POINTS)
    for text in figure.findobj(Text):  # A "$" in a user's label is not a formula.
        text.set_parse_math(False)
        text.set_usetex(False)
    return figure
