"""Rendering."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeVar

from . import _arrays, _diagnostics, _native
from ._arguments import whole
from ._diagnostics import Cancelled, Diagnostic
from ._graph import Graph

if TYPE_CHECKING:
    from pathlib import Path
    from threading import Event

    import numpy as np
    from numpy.typing import NDArray

_Result = TypeVar("_Result")
_FURTHEST = 2**40


@dataclass(frozen=True)
class Progress:
    """How far a call is."""

    node: str | None
    """The node that is running, if any."""
    fraction: float
    """How much of that node is done, from 0 to 1."""
    written: float
    """The share of a render's bands, tiles and frames that is written."""


@dataclass(frozen=True, eq=False)
class Line:
    """Straight segments from vertex to vertex."""

    vertices: NDArray[np.void]
    """Records of `x`, `y`, `z` and `width`, in world metres. `z` is NaN if the line has no height of its own."""
    closed: bool
    """Whether the last vertex joins the first, which it does not repeat."""
    name: str


@dataclass(frozen=True)
class NodeReport:
    """What became of one node in a render."""

    kind: str
    status: Literal["skipped", "cached", "computed"]
    ms: float
    """Milliseconds in its own kernel, summed over threads."""


@dataclass(frozen=True)
class Report:
    """What a render did."""

    outputs: tuple[Path, ...]
    """The files that it wrote, or found up to date."""
    ms: float
    nodes: dict[str, NodeReport]
    warnings: tuple[Diagnostic, ...]
    notes: tuple[str, ...]
    """Facts worth knowing, such as the numbers for an engine's import dialog."""


class Engine:
    """Renders graphs, and remembers each node's result so that the next call runs only what changed.

    Any number of threads may use one engine. Every call releases the GIL and stops on Ctrl-C. It calls `progress`
    about 20 times a second on the calling thread, and raises `Cancelled` soon after `cancel` is set.

    A node is named as `node`, `node.output` or `part/node`. Arrays are read-only views of the engine's own memory,
    and stay valid after it is gone.
    """

    def __init__(
        self,
        *,
        threads: int | None = None,
        memory: int | None = None,
        cache: bool = True,
        cache_dir: str | os.PathLike[str] | None = None,
    ) -> None:
        """Start the threads: by default, one for each core.

        `memory` is the bytes that it may use, by default half the machine's. `cache` keeps results in memory between
        calls, and `cache_dir` also keeps the costly ones on disk.
        """
        threads = whole("threads", threads or 0, 0, 2**16 - 1)
        memory = None if memory is None else whole("memory", memory, 1, 2**64 - 1)
        self._running = _diagnostics.call(_native.Engine, threads, memory, bool(cache), cache_dir)

    def buffer(
        self,
        graph: Graph,
        node: str,
        *,
        frame: int = 0,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> NDArray[np.float32]:
        """The whole of a node: (height, width) for a field, or (height, width, channels) for colours."""
        return _arrays.pixels(_read(self._running.pixels, _call(graph, frame, None, progress, cancel), node))

    def window(
        self,
        graph: Graph,
        node: str,
        x: int,
        y: int,
        width: int,
        height: int,
        *,
        frame: int = 0,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> NDArray[np.float32]:
        """Part of a node, equal to `buffer(graph, node)[y:y + height, x:x + width]`. It may reach past the map."""
        call = _call(graph, frame, (x, y, width, height), progress, cancel)
        return _arrays.pixels(_read(self._running.pixels, call, node))

    def points(
        self,
        graph: Graph,
        node: str,
        *,
        window: tuple[int, int, int, int] | None = None,
        frame: int = 0,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> NDArray[np.void]:
        """A node's points, or those in a window of pixels: x, y, width and height.

        They are records of `x`, `y` and `z` in world metres (east, south and up), `normal`, `yaw` in degrees
        clockwise from north, and `scale`. `z` is NaN for a point that has no height.
        """
        values = _read(self._running.points, _call(graph, frame, window, progress, cancel), node)
        return _arrays.records(values, _arrays.POINT)

    def lines(
        self,
        graph: Graph,
        node: str,
        *,
        frame: int = 0,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> list[Line]:
        """A node's lines."""
        values, heads = _read(self._running.lines, _call(graph, frame, None, progress, cancel), node)
        vertices = _arrays.records(values, _arrays.VERTEX)
        lines = []
        start = 0
        for name, closed, count in heads:
            lines.append(Line(vertices[start : start + count], closed, name))
            start += count
        return lines

    def render(
        self,
        graph: Graph,
        folder: str | os.PathLike[str] = "out",
        *,
        window: tuple[int, int, int, int] | None = None,
        tile_size: int | None = None,
        overlap: int = 0,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> Report:
        """Write the graph's outputs under `folder`, whole or not at all. The options are the command line's."""
        if tile_size is None and overlap:
            raise ValueError("`overlap` needs `tile_size`")
        tiles = None
        if tile_size is not None:
            tiles = whole("tile_size", tile_size, 1, 2**32 - 1), whole("overlap", overlap, 0, tile_size - 1)
        call = _call(graph, None, window, progress, cancel)
        text, outputs = _diagnostics.call(self._running.render, call, folder, tiles)
        facts = json.loads(text)
        nodes = {node["name"]: NodeReport(node["kind"], node["status"], node["ms"]) for node in facts["nodes"]}
        warnings = _diagnostics.decode(facts["warnings"])
        # The graph's own were issued when it was loaded.
        _diagnostics.warn(warnings[len(graph.warnings) :])
        return Report(tuple(outputs), facts["ms"], nodes, warnings, tuple(facts["notes"]))


def _call(
    graph: Graph,
    frame: int | None,
    window: tuple[int, int, int, int] | None,
    progress: Callable[[Progress], object] | None,
    cancel: Event | None,
) -> _native._Call:
    def check_cancelled() -> None:
        if cancel is not None and cancel.is_set():
            raise Cancelled(Diagnostic("cancelled"))

    def poll(node: str | None, fraction: float, written: float) -> None:
        if progress is not None:
            progress(Progress(node, fraction, written))
        check_cancelled()

    if not isinstance(graph, Graph):
        raise TypeError(f"`graph` must come from `Graph.load` or `Graph.parse`, and not be a {type(graph).__name__}")
    if frame is not None:
        frame = whole("frame", frame, 0, graph.frames - 1)
    if window is not None:
        x, y, width, height = window
        window = (
            whole("x", x, -_FURTHEST, _FURTHEST),
            whole("y", y, -_FURTHEST, _FURTHEST),
            whole("width", width, 1, _FURTHEST),
            whole("height", height, 1, _FURTHEST),
        )
    check_cancelled()
    return graph._loaded, frame, window, None if progress is None and cancel is None else poll


def _read(
    method: Callable[[_native._Call, str], tuple[_Result, str | None]], call: _native._Call, node: str
) -> _Result:
    result, warnings = _diagnostics.call(method, call, node)
    if warnings:
        _diagnostics.warn(_diagnostics.decode(json.loads(warnings)))
    return result
