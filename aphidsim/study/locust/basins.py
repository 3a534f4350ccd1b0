"""Attractors and transients over (r, H0), with the section and the orbit that the user chose."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.i18n import tr
from aphidsim.models.grids import Pixels
from aphidsim.models.locust import notes
from aphidsim.models.locust.equilibria import refuge_basin
from aphidsim.models.locust.outcomes import Fate
from aphidsim.models.locust.parameters import Locust
from aphidsim.models.locust.transients import TransientMap, transient_map
from aphidsim.study.locust.orbit import Course, course, settling_sentence
from aphidsim.study.locust.ranges import start_range, sweep_range
from aphidsim.study.locust.settings import LocustSettings
from aphidsim.study.locust.viewport import Range, Window, centres, refined
from aphidsim.study.locust.wording import share_text
from aphidsim.study.words import Words
from aphidsim.text import number, paragraph

_SECTION_STARTS = 1000


@dataclass(frozen=True, eq=False)
class Basins:
    """`section` is the map's column at the model's own r."""

    rates: Range
    starts: Range
    grid: TransientMap
    section: TransientMap
    course: Course
    words: Words


def basins(
    settings: LocustSettings, window: Window, pixels: Pixels, for_print: bool = False
) -> Iterator[Basins]:
    """A draft, and then the maps with a cell for each pixel."""
    model = settings.model
    rates = window.across(sweep_range(settings, "r"))
    starts = window.up(start_range(settings))
    section = transient_map(model, np.array([model.r]), centres(starts, _SECTION_STARTS))
    chosen = course(replace(settings, noisy=False))
    basin = refuge_basin(model)
    headline = _headline(model, section, basin)
    remarks = [_orbit_note(chosen), "" if basin else notes.no_refuge_note()]
    for grid in refined(
        _compute, pixels, replace(model, r=1.0), rates, starts, for_print=for_print, coarser=8
    ):
        lost = notes.losses_note(int((grid.fate == Fate.OVERFLOW).sum()), int(grid.extinct.sum()))
        yield Basins(rates, starts, grid, section, chosen, Words.of(headline, [lost], remarks))


def _compute(model: Locust, rates: Range, starts: Range, pixels: Pixels) -> TransientMap:
    return transient_map(model, centres(rates, pixels[0]), centres(starts, pixels[1]))


def shown_fates(grid: TransientMap) -> Ints:
    """An orbit that died out is shown as that, although the rules count it to attractor I."""
    return np.where(grid.extinct, Fate.EXTINCT, grid.fate)


def _headline(model: Locust, section: TransientMap, basin: Range | None) -> str:
    fates = shown_fates(section)
    lead = tr(
        "At r = {r}, {share} of these starts still swarm after 5,000 generations.",
        r=number(model.r, 6),
        share=share_text(np.isin(fates, (Fate.SWITCHING, Fate.KEEPS_SWITCHING)).mean()),
    )
    lost = float(np.mean(fates >= Fate.EXTINCT))
    losses = tr("{share} of them die out or overflow.", share=share_text(lost)) if lost else ""
    return paragraph([lead, settling_sentence(section), _refuge_sentence(basin), losses])


def _refuge_sentence(basin: Range | None) -> str:
    if basin is None:
        return ""
    low, high = (number(edge, 4) for edge in basin)
    return tr("Starts below {low} or above {high} go to the refuge.", low=low, high=high)


def _orbit_note(chosen: Course) -> str:
    start = number(chosen.settings.start.H0, 6)
    return tr("From H0 = {start}: {story}", start=start, story=chosen.words.headline)
