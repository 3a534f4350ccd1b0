"""The control space in the report."""

from aphidsim import citations
from aphidsim.figures.swallowtail.linked import (
    counts_figure,
    equilibria_figure,
    path_table,
    pressure_figure,
)
from aphidsim.figures.swallowtail.slice import slice_figure
from aphidsim.figures.swallowtail.space import space_scene, with_row_chosen
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Bullets, Paragraph, Section
from aphidsim.report.sections.common import About, remarks, subsection
from aphidsim.study.study import Study
from aphidsim.study.swallowtail import control_space, wording
from aphidsim.study.swallowtail.space import available
from aphidsim.study.words import Words

ABOUT = About(
    question=msg("In a model, what would it take for enemies to keep the aphids low?"),
    method=msg(
        "The control space shows where a model has one stable level of aphids and where "
        "it has two, so that a small change could tip the field from one to the other."
    ),
    limits=(
        msg(
            "The control space describes a model, not the field. A jump between its "
            "regions is no forecast, and plays no part in the advice."
        ),
    ),
    terms=(
        msg("Tipping density: the count above which aphids outgrow their enemies, in the model."),
        msg("Unchecked: the model's enemies cannot keep aphids low. Aphids may still be few."),
        msg("Bistable: the model's enemies hold low counts down, but not high ones."),
        msg("Refuge: the model's enemies bring any count down."),
        msg("Enemy pressure: the most aphids that enemies can eat in a day, over the growth rate."),
    ),
    papers=(citations.SWALLOWTAIL, citations.WEATHER),
)


def section(study: Study, season: Season | None) -> Section | None:
    """Always the field's own path, with any printed one beside it."""
    if season is None:
        return None
    space = control_space(study, season, with_field=True)
    if (path := space.path) is None or path.basis == "printed":
        return Section(tr("Control space"), [Paragraph(space.problem)])
    # A path from counted enemies says how things stand. The others tell of what has happened.
    row = path.latest_row if path.basis == "counted" else path.telling_row
    standing = wording.facts(path, row, with_coordinates=False).splitlines()
    scenes = [space, *([space.twin] if space.twin else [])]
    blocks: list[Block] = [
        Paragraph(tr("This section describes a model. It plays no part in the advice.")),
        Paragraph(wording.space_headline(space, row), "lead"),
        *remarks(wording.cautions(space), [wording.assumptions(path)]),
        Bullets(list(filter(None, [*standing, wording.season_sentence(path)]))),
    ]
    inferred = path if path.basis == "inferred" else available(study, season, "inferred")
    if inferred and inferred is not path:
        words = Words.of(
            wording.headline(inferred, inferred.telling_row),
            wording.doubts(inferred),
            [wording.assumptions(inferred)],
        )
        blocks += subsection(tr("Inferred path"), words)
    if inferred:
        blocks.append(pressure_figure(inferred))
    figures = [counts_figure(path), equilibria_figure(path, row)]
    figures.append(slice_figure(path, row, space.stretched))
    # The table of the fit's own points is that of `controls`, whichever path is drawn.
    fitted = None if path.basis in ("counted", "supplied") else available(study, season, "fitted")
    paths = dict.fromkeys(filter(None, [*(each.path for each in scenes), fitted, inferred]))
    details: list[Block] = [
        *(with_row_chosen(space_scene(each), each, row, fade=False) for each in scenes),
        *remarks(notes=[wording.regions_meaning(), wording.jumps_sentence(path)]),
        *(figure for figure in figures if figure.layers),
        *(path_table(each, brief=True) for each in paths),
    ]
    return Section(tr("Control space"), blocks, details)
