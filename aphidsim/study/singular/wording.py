"""What the singular model's orbits mean, in plain words."""

import math
from typing import TYPE_CHECKING

from aphidsim.i18n import msg, tr
from aphidsim.models.singular.analysis import Outcome, outcome
from aphidsim.models.singular.course import Course
from aphidsim.models.singular.parameters import compare
from aphidsim.study.singular import paper
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.full import FullRun
from aphidsim.study.singular.orbit import Orbit
from aphidsim.study.singular.outcome_map import OutcomeMap, in_the_limit
from aphidsim.study.sinking import near_extinction_warning
from aphidsim.study.words import Words
from aphidsim.subscripts import joined, symbols
from aphidsim.text import number, paragraph, percent

if TYPE_CHECKING:
    from aphidsim.models.singular.long_run import Ending

# Figures that differ by less than this share are said to agree.
_ALIKE = 0.1
OUTCOMES = {
    Outcome.PERSIST: msg("Aphids persist"),
    Outcome.BISTABLE: msg("Persist or collapse"),
    Outcome.CYCLE: msg("Outbreaks recur"),
    Outcome.COLLAPSE: msg("Aphids die out"),
    Outcome.HELD_LOW: msg("Aphids stay low"),
    Outcome.STEADY_OR_CYCLE: msg("Settle or recur"),
    Outcome.CYCLE_OR_COLLAPSE: msg("Recur or collapse"),
}


def fate(frame: Frame, course: Course) -> str:
    """Where an orbit ends up, in a sentence."""
    if course.period:
        return tr(
            "Outbreaks recur every {period}, peaking at {peak} aphids.",
            period=frame.time(course.period),
            peak=frame.aphids(course.long_run_peak),
        )
    x, y = course.resting or (0.0, 0.0)
    amounts = {"aphids": frame.aphids(y), "enemies": frame.enemies(x)}
    if rests_on_lower_branch(course):
        return tr("Aphids balance at {aphids} on the repelling branch, as in the paper.", **amounts)
    if y > 0:
        return tr("Aphids settle at {aphids}, with {enemies} enemies.", **amounts)
    if collapse := course.first_jump("collapse"):
        return tr(
            "Aphids collapse after {time} and stay away; enemies settle at {enemies}.",
            time=frame.time(collapse),
            enemies=amounts["enemies"],
        )
    return tr("Aphids die out and stay away; enemies settle at {enemies}.", **amounts)


def full_fate(frame: Frame, end: "Ending", collapses: tuple[float, ...] = ()) -> str:
    """Where an orbit of the full equations ends up, in a sentence."""
    amounts = {"aphids": frame.aphids(end.y), "enemies": frame.enemies(end.x)}
    if end.period:
        low = math.exp(end.log_low or 0)
        values = {"period": frame.time(end.period), "peak": frame.aphids(end.peak)}
        if end.peak > 3 * low:
            return tr("Outbreaks recur every {period}, peaking at {peak} aphids.", **values)
        return tr(
            "Aphids swing between {low} and {peak} every {period}.", low=frame.aphids(low), **values
        )
    if not end.y and collapses:
        return tr(
            "Aphids collapse after {time} and stay away; enemies settle at {enemies}.",
            time=frame.time(collapses[-1]),
            enemies=amounts["enemies"],
        )
    if not end.y:
        return tr("Aphids die out and stay away; enemies settle at {enemies}.", **amounts)
    if len(collapses) == 1:
        return tr(
            "Aphids collapse once, after {time}, then settle at {aphids}, with {enemies} enemies.",
            time=frame.time(collapses[0]),
            **amounts,
        )
    if collapses:
        return tr(
            "Outbreaks fade, and aphids settle at {aphids}, with {enemies} enemies.", **amounts
        )
    return tr("Aphids settle at {aphids}, with {enemies} enemies.", **amounts)


def sinking_warning(frame: Frame, run: FullRun) -> str:
    if not run.ending.peak:
        return ""
    lowest = min(
        run.approach.log_low, math.inf if run.ending.log_low is None else run.ending.log_low
    )
    logs = math.log(run.start[1]) if run.start[1] else math.inf, lowest, math.log(frame.model.l)
    return near_extinction_warning(*(each - math.log(frame.units.g) for each in logs))


def immigration_note(run: FullRun) -> str:
    arrivals = tr("Immigration is taken as δ = {n} aphids a day.", n=number(run.system.delta))
    return arrivals if run.system.delta else ""


def _limit_note(orbit: Orbit, run: FullRun) -> str:
    course, end, collapses = orbit.course, run.ending, run.approach.collapses
    pairs = (
        (course.period, end.period),
        (course.long_run_peak, end.peak),
        (course.first_jump("collapse"), collapses[0] if collapses else None),
    )
    if all(math.isclose(limit or 0, full or 0, rel_tol=_ALIKE) for limit, full in pairs):
        return tr("The singular limit, in which aphids jump at once, agrees.")
    return tr(
        "The singular limit, in which aphids jump at once, differs here: {sentence}",
        sentence=fate(orbit.frame, course),
    )


def rests_on_lower_branch(course: Course) -> bool:
    last = course.steps[-1].start
    return not course.cycle and last.branch == "lower" and last.y > 0


def lower_branch_warning(course: Course) -> str:
    if course.steps[0].start.branch != "lower":
        return ""
    if rests_on_lower_branch(course):
        return tr(
            "Do not aim for this low state. It is a saddle: "
            "the least disturbance ends in an outbreak or a collapse."
        )
    return tr("The lower branch repels: no field would follow it.")


def corrections(frame: Frame) -> list[str]:
    """Where the paper's print differs, with the misprinted a for these values."""
    lines = [tr(line) for line in paper.CORRECTIONS]
    if frame.field:
        values = {"printed": number(frame.field.r_P / frame.units.g), "a": number(frame.model.a)}
        own = tr("With these values the misprint would give {printed}, not {a}.", **values)
        lines[0] = paragraph([lines[0], own])
    return lines


def scaling_note(frame: Frame) -> str:
    if frame.field is None:
        return ""
    values = {**vars(frame.model), "ε": frame.field.eps, "q": frame.units.q}
    return tr(
        "In the paper's terms, {values}.",
        values=", ".join(f"{name}\xa0=\xa0{number(value)}" for name, value in values.items()),
    )


def orbit_words(orbit: Orbit) -> Words:
    frame, course, full, overlay = orbit.frame, orbit.course, orbit.full, orbit.overlay
    warnings = [orbit.start.warning, overlay.problem if overlay else ""]
    if full:
        headline = full_fate(frame, full.ending, full.approach.collapses)
        first, notes = (
            sinking_warning(frame, full),
            [_limit_note(orbit, full), immigration_note(full)],
        )
    else:
        headline, first, notes = fate(frame, course), lower_branch_warning(course), []
    if orbit.other:
        notes.append(tr("With the other rule: {sentence}", sentence=fate(frame, orbit.other[0])))
    if orbit.gains.c2:
        strength = number(orbit.closed.a, 4)
        notes.append(tr("Enemies are being released, so a acts as A = {A}.", A=strength))
    if orbit.outcome in (Outcome.BISTABLE, Outcome.STEADY_OR_CYCLE, Outcome.CYCLE_OR_COLLAPSE):
        notes.append(outcome_sentence(orbit.outcome))
    asides = _overlaid_period(orbit), _calmed(orbit), _borderline(orbit)
    return Words.of(headline, [first, *warnings], [*notes, *asides])


def _overlaid_period(orbit: Orbit) -> str:
    if not (orbit.overlay and orbit.overlay.period):
        return ""
    return tr(
        "At ε = {eps}, outbreaks recur every {period}.",
        eps=number(orbit.overlay.eps),
        period=orbit.frame.time(orbit.overlay.period),
    )


def _borderline(orbit: Orbit) -> str:
    model = orbit.closed
    peak = orbit.full.ending.peak if orbit.full else orbit.course.long_run_peak
    if peak or compare(model.a, model.a_t):
        return ""
    return tr("This is a borderline case: with any fewer enemies, aphids would return.")


def _calmed(orbit: Orbit) -> str:
    """A lower M2* repels for small ε, but attracts once ε exceeds its fast eigenvalue over a."""
    eps = orbit.overlay.eps if orbit.overlay and not orbit.full else 0.0
    pull = orbit.closed.a * (1 + orbit.gains.c3 if orbit.closed.a > orbit.frame.model.a else 1)
    for point in orbit.equilibria:
        if point.name == "M2*" and point.branch == "lower" and eps * pull > point.fast:
            return tr(
                "At ε = {eps}, M2* attracts: aphids can also stay at {aphids}.",
                eps=number(eps),
                aphids=orbit.frame.aphids(point.y),
            )
    return ""


def outcome_sentence(kind: Outcome) -> str:
    return {
        Outcome.PERSIST: tr("Aphids persist at one steady density."),
        Outcome.BISTABLE: tr("Aphids either persist or stay away, depending on the start."),
        Outcome.CYCLE: tr("Outbreaks recur: each feeds the enemies that end it."),
        Outcome.COLLAPSE: tr("Enemies end any outbreak, and aphids stay away."),
        Outcome.HELD_LOW: tr("Enemies hold aphids steady, under a tenth of their ceiling."),
        Outcome.STEADY_OR_CYCLE: tr(
            "Aphids either settle or keep cycling, depending on the start."
        ),
        Outcome.CYCLE_OR_COLLAPSE: tr(
            "Aphids either keep cycling or stay away, depending on the start."
        ),
    }[kind]


def map_words(outcome_map: OutcomeMap) -> Words:
    frame, model = outcome_map.frame, outcome_map.frame.model
    values = {"a": model.a, "a_c": model.a_c, "a_t": model.a_t, "a_sn": model.a_sn}
    pairs = (joined([symbols(name), number(v, 4)], " = ") for name, v in values.items() if v)
    notes = [tr("Without release. {values}.", values=joined(pairs, ", "))]
    if frame.field:
        limit = outcome(model)
        here = tr(
            "The singular limit, in which aphids jump at once, differs here: {sentence}",
            sentence=outcome_sentence(limit),
        )
        elsewhere = tr(
            "The map is of the full equations. The limit differs over {share} of it, where dotted.",
            share=percent(outcome_map.differs.mean()),
        )
        notes = [here if limit != in_the_limit(outcome_map.here) else "", elsewhere, *notes]
    return Words.of(outcome_sentence(outcome_map.here), notes=notes)
