"""The advice as a few lines of plain text, to paste into WhatsApp or WeChat."""

from collections.abc import Sequence

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.report.summary import summary_lines
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import latest_seasons, outlooks
from aphidsim.study.fields import FieldsSettings
from aphidsim.study.fields.rows import field_name
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from aphidsim.study.weather.course_wording import weather_credit


def message(study: Study, seasons: Sequence[Season]) -> str:
    """A paragraph for each field, most urgent first. A district's summary stays a summary."""
    settings = study.setting(ReportSettings)
    fields = outlooks(study, latest_seasons(study.survey, seasons), "forecast")
    if settings.kind == "summary":
        parts = ["\n".join([settings.shown_title, *summary_lines(fields, seasons)])]
    else:
        parts = [_about(study, found) for found in fields]
    signature = tr(", ").join(filter(None, [settings.author, settings.organisation]))
    ending = [settings.comments.strip(), signature, weather_credit(f.source for f in fields)]
    return "\n\n".join(filter(None, [study.credit, *parts, *ending]))


def _about(study: Study, found: Outlook) -> str:
    advice, season = found.advice, found.source
    name, crop = field_name(season), season.field.crop
    name = tr("{name} ({unit})", name=name, unit=crop) if crop else name
    lines = [
        tr("{name}: {text}", name=name, text=advice.headline),
        text.paragraph([advice.verdict, advice.next_visit]),
        *(f"⚠ {caution}" for caution in advice.cautions),
        study.setting(FieldsSettings).comment_on(season).strip(),
    ]
    return "\n".join(filter(None, lines))
