"""What the adviser should know before reports go out."""

from collections.abc import Sequence

from aphidsim.i18n import tr
from aphidsim.records.problems import some
from aphidsim.records.season import Season
from aphidsim.study.fields.client_advice import advice_for_clients
from aphidsim.study.fields.general_words import lapsed_words, standing_words
from aphidsim.study.fields.recommending import latest_recommendation, visit_text
from aphidsim.study.fields.rows import field_name
from aphidsim.study.fields.week import seasons_to_count
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study

_MOST_NAMED = 20


def sending_warnings(study: Study, seasons: Sequence[Season]) -> list[str]:
    """The fields that get no advice, and the adviser's words that are out of date."""
    lapsed = list(lapsed_words(study).values())
    if study.setting(ReportSettings).kind != "bulletin":
        return lapsed
    fields = advice_for_clients(study, seasons_to_count(study, seasons), brief=True)
    by_rule = [each for each in fields if each.recommendation is None]
    lists = {
        tr("These fields have no advice, and their growers will be told so: {names}."): [
            tr("{name} ({unit})", name=field_name(each.season), unit=each.outlook.advice.note)
            for each in by_rule
            if each.outlook.action == "unknown"
        ],
        tr("Your recommendation no longer stands, and is left out, for: {names}."): [
            field_name(each.season) for each in by_rule if latest_recommendation(study, each.season)
        ],
        tr("An older study's comment, perhaps of an earlier week, goes out for: {names}."): [
            field_name(each.season)
            for each in fields
            if each.recommendation and not each.recommendation.written
        ],
    }
    said = [words.format(names=some(names, _MOST_NAMED)) for words, names in lists.items() if names]
    comments = standing_words(study, "comments")
    visits = {each.season.field_id: visit_text(each.season) for each in fields}
    repeated = (sent for sent in study.records.sent if comments and sent.comments == comments)
    if any(sent.visit != visits.get(sent.field_id, sent.visit) for sent in repeated):
        again = tr("Your comments for every field went out after an earlier visit too: “{text}”")
        said.append(again.format(text=comments))
    return [*said, *lapsed]
