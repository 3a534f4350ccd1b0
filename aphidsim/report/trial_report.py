"""A report or workbook on one trial alone."""

from collections.abc import Sequence
from pathlib import Path

from aphidsim import text
from aphidsim.files import guard, require_not_a_source, write_bytes
from aphidsim.i18n import tr
from aphidsim.report.compose import document_of
from aphidsim.report.formats import MESSAGE
from aphidsim.report.outputs import Written, ending_of, write_report
from aphidsim.report.printer import Printer
from aphidsim.report.sections.trial import trial_chapter
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from aphidsim.study.trial.analysis import Trial
from aphidsim.study.trial.wording import trial_words, yield_words


def write_trial(printer: Printer, study: Study, trial: Trial, paths: Sequence[Path]) -> Written:
    title = study.setting(ReportSettings).title.strip() or tr("Trial report")
    document = document_of(study, [trial_chapter(trial, with_method=True)], title)
    words, warnings = trial_words(trial), []
    said = text.paragraph([study.credit, words.headline, *words.warnings, yield_words(trial)])
    release = guard(lambda: study.sources)
    try:
        for path in paths:
            require_not_a_source(path)
        for path in paths:
            if ending_of(path) == MESSAGE:
                write_bytes(path, f"{said}\n".encode())
            else:
                warnings += write_report(printer, document, path)
    finally:
        release()
    return Written(list(paths), list(dict.fromkeys(warnings)))
