"""What a path means, in plain sentences."""

import itertools
import math
from collections.abc import Iterator

from aphidsim import text
from aphidsim.i18n import msg, tr, trn
from aphidsim.models.swallowtail.equilibria import Regime
from aphidsim.models.swallowtail.regions import Location, Region
from aphidsim.study.fit.counting_error import has_replicates
from aphidsim.study.fit.wording import about, growth_warning
from aphidsim.study.swallowtail.path import Needs, Path, State, Visit
from aphidsim.study.swallowtail.space import Space
from aphidsim.study.swallowtail.verdict import evidence_doubts, evidence_method, verdict_sentence
from aphidsim.study.words import Words

REGION_NAMES: dict[Region, str] = {
    "I": msg("No balance (I)"),
    "II": msg("Tipping pocket (II)"),
    "III": msg("Under the pocket (III)"),
    "IV": msg("High pressure (IV)"),
    "V": msg("Low pressure (V)"),
}
REGIME_NAMES: dict[Regime, str] = {
    # The model's "outbreak" holds at any density, even one aphid in ten stems.
    "outbreak": msg("unchecked"),
    "bistable": msg("bistable"),
    "refuge": msg("refuge"),
    "single": msg("single state"),
}
_PLAIN_NAMES = {
    "r": msg("the growth rate"),
    "K": msg("the ceiling"),
    "k": msg("how much an enemy eats"),
    "beta": msg("the effect of weather"),
}
_ROOTS: dict[Region, int] = {"I": 0, "II": 4, "III": 2, "IV": 2, "V": 2}


def region_text(location: Location, in_words: bool = True) -> str:
    name = tr(REGION_NAMES[location.region]) if in_words else location.region
    return tr("{region} (on the boundary)", region=name) if location.on_boundary else name


def date_sentence(path: Path, row: int) -> str:
    """What the model makes of the date, after any assumption that this rests on."""
    visit = path.visits[row]
    when = path.season.when(visit.day)
    if path.basis == "inferred":
        return _inferred_meaning(path, row)
    if visit.location is None:
        return no_point(path, row)
    if visit.state is None:
        return (
            _printed_meaning(visit, when) if path.basis == "printed" else _grey_meaning(visit, when)
        )
    sentences = [_meaning(path, visit.state, visit.aphids, when)]
    if path.basis == "assumed":
        sentences.insert(0, tr("Suppose an enemy pressure of {p}.", p=text.number(visit.pressure)))
    elif path.basis == "appetite":
        k = text.number(path.values["k"])
        sentences.insert(0, tr("Suppose that each enemy can eat {k} aphids a day.", k=k))
    elif path.doubtful or path.basis == "supplied":
        sentences.append(tr("This is uncertain, so do not act on it."))
    return text.paragraph(sentences)


def no_point(path: Path, row: int) -> str:
    visit, before = path.visits[row], path.count_before(row)
    if path.basis == "original":
        sentence = tr("On {when} the weather effect is missing or zero, so this date has no point.")
    elif path.basis != "inferred":
        sentence = tr("On {when} the enemy pressure is missing, so this date has no point.")
    elif math.isnan(visit.aphids):
        sentence = tr("On {when} no count was made, so this date has no point.")
    elif before is None:
        sentence = tr("The first count, on {when}, has no change to explain.")
    elif any(before.day <= event.day < visit.day for event in path.season.events):
        sentence = tr("A spray or a cut came before {when}, so no pressure is inferred.")
    else:
        sentence = tr("Up to {when} aphids were too few for the model's enemies to find.")
    return sentence.format(when=path.season.when(visit.day))


def _inferred_meaning(path: Path, row: int) -> str:
    visit, before = path.visits[row], path.count_before(row)
    if visit.state is None or visit.regime is None or before is None:
        return no_point(path, row)
    change = tr(
        "From {first} to {last} the count went from {before} to {after}.",
        first=path.season.when(before.day, year=False),
        last=path.season.when(visit.day, year=False),
        before=text.number(before.aphids),
        after=text.number(visit.aphids),
    )
    if not visit.pressure:
        return text.paragraph([change, tr("The model needs no enemy pressure to explain that.")])
    if visit.aphids < before.aphids and row not in path.falling_rows:
        chance = tr(
            "In the model that takes a pressure of about {p}, but chance could give such a drop.",
            p=about(visit.pressure),
        )
        return text.paragraph([change, chance])
    meanings = {
        "outbreak": tr(
            "In the model that takes a pressure of about {p}, too little to stop growth."
        ),
        "bistable": tr(
            "In the model that takes a pressure of about {p}, which holds counts below {tipping} "
            "down, but not higher ones."
        ),
        "refuge": tr(
            "In the model that takes a pressure of about {p}, enough to bring any count down."
        ),
        "single": tr("In the model that takes a pressure of about {p}. It has no tipping point."),
    }
    if visit.regime == "outbreak" and visit.aphids <= before.aphids:
        meanings["outbreak"] = tr(
            "In the model that takes a pressure of about {p}, too little to keep aphids low."
        )
    numbers = {"p": about(visit.pressure), "tipping": about(visit.state.tipping_density)}
    return text.paragraph([change, meanings[visit.regime].format(**numbers)])


def _grey_meaning(visit: Visit, when: str) -> str:
    assert visit.location
    return tr(
        "On {when} the reconstructed point lies in region {region}, which has {roots} equilibria.",
        when=when,
        region=visit.location.region,
        roots=_ROOTS[visit.location.region],
    )


def space_words(space: Space, row: int) -> Words:
    """Of a field, the verdict on its season. Of two pictures, how they differ."""
    path, twin = space.path, space.twin.path if space.twin else None
    assert path
    verdict = verdict_sentence(space.evidence) if space.evidence else ""
    if twin is None:
        return Words.of(verdict or date_sentence(path, row), _cautions(space))
    difference = tr(
        "With the overall weather effect the path {first}. With temperature alone it {second}.",
        first=_crossings(path),
        second=_crossings(twin),
    )
    return Words.of(difference, _cautions(space), [verdict])


def _crossings(path: Path) -> str:
    regions = [location.region for _, location in path.placed.values()]
    # IV and V meet at v = 0, and III meets them, where there is no surface.
    moves = sum(_ROOTS[a] != _ROOTS[b] for a, b in itertools.pairwise(regions))
    if not moves:
        return tr("stays in region {regions}", regions=text.listed(dict.fromkeys(regions)))
    return trn("crosses the surface {n} time", "crosses the surface {n} times", moves)


def _printed_meaning(visit: Visit, when: str) -> str:
    assert visit.location
    region = visit.location.region
    sentence = tr(
        "On {when} the printed point lies in region {region}, which has {roots} equilibria.",
        when=when,
        region=region,
        roots=_ROOTS[region],
    )
    if region in visit.printed_region.split("/"):
        return sentence
    return text.paragraph(
        [sentence, tr("The paper reads it as {region}.", region=visit.printed_region)]
    )


def _meaning(path: Path, state: State, count: float, when: str) -> str:
    levels = [density for density, _ in state.equilibria]
    # A ceiling that is assumed, or that the counts leave open, is no figure to quote.
    known = path.basis != "appetite" and "K" not in path.uncertain and not path.poor_fit
    if not levels:
        sentence = tr(
            "On {when} the model's ceiling is too low for its enemies to find any aphids."
        )
    elif state.regime == "single":
        sentence = tr("In the model, on {when} there is no tipping point: counts change smoothly.")
    elif state.regime == "refuge":
        sentence = tr("In the model, on {when} enemies are strong enough to bring any count down.")
    elif state.regime == "bistable":
        sentence = _bistable_meaning(count, levels[1])
    elif not known:
        sentence = tr("In the model, on {when} enemies are too few to keep aphids low.")
    elif count > levels[-1]:
        sentence = tr(
            "In the model, on {when} enemies are too few to keep aphids low, but the crop carries "
            "only about {high}, fewer than the {count} counted."
        )
    else:
        sentence = tr(
            "In the model, on {when} enemies are too few to stop aphids rising to about {high}."
        )
    return sentence.format(
        when=when,
        count=text.number(count),
        tipping=about(state.tipping_density),
        high=about(max(levels, default=None)),
    )


def _bistable_meaning(count: float, tipping: float) -> str:
    if math.isnan(count):
        return tr(
            "In the model, on {when} enemies hold aphids down below a tipping density of about "
            "{tipping}, and lose them above it."
        )
    if count < tipping:
        return tr(
            "In the model, on {when} the count of {count} is below a tipping density of about "
            "{tipping}, so enemies could hold the aphids down."
        )
    return tr(
        "In the model, on {when} the count of {count} is above a tipping density of about "
        "{tipping}, so enemies alone would not bring it down."
    )


def standing(path: Path, row: int) -> list[str]:
    """The region of a date, with the regime beside it."""
    visit, lines = path.visits[row], []
    if visit.location:
        lines.append(tr("Region: {region}", region=region_text(visit.location)))
    if visit.state and visit.state.regime:
        lines.append(tr("Regime: {regime}", regime=tr(REGIME_NAMES[visit.state.regime])))
    if row in path.jumps:
        lines.append(tr("Reached by a jump"))
    return lines


def facts(path: Path, row: int) -> str:
    visit = path.visits[row]
    state = visit.state
    lines = [" · ".join(standing(path, row))]
    if state and state.pressure is not None and path.basis != "assumed":
        if state.enemies_per_pressure:
            enemies = text.number(state.pressure * state.enemies_per_pressure)
            lines.append(tr("Enemies present: {enemies}", enemies=enemies))
        lines.append(tr("Enemy pressure: {p}", p=about(state.pressure)))
    last = _error_sentence(visit) if path.basis == "inferred" else needs_sentence(path, row)
    return "\n".join(filter(None, [*lines, last]))


def _error_sentence(visit: Visit) -> str:
    if visit.state is None or visit.error_range is None or len(set(visit.error_range)) == 1:
        return ""
    low, high = visit.error_range
    reach = (
        tr("With counting error: {low} to {high}.", low=about(low), high=about(high))
        if math.isfinite(high)
        else tr("With counting error: {low} or more.", low=about(low))
    )
    habitat = visit.state.habitat
    between = [fold.pressure for fold in habitat.folds or () if low < fold.pressure < high]
    possible = dict.fromkeys(habitat.regime(p) for p in (low, *between, high))
    others = [tr(REGIME_NAMES[regime]) for regime in possible if regime != visit.regime]
    doubt = tr("The regime could also be: {regimes}.", regimes=tr(", ").join(others))
    return text.paragraph([reach, doubt if others else ""])


def needs_sentence(path: Path, row: int) -> str:
    """How many enemies it would take; or what pressure, where enemies cannot be estimated."""
    visit = path.visits[row]
    if visit.state is None:
        return tr("Such a point does not give the regime or the tipping density.")
    if enemies := visit.state.enemies_needed(visit.aphids):
        return _needs(tr("Enemies needed in the model: {needs}."), enemies)
    pressures = _needs(
        tr("Pressure needed in the model: {needs}."), visit.state.pressures_needed(visit.aphids)
    )
    unknown = tr("The number of enemies needed cannot be estimated from these data.")
    return text.paragraph([pressures, unknown])


def _needs(sentence: str, needs: Needs) -> str:
    purposes = (
        tr("{amount} for a refuge to exist"),
        tr("{amount} to stop growth at this count"),
        tr("{amount} to bring any count down"),
    )
    parts = [
        purpose.format(amount=about(amount))
        for purpose, amount in zip(purposes, needs, strict=True)
        if amount
    ]
    return sentence.format(needs=text.listed(parts)) if parts else ""


def _cautions(space: Space) -> list[str]:
    """What limits the paths that are shown."""
    found = [space.problem] if space.problem and space.path else []
    if space.evidence:
        found += evidence_doubts(space.evidence)
    if space.path:
        found += doubts(space.path)
    if space.path and space.path.basis == "original":
        found += _negative_estimates([space.path, *(space.twin.paths[:1] if space.twin else [])])
    elif space.beside:
        found.append(
            tr(
                "Printed points with u > 0 need a negative K/e. A fit with positive parameters "
                "never gives u > 0 or region I."
            )
        )
    elif space.twin:
        found.append(tr("On the left, u changes sign only because the weather effect e does."))
    return list(filter(None, found))


def _negative_estimates(paths: list[Path]) -> Iterator[str]:
    for path in paths:
        if names := [name for name, value in path.values.items() if value < 0]:
            yield tr(
                "{path}: the grey estimate of {names} is negative, which has no biological "
                "meaning.",
                path=path.name,
                names=text.listed(names),
            )


def assumptions(path: Path) -> str:
    """The values that stand in for a fit."""
    if path.basis not in ("inferred", "appetite"):
        return ""
    found = tr(
        "Assumed: growth of {r} a day without enemies, and a ceiling of {ceiling}.",
        r=about(path.values["r"]),
        ceiling=about(math.sqrt(path.values["K"])),
    )
    moved = {
        ("weather",): tr("Weather moves the ceiling, as in the fit."),
        ("crop",): tr("The crop moves the ceiling, as in the fit."),
        ("weather", "crop"): tr("Weather and the crop move the ceiling, as in the fit."),
    }
    found = text.paragraph([found, *(moved[by] for by in moved if by == path.moved_by)])
    if "error" not in path.values:
        return found
    error = (
        tr("Counting error is taken from the replicates.")
        if has_replicates(path.season)
        else tr(
            "Counting error is assumed to be {share}.", share=text.percent(path.values["error"])
        )
    )
    return text.paragraph([found, error])


def doubts(path: Path) -> Iterator[str]:
    if path.basis == "inferred" and not path.falls:
        yield tr(
            "The pressure is worked out from each change, so it foresees nothing. It lumps enemies "
            "with rain, disease, a ripening crop, flight and counting error."
        )
    elif path.basis == "inferred":
        yield tr(
            "The pressure is worked out from each change, so it describes a crash and did not "
            "foresee it. It lumps enemies with rain, disease, a ripening crop and flight."
        )
    if path.basis == "original":
        yield tr(
            "A reconstruction in kind of the weather paper's Figures 2 and 3, whose values cannot "
            "be recomputed. u changes sign only because e does, so a crossing is no event in the "
            "field."
        )
        if "p" in path.values:
            p = text.number(path.values["p"])
            yield tr("Enemies were not counted, so a pressure of {p} is assumed.", p=p)
    elif "r" in path.values and not path.poor_fit and (warning := growth_warning(path.values["r"])):
        yield warning
    if path.held:
        held = text.listed(f"{name} = {text.number(path.values[name])}" for name in path.held)
        yield tr("This path rests on values that were held, not fitted: {values}.", values=held)
    if path.poor_fit:
        yield tr("The model follows these counts poorly, so do not rely on this path.")
    elif path.uncertain and path.basis in ("inferred", "appetite"):
        yield (
            tr("The counts do not identify the weather effect β, so the path is uncertain.")
            if "weather" in path.moved_by
            else tr("There are too few counts to fit the weather effect β, so it is left out.")
        )
    elif path.uncertain:
        names = text.listed(tr(_PLAIN_NAMES[name]) for name in path.uncertain)
        yield tr("The counts leave {names} open: the path is uncertain.", names=names)
    if path.basis == "supplied":
        yield tr("The enemy pressure is the file's estimate, not a count of enemies.")
    if path.assumed:
        yield tr(
            "The counts are not stated per stem, so how enemies feed ({names}) is assumed.",
            names=text.listed(path.assumed),
        )


def equations() -> str:
    paragraphs = [
        "dN/dt = r·N·(1 − e·N²/K) − P·k·(N − Nm)/(N − Nm + d)",
        tr(
            "N is aphids, P enemies and e the weather factor. With A = K/e, the enemy pressure "
            "p = P·k/r, B = p·A, m = Nm − d and N = x + m/4, the equilibria solve:"
        ),
        "5x⁴ + 3u·x² + 2v·x + w = 0\n"
        "u = −(5/3)(A + 3m²/8)\n"
        "v = (5/2)(B + Am/2 − m³/8)\n"
        "w = 5(B(m/4 − Nm) + 3Am²/16 − 3m⁴/256)",
        regions_meaning(),
        evidence_method(),
        tr("After Piyaratne et al. (2014), Computational Ecology and Software."),
    ]
    return "\n\n".join(paragraphs)


def regions_meaning() -> str:
    return tr(
        "The model has no equilibrium in region I, four in II, and two in III, IV and V. That "
        "includes negative ones, so read the regime beside the region. On a field's path, a jump "
        "is the step of a real fall on which the model loses its high state. A printed path keeps "
        "the papers' flags: any move out of II, or from IV or V into I. A jump is no reason to "
        "spray."
    )


def regimes_meaning() -> str:
    return tr(
        "A regime is about the model's enemies, not about how many aphids there are. Unchecked: "
        "they cannot keep aphids low. Bistable: they hold low counts down, but not high ones. "
        "Refuge: they bring any count down."
    )
