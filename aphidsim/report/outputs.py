"""Writing the files that an analysis was asked for."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.files import NotSaved, guard, require_folder, require_not_a_source, write_bytes
from aphidsim.i18n import tr
from aphidsim.paths import STUDY_ENDING
from aphidsim.progress import checkpoint, stage
from aphidsim.records.recommendations import with_sent
from aphidsim.records.records import Sent
from aphidsim.records.season import Season
from aphidsim.registry import SECTIONS
from aphidsim.report.document import Document
from aphidsim.report.formats import MESSAGE, REPORT_FORMATS
from aphidsim.report.printer import Printer
from aphidsim.study.commands.opening import File, Options, study_from
from aphidsim.study.data import unfinished_rows_warning
from aphidsim.study.report import PER, ReportSettings
from aphidsim.study.storage.archive import is_study, save_study
from aphidsim.study.study import Study

_SYNONYMS = {".htm": ".html"}


def ending_of(path: Path) -> str:
    ending = _SYNONYMS.get(path.suffix.lower(), path.suffix.lower())
    if ending not in REPORT_FORMATS:
        endings = ", ".join(REPORT_FORMATS)
        problem = tr("“{path}” must end in one of {endings}.", path=path, endings=endings)
        raise AphidSimError(problem, options=["report"])
    return ending


class Written(NamedTuple):
    paths: list[Path]
    warnings: list[str]


def write_report(printer: Printer, document: Document, path: Path) -> list[str]:
    """Returns any warnings."""
    content, warnings = printer.call("render", document, ending_of(path))
    checkpoint()
    write_bytes(path, content)
    return warnings


def write_reports(
    printer: Printer,
    study: Study,
    seasons: Sequence[Season],
    paths: Sequence[Path],
    per: str | None = None,
    sent: list[Sent] | None = None,
) -> Written:
    """The same report at each of the paths or, with `per`, one for each grower or field.

    What growers were told is added to `sent` file by file, so that it holds even after a failure.
    """
    # Imported here so that bad options are refused before the numerical libraries load.
    from aphidsim.report import splitting
    from aphidsim.study.fields.client_advice import advice_for_clients, as_sent
    from aphidsim.study.fields.general_words import lapsed_words, standing_words
    from aphidsim.study.fields.week import seasons_to_count

    settings = study.setting(ReportSettings)
    settings.require_content(bool(seasons))
    warnings = [unfinished_rows_warning(study, seasons), *lapsed_words(study).values()]
    plans = [splitting.files_per(study, seasons, path, per) for path in paths]
    for path in (every := [path for plan in plans for path in plan]):
        require_not_a_source(path)
    if per == "grower":
        warnings += splitting.spellings_joined(plans[0].values())
    refused: dict[Path, NotSaved] = {}
    for index, files in enumerate(zip(*plans, strict=True)):
        own = plans[0][files[0]]
        reported = splitting.kept_to(study, own) if per else study
        with stage(index / len(plans[0]), (index + 1) / len(plans[0])):
            warnings += _write_one(printer, reported, own, files, per, refused)
        saved = ", ".join(path.name for path in files if path not in refused)
        if sent is not None and saved and settings.is_for_growers(per):
            fields = advice_for_clients(study, seasons_to_count(study, own), brief=True)
            sent += (as_sent(advice, saved, standing_words(study, "comments")) for advice in fields)
    if refused:
        raise _some_not_saved(refused, len(every))
    return Written(every, list(dict.fromkeys(filter(None, warnings))))


def _write_one(
    printer: Printer,
    study: Study,
    seasons: Sequence[Season],
    paths: Sequence[Path],
    per: str | None,
    refused: dict[Path, NotSaved],
) -> list[str]:
    """A file that is open elsewhere goes into `refused`, and does not hold up the rest."""
    from aphidsim.report.compose import compose
    from aphidsim.report.message import message

    document, warnings, with_numbers = None, [], ".xlsx" in map(ending_of, paths)
    for path in paths:
        try:
            if ending_of(path) == MESSAGE:
                write_bytes(path, f"{message(study, seasons)}\n".encode())
                continue
            with stage(0, 0.6):
                document = document or compose(study, seasons, per=per, with_numbers=with_numbers)
            with stage(0.6, 1):
                warnings += write_report(printer, document, path)
        except NotSaved as problem:
            refused[path] = problem
    return warnings


def _some_not_saved(refused: dict[Path, NotSaved], files: int) -> NotSaved:
    first, *others = refused
    names = text.listed([path.name for path in others])
    said = [
        str(refused[first]),
        tr("These were not saved either: {names}.", names=names) if others else "",
        tr("The other files were saved.") if len(refused) < files else "",
    ]
    return NotSaved(text.paragraph(said))


def analysed(
    results_of: Callable[[Study, Sequence[Season]], dict[str, Any]],
    file: File,
    report: File | Iterable[File] = (),
    kind: str = "full",
    per: str | None = None,
    save: File | None = None,
    site: str | None = None,
    season: str | None = None,
    paper: str | None = None,
    sections: Iterable[str] = (),
    **options: Unpack[Options],
) -> dict[str, Any]:
    """The command `analyse`: the results of a file's seasons, with its reports and study saved."""
    paths = checked_reports(report, save, per)
    with Printer() as printer, ExitStack() as cleanup:
        if any(ending_of(path) != MESSAGE for path in paths):
            printer.warm_up()
        study = study_from(file, options)
        seasons, reported = (
            study.select(site, season),
            with_report_options(study, kind, paper, sections),
        )
        results, written, sent = results_of(study, seasons), Written([], []), list[Sent]()
        cleanup.callback(guard(lambda: study.sources))
        for path in () if per else paths:
            require_not_a_source(path)
        if save:
            save_study(reported if paths else study, Path(save))
        try:
            if paths:
                written = write_reports(
                    printer, reported, seasons, paths, per, sent if save else None
                )
        finally:
            if save and sent:
                save_study(replace(reported, records=with_sent(study.records, sent)), Path(save))
    results["notes"] += [warning for warning in written.warnings if warning not in results["notes"]]
    return results | {"reports": [str(path) for path in written.paths]}


def checked_reports(
    report: File | Iterable[File], study: File | None = None, per: str | None = None
) -> list[Path]:
    """Their paths. What could not be saved is refused here, before any long work."""
    reports = list(map(Path, [report] if isinstance(report, str | os.PathLike) else report))
    for path in reports:
        ending_of(path)
    if per not in (None, *PER):
        problem = tr("“{value}” is not one of: {values}.", value=per, values=", ".join(PER))
        raise AphidSimError(problem, options=["per"])
    if per and not reports:
        raise AphidSimError(tr("Name the report that is to be split."), options=["report"])
    if study is not None and not is_study(Path(study)):
        problem = tr("“{path}” must end in {ending}.", path=study, ending=STUDY_ENDING)
        raise AphidSimError(problem, options=["save"])
    for target in (*reports, *([Path(study)] if study else [])):
        require_folder(target)
    return reports


def with_report_options(study: Study, kind: str, paper: str | None, add: Iterable[str]) -> Study:
    settings, add = study.setting(ReportSettings), list(add)
    sections = tuple(dict.fromkeys([*settings.sections, *add]))
    if unknown := [name for name in sections if name not in SECTIONS]:
        raise AphidSimError(tr("There is no section called “{name}”.", name=unknown[0]))
    if kind == "bulletin" and "plan" in add:
        settings = replace(settings, plan_in_bulletin=True)
    changed = replace(settings, kind=kind, paper=paper or settings.paper, sections=sections)
    return study.with_settings(changed)
