"""The equations and their citation, for the window and the report."""

from aphidsim.i18n import msg, tr
from aphidsim.subscripts import symbols

FOLD_EQUATION = symbols("x′ = x(a + bx − cx²) = −cx[(x − a1)² − P]")
DELAY_EQUATION = symbols("x′ = γ1·x(a + bx − cx² − γ2·y)      y′ = x − y")
IMPULSE_EQUATION = symbols("(h, y) → (h − kα, y + α)      s(y) = y⁻ + α − y      J = (C0 + C1·α)/τ")

SYMBOLS = msg(
    "x is the aphids, and y the enemy pressure: a fading average of past aphids. "
    "One unit of time is γ1 days."
)
IMPULSE = msg(
    "A release is made when x rises to h. The successor function s compares enemy pressure after "
    "one release and after the next. Its zeros are orbits with one release per period τ, stable if "
    "|μ| < 1. The paper omits its first design steps, so these rules are a reconstruction."
)
ANALYSIS = msg(
    "The paper sorts the balance by the trace T = γ1·x*(b − 2c·x*) − 1 and the determinant "
    "D = γ1(c·x*² + a). Its Figures 2, 4, 6 and 11 are redrawn here from its theorems, so their "
    "look may differ from the print."
)
# The parameter analysis that goes with each case of Theorems 3.1 and 3.2.
CASE_FIGURES = {
    "3.1(2)": "2",
    "3.2(1)(i)": "4(a)",
    "3.2(1)(ii)": "4(b)",
    "3.2(2)(i)": "6(a)",
    "3.2(2)(ii)": "6(b)",
    "3.2(2)(iii)": "6(c)",
    "3.2(2)(iv)": "6(d)",
    "3.2(3)(i)": "11(a)",
    "3.2(3)(ii)": "11(b)",
    "3.2(3)(iii)": "11(c)",
}
CITATION = msg(
    "After Zhao, Liu, Liu, Li and Zhao (2022), “Catastrophe control of aphid populations model”. "
    "The paper prints no parameter values, so the presets are chosen to show each of its cases."
)

_MODEL_CORRECTIONS = (
    msg("The paper takes a > 0, yet finds two stable states. That needs −b²/(4c) < a < 0."),
    msg("Remark 2.3 should read x − a1 = √P, and the integral of Remark 2.4 is over F(s)."),
    msg(
        "Eq. 2.4 has a kernel of mass 1, and Remark 2.5 one of mass 1/a0. The equations hold for "
        "the second, with γ2 = ω/a0; for the first, use γ2 = ω. 1/a0 is the mean delay."
    ),
    msg("Theorems 3.1 and 3.2 omit their boundaries, which are called borderline here."),
    msg(
        "Theorem 3.2(2)(iv) prints T > 1 for an unstable node, and so leaves a case out. "
        "The bound is T > 2√D."
    ),
    msg(
        "The paper calls T = 0 a catastrophe with a jump. There are two such points, both Hopf "
        "points: the cycle grows from nothing, if steeply."
    ),
    msg(
        "Figure 8 of the paper puts a limit cycle in case 3.2(2)(ii). Only a single outbreak is "
        "found; the cycle belongs to cases (iii) and (iv)."
    ),
    msg("Figure 12 belongs to Theorem 3.2(3), and Remarks 3.2 and 3.4 to Figures 11 and 12."),
)
_RELEASE_CORRECTIONS = (
    msg("The corners of the cycle in section 4 are only rough: y rises during an outbreak."),
    msg("The paper's Eq. 4.1 releases whenever x = h. Here only a rise to h does, and kα < h."),
    msg(
        "The paper takes a change of sign in s to prove a periodic orbit. But s can jump over zero."
    ),
)


def explanation(*more: str) -> str:
    return "\n\n".join([DELAY_EQUATION, tr(SYMBOLS), *more, tr(CITATION)])


def corrections(*, model: bool = True, release: bool = True) -> list[str]:
    return [tr(line) for line in _MODEL_CORRECTIONS * model + _RELEASE_CORRECTIONS * release]
