"""Where a user may advise, with the presets that serve the crops there."""

from aphidsim.i18n import msg

_UNITED_STATES = (
    *("soybean", "sorghum", "pea-north-dakota"),
    *("potato-minnesota", "alfalfa-nebraska", "cotton-texas"),
)
_CANADA = ("soybean", "faba-bean-saskatchewan", "pea-north-dakota")
REGIONS: dict[str, tuple[str, tuple[str, ...]]] = {
    "australia": (msg("Australia"), ("cereals-australia", "canola-australia")),
    "alberta": (msg("Canada: the Prairies"), ("cereals-alberta", *_CANADA)),
    "ontario": (msg("Canada: Ontario"), ("cereals-ontario", "soybean")),
    "china": (msg("China"), ("wheat-china",)),
    "finland": (msg("Finland"), ("cereals-finland",)),
    "france": (msg("France"), ("sugar-beet-france",)),
    "germany": (msg("Germany"), ("cereals-germany", "sugar-beet-germany")),
    "united-kingdom": (msg("United Kingdom"), ("cereals-uk", "sugar-beet-uk", "rape-uk")),
    "nebraska": (msg("United States: Nebraska"), ("wheat-nebraska", *_UNITED_STATES)),
    "north-dakota": (msg("United States: North Dakota"), ("wheat-north-dakota", *_UNITED_STATES)),
    "united-states": (msg("United States: another state"), _UNITED_STATES),
    "elsewhere": (msg("Somewhere else"), ()),
}


def presets_of(region: str | None) -> tuple[str, ...]:
    return REGIONS[region][1] if region else ()
