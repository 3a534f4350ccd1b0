"""A report laid out for the window, before it is saved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from aphidsim.i18n import tr, trn
from aphidsim.progress import stage
from aphidsim.records.season import Season
from aphidsim.report.compose import compose, reported_seasons
from aphidsim.report.drawing import Layout
from aphidsim.report.printer import Printer
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from aphidsim.study.words import Words

# Laying out every field of a large file would keep the preview from following the typing.
_MOST_PREVIEWED = {"bulletin": 30, "summary": None, "full": 3}


def previews(
    printer: Printer, study: Study, seasons: Sequence[Season], blank: bool
) -> Iterator[tuple[Layout, Words]]:
    """Leaves the pages open in `printer`. If the preview is `blank`, the opening comes first."""
    settings = study.setting(ReportSettings)
    settings.require_content(bool(seasons))
    printer.warm_up()
    if blank and seasons and settings.kind == "full" and settings.sections:
        # The backtest of a large file takes a while, and the opening need not wait for it.
        with stage(0, 0.1):
            layout, _ = _laid_out(
                printer, study.with_settings(replace(settings, sections=())), seasons
            )
        waiting = tr("The ticked sections are still being worked out…")
        yield layout, Words.of(waiting, layout.warnings)
    with stage(0.1, 1):
        result = _laid_out(printer, study, seasons)
    yield result


def _laid_out(printer: Printer, study: Study, seasons: Sequence[Season]) -> tuple[Layout, Words]:
    settings = study.setting(ReportSettings)
    most = _MOST_PREVIEWED[settings.kind]
    layout = printer.call("open_preview", compose(study, seasons, most))
    fields, notes = len(reported_seasons(study, seasons)), []
    if fields < len(seasons) and most:
        notes.append(tr("Seasons that are over are left out. The full report has them."))
    if most is None:
        sentence = tr("The summary adds up all fields, for an officer or a manager.")
    elif fields > most:
        sentence = tr(
            "The preview shows the first {shown} of {fields} fields. The saved report has all.",
            shown=most,
            fields=fields,
        )
    elif settings.kind == "bulletin" and fields == 1:
        sentence = tr("The bulletin tells a grower what to do, why, and when to count again.")
    elif settings.kind == "bulletin":
        sentence = tr("The bulletin has a page for each farm, with up to eight fields.")
    else:
        sentence = trn(
            "The full report is {n} page.", "The full report is {n} pages.", layout.pages
        )
    return layout, Words.of(sentence, layout.warnings, notes)
