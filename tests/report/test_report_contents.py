"""What goes into each kind of report."""

import datetime
import re
from dataclasses import replace

import pytest

from aphidsim.errors import AphidSimError, ComputationError
from aphidsim.figures.spec import Figure, Rule, Table
from aphidsim.progress import Cancelled, Monitor, monitored
from aphidsim.records.season import FieldFacts
from aphidsim.registry import SECTIONS, module_of
from aphidsim.report.compose import compose
from aphidsim.report.document import Banner, KeyFigures
from aphidsim.report.formats.xlsx import render
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from tests.support.reports import START, field, fields_study, workbook
from tests.support.seasons import make_season


def composed(study):
    return compose(study, study.survey.seasons)


def blocks(part, kind=object):
    return [b for section in part.sections for b in section.blocks if isinstance(b, kind)]


def titles(part):
    return [section.title for section in part.sections]


def test_a_bulletin_has_the_action_date_chart_reasons_and_next_visit_and_no_symbols():
    document = composed(fields_study(field("North", 900), kind="bulletin", comments="Hedge."))
    (page,) = document.chapters
    (banner,), (facts,), (chart,) = (blocks(page, kind) for kind in (Banner, KeyFigures, Figure))
    assert (banner.tone, page.one_page) == ("urgent", True)
    assert dict(facts.items) == {
        "Count on 26 Apr 2024": "900 per 100 stems",
        "Threshold": "500 per 100 stems",
        "Next visit": "28 Apr 2024",
    }
    assert [layer.at for layer in chart.layers if isinstance(layer, Rule)] == [500]
    assert {"Why", "Next visit", "Comments"} <= set(titles(page))
    words = " ".join(row[2] for row in workbook(render(document))["Report"].values)
    assert not re.search(r"[α-ωΑ-Ω²√=≥≤]|\b[rKkuvwp]\b|AICc", words)


def test_a_visit_that_was_missed_is_not_given_as_the_next():
    study = fields_study(field("North", 900), kind="bulletin")
    (page,) = composed(replace(study, as_of=datetime.date(2024, 5, 1))).chapters
    assert dict(blocks(page, KeyFigures)[0].items)["Next visit"] == "Overdue"


def test_bulletins_open_with_all_fields_by_urgency_and_take_each_site_s_latest_season():
    earlier = field("Calm", 2000, "2023", START.replace(year=2023))
    seasons = field("Calm", 20), earlier, field("Near", 450), field("Over", 900)
    seasons = [replace(season, field=FieldFacts(grower=season.site)) for season in seasons]
    summary, *pages = composed(fields_study(*seasons, kind="bulletin")).chapters
    names = ["Over · 2024", "Near · 2024", "Calm · 2024"]
    assert [page.title for page in pages] == names
    assert [row[0] for row in blocks(summary, Table)[0].rows] == ["Over", "Near", "Calm"]
    tally = dict.fromkeys(["Treat", "Watch", "No action"], "1 field")
    assert dict(blocks(summary, KeyFigures)[0].items) == tally


def test_only_ticked_sections_appear_with_their_references():
    report, about, *_ = composed(fields_study(field("North", 90), sections=("fit",))).chapters
    assert titles(report) == ["Advice and forecast", "Fit"]
    cited = " ".join(about.sections[titles(about).index("References")].blocks[0].items)
    assert "Piyaratne" in cited
    assert "locust" not in cited


def test_every_section_that_can_be_ticked_exists():
    assert [
        name for name in SECTIONS if not module_of("report", "sections", name).ABOUT.question
    ] == []


def test_a_section_that_cannot_be_made_gives_its_reason_and_stops_no_other(monkeypatch):
    def refuse(*_):
        raise ComputationError("It ran out of steps.")

    monkeypatch.setattr("aphidsim.report.sections.weather.section", refuse)
    report = composed(fields_study(field("North", 90), sections=("weather", "fit"))).chapters[0]
    assert titles(report) == ["Advice and forecast", "Fit", "Weather"]
    assert [block.text for block in report.sections[2].blocks] == ["It ran out of steps."]


@pytest.mark.parametrize("kind", ["bulletin", "full"])
def test_awkward_seasons_all_get_a_place_and_no_nan(kind):
    nan = float("nan")
    seasons = [
        make_season([0], [40], "one count"),
        make_season([0, 7], [nan, nan], "no count"),
        make_season(range(0, 42, 7), [0] * 6, "zeros", unit=None),
        make_season([0, 7, 14], [20, 60, 100], "share", unit="percent-infested"),
    ]
    study = replace(fields_study(*seasons, kind=kind), as_of=None)
    document = composed(study)
    cells = [str(v) for sheet in workbook(render(document)) for row in sheet.values for v in row]
    lone = compose(study, study.survey.seasons, per="field")
    assert {part.field for part in lone.chapters if part.field} == {s.name for s in seasons}
    assert all(any(season.site in cell for cell in cells) for season in seasons)
    assert not [cell for cell in cells if re.search(r"\b(nan|inf)\b", cell, re.IGNORECASE)]


def test_without_data_only_simulators_can_be_reported():
    for kind, said in (("bulletin", "needs counts"), ("full", "Open or type counts, or tick")):
        with pytest.raises(AphidSimError, match=said):
            composed(Study().with_settings(ReportSettings(kind=kind)))
    models, about, _ = composed(Study().with_settings(ReportSettings(sections=("delay",)))).chapters
    assert titles(models) == ["Delay"]
    assert "describes no real field" in " ".join(about.sections[1].blocks[0].items)


def test_progress_only_rises_and_cancelling_stops_the_work():
    class Watching(Monitor):
        def advance(self, share_done):
            shares.append(share_done)

    study = fields_study(field("A", 90), field("B", 900), sections=("data",))
    shares, monitor = [], Watching()
    with monitored(monitor):
        composed(study)
        assert shares == sorted(shares)
        assert shares[-1] == pytest.approx(1)
        monitor.stop.set()
        with pytest.raises(Cancelled):
            composed(study)


def test_a_report_as_of_another_day_bears_that_day_and_not_today():
    study = fields_study(field("North", 900), kind="bulletin")
    assert compose(study, study.survey.seasons).byline == "As of 27 Apr 2024"
