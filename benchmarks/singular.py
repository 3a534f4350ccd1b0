"""The singular model's closed forms against a general solver."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from aphidsim.models.singular.course import follow, on_branch
from aphidsim.models.singular.parameters import Model
from benchmarks.timing import best_seconds


def _stepped(model: Model, x: float, until: float) -> float:
    """The same orbit by `solve_ivp` with events."""
    t, upper = 0.0, True

    def rate(_: float, state: np.ndarray) -> float:
        y = model.upper(state[0]) if upper else 0.0
        return state[0] * (model.a - state[0] / (y + model.b))

    def jump(_: float, state: np.ndarray) -> float:
        return state[0] - (model.edge[0] if upper else model.crossing)

    jump.terminal = True  # type: ignore[attr-defined]
    while t < until:
        part = solve_ivp(rate, (t, until), [x], "DOP853", events=jump, rtol=1e-8, atol=1e-10)
        t, x, upper = part.t[-1], part.y[0, -1], not upper
    return x


def main() -> None:
    model, until = Model(3, 1.6, 5, 1), 30.0

    def exact() -> float:
        return follow(model, on_branch(model, 4, "upper")).drawn(until).x[-1]

    assert math.isclose(exact(), _stepped(model, 4, until), rel_tol=1e-4)
    ratio = best_seconds(lambda: _stepped(model, 4, until)) / best_seconds(exact)
    print(f"Figure 12 to τ = {until:g}: {ratio:.0f}× as fast as solve_ivp with events")


if __name__ == "__main__":
    main()
