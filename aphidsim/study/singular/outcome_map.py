"""The long-run outcome over two parameters."""

from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.rounding import significant
from aphidsim.models.singular.analysis import outcomes
from aphidsim.models.singular.parameters import FieldModel, Model, dimensionless
from aphidsim.parameters import Declared, declared
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.settings import MapSettings, ModelSettings
from aphidsim.study.study import Study

_CELLS = 300


@dataclass(frozen=True)
class Side:
    """One parameter of the map, with its present value and the ends of its log scale."""

    field: Declared
    value: float
    ends: tuple[float, float]


@dataclass(frozen=True, eq=False)
class OutcomeMap:
    frame: Frame
    across: Side
    up: Side
    outcomes: Ints


def _names(study: Study) -> tuple[str, str]:
    chosen = study.setting(MapSettings)
    across, up = chosen.across, chosen.up
    if study.setting(ModelSettings).in_field_units:
        across, up = chosen.field_across, chosen.field_up
    if across == up:
        raise AphidSimError(tr("Choose two different parameters for the map."))
    return across, up


def outcome_map(study: Study) -> OutcomeMap:
    settings = study.setting(ModelSettings)
    values, sides = dict(vars(settings.values)), []
    for name, shape in zip(_names(study), ((-1, 1), (1, -1)), strict=True):
        field = declared(FieldModel if settings.in_field_units else Model)[name]
        low, high = field.about.slider or (values[name], values[name])
        ends = min(low, values[name] / 1.5), max(high, values[name] * 1.5)
        sides.append(Side(field, values[name], ends))
        values[name] = np.geomspace(*ends, 2 * _CELLS + 1)[1::2].reshape(shape)
    grid = outcomes(**(dimensionless(values) if settings.in_field_units else values))
    return OutcomeMap(Frame.of(settings), sides[0], sides[1], grid)


def moved_to(study: Study, across: float, up: float) -> ModelSettings:
    """The settings with the map's two parameters at a point of it."""
    settings = study.setting(ModelSettings)
    changes = {n: significant(v) for n, v in zip(_names(study), (across, up), strict=True)}
    if settings.in_field_units:
        return replace(settings, field=replace(settings.field, **changes))
    return replace(settings, model=replace(settings.model, **changes))
