"""A simulator's run through a season, as a report has it."""

from aphidsim.figures import season_run as figures
from aphidsim.report.document import Block, Paragraph
from aphidsim.report.sections.common import opening
from aphidsim.study.fit import FitView
from aphidsim.study.season_run import SeasonRun


def season_blocks(run: SeasonRun, *equations: str) -> list[Block]:
    """A field's section holds its season, and nothing of the model's long run."""
    return [
        *opening(run.words),
        figures.aphids_figure(run, run.setup.saved.setting(FitView).log_scale),
        *([figures.enemies_figure(run), figures.plane_figure(run)] if run.has_enemies else []),
        *(Paragraph(equation, "equation") for equation in equations),
        figures.values_table(run.setup),
    ]
