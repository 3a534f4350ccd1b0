"""An orbit of the field's own equations, in which aphids cannot jump."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from aphidsim.models.singular.analysis import Outcome
from aphidsim.models.singular.parameters import Controller, FieldModel

if TYPE_CHECKING:
    from aphidsim.models.singular.long_run import Approach, Ending, System


@dataclass(frozen=True)
class FullRun:
    system: "System"
    start: tuple[float, float]
    ending: "Ending"
    approach: "Approach"


# The compiler is slow to load, and the dimensionless model does without it. So each function
# imports what it needs.
def system_of(field: FieldModel, immigration: float | None) -> "System":
    """In these units δ is aphids a day."""
    from aphidsim.models.singular.long_run import System

    return System(field.model, field.eps, immigration or 0.0)


def full_run(system: "System", start: tuple[float, float], gains: Controller) -> FullRun:
    from aphidsim.models.singular import long_run

    ending = long_run.ending(system, start, gains)
    return FullRun(system, start, ending, long_run.approach(system, start, gains, ending))


def full_outcome(field: FieldModel) -> Outcome:
    from aphidsim.models.singular import regimes

    return regimes.outcome(*vars(field.model).values(), field.eps)
