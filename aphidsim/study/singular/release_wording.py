"""A plan of continuous release in plain words."""

from dataclasses import replace

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.models.singular.analysis import high_state, interior_equilibria
from aphidsim.models.singular.design import Design
from aphidsim.models.singular.parameters import compare
from aphidsim.study.origins import robustness_sentence
from aphidsim.study.singular.release import Check, Plan
from aphidsim.study.singular.wording import (
    fate,
    full_fate,
    immigration_note,
    lower_branch_warning,
    sinking_warning,
)
from aphidsim.study.words import Words
from aphidsim.subscripts import symbols

METHOD = msg(
    "While enemies are released, the model behaves as if a were A = (a + c2)/(1 + c3), and runs "
    "1 + c3 times faster. The release is in proportion to the enemies present, so count them as "
    "you go. The design never aims at the low state M1*, which is a saddle."
)
_SEASON_DAYS = 90
_WORSE = 1.05
# A share of the ceiling, for a target of none, which aphids only ever approach.
_AS_NONE = 1e-3


def plan_words(plan: Plan) -> Words:
    frame = plan.frame
    repelled = "" if plan.real else lower_branch_warning(plan.course)
    warnings = [repelled, plan.start.warning]
    if plan.problem:
        problem = tr("These figures assume instant jumps. {reason}", reason=plan.problem)
        warnings.append(problem)
    if plan.design is None:
        headline, notes = _by_hand(plan)
        warnings += _by_hand_warnings(plan)
    else:
        headline, notes = _designed(plan, plan.design)
        warnings += (
            _waiting_warnings(plan) if plan.design.plan == "none" else [_real_speed_warning(plan)]
        )
        notes = [
            text.paragraph([_assumed_start(plan), *notes]),
            _suppression_note(plan, plan.design),
        ]
    if plan.policy.controller.c2:
        notes.insert(0, tr("Without release: {sentence}", sentence=_unaided(plan)))
    if plan.real:
        notes.append(immigration_note(plan.real.unaided))
    if frame.field is None:
        notes.append(tr("Days, enemies and aphids rest on the assumed scale, under Schedule."))
    return Words.of(headline, warnings, notes)


def gains_sentence(plan: Plan) -> str:
    """What the blank fields came to, and the gains in the paper's terms."""
    frame, gains = plan.frame, plan.policy.controller
    values = {
        "start": frame.aphids(plan.start.point[1]),
        "target": frame.aphids(plan.target),
        "gain": symbols("c2" if gains.c3 else "c1"),
        "value": text.number(gains.c2, 6),
        "A": text.number(plan.strength, 6),
    }
    return tr(
        "From {start} aphids, with a target of {target}.\n"
        "With {gain} = {value}, a acts as A = {A}.",
        **values,
    )


def _designed(plan: Plan, design: Design) -> tuple[str, list[str]]:
    frame = plan.frame
    if design.plan == "none":
        return tr(
            "Release nothing: unaided, aphids end up no higher than {target}.",
            target=frame.aphids(plan.target),
        ), [_unaided(plan), _limit_differs(plan)]
    if plan.real is None:
        return _advice(plan, design, design.time, design.release), []
    instant = tr(
        "With the paper's instant jumps it would take {total} enemies and {time}.",
        total=frame.enemies(design.release),
        time=frame.time(design.time),
    )
    if plan.real.strengthened:
        instant = tr("Gains from the singular limit would miss the target, so these are higher.")
    if not plan.meets_target:
        peak = frame.aphids(plan.real.ending.peak)
        return tr("This plan fails: in the long run aphids still reach {peak}.", peak=peak), []
    if plan.real.totals is None:
        return _by_hand(plan)
    return _advice(plan, design, *plan.real.totals), [instant]


def _advice(plan: Plan, design: Design, time: float, release: float) -> str:
    frame = plan.frame
    values = {
        "target": frame.aphids(plan.target),
        "enemies": frame.enemies_with_unit(release),
        "time": frame.time(time),
        "rate": frame.enemies_a_day(design.steady_rate),
    }
    if design.plan == "hold":
        return tr(
            "Release {enemies} over {time}, then {rate} a day, to hold aphids at {target}.",
            **values,
        )
    if design.steady_rate:
        return tr(
            "Release {enemies} over {time} to collapse the outbreak, "
            "then taper to {rate} a day to keep it away.",
            **values,
        )
    return tr("Release {enemies} over {time} to collapse the outbreak, then stop.", **values)


def _assumed_start(plan: Plan) -> str:
    """A design starts on the upper branch, with enemies that the field may not have."""
    enemies = plan.frame.enemies(plan.start.point[0])
    return tr("This counts on {enemies} enemies being there already.", enemies=enemies)


def _unaided(plan: Plan) -> str:
    if plan.real:
        run = plan.real.unaided
        return full_fate(plan.frame, run.ending, run.approach.collapses)
    return fate(plan.frame, plan.untreated_course)


def _limit_differs(plan: Plan) -> str:
    if compare(plan.untreated_course.long_run_peak, plan.target) <= 0:
        return ""
    return tr(
        "The singular limit, in which aphids jump at once, differs here: {sentence}",
        sentence=fate(plan.frame, plan.untreated_course),
    )


def _waiting_warnings(plan: Plan) -> list[str]:
    return [sinking_warning(plan.frame, plan.real.unaided) if plan.real else "", _waiting(plan)]


def _waiting(plan: Plan) -> str:
    """The design looks at the long run, but the crop has to last until then."""
    trace = plan.real.untreated if plan.real else plan.course.drawn(float(plan.times[-1]))
    above = trace.t[trace.y > (1.001 * plan.target or _AS_NONE * plan.frame.model.l)]
    if not len(above):
        return ""
    time = plan.frame.time(above[-1])
    if above[-1] == trace.t[-1]:
        return tr("Aphids are still above the target after {time}.", time=time)
    return tr("Until then aphids stay above the target, for about {time}.", time=time)


def _real_speed_warning(plan: Plan) -> str:
    if plan.real is None:
        return ""
    if not plan.meets_target:
        return tr("Try a wider safety margin.")
    if plan.real.totals is None:
        return tr("Aphids end under the target, but no end to the release is in sight.")
    if plan.real.totals[0] > _SEASON_DAYS * plan.frame.units.q:
        return tr("This takes longer than most aphid seasons. Try a larger margin or speed-up.")
    return ""


def _by_hand(plan: Plan) -> tuple[str, list[str]]:
    frame, treated = plan.frame, plan.rows()[0]
    headline = tr(
        "These gains release {enemies} in {time}, and leave {aphids} aphids.",
        enemies=frame.enemies_with_unit(treated.released[-1]),
        time=frame.time(treated.t[-1]),
        aphids=frame.aphids(treated.y[-1]),
    )
    if plan.real:
        return headline, [full_fate(frame, plan.real.ending)]
    return headline, [fate(frame, plan.course)]


def _by_hand_warnings(plan: Plan) -> list[str]:
    model, warnings = plan.frame.model, []
    peak = plan.real.ending.peak if plan.real else plan.course.long_run_peak
    if plan.policy.controller.c2 and plan.accepts(plan.unaided_peak):
        warnings.append(tr("No release is needed: doing nothing meets the target too."))
    elif peak > _WORSE * plan.unaided_peak:
        warnings.append(tr("These gains end in higher peaks than doing nothing."))
    if plan.real.ending.period if plan.real else plan.course.period:
        warnings.append(tr("With these gains each collapse is followed by a new outbreak."))
    if not plan.meets_target:
        target, gains = plan.frame.aphids(plan.target), plan.policy.controller
        warnings.append(tr("These gains miss the target of {target} aphids.", target=target))
        sure = (model.a_sn or 0.0) if plan.real else 0.0
        enough = max(model.a_edge, model.a_t, sure) * (1 + gains.c3) - model.a
        if enough >= gains.c2:
            remedy = tr("A gain above {gain} ends the outbreak.", gain=text.number(enough))
            warnings[-1] = text.paragraph([warnings[-1], remedy])
    names = [point.name for point in interior_equilibria(replace(model, a=plan.strength))]
    if not peak and plan.course.first_jump("collapse") and "M1*" in names:
        warnings.append(
            tr("There is a low steady density here. It is a saddle, so aphids collapse.")
        )
    return warnings


def _suppression_note(plan: Plan, design: Design) -> str:
    if design.plan != "suppress":
        return ""
    frame, model = plan.frame, plan.frame.model
    edge, least = model.edge
    notes = []
    if plan.target > 0 and compare(plan.target, least) <= 0:
        notes.append(
            tr(
                "No density between 0 and {least} can be held safely, so the plan is a collapse.",
                least=frame.aphids(least),
            )
        )
    elif plan.target > 0 and not high_state(model):
        notes.append(tr("Aphids have no steady density to lower, so the plan is a collapse."))
    resting = (plan.course.resting or (edge, 0.0))[0]
    if model.folded and resting < edge:
        notes.append(
            tr(
                "Once enemies settle, {aphids} new aphids could restart the outbreak.",
                aphids=frame.aphids(model.lower(resting)),
            )
        )
    return text.paragraph(notes)


def check_sentences(plan: Plan, check: Check) -> list[str]:
    sentences = [robustness_sentence(check.robustness, plan.frame.settings.values)]
    if check.safer:
        sentences.append(
            tr(
                "A safety margin of {margin} would make it {share}.",
                margin=text.number(check.safer[0]),
                share=text.percent(check.safer[1]),
            )
        )
    elif plan.design and plan.design.plan == "hold":
        sentences.append(tr("A held density has no margin, so aim below what you can accept."))
    if plan.real:
        sentences.append(tr("The trials judge the long run, by the full equations."))
    return sentences
