"""Trials made up for a test, as tables."""

import numpy as np
import pandas as pd

from aphidsim.study.trial.analysis import analyse_trial
from aphidsim.study.trial.export import chosen_design
from tests.support.adviser import Adviser

START = pd.Timestamp("2024-05-01")


def simulated(seed, treatments=4, blocks=4, dates=5, effects=1.0, level=200.0):
    """Blocks and plots have lasting effects. The first treatment is the control."""
    rng = np.random.default_rng(seed)
    lasting = rng.lognormal(0, 0.4, (treatments, blocks)) * rng.lognormal(0, 0.3, blocks)
    course = level * np.exp(np.sin(np.linspace(0, 2.5, dates)))
    means = (lasting * np.reshape(effects, (-1, 1)))[..., None] * course
    counts = rng.poisson(means * rng.lognormal(0, 0.2, means.shape))
    rows = [
        (f"{START + pd.Timedelta(days=7 * d):%Y-%m-%d}", f"T{t}" if t else "Control", b + 1, count)
        for (t, b, d), count in np.ndenumerate(counts)
    ]
    return pd.DataFrame(rows, columns=["Date", "Treatment", "Block", "Aphids"])


def study_of(table, **options):
    return Adviser(table.to_csv(index=False), **options).study


def trial_of(study):
    return analyse_trial(study, chosen_design(study, None, None))


def analysed(table, **options):
    return trial_of(study_of(table, **options))


def aphid_days(table, plot="Block"):
    """A row for each plot, over the dates that all of them share."""
    wide = table.pivot_table("Aphids", ["Treatment", plot], "Date", sort=False).dropna(axis=1)
    days = (pd.to_datetime(wide.columns) - START).days
    return pd.Series(np.trapezoid(wide, days), wide.index, name="value").reset_index()
