"""What the user says of a trial: its control, and when it was treated."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.parameters import param
from aphidsim.study.study import Settings


@dataclass(frozen=True)
class TrialSettings(Settings, key="trial"):
    """`controls` holds the field id of each trial's control. `treated` is an ISO date or a day."""

    controls: tuple[int, ...] = ()
    treated: str = param(
        "",
        msg("First treated on"),
        blank=msg("the first spray on record"),
        hint=msg("A count on or before this date or day is the count before treatment."),
    )

    def check(self) -> None:
        try:
            _ = self.treated_at
        except ValueError:
            problem = tr(
                "Give a date such as 2024-05-17, or a day number, not “{text}”.", text=self.treated
            )
            raise ParameterError("treated", problem) from None

    @property
    def treated_at(self) -> float | None:
        """As a sample's time: the date's ordinal, or the day."""
        if "-" in self.treated[1:]:
            return float(datetime.date.fromisoformat(self.treated).toordinal())
        return float(self.treated) if self.treated else None

    @property
    def ids(self) -> set[int]:
        return set(self.controls)

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        return replace(self, controls=tuple(moved.get(each, each) for each in self.controls))
