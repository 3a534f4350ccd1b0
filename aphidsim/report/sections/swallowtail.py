"""The control space in the report."""

from aphidsim import citations
from aphidsim.figures.swallowtail.folded import folded_scene, has_surface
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
from aphidsim.report.sections.common import About, opening, remarks
from aphidsim.study.study import Study
from aphidsim.study.swallowtail import control_space, wording
from aphidsim.study.swallowtail.verdict import evidence_method, evidence_scores

ABOUT = About(
    question=msg("Did the aphids really fall, and does it take a catastrophe to explain that?"),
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
    assert space.evidence
    row, spaces = path.telling_row, [space, *([space.twin] if space.twin else [])]
    on_the_date = [wording.date_sentence(path, row), *wording.facts(path, row).splitlines()]
    scenes = [with_row_chosen(space_scene(each), each, row, fade=False) for each in spaces]
    blocks: list[Block] = [
        Paragraph(tr("This section describes a model. It plays no part in the advice.")),
        *opening(wording.space_words(space, row)),
        *remarks(notes=[evidence_scores(space.evidence), wording.assumptions(path)]),
        Bullets(list(filter(None, on_the_date))),
        *([folded_scene(path, row)] if has_surface(path) else []),
        scenes[0],
        *([pressure_figure(path)] if path.basis == "inferred" else []),
    ]
    figures = [counts_figure(path), equilibria_figure(path, row)]
    figures.append(slice_figure(path, row, space.stretched))
    details: list[Block] = [
        *scenes[1:],
        *remarks(notes=[wording.regions_meaning(), evidence_method()]),
        *(figure for figure in figures if figure.layers),
        *(path_table(each.path, brief=True) for each in spaces if each.path),
    ]
    return Section(tr("Control space"), blocks, details)
