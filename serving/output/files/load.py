"""A generated load as our CSV, or as HOMER's load file."""

from datetime import date

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.tables.writing import csv_bytes
from data_contracts.year import HOURS_IN_YEAR
from serving.usecases.load import GeneratedLoad

_DECIMALS = 6  # A milliwatt.
_LEAP_DAY = 59


def load_csv(generated: GeneratedLoad) -> bytes:
    """Each step's start and mean power: in total, and for each part of a breakdown."""
    report, load = generated.report, generated.load
    headers, columns = ["load_kw"], [load.load_kw]
    if report.by:
        headers = ["total_kw", *(f"{report.by}_{part}_kw" for part in load.parts)]
        columns += list(load.load_kw_by_part)
    minutes = np.datetime64(report.start, "m") + int(report.step_minutes) * np.arange(len(columns[0]))
    times = np.char.replace(np.datetime_as_string(minutes), "T", " ")
    # Always six decimals: 1.234 could be taken for a number of thousands.
    rows = pd.DataFrame(np.transpose(columns), index=times).to_csv(
        header=False, float_format=f"%.{_DECIMALS}f", lineterminator="\r\n"
    )
    return csv_bytes([["timestamp", *headers]]) + str(rows).encode()


def check_homer_year(start: date, days: int) -> None:
    leap_year = days == 366 and date(start.year, 12, 31).timetuple().tm_yday == 366
    if (start.month, start.day) != (1, 1) or not (days == HOURS_IN_YEAR // 24 or leap_year):
        fix = "Generate 365 days from 1 January, or write a CSV."
        raise InputError(Problem("HOMER's load file holds one year", fix))


def homer_file(generated: GeneratedLoad) -> bytes:
    """One mean kW a line, for 365 days from 1 January. A leap year loses 29 February."""
    days_kw = generated.load.load_kw.reshape(round(generated.report.days), -1)
    check_homer_year(generated.report.start, len(days_kw))
    if days_kw.shape[0] == 366:
        days_kw = np.delete(days_kw, _LEAP_DAY, axis=0)
    return "".join(f"{kw:.{_DECIMALS}f}\r\n" for kw in days_kw.ravel().tolist()).encode()
