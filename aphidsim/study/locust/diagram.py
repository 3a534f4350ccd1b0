"""The bifurcation diagram of the window on show."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import convolve1d

from aphidsim.i18n import tr
from aphidsim.models.grids import Pixels
from aphidsim.models.locust import bifurcation, notes
from aphidsim.models.locust.bifurcation import PLOTTED, Densities, Diagram
from aphidsim.models.locust.equilibria import gregarious, solitary
from aphidsim.models.locust.parameters import Locust
from aphidsim.parameters import declared
from aphidsim.study.locust.orbit import CHAOTIC
from aphidsim.study.locust.ranges import sweep_range
from aphidsim.study.locust.settings import DiagramSettings, LocustSettings
from aphidsim.study.locust.viewport import Range, centres, refined
from aphidsim.study.locust.wording import share_text
from aphidsim.study.words import Words
from aphidsim.text import number

_MOST_PLOTTED = 5000
_LOG_SPAN = 2000
_PRINTED_ROWS = 300


@dataclass(frozen=True, eq=False)
class Sweep:
    model: Locust
    varied: str
    across: Range
    diagram: Diagram
    words: Words


def sweeps(
    settings: LocustSettings, view: DiagramSettings, pixels: Pixels, for_print: bool = False
) -> Iterator[Sweep]:
    """A draft, and then the diagram with a cell for each pixel."""
    model, name = settings.model, view.varied
    across = view.window.across(sweep_range(settings, name))
    whole = _greatest_density(model, name, across)
    low, high = view.window.up((0.0, whole))
    # A narrow band of densities catches few generations, so more of them are plotted.
    plotted = int(np.clip(PLOTTED * whole / (high - low), PLOTTED, _MOST_PLOTTED))
    # The refuge lies just above 0, where the axis would hide it.
    floor = high / _LOG_SPAN if settings.log_scale else -0.02 * high
    axis = Densities(low or floor, high, 0, settings.log_scale)
    others = replace(model, **{name: 1.0})
    for found in refined(
        _compute, pixels, others, name, across, axis, plotted, for_print=for_print
    ):
        if for_print:
            # At 600 dpi a line one cell thick would not print, so each visit marks several.
            dot = np.ones(max(1, round(pixels[1] / _PRINTED_ROWS)), np.int32)
            found = replace(found, visits=convolve1d(found.visits, dot, axis=1, mode="constant"))
        yield Sweep(model, name, across, found, _words(name, across, found, plotted))


def _greatest_density(model: Locust, name: str, across: Range) -> float:
    """Room for the highest peak of the map, unless that would squash all the rest."""
    varied = {name: centres(across, 33)[:, None]}
    _, K, _, K1, _, _, threshold = model.values(**varied)
    most = max(np.max(K), np.max(K1))
    h = np.linspace(0, most, 500)
    peaks = np.where(h < threshold, solitary(model, **varied)(h), gregarious(model, **varied)(h))
    # A peak too narrow for these samples rounds to 0.
    return float(min(1.08 * np.nanmax(peaks), 5 * most) or most)


def _compute(
    model: Locust, name: str, across: Range, axis: Densities, plotted: int, pixels: Pixels
) -> Diagram:
    values = centres(across, pixels[0])
    starts = bifurcation.usual_starts(model, name, values)
    return bifurcation.diagram(model, name, values, starts, replace(axis, bins=pixels[1]), plotted)


def _words(name: str, across: Range, diagram: Diagram, plotted: int) -> Words:
    digits = 3 + max(0, int(np.log10(across[1] / (across[1] - across[0]))))
    headline = tr(
        "For {name} from {low} to {high}, the dots are the densities that locusts keep returning "
        "to. Some start is chaotic over {share} of this range.",
        name=declared(Locust)[name].symbol,
        low=number(across[0], digits),
        high=number(across[1], digits),
        share=share_text((diagram.lyapunov > CHAOTIC).any(axis=1).mean()),
    )
    lost = notes.losses_note(
        int((~np.isfinite(diagram.final)).sum()), int((diagram.final == 0).sum())
    )
    warning = tr("{losses} Those are not drawn.", losses=lost) if lost else ""
    method = tr(
        "Five starts are drawn, each for {n} generations after the first 1,000, so that "
        "coexisting attractors show. So does any transient that lasts longer.",
        n=number(plotted),
    )
    return Words.of(headline, [warning], [method])
