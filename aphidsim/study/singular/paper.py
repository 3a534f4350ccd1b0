"""The equations, their citation, and where they depart from the paper's print."""

from aphidsim.i18n import msg
from aphidsim.subscripts import symbols

EQUATIONS = (
    symbols("dP/dt = r_P·P(1 − P/(cN + k_P))    dN/dt = r_N·N(1 − N/k_N) − mPN/(N + d)"),
    "x′ = x(a − x/(y+b)) + u    ε·y′ = y(l − y − x/(y+n)) + δ",
    symbols("u = max(0, x(c2 − c3·x/(y+b)))"),
)
SYMBOLS = msg(
    "P and x are enemies, N and y aphids, and u is the release. The singular model has ε = δ = 0: "
    "aphids adjust at once."
)
FITTING = msg(
    "On a field, the first two equations are fitted to the counts of aphids and enemies together, "
    "by least squares on the log scale."
)
CITATION = msg(
    "After Liu, Zhang, Zhao, Liu and Wei (2018), “Analysis and control of the singular system "
    "model of aphid ecosystems”. The paper prints only a for its figures; b, l and n are chosen "
    "here to give each case."
)
CORRECTIONS = (
    msg("Equations 5 and 8 print a = r_P/g. It is a = cm·√(k_N/r_N), which has no r_P in it."),
    msg("Equation 17 says ∂h/∂y ≠ 0 at S2. It is 0; S2 is a crossing, never an impasse point."),
    msg("The last term of equation 18 is quadratic in y − y_S, not linear."),
    msg("In Theorem 4, all of 2(l − n + 2b) is the denominator, and l > n is needed."),
    msg(
        "The paper judges stability along the constraint alone. Across it, its stable M1* is a "
        "saddle."
    ),
    msg("M2 is a saddle, M3 attracts only if ab > ln, and a lower M2* repels both ways."),
    msg("In Theorem 7 it is M1*, not M1, that meets M3 and S2."),
    msg("Theorem 9 prints its inequalities swapped: M2* exists if ab < ln."),
    msg("Without a fold, raising a removes the aphids; section 3.3 says that it raises them."),
    msg("The fold S1 causes only collapses, not outbreaks as Remark 10 has it."),
    msg("The arc from S1 to S2 is a repelling threshold, not a refuge."),
)
