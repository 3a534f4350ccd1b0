"""Writing the files that an analysis was asked for."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.files import NotSaved, guard, require_folder, require_not_a_source, write_bytes
from aphidsim.i18n import tr
from aphidsim.paths import STUDY_ENDING
from aphidsim.progress import checkpoint, stage
from aphidsim.records.season import Season
from aphidsim.registry import SECTIONS
from aphidsim.report.document import Document
from aphidsim.report.formats import MESSAGE, REPORT_FORMATS
from aphidsim.report.printer import Printer
from aphidsim.study.commands.opening import File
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
) -> Written:
    """The same report at each of the paths or, with `per`, one for each grower or field."""
    # Imported here so that bad options are refused before the numerical libraries load.
    from aphidsim.report import splitting

    study.setting(ReportSettings).require_content(bool(seasons))
    warnings = [unfinished_rows_warning(study, seasons)]
    plans = [splitting.files_per(study, seasons, path, per) for path in paths]
    for path in (every := [path for plan in plans for path in plan]):
        require_not_a_source(path)
    if per == "grower":
        warnings += splitting.spellings_joined(plans[0].values())
    refused: dict[Path, NotSaved] = {}
    for index, files in enumerate(zip(*plans, strict=True)):
        own = plans[0][files[0]]
        reported = splitting.compared_only_within(study, own) if per else study
        with stage(index / len(plans[0]), (index + 1) / len(plans[0])):
            warnings += _write_one(printer, reported, own, files, per is not None, refused)
    if refused:
        raise _some_not_saved(refused, len(every))
    return Written(every, list(dict.fromkeys(filter(None, warnings))))


def _write_one(
    printer: Printer,
    study: Study,
    seasons: Sequence[Season],
    paths: Sequence[Path],
    private: bool,
    refused: dict[Path, NotSaved],
) -> list[str]:
    """A file that is open elsewhere goes into `refused`, and does not hold up the rest."""
    from aphidsim.report.compose import compose
    from aphidsim.report.message import message

    document, warnings = None, []
    for path in paths:
        try:
            if ending_of(path) == MESSAGE:
                write_bytes(path, f"{message(study, seasons)}\n".encode())
                continue
            with stage(0, 0.6):
                document = document or compose(study, seasons, private=private)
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


@dataclass(frozen=True)
class Outputs:
    """The reports and study of one command, checked before any long work."""

    reports: tuple[Path, ...]
    study: Path | None
    per: str | None

    @classmethod
    def checked(cls, reports: File | Iterable[File], study: File | None, per: str | None) -> Self:
        paths = tuple(map(Path, [reports] if isinstance(reports, str | os.PathLike) else reports))
        for path in paths:
            ending_of(path)
        if per not in (None, *PER):
            problem = tr("“{value}” is not one of: {values}.", value=per, values=", ".join(PER))
            raise AphidSimError(problem, options=["per"])
        if per and not paths:
            raise AphidSimError(tr("Name the report that is to be split."), options=["report"])
        if study is not None and not is_study(Path(study)):
            problem = tr("“{path}” must end in {ending}.", path=study, ending=STUDY_ENDING)
            raise AphidSimError(problem, options=["save"])
        for target in (*paths, *([Path(study)] if study else [])):
            require_folder(target)
        return cls(paths, None if study is None else Path(study), per)

    @contextmanager
    def writer(self) -> Iterator[Callable[[Study, Sequence[Season]], Written]]:
        """Gives the function that writes them all."""
        with Printer() as printer:
            if any(ending_of(path) != MESSAGE for path in self.reports):
                printer.warm_up()
            yield lambda study, seasons: self._write(printer, study, seasons)

    def _write(self, printer: Printer, study: Study, seasons: Sequence[Season]) -> Written:
        release = guard(lambda: study.sources)
        try:
            for path in () if self.per else self.reports:
                require_not_a_source(path)
            if self.study:
                save_study(study, self.study)
            if not self.reports:
                return Written([], [])
            return write_reports(printer, study, seasons, self.reports, self.per)
        finally:
            release()


def with_report_options(study: Study, kind: str, paper: str | None, add: Iterable[str]) -> Study:
    settings, add = study.setting(ReportSettings), list(add)
    sections = tuple(dict.fromkeys([*settings.sections, *add]))
    if unknown := [name for name in sections if name not in SECTIONS]:
        raise AphidSimError(tr("There is no section called “{name}”.", name=unknown[0]))
    if kind == "bulletin" and "plan" in add:
        settings = replace(settings, plan_in_bulletin=True)
    changed = replace(settings, kind=kind, paper=paper or settings.paper, sections=sections)
    return study.with_settings(changed)
