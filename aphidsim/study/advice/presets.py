"""Published action thresholds, and what the user may change in them."""

from dataclasses import dataclass

from aphidsim.i18n import msg
from aphidsim.parameters import Parameters, param
from aphidsim.survey.parsing.stages import SOYBEAN

FLOWERING = 60
_THRESHOLD = msg("Threshold")


@dataclass(frozen=True)
class Limits(Parameters):
    """Each unit has its own field, so that no number can pass from one unit to another."""

    per_100_stems: float | None = param(None, _THRESHOLD, unit=msg("per 100 stems"), above=0)
    per_stem: float | None = param(None, _THRESHOLD, unit=msg("per stem"), above=0)
    per_plant: float | None = param(None, _THRESHOLD, unit=msg("per plant"), above=0)
    percent_infested: float | None = param(
        None, _THRESHOLD, unit=msg("% infested"), above=0, at_most=100
    )
    other: float | None = param(None, _THRESHOLD, unit=msg("in your own unit"), above=0)
    unstated: float | None = param(None, _THRESHOLD, unit=msg("in the file's unit"), above=0)
    percent_from_flowering: float | None = param(
        None, msg("From flowering"), unit=msg("% infested"), above=0, at_most=100
    )
    aphid_days: float | None = param(
        None,
        msg("Aphid-days"),
        unit=msg("per stem"),
        above=0,
        hint=msg("Reaching these since the last spray or cut counts as reaching the threshold."),
    )
    last_stage: float | None = param(
        None,
        msg("Last growth stage"),
        at_least=0,
        at_most=99,
        hint=msg("Zadoks or BBCH. No treatment is advised after it. Leave blank for none."),
    )
    enemy_ratio: float | None = param(
        None,
        msg("Aphids that a ladybird holds"),
        above=0,
        hint=msg(
            "Or its equal in other enemies. Leave blank, and enemies never prevent a treatment."
        ),
    )


def field_for(unit: str | None) -> str:
    """The field of `Limits` that holds the threshold in a season's unit."""
    return (unit or "unstated").replace("-", "_")


@dataclass(frozen=True)
class Preset:
    """With `asks_rising`, the source treats only a count that is on the rise."""

    title: str
    limits: Limits
    stages: str
    source: str
    first_stage: float | None = None
    asks_rising: bool = False


CUSTOM = "custom"
DEFAULT_FOR_STEMS = "wheat-china"
PRESETS = {
    "wheat-china": Preset(
        msg("Wheat, China"),
        Limits(per_100_stems=500, last_stage=82, enemy_ratio=150),
        msg("Up to Zadoks 82, before early dough (our assumption)."),
        msg("Chinese extension guidance for wheat aphids"),
    ),
    "wheat-north-dakota": Preset(
        msg("Wheat, North Dakota"),
        Limits(per_stem=12, percent_infested=85, aphid_days=100, last_stage=58),
        msg("Up to Zadoks 58, before heading is complete."),
        msg("North Dakota State University Extension, 2008"),
    ),
    "cereals-uk": Preset(
        msg("Cereals, United Kingdom"),
        Limits(percent_infested=50, percent_from_flowering=66, last_stage=71),
        msg(
            "50% to flag leaf, and 66% from flowering to watery ripe (Zadoks 71), and rising. "
            "We keep 50% until flowering."
        ),
        msg("Defra and ADAS"),
        asks_rising=True,
    ),
    "soybean": Preset(
        msg("Soybean, North America"),
        Limits(per_plant=250, last_stage=SOYBEAN[5]),
        msg("From R1 to R5 (BBCH 61 to 75), and rising."),
        msg("North American extension guidance for the soybean aphid"),
        first_stage=SOYBEAN[1],
        asks_rising=True,
    ),
    CUSTOM: Preset(msg("My own threshold"), Limits(), "", ""),
}
SECOND_HAND = msg(
    "Presets come from extension pages and secondary sources, not from the standards' own text. "
    "Confirm your local guidance."
)
