"""What goes into a report, and whose name is on it."""

import base64
from dataclasses import dataclass

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.parameters import param
from aphidsim.registry import SECTIONS
from aphidsim.study.study import Settings

KINDS = {
    "bulletin": msg("Bulletin: a page for the grower"),
    "summary": msg("District summary"),
    "full": msg("Full report"),
}
_TITLES = {
    "bulletin": msg("Aphid bulletin"),
    "summary": msg("District aphid forecast"),
    "full": msg("Aphid report"),
}
PAPERS = {"A4": "A4", "Letter": "Letter"}
SCOPES = {"chosen": msg("The chosen field"), "all": msg("All fields")}
PER = ("grower", "field")
_PNG_START = b"\x89PNG"


@dataclass(frozen=True)
class Dated:
    """The ordinal of the `day` on which the setting `name` was typed, and the counts' `mark`."""

    name: str
    day: int
    mark: int


@dataclass(frozen=True)
class ReportSettings(Settings, key="report"):
    """`logo` is a PNG in base 64. `sections` are those of the full report, by name."""

    kind: str = param(
        "full",
        msg("Kind"),
        choices=KINDS,
        hint=msg("A bulletin gives the advice alone. The full report adds the analysis behind it."),
    )
    scope: str = param("chosen", msg("Preview"), choices=SCOPES)
    paper: str = param("A4", msg("Paper"), choices=PAPERS)
    title: str = param("", msg("Title"), hint=msg("Leave it blank for the usual title."))
    author: str = param(
        "", msg("Author"), hint=msg("Your name, for the heading. It is kept for new studies.")
    )
    organisation: str = param("", msg("Organisation"), hint=msg("It stands beside the author."))
    comments: str = param(
        "",
        msg("Comments"),
        hint=msg("Your own words for every field. For one field, recommend on the Fields tab."),
    )
    assessment: str = param(
        "",
        msg("Your assessment"),
        hint=msg("Your own paragraph on the district. No grower's bulletin has it."),
    )
    written: tuple[Dated, ...] = ()
    logo: str = ""
    sections: tuple[str, ...] = tuple(
        name for name, part in SECTIONS.items() if part.of_field and not part.on_request
    )
    plan_in_bulletin: bool = param(
        False,
        msg("Add the release plan"),
        hint=msg("A field that needs a release gets a second page, from the Controller tab."),
    )

    def check(self) -> None:
        try:
            readable = not self.logo or self.logo_png.startswith(_PNG_START)
        except (TypeError, ValueError):
            readable = False
        if not readable:
            raise ParameterError("logo", tr("The logo is not a PNG picture."))

    @property
    def logo_png(self) -> bytes:
        return base64.b64decode(self.logo, validate=True)

    @property
    def shown_title(self) -> str:
        return self.title.strip() or tr(_TITLES[self.kind])

    def is_for_growers(self, per: str | None) -> bool:
        """Whether it tells growers what to do, so that the study keeps a record of it."""
        return self.kind == "bulletin" or (self.kind == "full" and per is not None)

    def require_content(self, has_counts: bool) -> None:
        if has_counts:
            return
        if self.kind != "full":
            raise AphidSimError(tr("This report needs counts. Open or type some first."))
        if all(kind.of_field for name, kind in SECTIONS.items() if name in self.sections):
            raise AphidSimError(
                tr("Nothing to report yet. Open or type counts, or tick a simulator's section.")
            )
