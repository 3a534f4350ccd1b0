"""The delay model beside the counts that it was fitted to."""

from aphidsim.figures.common import count_axis, event_rules, time_axis
from aphidsim.figures.fit import counts_with_errors
from aphidsim.figures.spec import Cell, Figure, Line, Table
from aphidsim.i18n import tr
from aphidsim.models.delay.parameters import DelayModel, Start
from aphidsim.parameters import declared
from aphidsim.study.delay.field import FieldFit
from aphidsim.study.origins import origin_labels


def fit_figure(field: FieldFit, log: bool) -> Figure:
    season, orbit = field.season, field.fit.orbit
    days = field.first_day + orbit.t * field.fit.model.gamma1
    layers = [
        *event_rules(season),
        Line(days, orbit.y, "dash", 1.4, label=tr("Enemy pressure y"), colour="red"),
        Line(days, orbit.x, label=tr("Delay model")),
        counts_with_errors(season),
    ]
    return Figure(tr("Fit to the counts"), time_axis(season), count_axis(season, log), layers)


def fit_table(field: FieldFit) -> Table:
    fit, marks = field.fit, origin_labels(field.marks)
    names = {n: f.about.caption for kind in (DelayModel, Start) for n, f in declared(kind).items()}
    names |= {
        "spray_survival": tr("Share that survives a spray"),
        "cut_survival": tr("Share that survives a cut"),
    }
    marks |= dict.fromkeys(fit.undetermined, tr("assumed: the counts do not pin it down"))
    marks |= dict.fromkeys(field.held, tr("held"))
    rows: list[list[Cell]] = [
        [caption, fit.values[name], *fit.intervals.get(name, (None, None)), marks[name]]
        for name, caption in names.items()
        if name in fit.values
    ]
    headers = [tr("Setting"), tr("Value"), tr("Low (95%)"), tr("High (95%)"), tr("Origin")]
    caption = tr("The ranges hold only if the assumed values are right.")
    return Table(tr("Fitted and assumed values"), headers, rows, caption)
