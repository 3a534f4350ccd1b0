"""A district's work in processor seconds, on a few fields and on many. Not on Windows.

    python -m benchmarks.district [FIELDS] [--against FOLDER] [--only WORD] [--enemies]

Each time is of a fresh process and its helpers, start included. FOLDER holds another release's
source, whose times are given as ratios. Its kernels are compiled before anything is timed.
"""

import argparse
import datetime
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

_CHECKOUT = Path(__file__).resolve().parents[1]
_STAGES = (31, 33, 37, 45, 55, 61, 65, 71)
_ADVISED = "--preset wheat-china --as-of 2026-06-02"
_BULLETINS = f"analyse counts.csv {_ADVISED} --kind bulletin"
_STUDY = """
from pathlib import Path
from aphidsim.study.commands.opening import study_from
from aphidsim.study.storage.archive import open_study, save_study
study = study_from("counts.csv", {"preset": "wheat-china", "as_of": "2026-06-02"})
"""
_SAVING = """
save_study(study, Path("a.aphidsim"))
open_study(Path("a.aphidsim"))
"""
_RANKING = """
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.fields.rows import field_rows
list(field_rows(study, latest_seasons(study.survey, study.survey.seasons)))
"""
# A command's arguments, or a program if it has several lines. Then the fields to do it
# on, twice, where a district has 1,000.
WORK = {
    "One field's full report": (f"analyse counts.csv {_ADVISED} --site F0 --report a.pdf", 1, 100),
    "Bulletins as DOCX": (f"{_BULLETINS} --report a.docx", 100, 1000),
    "Bulletins as text": (f"{_BULLETINS} --report week.txt", 10, 100),
    "Bulletins as a PDF per grower": (f"{_BULLETINS} --per grower --report a.pdf", 100, 1000),
    "analyse --json": (f"analyse counts.csv {_ADVISED} --json", 100, 1000),
    "Ranking, and marking the changes": (_STUDY + _RANKING, 100, 1000),
    "Backtest, 1.2 daily counts a field": ("backtest daily.csv --threshold 500", 100, 1000),
    "Backtest": ("backtest counts.csv --preset wheat-china", 100, 1000),
    "plan": (f"plan counts.csv {_ADVISED}", 100, 1000),
    "trial, a plot for each field": ("trial trial.csv --report a.pdf", 100, 1000),
    "Reading": ("read counts.csv", 100, 1000),
    "Reading, and adding a week's file": ("read counts.csv --add week.csv", 100, 1000),
    "Reading, saving a study and opening it": (_STUDY + _SAVING, 100, 1000),
}


def write_files(folder: Path, fields: int, enemies: bool) -> None:
    """Simulated: three seasons of eight visits a field, a ninth visit, one long series, a trial."""
    rng, rows = np.random.default_rng(5), []
    for field in range(fields):
        for year in (2024, 2025, 2026):
            peak, peak_day, width = rng.lognormal(6.3, 0.8), rng.uniform(30, 60), rng.uniform(9, 14)
            for day, stage in zip(7 * np.arange(8) + rng.integers(4), _STAGES, strict=True):
                curve = peak * np.exp(-0.5 * ((day - peak_day) / width) ** 2)
                count = round(curve * rng.lognormal(0, 0.25))
                row = [f"F{field}", f"G{field // 4}", "wheat", _date(year, day), count]
                rows.append([*row, rng.poisson(1 + count / 300), stage] if enemies else row)
    header = "Field,Grower,Crop,Date,Aphids per 100 stems"
    header += ",Ladybirds per 100 stems,Growth stage" * enemies
    _write(folder / "counts.csv", header, rows)
    week = ([*row[:3], _date(2026, 58), *row[4:]] for row in rows[23::24])
    _write(folder / "week.csv", header, week)
    daily = (
        (_date(2020, day), round(np.exp(4.5 + 2.5 * np.sin(day / 15) + rng.normal(0, 0.3))))
        for day in range(fields * 6 // 5)
    )
    _write(folder / "daily.csv", "Date,Aphids per 100 stems", daily)
    plots = (
        (_date(2025, day), f"T{name}" if name else "Untreated", block, rng.poisson(90 / (1 + name)))
        for name in range(max(fields // 20, 2))
        for block in range(1, 21)
        for day in range(0, 56, 7)
    )
    _write(folder / "trial.csv", "Date,Treatment,Block,Aphids per 100 stems", plots)


def _date(year: int, day: int) -> datetime.date:
    return datetime.date(year, 4, 10) + datetime.timedelta(int(day))


def _write(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def cpu_seconds(source: Path, work: str, fields: int, folder: Path, enemies: bool) -> float:
    """NaN if that release cannot do the work."""
    if not (folder := folder / str(fields)).exists():
        folder.mkdir(parents=True)
        write_files(folder, fields, enemies)
    arguments = ["-c", work] if "\n" in work else ["-m", "aphidsim", *work.split()]
    start = sum(os.times()[2:4])
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(source)},
        stdout=subprocess.DEVNULL,
        check=source == _CHECKOUT,
    )
    return np.nan if done.returncode else sum(os.times()[2:4]) - start


def main(scratch: Path, fields: int, against: Path | None, only: str, enemies: bool) -> None:
    def seconds(source: Path, work: str, size: int) -> float:
        folder = scratch / ("ours" if source == _CHECKOUT else "theirs")
        return cpu_seconds(source, work, size, folder, enemies)

    for source in filter(None, (_CHECKOUT, against)):
        seconds(source, WORK["analyse --json"][0], 2)
        seconds(source, "backtest daily.csv", 10)
    for title, (work, *shares) in WORK.items():
        if only in title:
            sizes = [max(fields * share // 1000, 1) for share in shares]
            few, many = (seconds(_CHECKOUT, work, size) for size in sizes)
            said = f"{title}: {few:.1f} s for {sizes[0]:,}, {many:.1f} s for {sizes[1]:,}"
            said += f" ({many / few:.1f} times)"
            if against:
                said += (
                    f"; the other takes {seconds(against, work, sizes[1]) / many:.2f} times that"
                )
            print(said, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fields", nargs="?", type=int, default=1000)
    parser.add_argument("--against", type=lambda folder: Path(folder).resolve())
    parser.add_argument("--only", default="", help="the rows whose title holds this")
    parser.add_argument("--enemies", action="store_true", help="with enemies and crop stages")
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), **vars(parser.parse_args()))
