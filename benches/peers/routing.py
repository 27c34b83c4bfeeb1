"""Times scikit-image's cheapest path on request, for `cargo bench --bench speed -- --peers`.

Each line of standard input is `HEIGHT FILE`: a `.npy` field with one-metre cells, and the metres
that its value 1 stands for. The answer is a line with the seconds from corner to corner. Reading
the file and turning its slopes into costs are not timed.
"""

import sys
import time

import numpy as np
from skimage.graph import route_through_array  # type: ignore[import-not-found]


def main() -> None:
    """Answer requests until standard input ends."""
    for line in sys.stdin:
        height, path = line.rstrip("\n").split(" ", 1)
        slopes = np.hypot(*np.gradient(np.load(path) * float(height)))
        costs = 1 + 10 * slopes
        start = time.perf_counter()
        route_through_array(costs, (0, 0), (costs.shape[0] - 1, costs.shape[1] - 1))
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
