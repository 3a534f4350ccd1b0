"""Other programs' forecasts, saved for `benchmarks.forecast_skill` to score.

Usage: python -m benchmarks.peers FOLDER SEASONS.csv...

Run it in an environment of its own, with statsmodels, torch and chronos-forecasting. It takes
several minutes, and skips what FOLDER already holds. Every peer sees log(1 + N) as an evenly
spaced series, since none takes uneven dates.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forecast_cases import (
    LEVELS,
    MOST_CASES,
    NORMAL,
    STEPS,
    Case,
    cases_of,
    same_as_last,
)

_ARIMA_ORDERS = ((0, 1, 0), (0, 1, 1), (1, 1, 0), (1, 0, 0), (2, 0, 0), (1, 0, 1))
_LONGEST_CONTEXT = 256


def ets(case: Case) -> np.ndarray:
    """Simple smoothing or a damped trend, whichever has the lower AICc."""
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    logs = pd.Series(case.logs)
    models = [ETSModel(logs), ETSModel(logs, trend="add", damped_trend=True)]
    best = min((model.fit(disp=False) for model in models), key=_aicc)
    result = best.get_prediction(len(logs), len(logs) + len(STEPS) - 1)
    return _normal(case, result.predicted_mean, result.var_pred_mean)


def arima(case: Case) -> np.ndarray:
    """The KPSS test decides on differencing, and AICc on the order."""
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.stattools import kpss

    logs = case.logs
    if not np.ptp(logs):
        return same_as_last(case)
    differences = int(kpss(logs, nlags=int(3 * len(logs) ** 0.5 / 13))[1] < 0.05)
    fits = []
    for order in _ARIMA_ORDERS:
        if order[1] == differences:
            try:
                fits.append(ARIMA(logs, order=order).fit())
            except np.linalg.LinAlgError:
                continue
    result = min(fits, key=_aicc).get_forecast(len(STEPS))
    return _normal(case, result.predicted_mean, result.var_pred_mean)


def _aicc(fit: object) -> float:
    return np.nan_to_num(fit.aicc, nan=np.inf)


def _normal(case: Case, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    quantiles = np.asarray(mean)[:, None] + np.sqrt(np.asarray(variance))[:, None] * NORMAL
    return quantiles if np.isfinite(quantiles).all() else same_as_last(case)


def chronos(contexts: list[np.ndarray]) -> np.ndarray:
    from chronos import Chronos2Pipeline

    pipeline = Chronos2Pipeline.from_pretrained("amazon/chronos-2", device_map="cpu")
    quantiles, _ = pipeline.predict_quantiles(
        [context.astype(np.float32) for context in contexts],
        prediction_length=len(STEPS),
        quantile_levels=LEVELS.tolist(),
        batch_size=32,
    )
    return np.array([each[0].numpy() for each in quantiles])


def after_history(case: Case) -> np.ndarray:
    """Other years' series end to end, the same site's last, and then this one."""
    history = case.history.assign(same=case.history.site == case.past.site.iloc[0])
    counts = history.sort_values(["same", "site", "season", "day"]).aphids.to_numpy(float)
    return np.r_[np.log1p(counts), case.logs][-_LONGEST_CONTEXT:]


PEERS: dict[str, Callable[[list[Case]], np.ndarray]] = {
    "ETS": lambda cases: np.array([ets(case) for case in cases]),
    "ARIMA": lambda cases: np.array([arima(case) for case in cases]),
    "Chronos-2": lambda cases: chronos([case.logs for case in cases]),
    "Chronos-2 with history": lambda cases: chronos([after_history(case) for case in cases]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    for name, peer in PEERS.items():
        for file in arguments.files:
            saved = arguments.folder / file.stem / f"{name}.npy"
            if not saved.exists():
                saved.parent.mkdir(parents=True, exist_ok=True)
                # Short series make statsmodels warn on most fits.
                with warnings.catch_warnings(record=True):
                    np.save(saved, peer(cases_of(pd.read_csv(file), most=MOST_CASES)))
                print(saved, flush=True)


if __name__ == "__main__":
    main()
