"""Whether cost grows faster than the job: each case at its usual size, and at ten times that."""

import datetime
import io
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from aphidsim import api
from aphidsim.errors import AphidSimError
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice import backtest
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.study import Study
from benchmarks.timing import best_seconds

START = datetime.date(2020, 1, 1)


def daily_counts(counts: int) -> Study:
    rng, day = np.random.default_rng(0), np.arange(float(counts))
    aphids = np.round(np.exp(4.5 + 2.5 * np.sin(day / 15) + rng.normal(0, 0.3, counts)))
    enemies = np.round(np.exp(1 + 1.5 * np.sin(day / 15 - 1) + rng.normal(0, 0.3, counts)))
    columns = {"day": day, "aphids": aphids, "enemies": enemies}
    return Study(Survey((Season("A", "1", "per-100-stems", columns, START),)))


def wide_sheets(columns: int) -> dict[str, list[list[object]]]:
    days = [START + datetime.timedelta(day) for day in range(columns)]
    return {
        "dates across": [["Field", *days], *([f"F{n}", *range(n, n + columns)] for n in range(5))],
        "fields across": [
            ["Date", *(f"Field {n}" for n in range(columns))],
            *([day, *range(n, n + columns)] for n, day in enumerate(days[:5])),
        ],
        "unused columns": [
            ["Date", "Aphids", *(f"x{n}y" for n in range(columns))],
            *([day, n, *range(n, n + columns)] for n, day in enumerate(days[:5])),
        ],
    }


def reading(kind: str, columns: int, folder: Path) -> Callable[[], object]:
    path = folder / "wide.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in wide_sheets(columns)[kind]))
    return lambda: refused_or_done(lambda: api.read(path, accept_guess=True))


def refused_or_done(work: Callable[[], object]) -> str:
    try:
        work()
    except AphidSimError as error:
        return str(error)
    return "done"


def swollen_study(folder: Path) -> Path:
    """About 2 MB, which unpack to 20 million rows."""
    save_study(EXAMPLES["simulated"].study(), folder / "small.aphidsim")
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(folder / "small.aphidsim") as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            more = (content.splitlines()[-1][:24] + b"\n") * 20_000_000
            new.writestr(name, content + more if name == "samples.csv" else content)
    (folder / "swollen.aphidsim").write_bytes(packed.getvalue())
    return folder / "swollen.aphidsim"


def compare(title: str, usual: int, seconds: Callable[[int], float]) -> None:
    small, large = seconds(usual), seconds(10 * usual)
    print(f"{title}: {small:.2f} s, then {large:.2f} s; {large / small:.1f} times (aim: 10)")


def main(folder: Path) -> None:
    backtest(daily_counts(40))
    for kind in wide_sheets(5):
        compare(
            f"1,600 columns, {kind}", 1600, lambda n, k=kind: best_seconds(reading(k, n, folder), 2)
        )
    compare(
        "Backtest of 120 daily counts with enemies",
        120,
        lambda n: best_seconds(lambda: backtest(daily_counts(n)), 1),
    )
    path = swollen_study(folder)
    said = refused_or_done(lambda: open_study(path))
    spent = best_seconds(lambda: refused_or_done(lambda: open_study(path)), 1)
    print(
        f"A study of 20 million rows in {path.stat().st_size / 1e6:.1f} MB: {spent:.2f} s. {said}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
