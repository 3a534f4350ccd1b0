"""A trial's tables and pictures. It spans several fields, so it has a chapter of its own."""

from collections.abc import Sequence

from aphidsim.figures import trial as figures
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Chapter, Paragraph, Section
from aphidsim.report.sections.common import About, opening, remarks
from aphidsim.study.study import Study
from aphidsim.study.trial.analysis import Trial, analyse_trial
from aphidsim.study.trial.designs import designs_among
from aphidsim.study.trial.wording import METHOD, NO_TRIAL, trial_words

ABOUT = About(
    question=msg("Do the treatments differ by more than their plots do?"),
    method=METHOD,
    limits=(msg("A trial's test assumes that the treatments were given to the plots at random."),),
)
_DATES_ACROSS = 7


def chapters(study: Study, seasons: Sequence[Season], private: bool) -> list[Chapter]:
    """A `private` report has only the trials that lie wholly within its own seasons."""
    if not (designs := designs_among(study, seasons)):
        return [Chapter(tr("Trial"), [Section("", remarks([tr(NO_TRIAL)]))])] if seasons else []
    shown = (d for d in designs if not private or set(d.seasons) <= set(seasons))
    return [trial_chapter(analyse_trial(study, design)) for design in shown]


def trial_chapter(trial: Trial, with_method: bool = False) -> Chapter:
    # Even shares, so that no table is left with a lone date.
    tables = -(-len(trial.days) // _DATES_ACROSS)
    across = -(-len(trial.days) // tables)
    shares = [slice(start, start + across) for start in range(0, len(trial.days), across)]
    blocks: list[Block | None] = [
        Paragraph(tr(ABOUT.question), "question"),
        *opening(trial_words(trial)),
        figures.summary_table(trial),
        figures.means_figure(trial),
        *(figures.dates_table(trial, rounds) for rounds in shares),
        *(figures.efficacy_table(trial, rounds) for rounds in shares),
        figures.yield_figure(trial),
        figures.residual_figure(trial),
    ]
    sections = [Section("", [block for block in blocks if block])]
    if with_method:
        sections.append(Section(tr("Method"), [Paragraph(tr(s)) for s in (METHOD, *ABOUT.limits)]))
    title = " · ".join(filter(None, (tr("Trial"), trial.design.name)))
    return Chapter(title, sections, numbers=figures.number_tables(trial))
