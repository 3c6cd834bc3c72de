"""The few lines in which a result describes itself."""

from collections.abc import Iterable, Sequence
from textwrap import shorten

from data_contracts.results import Estimate, Result

LINES_SHOWN = 5
_WARNINGS_SHOWN = 3
_WIDTH = 160


class Summarised(Result):
    """A result whose repr is a summary, since all its fields would fill many screens."""

    def __str__(self) -> str:
        return repr(self)


def summary(
    title: str, lines: Iterable[str], warnings: Sequence[str], *, more: int = 0, synthetic: bool = False
) -> str:
    """A title, its lines, how many `more` there are, and the first warnings."""
    body = [*lines, *[f"and {more:,} more"] * (more > 0)]
    body += [f"Warning: {text}" for text in warnings[:_WARNINGS_SHOWN]]
    if len(warnings) > _WARNINGS_SHOWN:
        body.append(f"{len(warnings):,} warnings in all; see `warnings`.")
    heading = title + " (synthetic data)" * synthetic
    return "\n  ".join(shorten(line, _WIDTH, placeholder=" ...") for line in (heading, *body))


def ranged(estimate: Estimate, digits: int = 0, point: str = "p50") -> str:
    """Such as "420 (310 to 560)": the median, or another `point`, with its 90% interval."""
    middle, low, high = (f"{getattr(estimate, name):,.{digits}f}" for name in (point, "p05", "p95"))
    return f"{middle} ({low} to {high})"
