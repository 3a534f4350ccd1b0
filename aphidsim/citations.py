"""The papers that the program rests on."""

SWALLOWTAIL = (
    "Piyaratne MKDK, Zhao H, Hu Z, Hu X, Wang B (2014). Catastrophic behavior of aphid population "
    "dynamics: an analysis of swallowtail model. Computational Ecology and Software 4(3): 135–146."
)
WEATHER = (
    "Piyaratne MKDK, Zhao H, Hu Z, Hu X, Wang Y, Wang B. A model to analyze weather impact on "
    "aphid population dynamics: an application on swallowtail catastrophe model."
)
SINGULAR = (
    "Liu J, Zhang T, Zhao L, Liu B, Wei X (2018). Analysis and control of the singular system "
    "model of aphid ecosystems. Mathematical Problems in Engineering 2018: 3030723."
)
DELAY = (
    "Zhao L, Liu J, Liu B, Li Y, Zhao H (2022). Catastrophe control of aphid populations model. "
    "Mathematical Biosciences and Engineering 19(7): 7122–7137."
)
LOCUST = (
    "Xiang C, Tang S, Cheke RA, Qin W (2016). A locust phase change model with multiple switching "
    "states and random perturbation."
)
CITATIONS = (SWALLOWTAIL, WEATHER, SINGULAR, DELAY, LOCUST)
