"""The advice as a few lines of plain text, to paste into WhatsApp or WeChat."""

from collections.abc import Sequence

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.report.summary import summary_lines
from aphidsim.study.fields.client_advice import ClientAdvice, advice_for_clients
from aphidsim.study.fields.general_words import standing_words
from aphidsim.study.fields.rows import field_name
from aphidsim.study.fields.week import seasons_to_count
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from aphidsim.study.weather.course_wording import weather_credit


def message(study: Study, seasons: Sequence[Season]) -> str:
    """A paragraph for each field, most urgent first. A district's summary stays a summary."""
    settings, current = study.setting(ReportSettings), seasons_to_count(study, seasons)
    if settings.kind == "summary":
        lines = [settings.shown_title, *summary_lines(study, seasons)]
        parts = ["\n".join(lines), standing_words(study, "assessment")]
    else:
        parts = list(map(field_lines, advice_for_clients(study, current, brief=True)))
    signature = tr(", ").join(filter(None, [settings.author, settings.organisation]))
    ending = [standing_words(study, "comments"), signature, weather_credit(current)]
    return "\n\n".join(filter(None, [study.credit, *parts, *ending]))


def field_lines(advice: ClientAdvice) -> str:
    name, crop = field_name(advice.season), advice.season.field.crop
    name = tr("{name} ({unit})", name=name, unit=crop) if crop else name
    lines = [
        tr("{name}: {text}", name=name, text=advice.headline),
        text.paragraph([advice.verdict, advice.next_visit]),
        advice.signed,
        *(f"⚠ {caution}" for caution in advice.cautions),
    ]
    return "\n".join(filter(None, lines))
