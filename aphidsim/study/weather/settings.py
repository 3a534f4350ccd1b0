"""What the user chooses about the weather factor."""

import functools
from dataclasses import dataclass

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.parameters import Parameters, param
from aphidsim.study.study import Settings

VARIABLES = {
    "temperature": msg("Temperature"),
    "humidity": msg("Humidity"),
    "rainfall": msg("Rainfall"),
    "wind": msg("Wind"),
    "sunshine": msg("Sunshine"),
}
METHODS = {
    "standardised": msg("Standardised sum"),
    "published": msg("Raw sum, as published"),
    "temperature": msg("Temperature alone"),
    "humidity": msg("Humidity alone"),
    "rainfall": msg("Rainfall alone"),
    "wind": msg("Wind alone"),
    "sunshine": msg("Sunshine alone"),
    "none": msg("No weather"),
}


@dataclass(frozen=True)
class KeptWeights(Parameters):
    """The correlations that a site's weights follow from, as they stood when they were kept.

    `sample` is one of the rows, to notice when a role has since been given to another column.
    """

    field_id: int
    variables: tuple[str, ...]
    correlation: tuple[tuple[float, ...], ...]
    rows: int
    sample_season: int
    sample_day: float
    sample: tuple[float, ...]

    def check(self) -> None:
        sizes = {len(self.sample), len(self.correlation), *map(len, self.correlation)}
        in_range = all(abs(value) <= 1 for row in self.correlation for value in row)
        if sizes != {len(self.variables)} or not in_range:
            raise ParameterError("kept", tr("The saved weather weights are damaged."))


@dataclass(frozen=True)
class WeatherSettings(Settings, key="weather"):
    method: str = param(
        "standardised",
        msg("Overall effect"),
        choices=METHODS,
        hint=msg("The standardised sum does not depend on units. The paper summed raw values."),
    )
    factors: int | None = param(
        None,
        msg("Factors to keep"),
        at_least=1,
        at_most=len(VARIABLES),
        blank=msg("automatic"),
        hint=msg("Leave blank to keep those with an eigenvalue above 1."),
    )
    left_out: tuple[str, ...] = ()
    flipped: tuple[int, ...] = ()
    kept: tuple[KeptWeights, ...] = ()

    @functools.cached_property
    def kept_by_field(self) -> dict[int, KeptWeights]:
        return {weights.field_id: weights for weights in self.kept}
