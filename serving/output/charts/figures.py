"""One look for every chart, drawn without pyplot's global state."""

import io
import re
import warnings
from pathlib import Path

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

from data_contracts.errors import InputError, Problem
from serving.workspace import write_file

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#666666",
)  # fmt: skip

mpl.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY]),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "font.size": 9,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "surveyload",
        "text.parse_math": False,  # A "$" in a user's label is not a formula.
    }
)
# The browser draws an SVG's text, in fonts that cover more scripts than ours.
warnings.filterwarnings("ignore", message="Glyph .* missing from")


def new_figure(width_in: float = 7.0, height_in: float = 3.5) -> Figure:
    return Figure(figsize=(width_in, height_in), layout="constrained")


def svg_markup(figure: Figure) -> str:
    """An <svg> element to place in a page."""
    buffer = io.StringIO()
    figure.savefig(
        buffer, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None}
    )
    markup = buffer.getvalue()
    return re.sub(r"\s*\n\s*", " ", markup[markup.index("<svg") :])


def save_figure(figure: Figure, path: Path) -> None:
    """Write a PNG, SVG or PDF, by the path's ending."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(
            Problem("Unknown chart format", "End the name in .png, .svg or .pdf.", file=str(path))
        )
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=144)
    write_file(path, buffer.getvalue())
