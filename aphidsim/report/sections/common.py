"""What a section says of itself, and the runs of blocks that several sections share."""

from collections.abc import Iterable
from dataclasses import dataclass

from aphidsim.i18n import msg, tr
from aphidsim.report.document import Block, Heading, Paragraph
from aphidsim.study.advice import Outlook
from aphidsim.study.simulator import Simulator
from aphidsim.study.words import Words

SIMULATOR_METHOD = msg("Each simulator solves a published model with the values in its section.")
SIMULATOR_LIMIT = msg(
    "A simulator shows what its model would do. Unless its values were fitted to your "
    "counts, it describes no real field. Try a release plan on a small area first."
)


@dataclass(frozen=True)
class About:
    """Each section's module has one as `ABOUT`, in English marked with `msg`.

    The `question` that the section answers stands under its title. The rest goes to the report's
    last chapter, where what two sections share is said once. While its `simulator` follows the
    field, a report on several seasons has the section for each.
    """

    question: str = ""
    method: str = ""
    limits: tuple[str, ...] = ()
    terms: tuple[str, ...] = ()
    papers: tuple[str, ...] = ()
    simulator: Simulator | None = None


def remarks(warnings: Iterable[str] = (), notes: Iterable[str] = ()) -> list[Block]:
    return [
        *(Paragraph(warning, "warning") for warning in warnings if warning),
        *(Paragraph(note, "note") for note in notes if note),
    ]


def threshold_sources(fields: Iterable[Outlook]) -> list[str]:
    """For a reader who has never seen the program."""
    said = []
    for preset in dict.fromkeys(
        field.threshold.applied.preset for field in fields if field.threshold
    ):
        source = tr(", ").join(map(str, filter(None, [tr(preset.source), preset.year])))
        said += [tr("Source of the threshold: {source}.", source=source)] if preset.source else []
        said += [tr("Some of its figures are unconfirmed.")] if preset.unchecked else []
    return said


def opening(words: Words) -> list[Block]:
    """How a section begins."""
    return [Paragraph(words.headline, "lead"), *remarks(words.warnings, words.notes)]


def subsection(title: str, words: Words) -> list[Block]:
    """How each later part of it begins."""
    return [Heading(title), Paragraph(words.headline), *remarks(words.warnings, words.notes)]
