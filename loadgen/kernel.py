"""The compiled generator: each copy of an appliance draws its runs, day by day.

A run is two entries in a table of changes in power, so its cost does not grow with its length. Power is
held in whole milliwatts, whose sums are exact: no order of adding changes a result, and off is exactly zero.
"""

from typing import Any

import numpy as np

from data_contracts.appliances.model import MAX_SHIFT_MINUTES
from data_contracts.appliances.windows import DAY_MINUTES, MAX_WINDOWS
from data_contracts.compiled import kernel, step
from data_contracts.results import Floats

# Times count from this long before the day's midnight, so that no shifted window starts before zero.
LEAD_MINUTES = MAX_SHIFT_MINUTES
SPAN_MINUTES = 2 * DAY_MINUTES + 2 * LEAD_MINUTES
# Runs of earlier days reach into the first, and a shifted run of the day after into the last.
DAYS_BEFORE, DAYS_AFTER = 2, 1
NO_LIMIT = -1

CYCLE = np.dtype(
    [("on_minutes", "i8"), ("off_minutes", "i8"), ("on_share", "f8"), ("off_share", "f8")], align=True
)
USAGE = np.dtype(
    [
        ("power_w", "f8"), ("standby_w", "f8"), ("least_share", "f8"), ("share_spread", "f8"),
        ("peak_share", "f8"), ("least_runs", "i8"), ("most_runs", "i8"), ("shortest", "i8"),
        ("longest", "i8"), ("least_minutes", "i8"), ("most_minutes", "i8"), ("shift", "i8"),
        ("steady", "?"), ("all_day", "?"), ("cycled", "?"), ("windows", "i8"), ("chance", "f8"),
        ("window_start", "i8", MAX_WINDOWS), ("window_minutes", "i8", MAX_WINDOWS),
        ("window_bound", "f8", MAX_WINDOWS), ("cycle_at", "u1", SPAN_MINUTES + 1),
    ],
    align=True,
)  # fmt: skip
# `units` are on one switch and one connection; `customers` is how many the owner stands for.
COPY = np.dtype(
    [
        ("key", "u8"), ("units", "f8"), ("customers", "f8"), ("usage", "i4"), ("channel", "i4"),
        ("connection", "i4"), ("first_day", "i4"), ("free_from", "i8"),
    ],
    align=True,
)  # fmt: skip
_PLAN = np.dtype(
    [
        ("state", "u8"), ("runs", "i8", MAX_WINDOWS), ("room", "i8", MAX_WINDOWS),
        ("minutes", "i2", (MAX_WINDOWS, DAY_MINUTES)), ("gaps", "f8", DAY_MINUTES + 1),
    ],
    align=True,
)  # fmt: skip

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_GAP_BITS = 12
_EXPONENTIAL = -np.log((np.arange(2**_GAP_BITS) + 0.5) / 2**_GAP_BITS)


@step
def _mix(bits: Any) -> Any:
    """SplitMix64's output function (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@step
def _start_stream(plan: Any, key: Any, day: int) -> None:
    plan.state = _mix(key + np.uint64(day) * _GOLDEN)


@step
def _bits(plan: Any) -> Any:
    plan.state += _GOLDEN
    return _mix(plan.state)


@step
def _uniform(plan: Any) -> Any:
    return np.int64(_bits(plan) >> np.uint64(11)) * 2.0**-53


@step
def _between(plan: Any, least: int, most: int) -> Any:
    return least + ((np.int64(_bits(plan) >> np.uint64(32)) * (most - least + 1)) >> 32)


@step
def _exponential(plan: Any) -> Any:
    return _EXPONENTIAL[_bits(plan) >> np.uint64(64 - _GAP_BITS)]


@step
def _book(plan: Any, window: int, minutes: int, shortest: int) -> Any:
    """Put what fits into a window, and return it. Less than a shortest run can only lengthen another."""
    minutes = min(minutes, plan.room[window])
    if minutes >= shortest:
        plan.minutes[window, plan.runs[window]] = minutes
        plan.runs[window] += 1
    elif plan.runs[window]:
        plan.minutes[window, plan.runs[window] - 1] += minutes
    else:
        minutes = 0
    plan.room[window] -= minutes
    return minutes


@kernel()
def _book_elsewhere(plan: Any, usage: Any, first: int, minutes: int) -> None:
    """Move a run that its window cannot hold to one that can, or else share it among them."""
    for turn in range(1, usage.windows):
        window = (first + turn) % usage.windows
        if plan.room[window] >= minutes:
            minutes -= _book(plan, window, minutes, usage.shortest)
    for turn in range(2 * usage.windows):
        window = (first + turn) % usage.windows
        part = min(minutes, plan.room[window])
        if turn < usage.windows and part < minutes:
            part = max(min(part, minutes - usage.shortest), 0)  # Leave enough for a run elsewhere.
        minutes -= _book(plan, window, part, usage.shortest)


@step
def _draw_runs(plan: Any, usage: Any, stretch: float) -> None:
    """Draw the day's runs, and give each a window."""
    left = _between(plan, usage.least_minutes, usage.most_minutes)
    runs = _between(plan, usage.least_runs, usage.most_runs)
    while runs > 0 and left > 0:
        runs -= 1
        minutes = min(_between(plan, usage.shortest, usage.longest), left)
        if runs > 0 and left - minutes < usage.shortest:
            minutes = left
        left -= minutes
        if stretch > 1:
            minutes = int(minutes * stretch + _uniform(plan))
        window: Any = np.int64(0)  # A literal would compile `_book_elsewhere` a second time.
        if usage.windows > 1:
            pick = _uniform(plan)
            for other in range(usage.windows - 1):
                window += pick >= usage.window_bound[other]
        if minutes <= plan.room[window]:
            _book(plan, window, minutes, usage.shortest)
        else:
            _book_elsewhere(plan, usage, window, minutes)


@step
def _milliwatts(copy: Any, unit_w: float) -> Any:
    return np.rint(unit_w * copy.units * copy.customers * 1000)


@step
def _add(changes: Floats, copy: Any, start: int, end: int, unit_w: float) -> None:
    milliwatts = _milliwatts(copy, unit_w)
    changes[np.uint64(copy.channel), np.uint64(start)] += milliwatts
    changes[np.uint64(copy.channel), np.uint64(end)] -= milliwatts


@step
def _add_cycles(
    changes: Floats, plan: Any, copy: Any, usage: Any, cycles: Any, start: int, end: int, power_w: float,
    duty: float,
) -> None:  # fmt: skip
    """`duty` is a factor on the part of each cycle that draws more. The period stays."""
    channel, level_mw, now = np.uint64(copy.channel), 0.0, start
    owed = 0.5  # Parts of a minute carry over to the next cycle.
    if usage.steady:  # Else every fridge would start its compressor together.
        first = cycles[copy.usage, usage.cycle_at[start]]
        now -= _between(plan, 0, first.on_minutes + first.off_minutes - 1)
    while now < end:
        kind = usage.cycle_at[max(now, start)]
        cycle = cycles[copy.usage, kind]
        on_mw = _milliwatts(copy, max(power_w * cycle.on_share - usage.standby_w, 0.0))
        off_mw = _milliwatts(copy, max(power_w * cycle.off_share - usage.standby_w, 0.0))
        on_minutes, period = cycle.on_minutes, cycle.on_minutes + cycle.off_minutes
        if cycle.on_share >= cycle.off_share:
            mean_minutes = min(on_minutes * duty, period)
        else:
            mean_minutes = max(period - cycle.off_minutes * duty, 0)
        while now < end and usage.cycle_at[np.uint64(max(now, start))] == kind:
            if duty != 1:
                on_minutes = int(owed + mean_minutes)
                owed += mean_minutes - on_minutes
            changes[channel, np.uint64(max(now, start))] += on_mw - level_mw
            changes[channel, np.uint64(min(max(now + on_minutes, start), end))] += off_mw - on_mw
            level_mw = off_mw
            now += period
    changes[channel, np.uint64(end)] -= level_mw


@step
def _reserve(spare_w: Any, connection: int, start: int, end: int, power_w: float) -> bool:
    """Take power from what a connection has to spare, if it has enough all through the run."""
    needed = np.float32(power_w)
    short = False
    for minute in range(np.uint64(start), np.uint64(end)):
        short |= spare_w[connection, minute] < needed
    if not short:
        for minute in range(np.uint64(start), np.uint64(end)):
            spare_w[connection, minute] -= needed
    return not short


@step
def _run_day(
    changes: Floats, spare_w: Any, plan: Any, copy: Any, usage: Any, cycles: Any, stretch: float
) -> int:
    """Place one copy's runs, and return how many its connection refused."""
    for window in range(usage.windows):
        plan.runs[window] = 0
        plan.room[window] = usage.window_minutes[window]
        if usage.steady:
            _book(plan, window, DAY_MINUTES, 1)
    if not usage.steady:
        _draw_runs(plan, usage, stretch)
    shift = _between(plan, -usage.shift, usage.shift)
    refused = 0
    for window in range(usage.windows):
        runs = plan.runs[window]
        if not runs:
            continue
        opens = LEAD_MINUTES + shift + usage.window_start[window]
        slack = plan.room[window]
        if usage.all_day and not usage.steady:  # Midnight is no boundary: the last run may pass it.
            slack += plan.minutes[window, runs - 1] - 1
        late = max(copy.free_from - opens, 0)
        slack = max(slack - late, 0)
        # Exponential gaps, scaled to the idle time, are the gaps between sorted uniform draws.
        total = 0.0
        for run in range(runs + 1):
            total += _exponential(plan)
            plan.gaps[run] = total
        scale = (slack + 1) / total
        busy = opens + late
        # The run that a cap cut short is drawn last, and must not always come last.
        backward = _between(plan, 0, 0 if usage.all_day else 1)
        for run in range(runs):
            minutes = plan.minutes[window, run + backward * (runs - 1 - 2 * run)]
            start = min(busy + int(plan.gaps[run] * scale), SPAN_MINUTES)
            end = min(start + minutes, SPAN_MINUTES)
            busy += minutes
            copy.free_from = end
            power_w = usage.power_w * (usage.least_share + usage.share_spread * _uniform(plan))
            extra_w = max(power_w * usage.peak_share - usage.standby_w, 0.0)
            limited = copy.connection != NO_LIMIT
            if limited and not _reserve(spare_w, copy.connection, start, end, extra_w * copy.units):
                refused += 1
            elif usage.cycled:
                duty = stretch / usage.chance if usage.steady else 1.0
                _add_cycles(changes, plan, copy, usage, cycles, start, end, power_w, duty)
            else:
                _add(changes, copy, start, end, extra_w)
    return refused


@kernel()
def _close_day(changes: Floats, minute_mw: Floats, first: int, step_minutes: int, load_kw: Floats) -> Any:
    """Sum a day's changes into steps from minute `first`, carry the rest over, and return the peak in kW."""
    minute_mw[:] = 0.0
    to_kw = 1e6 * step_minutes
    for channel in range(len(changes)):
        row, out = changes[channel], load_kw[channel]
        level, total, filled, index = 0.0, 0.0, 0, first // step_minutes
        for minute in range(DAY_MINUTES):
            level += row[minute]
            minute_mw[minute] += level
            total += level
            filled += 1
            if filled == step_minutes:
                if 0 <= index < len(out):
                    out[index] = total / to_kw
                total, filled, index = 0.0, 0, index + 1
        for minute in range(len(row) - DAY_MINUTES):
            row[minute] = row[minute + DAY_MINUTES]
        row[-DAY_MINUTES:] = 0.0
        row[0] += level
    peak_mw = 0.0
    for minute in range(max(-first, 0), min(load_kw.shape[1] * step_minutes - first, DAY_MINUTES)):
        peak_mw = max(peak_mw, minute_mw[minute])
    return peak_mw / 1e6


@kernel(_nrt=False)  # Counting references to the arrays would take longer than the runs do.
def _run_copies(
    copies: Any, usages: Any, cycles: Any, use: Floats, day: int, plans: Any, changes: Floats, spare_w: Any,
    refused: Any,
) -> None:  # fmt: skip
    plan = plans[0]
    for index in range(len(copies)):
        copy = copies[index]
        copy.free_from = max(copy.free_from - DAY_MINUTES, 0)
        if day < copy.first_day:
            continue
        usage = usages[copy.usage]
        if usage.standby_w:
            _add(changes, copy, LEAD_MINUTES, LEAD_MINUTES + DAY_MINUTES, usage.standby_w)
        _start_stream(plan, copy.key, day + DAYS_BEFORE)
        # Less use than usual is a chance of none, and more is longer runs: no run falls under the shortest.
        # A fridge stays on, and its duty cycle follows the factor instead.
        chance = use[copy.usage]
        if usage.steady and usage.cycled and chance > 0:
            chance = usage.chance
        if _uniform(plan) < chance:
            refused[copy.usage] += _run_day(changes, spare_w, plan, copy, usage, cycles, use[copy.usage])


@kernel()
def simulate(
    copies: Any, usages: Any, cycles: Any, use_by_day: Floats, headroom_w: Floats, step_minutes: int,
    load_kw: Floats, refused: Any,
) -> float:  # fmt: skip
    """Fill `load_kw` (channels, steps) and `refused` (runs, by usage), and return the one-minute peak in kW.

    `use_by_day` (days with those before and after, usages) holds factors on use. `headroom_w` is each limited
    connection's limit less its standby power. Copies that share a connection are served in their order.
    """
    plans = np.zeros(1, _PLAN)
    changes = np.zeros((len(load_kw), SPAN_MINUTES + 1))
    minute_mw = np.zeros(DAY_MINUTES)
    spare_w = np.empty((len(headroom_w), SPAN_MINUTES), np.float32)
    peak_kw = 0.0
    for index in range(len(use_by_day)):
        kept = SPAN_MINUTES - DAY_MINUTES if index else 0
        for connection in range(len(headroom_w)):
            spare = spare_w[connection]
            for minute in range(kept):
                spare[minute] = spare[minute + DAY_MINUTES]
            spare[kept:] = headroom_w[connection]
        day = index - DAYS_BEFORE
        _run_copies(copies, usages, cycles, use_by_day[index], day, plans, changes, spare_w, refused)
        first = day * DAY_MINUTES - LEAD_MINUTES
        peak_kw = max(peak_kw, _close_day(changes, minute_mw, first, step_minutes, load_kw))
    return peak_kw


@kernel()
def stream_uniforms(keys: Any, days: int, draws: int) -> Floats:
    """The numbers that copies with these keys draw, as (copies, days, draws), for testing the streams."""
    plans = np.zeros(1, _PLAN)
    values = np.empty((len(keys), days, draws))
    for index in range(len(keys)):
        for day in range(days):
            _start_stream(plans[0], keys[index], day)
            for draw in range(draws):
                values[index, day, draw] = _uniform(plans[0])
    return values
