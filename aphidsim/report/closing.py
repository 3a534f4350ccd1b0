"""The end of the full report: method, limits and references, and then the appendix."""

from collections.abc import Iterable, Sequence

from aphidsim import citations
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.registry import module_of
from aphidsim.report.document import Bullets, Chapter, Paragraph, Section
from aphidsim.report.provenance import to_repeat
from aphidsim.report.sections import forecast
from aphidsim.report.sections.common import About
from aphidsim.study.advice.method import rule_in_words
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings


def closing_chapter(study: Study, seasons: Sequence[Season], ticked: Sequence[str]) -> Chapter:
    abouts: list[About] = [module_of("report", "sections", name).ABOUT for name in ticked]
    abouts = [forecast.ABOUT, *abouts] if seasons else abouts
    method = _once(about.method for about in abouts)
    method[1:1] = [rule_in_words(study.setting(AdviceSettings).rule)] if seasons else []
    limits = _once(limit for about in abouts for limit in about.limits)
    terms = _once(term for about in abouts for term in about.terms)
    papers = dict.fromkeys(paper for about in abouts for paper in about.papers)
    sections = [
        Section(tr("Method"), [Paragraph(paragraph) for paragraph in method]),
        Section(tr("Limits"), [Bullets(limits)]),
        *([Section(tr("Terms"), [Bullets(terms)])] if terms else []),
        Section(tr("References"), [Bullets(list(papers) or [citations.SWALLOWTAIL])]),
    ]
    return Chapter(tr("About this report"), sections)


def appendix(
    study: Study,
    chapters: Sequence[Chapter],
    seasons: Sequence[Season],
    ticked: Sequence[str],
    private: bool,
) -> list[Chapter]:
    """Each chapter's details if they are asked for, and then what holds for the whole file."""
    detailed = [
        Chapter(tr("Appendix: {name}", name=chapter.title), sections, chapter.field)
        for chapter in chapters
        if "details" in ticked
        if (sections := [Section(s.title, s.details) for s in chapter.sections if s.details])
    ]
    sections = [Section(tr("To repeat this analysis"), to_repeat(study, seasons, ticked, private))]
    if "data" in ticked and not private:
        notes = [str(note) for note in study.survey.notes]
        block = Bullets(notes) if notes else Paragraph(tr("Nothing was guessed or converted."))
        sections.insert(0, Section(tr("Import notes"), [block]))
    return [*detailed, Chapter(tr("Appendix: data and settings"), sections)]


def _once(texts: Iterable[str]) -> list[str]:
    return [tr(text) for text in dict.fromkeys(texts) if text]
