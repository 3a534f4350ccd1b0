"""The long-run outcome over two parameters. With field values the full equations decide it."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.grids import Pixels
from aphidsim.models.rounding import significant
from aphidsim.models.singular.analysis import Outcome, outcome, outcomes
from aphidsim.models.singular.parameters import dimensionless, time_scale_ratio
from aphidsim.parameters import Declared, declared
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.full import full_outcome
from aphidsim.study.singular.settings import MapSettings, ModelSettings
from aphidsim.study.spans import Span, span_for
from aphidsim.study.study import Study

_CELLS, _DRAFT = (300, 300), (150, 150)
_COMPARED = 30
# What the singular limit calls the same thing.
_IN_THE_LIMIT = {Outcome.HELD_LOW: Outcome.PERSIST}


@dataclass(frozen=True)
class Side:
    """One parameter of the map, with its present value and the ends of its log scale."""

    field: Declared
    value: float
    ends: Span

    def centres(self, count: int) -> Floats:
        return _centres(self.ends, count)


@dataclass(frozen=True, eq=False)
class OutcomeMap:
    """`here` is the outcome at the present values.

    `differs` is a coarser grid of where the singular limit says otherwise. A `draft` knows only
    the equilibria, and so lacks the cycles that coexist with rest.
    """

    frame: Frame
    across: Side
    up: Side
    outcomes: Ints
    here: Outcome
    differs: np.ndarray
    draft: bool = False


def _names(study: Study) -> tuple[str, str]:
    chosen = study.setting(MapSettings)
    across, up = chosen.across, chosen.up
    if study.setting(ModelSettings).in_field_units:
        across, up = chosen.field_across, chosen.field_up
    if across == up:
        raise AphidSimError(tr("Choose two different parameters for the map."))
    return across, up


def _centres(ends: Span, count: int) -> Floats:
    return np.geomspace(*ends, 2 * count + 1)[1::2]


# The values of a map: a number for each that is held, and a span for the one across and the one up.
_Plan = tuple[tuple[tuple[str, float], ...], tuple[tuple[str, Span], ...]]
_latest: dict[_Plan, Ints] = {}


def outcome_map(
    study: Study,
    cells: Pixels = _CELLS,
    view: tuple[Span, Span] | None = None,
    *,
    quickly: bool = False,
) -> OutcomeMap:
    """Over `view`, or else the sliders' ranges. `quickly` gives a draft if the map is not known."""
    frame, names = Frame.of(study.setting(ModelSettings)), _names(study)
    values, fields = vars(frame.settings.values), declared(type(frame.settings.values))
    spans = view or [span_for(fields[name].about, values[name]) for name in names]
    across, up = (Side(fields[n], values[n], span) for n, span in zip(names, spans, strict=True))
    held = tuple(item for item in values.items() if item[0] not in names)
    plan = held, tuple(zip(names, spans, strict=True))
    if frame.field is None:
        grid = outcomes(**_at(plan, cells, *np.ogrid[: cells[0], : cells[1]]))
        return OutcomeMap(frame, across, up, grid, outcome(frame.model), np.zeros((0, 0), bool))
    # The compiler is slow to load, and the dimensionless model does without it.
    from aphidsim.models.singular import regimes

    known = _latest.get(plan) if cells == _CELLS else None
    if known is not None:
        grid = known
    elif quickly:
        grid = regimes.local_outcomes(*_full(plan, _DRAFT, *np.ogrid[: _DRAFT[0], : _DRAFT[1]]))
    else:
        grid = regimes.outcome_grid(functools.partial(_full, plan, cells), cells)
        if cells == _CELLS:
            _latest.clear()
            _latest[plan] = grid
    differs, draft = _differences(plan, grid), quickly and known is None
    return OutcomeMap(frame, across, up, grid, full_outcome(frame.field), differs, draft)


def _at(plan: _Plan, cells: Pixels, i: Ints, j: Ints) -> dict[str, Any]:
    sides = zip(plan[1], cells, (i, j), strict=True)
    return dict(plan[0]) | {name: _centres(span, n)[at] for (name, span), n, at in sides}


def _full(plan: _Plan, cells: Pixels, i: Ints, j: Ints) -> Floats:
    """The rows a, b, l, n and ε of some cells."""
    field = _at(plan, cells, i, j)
    return np.array(np.broadcast_arrays(*dimensionless(field).values(), time_scale_ratio(field)))


def _differences(plan: _Plan, grid: Ints) -> np.ndarray:
    i, j = np.ix_(*(((np.arange(_COMPARED) + 0.5) * n / _COMPARED).astype(int) for n in grid.shape))
    limit, full = outcomes(*_full(plan, grid.shape, i, j)[:4]), grid[i, j]
    return limit != np.array([in_the_limit(kind) for kind in Outcome])[full]


def in_the_limit(kind: Outcome) -> Outcome:
    return _IN_THE_LIMIT.get(kind, kind)


def moved_to(study: Study, across: float, up: float) -> ModelSettings:
    """The settings with the map's two parameters at a point of it."""
    settings = study.setting(ModelSettings)
    changes = {n: significant(v) for n, v in zip(_names(study), (across, up), strict=True)}
    if settings.in_field_units:
        return replace(settings, field=replace(settings.field, **changes))
    return replace(settings, model=replace(settings.model, **changes))
