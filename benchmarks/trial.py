"""A large trial's time, and how often simulated trials of identical treatments are told apart."""

import numpy as np

from aphidsim.models.anova import critical_range, log_anova
from aphidsim.study.trial.export import trial_json
from benchmarks.timing import best_seconds
from tests.support.trials import simulated, study_of, trial_of

TRIALS = 4000


def time_a_large_trial() -> None:
    table = simulated(0, 30, 6, 12)
    # Each of the first dates lacks another number of plots, so each needs its own critical value.
    gaps = [84 * plot + date for date in range(8) for plot in range(date)]
    table = table.drop(index=gaps)

    def analyse() -> None:
        critical_range.cache_clear()
        trial_json(trial_of(study_of(table)))

    reading, whole = best_seconds(lambda: study_of(table)), best_seconds(analyse)
    print(f"Read and analysed in {whole:.2f} s, {whole / reading:.1f} times the reading alone")


def null_trials(treatments: int, blocks: int, level: float, missing: int, free: int = 0) -> None:
    rng = np.random.default_rng(0)
    treatment, block = np.divmod(np.arange(treatments * blocks), blocks)

    def loads(plots: int) -> np.ndarray:
        means = level * rng.lognormal(0, 0.5, (plots, 1)) * rng.lognormal(0, 0.3, (plots, 6))
        return np.trapezoid(rng.poisson(means), dx=7)

    many, apart, held = loads(20_000), 0, 0.0
    for _ in range(TRIALS):
        values = loads(len(block))
        values[treatment < free] = 0
        values[len(values) - missing :] = np.nan
        result = log_anova(values, treatment, block, treatments)
        with np.errstate(divide="ignore"):
            logs = np.log(many + result.offset)
        truth = np.exp(logs[np.isfinite(logs)].mean()) - result.offset
        apart += result.apart[free:, free:].any()
        held += np.mean(
            (result.low <= truth) & (truth <= result.high), where=np.arange(treatments) >= free
        )
    print(
        f"{treatments} treatments, {blocks} blocks, {level} aphids, {missing} missing, "
        f"{free} aphid-free: "
        f"{apart / TRIALS:.1%} told apart, {held / TRIALS:.1%} of intervals hold"
    )


if __name__ == "__main__":
    time_a_large_trial()
    for case in ((6, 4, 50, 0), (3, 3, 50, 0), (6, 4, 50, 2), (6, 4, 0.3, 0)):
        null_trials(*case)
    null_trials(6, 4, 50, 0, free=1)
