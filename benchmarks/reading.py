"""Time and memory of reading synthetic surveys of 100,000 and 1,000,000 rows."""

import csv
import multiprocessing
import resource
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np
import xlsxwriter

from benchmarks.harness import describe_machine
from data_contracts.errors import InputError
from data_contracts.project import Project
from data_contracts.survey.exports import ROW_BYTES
from data_contracts.tables import Book
from data_contracts.tables.limits import reading_limit
from data_contracts.tables.writing import Cell
from serving.examples.village import village_survey
from serving.usecases.checking import open_survey

SIZES = (100_000, 1_000_000)
CUSTOMERS_PER_COMMUNITY = 100
LIMIT_BYTES = 1_000_000_000
T = TypeVar("T")


def _rows(count: int) -> Iterator[list[Cell]]:
    """Village customers drawn again, each with an id, a place and amounts of its own."""
    pool = [customer for seed in range(20) for customer in village_survey(seed)]
    rng = np.random.default_rng(0)
    yield list(pool[0])
    for number, drawn in enumerate(rng.integers(len(pool), size=count)):
        customer = pool[drawn] | {
            "customer_id": f"C{number}",
            "community": f"Synthetic {number // CUSTOMERS_PER_COMMUNITY}",
            "latitude": round(rng.normal(-3, 0.01), 6),
            "longitude": round(rng.normal(35, 0.01), 6),
            "monthly_expenditure": round(rng.lognormal(4.4, 0.4), 2),
            "kwh_per_day": round(rng.lognormal(-2, 1), 5),
        }
        yield list(customer.values())


def _write(path: Path, count: int) -> None:
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(_rows(count)):
                sheet.write_row(number, 0, row)
        return
    european = path.stem == "decimal-commas"
    with path.open("w", newline="", encoding="utf-16" if european else "utf-8") as file:
        writer = csv.writer(file, delimiter=";" if european else ",")
        for row in _rows(count):
            writer.writerow(str(cell).replace(".", ",") if european else cell for cell in row)


def _peak_mb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, ru_maxrss starts from the parent's.
        return next(int(line.split()[1]) for line in status.read_text().splitlines() if "VmHWM" in line) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _read(path: Path) -> tuple[int, float, float, float]:
    before_mb, wall, cpu = _peak_mb(), time.perf_counter(), time.process_time()
    survey = open_survey(path, None, Project())
    return (
        len(survey.customers),
        time.perf_counter() - wall,
        time.process_time() - cpu,
        _peak_mb() - before_mb,
    )


def _needed_mb(path: Path) -> float:
    """The estimate that a reading limit is held against, found as the least limit that lets the file in."""
    low, high = 1e6, 1e11
    while high > 1.05 * low:
        middle = (low * high) ** 0.5
        try:
            with reading_limit(int(middle)):
                Book(path, row_bytes=ROW_BYTES).grid("" if path.suffix == ".csv" else "Sheet1")
            high = middle
        except InputError:
            low = middle
    return high / 1e6


def _refuse(path: Path) -> tuple[float, float]:
    before_mb, cpu = _peak_mb(), time.process_time()
    try:
        with reading_limit(LIMIT_BYTES):
            open_survey(path, None, Project())
    except InputError:
        return time.process_time() - cpu, _peak_mb() - before_mb
    raise RuntimeError("The file was read in spite of the limit.")


def _in_new_process(work: Callable[[Path], T], path: Path) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, path).result()


def main() -> None:
    print(describe_machine())
    print("Reading and checking a synthetic survey of 19 columns, each time in a new process")
    cases = [(name, rows) for name in ("plain.csv", "decimal-commas.csv") for rows in SIZES]
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in [*cases, ("workbook.xlsx", SIZES[0])]:
            path = Path(folder) / name
            _write(path, rows)
            read, wall_s, cpu_s, added_mb = _in_new_process(_read, path)
            estimate = f", {_needed_mb(path):,.0f} MB estimated" if rows == SIZES[0] else ""
            print(
                f"{name:19}{read:>10,} rows {path.stat().st_size / 1e6:5.0f} MB: "
                f"{wall_s:5.1f} s ({cpu_s:.1f} s of CPU), {added_mb:,.0f} MB of memory added{estimate}"
            )
        with zipfile.ZipFile(path := Path(folder) / "rows.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("rows.csv", "community,lights\n" + "Mto,2\n" * 5_000_000)
        cpu_s, added_mb = _in_new_process(_refuse, path)
        print(
            f"A zip of {path.stat().st_size / 1e3:.0f} KB with 5,000,000 rows, under a limit of "
            f"{LIMIT_BYTES / 1e6:,.0f} MB: refused in {cpu_s:.2f} s of CPU, {added_mb:,.0f} MB of memory "
            "added"
        )


if __name__ == "__main__":
    main()
