"""Results as the values that JSON can hold."""

import datetime
import math
from collections.abc import Mapping
from types import NoneType
from typing import Any

import numpy as np


def to_jsonable(value: Any) -> Any:
    """Turn arrays into lists and dates into ISO text. What is not finite becomes None."""
    if type(value) in (str, int, bool, NoneType) or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "iubf" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: to_jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_jsonable(item) for item in value]
    return value.isoformat() if isinstance(value, datetime.date) else value
