"""The delay model's sweep in γ2 against solve_ivp and xppaut.

Usage: python -m benchmarks.delay

Errors are the largest relative ones in period and peak, against DOP853 at a tolerance of 1e-12.
"""

import math
import shutil
import subprocess
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from aphidsim.arrays import Floats
from aphidsim.models.delay.analysis import equilibrium
from aphidsim.models.delay.cycle import sweep
from aphidsim.models.delay.orbits import Flow
from aphidsim.models.delay.parameters import DelayModel, Growth, Start
from aphidsim.models.delay.presets import CASES
from benchmarks.timing import best_seconds

FAMILY_S = Growth(3, 7, 1, 1)
GAMMA2 = np.linspace(5, 25, 200)
CHECKED = slice(None, None, 11)
ACCURACY = 1e-5

# In u = ln(x/x*), so that one Poincaré section serves every γ2.
_XPP_MODEL = """par a={a!r},b={b!r},c={c!r},g1={gamma1!r},g2={gamma2!r}
!xs=(b-g2+sqrt((g2-b)^2+4*a*c))/(2*c)
x=xs*exp(u)
u'=g1*(a+b*x-c*x*x-g2*y)
y'=x-y
init u={u!r},y={y!r}
@ meth=cvode,maxstor=100000,bound=1e12
@ {options}
done
"""


def scipy_cycle(model: DelayModel, y: float, method: str, tolerance: float) -> tuple[float, ...]:
    """Period, peak and crossing height, by secant steps on the map between crossings of x*."""
    a, b, c, gamma1, gamma2 = asdict(model).values()
    rest = equilibrium(model).x
    level = math.log(rest)

    def rates(_: float, z: Floats) -> tuple[float, float]:
        x = math.exp(min(z[0], 50))
        return gamma1 * (a + b * x - c * x * x - gamma2 * z[1]), x - z[1]

    def crossing(t: float, z: Floats) -> float:
        return z[0] - level if t else 1.0

    def top(t: float, z: Floats) -> float:
        return rates(t, z)[0]

    vars(crossing).update(direction=1, terminal=True)
    vars(top).update(direction=-1)
    options = {"events": (crossing, top), "rtol": tolerance, "atol": tolerance / 100}
    before = None
    for _ in range(30):
        run = solve_ivp(rates, (0, 1e3), (level, y), method, **options)
        drift = run.y[1, -1] - y
        if abs(drift) < 10 * tolerance * rest:
            break
        step = drift * (y - before[0]) / (before[1] - drift) if before else drift
        before, y = (y, drift), y + (step if 0 < y + step < rest else drift)
    return run.t[-1], math.exp(run.y_events[1][0, 0]), y


def scipy_sweep(values: Floats, method: str, tolerance: float) -> Floats:
    """Each value starts from the cycle before it, as the program's own sweep does."""
    rows, y = [], 0.1
    for value in values:
        model = DelayModel(**asdict(FAMILY_S), gamma2=value)
        *shape, y = scipy_cycle(model, min(y, 0.95 * equilibrium(model).x), method, tolerance)
        rows.append(shape)
    return np.array(rows)


def own_sweep(threads: int | None) -> Floats:
    found = sweep(FAMILY_S, GAMMA2, threads=threads)
    return np.column_stack([found.period, found.x_max])


def error(found: Floats, exact: Floats) -> float:
    return float(np.abs(found / exact - 1).max())


def compare_sweeps(exact: Floats) -> float:
    own = best_seconds(lambda: own_sweep(1))
    print(f"Sweep of {len(GAMMA2)} cycles in family S")
    print(f"  APHIDSim, one thread  {own:7.3f} s  error {error(own_sweep(1)[CHECKED], exact):.0e}")
    print(f"  APHIDSim, all cores   {best_seconds(lambda: own_sweep(None)):7.3f} s")
    for method in ("LSODA", "DOP853"):
        # The loosest tolerance that is accurate enough is the fastest.
        tolerance = next(
            t
            for t in 10.0 ** -np.arange(5, 12)
            if error(scipy_sweep(GAMMA2[CHECKED], method, t), exact) < ACCURACY
        )
        began = time.perf_counter()
        found = scipy_sweep(GAMMA2, method, tolerance)
        seconds = time.perf_counter() - began
        print(
            f"  solve_ivp, {method:10} {seconds:7.3f} s  error {error(found[CHECKED], exact):.0e}"
            f"  {seconds / own:.0f}× as long as one thread"
        )
    return own


def xppaut(model: DelayModel, start: Start, options: str) -> tuple[list[Floats], float]:
    """The rows (t, u, y) of each run, and the seconds that all took."""
    u = math.log(start.x0 / equilibrium(model).x)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        text = _XPP_MODEL.format(**asdict(model), u=u, y=start.y0, options=options)
        (folder / "delay.ode").write_text(text, "ascii")
        began = time.perf_counter()
        command = ["xppaut", "delay.ode", "-silent"]
        subprocess.run(command, cwd=folder, input=b"", capture_output=True, check=True, timeout=60)
        seconds = time.perf_counter() - began
        files = sorted(folder.glob("output.dat*"), key=lambda p: (len(p.name), p.name))
        return [np.loadtxt(file, ndmin=2) for file in files], seconds


def compare_xppaut_sweep(exact: Floats, own: float) -> None:
    """xppaut cannot shoot in a batch run, so each value is integrated until it has settled."""
    model = DelayModel(**asdict(FAMILY_S), gamma2=GAMMA2[0].item())
    options = (
        "tol=1e-9,atol=1e-11,dt=0.005,total=60,poimap=section,poivar=u,poipln=0,poisgn=1\n"
        f"@ range=1,rangeover=g2,rangestep={len(GAMMA2) - 1},rangelow={GAMMA2[0]}\n"
        f"@ rangehigh={GAMMA2[-1]},rangereset=yes,rangeoldic=no"
    )
    runs, seconds = xppaut(model, Start(0.5, 0.2), options)
    periods = np.array([run[-1, 0] - run[-2, 0] for run in runs])
    wrong = error(periods[CHECKED], exact[:, 0])
    print(
        f"  xppaut, CVODE         {seconds:7.3f} s  error {wrong:.0e}"
        f"  {seconds / own:.0f}× as long as one thread (periods only)"
    )


def compare_xppaut_orbits() -> None:
    print("Orbits against xppaut: the largest gap in ln x, as a share of its range")
    for key, preset in CASES.items():
        model, start, step = preset.model, preset.start, 0.5 if key == "wide" else 0.03125
        options = f"tol=1e-11,atol=1e-13,dt={step},total={1000 * step}"
        (rows,), _ = xppaut(model, start, options)
        times = step * np.arange(1, len(rows))
        run = Flow(model).solve(math.log(start.x0), start.y0, times[-1], visits=times)
        gap = np.abs(run.u[run.visited] - rows[1:, 1]).max() / np.ptp(rows[:, 1])
        print(f"  {key:12} {gap:.0e}  to t = {times[-1]:g}")


def main() -> None:
    exact = scipy_sweep(GAMMA2[CHECKED], "DOP853", 1e-12)
    own = compare_sweeps(exact)
    if shutil.which("xppaut"):
        compare_xppaut_sweep(exact, own)
        compare_xppaut_orbits()
    else:
        print("xppaut is not installed.")


if __name__ == "__main__":
    main()
