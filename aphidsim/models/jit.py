"""How hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile on first use, keep the result on disk, and free the GIL while running.

    Spread work with `progress.parallel_map`: numba's `parallel=True` can abort the process when
    two threads call it at once.
    """

    def compiled(function: Function) -> Function:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return numba.njit(cache=True, **settings)(function)
        except RuntimeError:
            # No folder can be written to, so it is compiled afresh at each start.
            return numba.njit(**settings)(function)

    return compiled
