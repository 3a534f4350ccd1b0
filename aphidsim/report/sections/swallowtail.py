"""The control space in the report."""

from aphidsim import citations
from aphidsim.figures.swallowtail.linked import counts_figure, equilibria_figure, path_table
from aphidsim.figures.swallowtail.slice import slice_figure
from aphidsim.figures.swallowtail.space import space_scene, with_row_chosen
from aphidsim.i18n import msg, tr
from aphidsim.report.document import Block, Bullets, Paragraph, Section
from aphidsim.report.sections.common import About, remarks
from aphidsim.study.study import Study
from aphidsim.study.swallowtail import control_space, wording
from aphidsim.survey.season import Season

ABOUT = About(
    question=msg("Could the field tip between few aphids and an outbreak?"),
    method=msg(
        "The control space shows where the fitted model has one stable level of aphids and where "
        "it has two, so that a small change could tip the field from one to the other."
    ),
    limits=(
        msg(
            "The control space describes the fitted model, not the field. A jump between its "
            "regions is no forecast of an outbreak, and plays no part in the advice."
        ),
    ),
    terms=(
        msg("Tipping density: the count above which aphids outgrow their enemies, in the model."),
        msg("Bistable: both few aphids and an outbreak could last, in the model."),
    ),
    papers=(citations.SWALLOWTAIL, citations.WEATHER),
)


def section(study: Study, season: Season | None) -> Section | None:
    """Always the field's own path, on its latest date, with any printed one beside it."""
    if season is None:
        return None
    space = control_space(study, season, with_field=True)
    if space.problem or (path := space.path) is None:
        return Section(tr("Control space"), [Paragraph(space.problem)])
    row = path.latest_row
    figures = [counts_figure(path), equilibria_figure(path, row)]
    figures.append(slice_figure(path, row, space.stretched))
    blocks: list[Block] = [
        Paragraph(wording.headline(path, row), "lead"),
        *remarks(wording.cautions(space)),
        Bullets([*wording.facts(path, row).splitlines(), wording.jumps_sentence(path)]),
        with_row_chosen(space_scene(space), space, row),
        Paragraph(wording.regions_meaning(), "note"),
        *(figure for figure in figures if figure.layers),
        path_table(path, brief=True),
    ]
    return Section(tr("Control space"), blocks)
