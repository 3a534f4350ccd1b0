"""Reading a workbook of many fields, against pandas only loading its sheet with openpyxl."""

import datetime
import gc
import io
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import openpyxl
import pandas as pd

from aphidsim.importing.intake import imported
from aphidsim.importing.sheets.formats import load_book
from aphidsim.records.records import Records
from aphidsim.records.sources import Draft, Source, SourceFile
from aphidsim.records.view import survey_of

_VISITS = 20
_FIELDS = (1_250, 5_000)


def workbook(fields: int) -> bytes:
    random = np.random.default_rng(1)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Counts")
    sheet.append(["Field", "Date", "Aphids per 100 stems", "Temperature", "Humidity", "Rainfall"])
    dates = [datetime.date(2024, 3, 1) + datetime.timedelta(5 * n) for n in range(_VISITS)]
    for field in range(fields):
        values = random.uniform((0, 5, 40, 0), (3000, 25, 95, 30), (_VISITS, 4)).round(1).tolist()
        for date, row in zip(dates, values, strict=True):
            sheet.append([f"Field {field}", date, *row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def read(content: bytes) -> None:
    load_book.cache_clear()
    survey = survey_of(imported(Records(), Draft(Source(SourceFile("counts.xlsx", content)))))
    assert all(len(season) == _VISITS for season in survey.seasons)


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    timings = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        timings.append(time.process_time() - start)
    return min(timings)


def peak_bytes(content: bytes) -> int:
    """Of Python's and numpy's allocations."""
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    small, large = map(workbook, _FIELDS)
    rows, growth = _FIELDS[1] * _VISITS, _FIELDS[1] / _FIELDS[0]
    quick, ours = cpu_seconds(lambda: read(small), 3), cpu_seconds(lambda: read(large), 3)
    theirs = cpu_seconds(lambda: pd.read_excel(io.BytesIO(large), engine="openpyxl"), 1)
    print(f"{rows:,} rows in {_FIELDS[1]:,} fields: read in {ours:.2f} s of CPU")
    print(f"pandas.read_excel with openpyxl: {theirs:.2f} s, {theirs / ours:.1f} times as long")
    less, more = peak_bytes(small), peak_bytes(large)
    print(f"{growth:.0f} times the rows: {ours / quick:.1f} times the time")
    print(f"{growth:.0f} times the rows: {more / less:.1f} times the memory ({more / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
