"""Reading a meter file into energy over intervals."""

from dataclasses import replace

import numpy as np

from data_contracts.meters.choice import described
from data_contracts.meters.heading import open_table
from data_contracts.meters.layout import Layout, Series, find_series
from data_contracts.meters.model import (
    HOUR_S,
    KILO_PER_UNIT,
    POWER_UNITS,
    Meter,
    MeterReadings,
    MeterSettings,
)
from data_contracts.meters.shape import time_downwards
from data_contracts.remedies import Remedy
from data_contracts.results import Floats
from data_contracts.settings import validate_settings
from data_contracts.source import SourceLike, open_source
from data_contracts.tables import Table

# A reading this many usual steps after the last one follows a gap; sooner, the clock merely wavered.
_GAP_STEPS = 1.5
_FEWEST_RISES_OF_A_REGISTER = 3
_RISES_OF_A_SURE_REGISTER = 50
_LEAST_SHARE_ON_TIME = 0.75


def read_meters(
    source: SourceLike,
    unit: str | None = None,
    *,
    settings: MeterSettings | None = None,
    how_to_set: str = "set {key} to {value}",
) -> MeterReadings:
    """Read each customer's use from a meter file.

    Args:
        source: A long table (customer, time, reading), or one with a column or a row for each customer.
        unit: Wh, kWh, MWh, W, kW or MW, where the file does not say.
        settings: Whatever else the file leaves open.
        how_to_set: Words the fix for such a setting, with `{key}` and `{value}`.

    Returns:
        Energy in kWh over intervals, by customer. Totals, generation, volts and the like are left out.

    Raises:
        InputError: A cell cannot be read, or the file leaves open which columns to take, or their unit.
    """
    source = open_source(source)
    settings = settings or MeterSettings()
    if unit is not None:
        settings = validate_settings({**settings.model_dump(exclude_unset=True), "unit": unit}, MeterSettings)
    table = time_downwards(open_table(source, settings, how_to_set), settings)
    return meters_from_table(table, settings, source.digest)


def meters_from_table(
    table: Table, settings: MeterSettings, digest: str = "", *, to_add_up: bool = False
) -> MeterReadings:
    """With `to_add_up`, a total may stand for its parts, and a doubt about counting twice is refused."""
    layout = find_series(table, settings, to_add_up)
    if layout.stamps_end and "stamps" not in settings.model_fields_set:
        settings = settings.model_copy(update={"stamps": "end"})
    table.raise_problems()
    series = _tidied(table, layout)
    if any(one.unit is None for one in series.values()):
        table.refuse("The file does not say what unit its readings are in", Remedy.SET_METER_UNIT.value)
    if not any(len(one.times_s) > 1 for one in series.values()):
        table.refuse("No customer has two readings", "Give each reading's time, customer and energy.")
    table.raise_problems()

    is_register = _is_register(table, series, settings.cumulative, layout.says_register)
    steps_s = {name: _usual_step_s(layout.series[name].times_s) for name in series}
    interval_s = float(np.nanmedian(list(steps_s.values())))
    meters, resets = {}, 0
    for name, one in series.items():
        if is_register:
            meter, falls = _from_register(one)
            resets += falls
        else:
            # A meter with few readings cannot show its own step.
            meter = _from_intervals(one, steps_s[name] if len(one.rows) > 10 else interval_s, settings)
        if len(meter.kwh):
            meters[name] = meter
    if not is_register and _share_on_time(layout, steps_s) < _LEAST_SHARE_ON_TIME:
        table.warnings.append(
            f"The readings are unevenly spaced. Each was taken to cover about {interval_s / 60:g} minutes, "
            "and the rest is a gap. If each covers all the time since the last, export the register instead."
        )
    if resets:
        table.warnings.append(f"A register fell {resets:,} times, as on a reset. Those intervals are gaps.")
    if not meters:
        table.refuse("The registers never rise", "Check the readings" + table.setting("cumulative", "false"))
    table.raise_problems()
    summary = described(layout.columns, [one.unit for one in series.values()], interval_s / 60, is_register)
    return MeterReadings(table.name, digest, meters, interval_s, tuple(table.warnings), summary)


def _tidied(table: Table, layout: Layout) -> dict[str, Series]:
    """Each customer's real readings, once each and in order of time."""
    tidy, negative, repeated = {}, 0, 0
    clashes: set[int] = set()
    untimed: set[int] = set()
    for name, one in layout.series.items():
        negative += int((one.values < 0).sum())
        untimed.update(one.rows[(one.values >= 0) & np.isnan(one.times_s)])
        order = np.flatnonzero((one.values >= 0) & ~np.isnan(one.times_s))
        order = order[np.argsort(one.times_s[order], kind="stable")]
        again = np.diff(one.times_s[order], prepend=-np.inf) == 0
        clashes.update(one.rows[order][again & (np.diff(one.values[order], prepend=0) != 0)])
        repeated += int(again.sum())
        if len(order := order[~again]):
            tidy[name] = replace(
                one, rows=one.rows[order], times_s=one.times_s[order], values=one.values[order]
            )
    message = "This customer already has a different reading at this time"
    fix = "Delete the wrong one or, if the rows are for several customers, head their column customer_id."
    table.report(table.cells.index.isin(clashes), None, message, fix)
    table.report(table.cells.index.isin(untimed), None, "This reading has no time", "Fill it in.")
    if negative and not any(one.values.any() for one in tidy.values()):
        table.refuse("No reading is above zero", "If use is logged as negative, change its sign.")
    elif negative:
        table.warnings.append(f"Negative readings were taken as gaps: {negative:,}.")
    if repeated:
        table.warnings.append(f"Repeated readings were counted once: {repeated:,}.")
    return tidy


def _usual_step_s(times_s: Floats) -> float:
    """The median of the steps near their lower quartile, which gaps do not lengthen."""
    steps_s = np.diff(np.unique(times_s[~np.isnan(times_s)]))
    if not len(steps_s):
        return np.nan
    short_s = np.quantile(steps_s, 0.25, method="lower")
    return float(np.median(steps_s[(steps_s < _GAP_STEPS * short_s) & (steps_s > short_s / _GAP_STEPS)]))


def _share_on_time(layout: Layout, steps_s: dict[str, float]) -> float:
    on_time = [
        np.diff(np.unique(layout.series[name].times_s)) < _GAP_STEPS * s for name, s in steps_s.items()
    ]
    return float(np.concatenate(on_time).mean())


def _is_register(table: Table, series: dict[str, Series], chosen: bool | None, says_register: bool) -> bool:
    if any(one.unit in POWER_UNITS for one in series.values()):
        if chosen:
            table.refuse("A register counts energy, not power", "Give the unit as Wh or kWh.")
        return False
    if chosen is not None:
        return chosen
    changes = np.concatenate([np.diff(one.values) for one in series.values()])
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    rising = [name for name, one in series.items() if _keeps_rising(one.values)]
    others = [np.diff(one.values) for name, one in series.items() if name not in rising]
    wavering = any(
        (steps < 0).sum() > max((steps > 0).sum() / 3, _FEWEST_RISES_OF_A_REGISTER) for steps in others
    )
    if rising and wavering:
        fix = "Read the two kinds separately" + table.setting("columns", "NAME")
        table.refuse("Some readings keep rising like a register, and others do not", fix, value=rising[0])
        return False
    if says_register and rises >= falls * 2:
        return True
    if rises < _FEWEST_RISES_OF_A_REGISTER or falls > rises / 10:
        return False
    if falls > rises / 50:
        fix = "Name a register's column cumulative_kwh" + table.setting("cumulative", "true", "false")
        table.refuse("The readings mostly rise, and could be a register or energy in each interval", fix)
    table.warnings.append(
        "The readings keep rising, so they were read as a cumulative register. If they are not one, "
        f"check them{table.setting('cumulative', 'false')}"
    )
    return True


def _keeps_rising(values: Floats) -> bool:
    changes = np.diff(values)
    return bool((changes > 0).sum() >= _RISES_OF_A_SURE_REGISTER * (1 + (changes < 0).sum()))


def _kilo(series: Series) -> Floats:
    return series.values * KILO_PER_UNIT[str(series.unit)]


def _from_register(series: Series) -> tuple[Meter, int]:
    """Also counts the times that the register fell."""
    kwh = _kilo(series)
    # A meter that fails to answer is often logged as 0, and its next reading carries on from the last.
    before = np.maximum.accumulate(np.where(kwh > 0, np.arange(len(kwh)), 0))
    after = np.minimum.accumulate(np.where(kwh > 0, np.arange(len(kwh)), len(kwh) - 1)[::-1])[::-1]
    keep = ~((kwh == 0) & (kwh[before] > 0) & (kwh[after] >= kwh[before]))
    times_s, used_kwh = series.times_s[keep], np.diff(kwh[keep])
    rose = used_kwh >= 0
    return Meter(times_s[:-1][rose], times_s[1:][rose], used_kwh[rose]), int((~rose).sum())


def _from_intervals(series: Series, step_s: float, settings: MeterSettings) -> Meter:
    times_s = series.times_s
    to_next_s = (
        np.diff(times_s, append=np.inf) if settings.stamps == "start" else np.diff(times_s, prepend=-np.inf)
    )
    length_s = np.where(to_next_s < _GAP_STEPS * step_s, to_next_s, step_s)
    start_s = times_s if settings.stamps == "start" else times_s - length_s
    kwh = _kilo(series) * (length_s / HOUR_S if series.unit in POWER_UNITS else 1)
    return Meter(start_s, start_s + length_s, kwh)
