"""Times richdem2 and fastscapelib on request, for `cargo bench --bench speed -- --peers`.

Each line of standard input is `PEER JOB HEIGHT FILE`: a `.npy` field with one-metre cells, and the
metres that its value 1 stands for. The answer is a line with the job's time in seconds. Reading the
file and setting the peer up are not timed.
"""

import os
import sys
import time
from collections.abc import Callable

import fastscapelib  # type: ignore[import-not-found]
import numpy as np
import richdem  # type: ignore[import-not-found]
from numpy.typing import NDArray

Heights = NDArray[np.float32]
Work = Callable[[], object]


def raster(heights: Heights) -> object:
    """The heights as richdem wants them."""
    return richdem.rdarray(heights, no_data=-9999, geotransform=(0, 1, 0, 0, 0, -1))


def fill(heights: Heights) -> Work:
    """Raise every hollow to its spill level."""
    dem = raster(heights)
    return lambda: richdem.FillDepressions(dem, in_place=True)


def flow(heights: Heights) -> Work:
    """Fill hollows so that they drain, then find directions and accumulate."""
    dem = raster(heights)

    def work() -> object:
        richdem.FillDepressions(dem, epsilon=True, in_place=True)
        return richdem.FlowAccumulation(dem, method="D8")

    return work


def erode(heights: Heights) -> Work:
    """One step of stream-power erosion: route through hollows, accumulate, incise."""
    elevation = heights.astype(np.float64)
    grid = fastscapelib.RasterGrid(
        list(heights.shape), [1.0, 1.0], fastscapelib.NodeStatus.FIXED_VALUE
    )
    graph = fastscapelib.FlowGraph(
        grid, [fastscapelib.SingleFlowRouter(), fastscapelib.MSTSinkResolver()]
    )
    eroder = fastscapelib.SPLEroder(graph, k_coef=2e-4, area_exp=0.4, slope_exp=1.0)

    # The graph points into the grid without keeping it alive, so the closure must.
    def work(_grid: object = grid) -> object:
        graph.update_routes(elevation)
        return eroder.erode(elevation, graph.accumulate(1.0), 1000.0)

    return work


JOBS: dict[tuple[str, str], Callable[[Heights], Work]] = {
    ("richdem2", "fill"): fill,
    ("richdem2", "flow"): flow,
    ("fastscapelib", "erode"): erode,
}


def main() -> None:
    """Answer requests until standard input ends."""
    # richdem's C++ prints its progress and citations; keep them out of the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    errors = os.fdopen(os.dup(sys.stderr.fileno()), "w")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, sys.stdout.fileno())
    os.dup2(silence, sys.stderr.fileno())
    sys.stderr = errors

    for line in sys.stdin:
        peer, job, height, path = line.rstrip("\n").split(" ", 3)
        work = JOBS[peer, job](np.load(path) * np.float32(height))
        start = time.perf_counter()
        work()
        print(time.perf_counter() - start, file=answers, flush=True)


if __name__ == "__main__":
    main()
