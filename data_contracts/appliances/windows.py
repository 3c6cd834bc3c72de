"""Times of day, such as "20:00-04:00", as minutes after midnight."""

import re
from collections.abc import Sequence
from typing import NamedTuple

DAY_MINUTES = 1440
MAX_WINDOWS = 8

_CLOCK = r"(\d{1,2})(?:[:.h](\d\d))?(?::00)?\s*([ap]m)?"
_SPAN = re.compile(rf"\s*{_CLOCK}\s*(?:[-–—]|to)\s*{_CLOCK}\s*", re.IGNORECASE)


class Window(NamedTuple):
    """A time of day. It starts before midnight, and may end after it."""

    start: int
    minutes: int
    share: float = 1.0

    @property
    def end(self) -> int:
        return self.start + self.minutes

    def __str__(self) -> str:
        end = self.end if self.end <= DAY_MINUTES else self.end - DAY_MINUTES
        return f"{self.start // 60:02}:{self.start % 60:02}-{end // 60:02}:{end % 60:02}"


def _minute(hours: str, minutes: str | None, half: str | None) -> int | None:
    hour, minute = int(hours), int(minutes or 0)
    if minute > 59 or (half and not 1 <= hour <= 12):
        return None
    if half:
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    return hour * 60 + minute if hour * 60 + minute <= DAY_MINUTES else None


def parse_window(text: str) -> Window:
    match = _SPAN.fullmatch(text)
    start, end = (_minute(*match.groups()[:3]), _minute(*match.groups()[3:])) if match else (None, None)
    if start is None or end is None:
        raise ValueError(
            f"{text[:40]!r} is not a time of day. Write it as 18:00-23:00, or 20:00-04:00 across midnight."
        )
    if start == end:
        raise ValueError(f"The window {text} is empty. For the whole day, write 00:00-24:00.")
    return Window(start % DAY_MINUTES, (end - start) % DAY_MINUTES or DAY_MINUTES)


def join_windows(windows: Sequence[Window]) -> tuple[Window, ...]:
    """In order of time, with windows that touch or overlap made one, across midnight too."""

    def join(first: Window, second: Window) -> Window:
        return Window(first.start, max(first.end, second.end) - first.start, first.share + second.share)

    joined: list[Window] = []
    for window in sorted(windows):
        joined.append(join(joined.pop(), window) if joined and window.start <= joined[-1].end else window)
    while len(joined) > 1 and joined[-1].end >= joined[0].start + DAY_MINUTES:
        first = joined.pop(0)
        joined.append(join(joined.pop(), first._replace(start=first.start + DAY_MINUTES)))
    if joined[-1].minutes >= DAY_MINUTES:
        return (Window(0, DAY_MINUTES),)
    return tuple(joined)
