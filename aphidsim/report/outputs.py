"""Writing the files that an analysis was asked for."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from aphidsim.errors import AphidSimError
from aphidsim.files import guard, require_folder, require_not_a_source, write_bytes
from aphidsim.i18n import tr
from aphidsim.paths import STUDY_ENDING
from aphidsim.progress import checkpoint
from aphidsim.registry import SECTIONS
from aphidsim.report.document import Document
from aphidsim.report.formats import FORMATS
from aphidsim.report.printer import Printer
from aphidsim.study.commands.opening import File
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import is_study, save_study
from aphidsim.study.study import Study
from aphidsim.survey.season import Season

_SYNONYMS = {".htm": ".html"}


def ending_of(path: Path) -> str:
    ending = _SYNONYMS.get(path.suffix.lower(), path.suffix.lower())
    if ending not in FORMATS:
        endings = ", ".join(FORMATS)
        problem = tr("“{path}” must end in one of {endings}.", path=path, endings=endings)
        raise AphidSimError(problem, options=["report"])
    return ending


def write_report(printer: Printer, document: Document, path: Path) -> list[str]:
    """Returns any warnings."""
    content, warnings = printer.call("render", document, ending_of(path))
    checkpoint()
    write_bytes(path, content)
    return warnings


@dataclass(frozen=True)
class Outputs:
    """The reports and study of one command, checked before any long work."""

    reports: tuple[Path, ...]
    study: Path | None

    @classmethod
    def checked(cls, reports: File | Iterable[File], study: File | None) -> Self:
        paths = tuple(map(Path, [reports] if isinstance(reports, str | os.PathLike) else reports))
        for path in paths:
            ending_of(path)
        if study is not None and not is_study(Path(study)):
            problem = tr("“{path}” must end in {ending}.", path=study, ending=STUDY_ENDING)
            raise AphidSimError(problem, options=["save"])
        for target in (*paths, *([Path(study)] if study else [])):
            require_folder(target)
        return cls(paths, None if study is None else Path(study))

    @contextmanager
    def writer(self) -> Iterator[Callable[[Study, Sequence[Season]], list[str]]]:
        """Gives the function that writes them all, and returns any warnings."""
        with Printer() as printer:
            if self.reports:
                printer.warm_up()
            yield lambda study, seasons: self._write(printer, study, seasons)

    def _write(self, printer: Printer, study: Study, seasons: Sequence[Season]) -> list[str]:
        release = guard(lambda: study.sources)
        try:
            return self._write_guarded(printer, study, seasons)
        finally:
            release()

    def _write_guarded(
        self, printer: Printer, study: Study, seasons: Sequence[Season]
    ) -> list[str]:
        for path in self.reports:
            require_not_a_source(path)
        if self.study:
            save_study(study, self.study)
        if not self.reports:
            return []
        from aphidsim.report.compose import compose

        document = compose(study, seasons)
        return [
            warning for path in self.reports for warning in write_report(printer, document, path)
        ]


def with_report_options(study: Study, kind: str, paper: str | None, add: Iterable[str]) -> Study:
    settings = study.setting(ReportSettings)
    sections = tuple(dict.fromkeys([*settings.sections, *add]))
    if unknown := [name for name in sections if name not in SECTIONS]:
        raise AphidSimError(tr("There is no section called “{name}”.", name=unknown[0]))
    changed = replace(settings, kind=kind, paper=paper or settings.paper, sections=sections)
    return study.with_settings(changed)
