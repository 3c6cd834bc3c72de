"""RAMP's workbook (version 0.5), a row for each class of user and appliance."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from data_contracts.appliances.model import (
    MAX_CUSTOMERS,
    MAX_CYCLES,
    MAX_POWER_W,
    MAX_QUANTITY,
    MAX_SHIFT_MINUTES,
    Appliance,
    Holding,
    Village,
)
from data_contracts.appliances.ramp_energy import Energies, copies_share, mean_minutes, minutes_on, wh_per_day
from data_contracts.appliances.rows import Groups, checked_appliance
from data_contracts.appliances.windows import DAY_MINUTES, Window, join_windows
from data_contracts.results import Floats
from data_contracts.tables import Table

_CYCLES = range(1, MAX_CYCLES + 1)
_PARTS = [f"{cycle}{part}" for cycle in _CYCLES for part in (1, 2)]
_SPANS = ["window_1", "window_2", "window_3", *(f"cw{part}" for part in _PARTS)]
# Each column's default, as in RAMP, and its greatest value.
_NUMBERS: dict[str, tuple[float, float]] = {
    "num_users": (1, MAX_CUSTOMERS), "user_preference": (0, 100), "number": (1, MAX_QUANTITY),
    "num_windows": (3, 3), "func_time": (0, DAY_MINUTES), "time_fraction_random_variability": (0, 1),
    "func_cycle": (1, DAY_MINUTES), "fixed_cycle": (0, MAX_CYCLES), "continuous_duty_cycle": (1, 1),
    "occasional_use": (1, 1), "thermal_p_var": (0, 1), "pref_index": (0, 100), "wd_we_type": (2, 2),
    "random_var_w": (0, 1),
    **{f"{span}_{edge}": (0, DAY_MINUTES) for span in _SPANS for edge in ("start", "end")},
    **{f"p_{part}": (0, MAX_POWER_W) for part in _PARTS},
    **{f"t_{part}": (0, DAY_MINUTES) for part in _PARTS},
    **{f"r_c{cycle}": (0, 1) for cycle in _CYCLES},
}  # fmt: skip
_REQUIRED = ("user_name", "name", "power", "func_time", "window_1_start", "window_1_end")
RAMP_COLUMNS = ("user_name", "name", "power", "fixed", "flat", *_NUMBERS)
_WEEKDAY_USE = {0: (1, 1, 1, 1, 1, 0, 0), 1: (0, 0, 0, 0, 0, 1, 1)}
_NAMES_SHOWN = 6

_DIFFERENCES = {
    "power_series": "A power for each day of the year is not modelled; its mean is used",
    "preference": "user_preference is not modelled as one choice; each option runs on its share of days",
    "cycle_spread": "r_c1 to r_c3 are not modelled; duty cycles keep their stated lengths",
    "window_edges": "random_var_w moves whole windows, not each edge; use is cut by what RAMP loses",
    "overlap": "Windows that overlap are joined, and use is capped at what they hold",
    "copies": "With fixed = no, each copy runs for func_time, where RAMP switches on only some",
    "full": "Use that fills its windows is on all through them, where RAMP leaves gaps",
}
_CHANGE_ENERGY = ("overlap", "copies", "full")

Row = Mapping[str, float]


def is_ramp_table(table: Table) -> bool:
    return bool(table.find("user_name", "func_time", "window_1_start"))


def ramp_village(table: Table) -> Village:
    """The workbook's users as groups, with a warning for each thing in it that is modelled differently."""
    for name in _REQUIRED:
        if not table.find(name):
            table.refuse(f"This RAMP workbook has no column {name}", "Export it again from RAMP 0.5.")
    table.raise_problems()
    used = set(map(table.find, RAMP_COLUMNS))
    if unused := [header for header in table.headers if header not in used]:
        table.warnings.append(f"These columns are not modelled: {', '.join(unused)}.")

    columns = _columns(table)
    users, names = (table.cells[table.find(name)].replace("", "unnamed").tolist() for name in _REQUIRED[:2])
    groups = Groups(table, table.find("num_users"))
    differing: dict[str, dict[str, None]] = defaultdict(dict)
    energies: dict[str, Energies] = defaultdict(Energies)
    for index, number in enumerate(table.cells.index.tolist()):
        row, name = {key: float(values[index]) for key, values in columns.items()}, names[index]
        if number in table.bad_rows:
            continue
        groups.describe(users[index], number, customers=row["num_users"])
        if not row["number"] or not (row["func_time"] or row["flat"]):
            continue
        if appliance := checked_appliance(table, number, name, _values(row)):
            groups.hold(users[index], Holding(name, name, appliance, row["number"]))
            differences = _differences(row)
            for difference in differences:
                differing[difference][name] = None
            for part in ("workbook", *differences):
                energies[part] += _energies(row, appliance, differences)
    table.warnings += _warnings(differing, energies)
    return groups.village()


def _warnings(differing: Mapping[str, Mapping[str, None]], energies: Mapping[str, Energies]) -> list[str]:
    warnings = []
    for difference, concerned in differing.items():
        more = f" and {len(concerned) - _NAMES_SHOWN} more" if len(concerned) > _NAMES_SHOWN else ""
        text = f"{_DIFFERENCES[difference]}: {', '.join(list(concerned)[:_NAMES_SHOWN])}{more}."
        if difference in _CHANGE_ENERGY:
            text += f" Those rows give {energies[difference]}."
        else:
            text += " This moves the energy little: under 4% in RAMP's own examples."
        warnings.append(text)
    if any(energies[one] != energies["workbook"] for one in differing.keys() & _CHANGE_ENERGY):
        warnings.append(f"The whole workbook gives {energies['workbook']}.")
    return warnings


def _energies(row: Row, appliance: Appliance, differences: list[str]) -> Energies:
    ours_kwh = row["num_users"] * row["number"] * wh_per_day(appliance) / 1000
    share = copies_share(row["number"]) if "copies" in differences else 1.0
    if {"full", "overlap"} & set(differences) and not row["flat"]:
        windows, shortest = tuple(_stated_windows(row)), max(round(row["func_cycle"]), 1)
        placed = mean_minutes(windows, row["random_var_w"], row["func_time"], shortest)
        ours = fmean(appliance.minutes_per_day or [_minutes(appliance.open_windows())])
        share *= minutes_on(windows, placed) / ours
    return Energies(ours_kwh, ours_kwh * share)


def _columns(table: Table) -> dict[str, Floats]:
    def column(name: str, default: float, read: Callable[[str], Floats]) -> Floats:
        header = table.find(name)
        return np.nan_to_num(read(header), nan=default) if header else np.full(len(table.cells), default)

    columns = {name: column(name, 0.0, table.yes_no) for name in ("fixed", "flat")}
    for name, (default, most) in _NUMBERS.items():
        columns[name] = column(name, default, partial(table.numbers, minimum=0, maximum=most))

    power = str(table.find("power"))
    series = table.cells[power].str.startswith("[").to_numpy()
    means = np.array([_series_mean(text) for text in table.cells[power][series]])
    columns["power"] = table.numbers(power, minimum=0, skip=series)
    columns["power"][series] = means
    columns["power_series"] = series.astype(np.float64)
    unread = np.isnan(columns["power"]) & ~table.cells.index.isin(table.bad_rows)
    table.report(unread, power, "A power is needed here", "Give watts, or a list of them in [ ].")

    for span in _SPANS:
        backward = columns[f"{span}_start"] > columns[f"{span}_end"]
        fix = "Across midnight, use two windows: one that ends at 1440 and one that starts at 0."
        table.report(backward, table.find(f"{span}_start"), "This window ends before it starts", fix)
    closed = sum(columns[f"{span}_end"] for span in _SPANS[:3]) == 0
    in_use = (columns["func_time"] + columns["flat"] > 0) & (columns["number"] > 0)
    table.report(closed & in_use, table.find("window_1_end"), "This appliance has no window", "Give it one.")
    return columns


def _series_mean(text: str) -> float:
    try:
        return fmean(json.loads(text))
    except (ValueError, TypeError, RecursionError, OverflowError):
        return np.nan


def _differences(row: Row) -> list[str]:
    found = {
        "power_series": row["power_series"],
        "preference": row["pref_index"] and row["user_preference"] > 1,
        "cycle_spread": row["fixed_cycle"] and any(row[f"r_c{cycle}"] for cycle in _CYCLES),
        "window_edges": row["random_var_w"],
        "overlap": _overlaps(row),
        "full": _always_on(row) and not (row["flat"] or row["fixed_cycle"] or _overlaps(row)),
        "copies": row["number"] > 1 and not row["fixed"] and not row["flat"],
    }
    return [difference for difference, applies in found.items() if applies]


def _windows(row: Row, *spans: str) -> list[Window]:
    edges = [(round(row[f"{span}_start"]), round(row[f"{span}_end"])) for span in spans]
    return [Window(start, end - start) for start, end in edges if end > start]


def _stated_windows(row: Row) -> list[Window]:
    return _windows(row, *_SPANS[: max(int(row["num_windows"]), 1)])


def _overlaps(row: Row) -> bool:
    windows = _stated_windows(row)
    return bool(windows) and _minutes(join_windows(windows)) < _minutes(windows)


def _minutes(windows: Sequence[Window]) -> int:
    return sum(window.minutes for window in windows)


def _cycles(row: Row, power_w: float) -> list[dict[str, Any]]:
    cycles = []
    for cycle in _CYCLES[: int(row["fixed_cycle"])]:
        windows = _windows(row, f"cw{cycle}1", f"cw{cycle}2") or [Window(0, DAY_MINUTES)]
        parts = [(round(row[f"t_{cycle}{part}"]), row[f"p_{cycle}{part}"] / power_w) for part in (1, 2)]
        (on_minutes, on_share), (off_minutes, off_share) = parts if parts[0][0] else parts[::-1]
        cycles.append(
            {
                "on_minutes": on_minutes,
                "on_share": on_share,
                "off_minutes": off_minutes,
                "off_share": off_share,
                "windows": list(map(str, windows)),
            }
        )
    return cycles


def _always_on(row: Row) -> bool:
    """Whether the row states use all through windows that never move."""
    room = _minutes(_windows(row, *_SPANS[:3]))
    return not row["random_var_w"] and (bool(row["flat"]) or row["func_time"] == room)


def _timing(row: Row, windows: list[Window], cycles: list[dict[str, Any]]) -> dict[str, Any]:
    lengths = [window.minutes for window in join_windows(windows)]
    shortest = min(lengths) if row["flat"] else max(round(row["func_cycle"]), 1)
    if not row["flat"] and (
        row["func_time"] > _minutes(windows) or shortest > min(row["func_time"], max(lengths))
    ):
        # RAMP refuses these too. The appliance's own checks say what is wrong.
        return {"minutes_per_day": round(row["func_time"]), "run_minutes": (shortest, DAY_MINUTES)}
    room = sum(length for length in lengths if length >= shortest)
    wanted = None if row["flat"] else row["func_time"]
    minutes = min(max(round(mean_minutes(tuple(windows), row["random_var_w"], wanted, shortest)), 1), room)
    if _always_on(row) or minutes == sum(lengths):
        return {}
    # The spread stays even about the mean, within the windows and above the shortest run.
    spread = 0 if row["flat"] else round(minutes * row["time_fraction_random_variability"])
    spread = max(min(spread, room - minutes, minutes - shortest), 0)
    shortest, longest = min(shortest, minutes), minutes + spread
    if cycles and not row["continuous_duty_cycle"]:
        period = cycles[0]["on_minutes"] + cycles[0]["off_minutes"]
        shortest = longest = min(
            period, minutes - spread, *(length for length in lengths if length >= shortest)
        )
    return {"minutes_per_day": (minutes - spread, minutes + spread), "run_minutes": (shortest, longest)}


def _values(row: Row) -> dict[str, Any]:
    windows = _stated_windows(row)
    cycle_w = [row[f"p_{part}"] for part in _PARTS[: 2 * int(row["fixed_cycle"])]]
    power_w = max([row["power"], *cycle_w])
    cycles = _cycles(row, power_w) if power_w and not row["flat"] else []
    chance = row["occasional_use"]
    if row["pref_index"]:
        chance *= (row["pref_index"] <= row["user_preference"]) / max(row["user_preference"], 1)
    spread = 0 if row["flat"] else row["thermal_p_var"]
    widest = max((window.minutes for window in windows), default=0)
    return {
        "power_w": power_w,
        "windows": list(map(str, windows)),
        "shift_minutes": min(round(row["random_var_w"] * widest / 2), MAX_SHIFT_MINUTES),
        "load_share": (1 - spread, 1 + spread),
        "cycles": cycles,
        "chance_of_use": chance,
        "use_by_weekday": _WEEKDAY_USE.get(int(row["wd_we_type"])),
        "together": bool(row["fixed"] or row["flat"]),
    } | (_timing(row, windows, cycles) if windows else {})
