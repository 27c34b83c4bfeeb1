"""Python's values as the library takes them."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Mapping


def whole(name: str, value: int, lowest: int, highest: int) -> int:
    """Check a whole number, which may be one of NumPy's."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be a whole number, not {value!r}") from None
    if not lowest <= number <= highest:
        raise ValueError(f"`{name}` must be from {lowest} to {highest}, not {number}")
    return number


def assignment(name: str, value: object) -> tuple[str, str]:
    """One `--set`. A string by itself goes as it is, so it may be RON, a formula or text."""
    return name, value if isinstance(value, str) else _ron(name, value)


def _ron(name: str, value: object) -> str:
    if getattr(value, "ndim", None) in (0, 1) and hasattr(value, "tolist"):
        value = value.tolist()
    if value is None:
        return "None"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return '"' + os.fsdecode(value).replace("\\", "\\\\").replace('"', '\\"') + '"'
    if isinstance(value, tuple | list):
        items = ", ".join(_ron(name, item) for item in value)
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_ron(name, key)}: {_ron(name, item)}" for key, item in value.items()) + "}"
    hint = "; an array goes in `inputs`" if hasattr(value, "ndim") else ""
    raise TypeError(f"cannot set {name!r} to a value of type {type(value).__name__}{hint}")
