"""NumPy arrays, in and out.

NumPy is imported on first use. The `landloom` command must not have it: it starts threads, which would take the
signals that the command waits for.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

POINT: list[Any] = [("x", "f8"), ("y", "f8"), ("z", "f8"), ("normal", "f8", (3,)), ("yaw", "f8"), ("scale", "f8")]
VERTEX: list[Any] = [("x", "f8"), ("y", "f8"), ("z", "f8"), ("width", "f8")]


def pixels(values: _native.Values) -> NDArray[np.float32]:
    """A field as (height, width), or colours as (height, width, channels)."""
    import numpy as np

    planes: NDArray[np.float32] = np.asarray(values)
    return planes.reshape(planes.shape[1:]) if len(planes) == 1 else planes.transpose(1, 2, 0)


def records(values: _native.Values, fields: list[Any]) -> NDArray[np.void]:
    """Each row of a table as one record."""
    import numpy as np

    return np.asarray(values).reshape(-1).view(np.dtype(fields))


def field(name: str, given: ArrayLike) -> tuple[str, int, int, bytes]:
    """An input's name, width, height and 32-bit floats."""
    import numpy as np

    array = np.asanyarray(given)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the input {name!r} holds {array.dtype}; give it real numbers")
    if array.ndim != 2:
        raise ValueError(f"the input {name!r} has the shape {array.shape}; give it (height, width)")
    if np.any(getattr(array, "mask", False)):
        raise ValueError(f"the input {name!r} has masked cells; give them a value, as with `array.filled(0)`")
    # What is too large becomes infinite, which the library reports with its place.
    with np.errstate(over="ignore"):
        floats = np.asarray(array, dtype=np.float32)
    return name, array.shape[1], array.shape[0], floats.tobytes()
