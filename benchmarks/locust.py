"""The locust kernels against vectorised numpy and against pynamical.

Usage: python -m benchmarks.locust [--peer PYTHON]

pynamical pins an old numpy, so PYTHON is the interpreter of an environment of its own, made with
`python -m venv .venv-peer && .venv-peer/bin/pip install pynamical`. Without it, that
comparison is left out.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from aphidsim.models.locust import bifurcation
from aphidsim.models.locust.parameters import WARM_UP, Locust
from aphidsim.models.locust.scenarios import FATE_NAMES
from aphidsim.models.locust.transients import transient_map
from benchmarks.timing import best_seconds
from tests.support import plain_locust

FIGURE_7 = Locust(K1=5, beta=1)
MAPS = {
    "Figure 7(a)": (FIGURE_7, (2.0, 2.6)),
    "Figure 7(b)": (replace(FIGURE_7, DT=4), (2.0, 2.6)),
    # Where transients are longest, few cells can be stopped early.
    "long transients only": (FIGURE_7, (2.272, 2.283)),
}
# Small enough for numpy's arrays to stay in the processor's cache, which is its best case.
MAP_SIDE = 160
DIAGRAM_SIDE = 1000


def compare(name: str, theirs: float, one_thread: float, all_threads: float) -> None:
    print(
        f"{name}: {theirs:.3f} s against {1000 * all_threads:.1f} ms, "
        f"{theirs / all_threads:.0f}× ({theirs / one_thread:.0f}× on one thread)"
    )


def time_map(name: str, model: Locust, ends: tuple[float, float]) -> None:
    rates, starts = np.linspace(*ends, MAP_SIDE), np.linspace(0.05, 9.8, MAP_SIDE)
    fates = np.array(FATE_NAMES)[transient_map(model, rates, starts).fate]
    names, _ = plain_locust.transient_map(model, rates, starts)
    if max(abs(np.mean(fates == fate) - np.mean(names == fate)) for fate in FATE_NAMES) > 0.01:
        sys.exit(f"{name}: the shares of the attractors differ from numpy's")
    compare(
        f"Transient map, {name}, numpy",
        best_seconds(lambda: plain_locust.iterate(model, rates, starts), 2),
        best_seconds(lambda: transient_map(model, rates, starts, threads=1)),
        best_seconds(lambda: transient_map(model, rates, starts)),
    )


def time_diagram(peer: str | None) -> None:
    """Both discard 1000 generations and keep 1000, for 1000 values of r, from one start."""
    rates, axis = np.linspace(2, 2.6, DIAGRAM_SIDE), bifurcation.Densities(0, 8, DIAGRAM_SIDE)

    def ours(threads: int | None) -> bifurcation.Diagram:
        start = np.array([2.5])
        return bifurcation.diagram(FIGURE_7, "r", rates, start, axis, DIAGRAM_SIDE, threads)

    visits = ours(None).visits.sum(axis=0)
    timings = best_seconds(lambda: ours(1), 15), best_seconds(lambda: ours(None), 15)
    if peer is None:
        print(f"Bifurcation diagram: {1000 * timings[1]:.1f} ms; give --peer to compare")
        return
    case = {**asdict(FIGURE_7), "side": DIAGRAM_SIDE, "discard": WARM_UP}
    with tempfile.TemporaryDirectory() as cache:
        finished = subprocess.run(
            [peer, "-m", "benchmarks.locust_peer", json.dumps(case)],
            cwd=Path(__file__).parent.parent,
            env={**os.environ, "NUMBA_CACHE_DIR": cache, "MPLBACKEND": "Agg"},
            stdout=subprocess.PIPE,
            check=True,
        )
    theirs = json.loads(finished.stdout)
    mean = np.average(np.linspace(0, 8, 2 * DIAGRAM_SIDE + 1)[1::2], weights=visits)
    if abs(mean / theirs["mean"] - 1) > 0.01:
        sys.exit("The diagram's mean density differs from pynamical's")
    for part, seconds in theirs["seconds"].items():
        compare(f"Bifurcation diagram, pynamical's {part}", seconds, *timings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON")
    peer = parser.parse_args().peer
    for name, (model, ends) in MAPS.items():
        time_map(name, model, ends)
    time_diagram(peer)


if __name__ == "__main__":
    main()
