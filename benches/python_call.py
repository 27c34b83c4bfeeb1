"""Measures what a call from Python adds to a 1024 x 1024 render. The target is under 5%.

Run it with the package installed, on a quiet machine: python benches/python_call.py

`render` reports the time that the library took, so the rest of the call is Python's. `buffer` reports none, so its
share is taken from a call whose result is cached. That counts the library's look-up against Python too.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial

import landloom

RUNS = 41
GRAPHS = {
    "8 octaves of noise": '"land": PerlinNd(period: 400, octaves: 8)',
    "eroded noise": '"noise": PerlinNd(period: 400, octaves: 8), "land": HydraulicErosion(input: "noise", resolution: 256)',
}


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return (time.perf_counter() - start) * 1e3


def buffer_times(graph: landloom.Graph) -> tuple[float, float]:
    """The library's milliseconds, and those that Python adds."""
    engines = landloom.Engine(cache=False), landloom.Engine()
    whole, added = (
        statistics.median(milliseconds(partial(engine.buffer, graph, "land")) for _ in range(RUNS))
        for engine in engines
    )
    return whole - added, added


def render_times(graph: landloom.Graph) -> tuple[float, float]:
    """The library's milliseconds, and those that Python adds."""
    engine = landloom.Engine(cache=False)
    reports: list[landloom.Report] = []
    with tempfile.TemporaryDirectory() as folder:
        calls = [milliseconds(lambda: reports.append(engine.render(graph, folder))) for _ in range(RUNS)]
    added = [call - report.ms for call, report in zip(calls, reports, strict=True)]
    return statistics.median(report.ms for report in reports), statistics.median(added)


def main() -> None:
    print("| Graph | Call | Library, ms | Added, ms | Added |\n|---|---|---|---|---|")
    for name, nodes in GRAPHS.items():
        graph = landloom.Graph.parse(f'Graph(nodes: {{{nodes}, "file": ImageOut(input: "land", path: "land.png")}})')
        for call, times in ("buffer", buffer_times), ("render", render_times):
            library, added = times(graph)
            print(f"| {name} | `{call}` | {library:.2f} | {added:.3f} | {added / library:.1%} |")


if __name__ == "__main__":
    main()
