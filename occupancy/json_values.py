"""Turns figures and arrays into values that JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Figures and arrays as JSON values, with None for whatever is not finite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [
            each if type(each) is float and math.isfinite(each) else plain(each) for each in value
        ]
    if isinstance(value, np.ndarray | np.generic):
        is_plain = value.dtype == float and np.isfinite(value).all()
        return value.tolist() if is_plain else plain(value.tolist())
    return plain(value.to_dict()) if hasattr(value, "to_dict") else value
