"""The equations, names and cautions that the locust pages and the report share."""

from aphidsim.i18n import msg, tr
from aphidsim.models.locust.outcomes import Fate
from aphidsim.models.locust.parameters import Locust
from aphidsim.parameters import declared
from aphidsim.subscripts import symbols
from aphidsim.text import percent

EQUATIONS = (
    "f(H; r, K) = H·exp[r(1 − H/K) − βH/(α² + H²)]",
    "H(t+1) = f(H(t); r, K) + σ·u(t)        H(t) < DT",
    symbols("H(t+1) = f(H(t); r1, K1) + σ·u(t)      H(t) ≥ DT"),
)
SYMBOLS = msg(
    "H(t) is the density of locusts in generation t. They are solitary below the swarming "
    "threshold DT, and gregarious at or above it. u(t) is a random number between 0 and 1."
)
RULES = msg(
    "An orbit is followed for 5,100 generations. Its attractor is I if it falls into the refuge, "
    "III if it is still gregarious at or after generation 5,000, and II otherwise. The stable "
    "transient point is the generation from which it stays solitary: 0 for I, and 5,000 for III. "
    "The paper gives no algorithms, so these rules are a reconstruction."
)
FITTING = msg(
    "The map is fitted to counts one step ahead, by least squares on the log scale, with predation "
    "only if AICc prefers it. Switching must raise growth, and beat three maps that do not switch: "
    "Ricker's, Ricker's with counting error, and a smooth curve. σ is not fitted."
)
CITATION = msg(
    "After Xiang, Tang, Cheke and Qin (2016), “A locust phase change model with multiple switching "
    "states and random perturbation”."
)
CORRECTIONS = (
    msg(
        "A preset that “matches the text” is inferred from the printed results; it is not a "
        "correction by the authors. Choose a preset to see here what does and does not reproduce."
    ),
    msg("The folds printed for Figure 1 need α = 0.6, and Figures 4 to 7 fit β = 1 and K1 = 5."),
    msg("Definition 2.1 swaps “regular” and “virtual”, and cases (iii) and (iv) are swapped too."),
    msg("A map of one variable has no Hopf bifurcation. Its abrupt changes are folds or crises."),
    msg("The captions of Figures 8 and 9 print k and τ1 for K and r1."),
)

FATES = {
    Fate.REFUGE: msg("I: refuge"),
    Fate.HIGH: msg("II: high but solitary"),
    Fate.SWITCHING: msg("III: keeps swarming"),
    Fate.STAYS_BELOW: msg("Stays below DT"),
    Fate.KEEPS_SWITCHING: msg("Keeps switching or stays gregarious"),
    Fate.EXTINCT: msg("Extinct"),
    Fate.OVERFLOW: msg("Overflow"),
}
# By [gregarious][branch].
STATES = (
    (msg("Solitary refuge"), msg("Solitary separator"), msg("Solitary outbreak")),
    (msg("Gregarious refuge"), msg("Gregarious separator"), msg("Gregarious outbreak")),
)
REGIONS = ("I", "II", "III", "IV", "V")


def explanation() -> str:
    return "\n\n".join(["\n".join(EQUATIONS), tr(SYMBOLS), tr(RULES), tr(FITTING), tr(CITATION)])


def share_text(share: float) -> str:
    """A percentage that never rounds a few to none, or most to all."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else percent(share)


def caption(name: str) -> str:
    return declared(Locust)[name].about.caption


def model_warning(model: Locust) -> str:
    if model.r < model.r1 and model.K < model.K1:
        return ""
    return tr("The model is meant for r below r1 and K below K1: gregarious locusts do better.")
