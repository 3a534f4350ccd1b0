"""How hot loops are compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from aphidsim.i18n import tr
from aphidsim.kernel_sources import kernels_checksum
from aphidsim.progress import remarks

Function = TypeVar("Function", bound=Callable[..., Any])


class _ExplainTheWait(event.Listener):
    def on_start(self, started: event.Event) -> None:
        started.data["why"] = tr("Preparing the calculations. This happens once, after installing.")
        remarks().append(started.data["why"])

    def on_end(self, ended: event.Event) -> None:
        remarks().remove(ended.data["why"])


event.register("numba:compile", _ExplainTheWait())


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile on first use, keep the result on disk, and free the GIL while running.

    Spread work with `progress.parallel_map`: numba's `parallel=True` can abort the process when
    two threads call it at once.
    """

    def compiled(function: Function) -> Function:
        settings = {"nogil": True, "error_model": "numpy", **options}
        return cast(Function, cached_if_possible(partial(numba.njit, **settings), function))

    return compiled


def cached_if_possible(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    # numba files a kernel under its name, and notices changes to its own file alone. One that
    # calls another file's kernel would go on running the old one after an upgrade.
    function.__qualname__ += f"_{kernels_checksum()}"
    try:
        return compiler(cache=True)(function)
    except RuntimeError:
        # No folder can be written to, so it is compiled afresh at each start.
        return compiler()(function)
