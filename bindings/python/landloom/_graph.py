"""Loading a graph."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING

from . import _arguments, _arrays, _diagnostics, _native
from ._diagnostics import Diagnostic

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Node:
    """One of a graph's own nodes."""

    kind: str
    outputs: Mapping[str, str]
    """What each output gives: `field`, `colour`, `lines` or `points`. The default comes first."""


@dataclass(frozen=True, eq=False)
class Graph:
    """A graph that has been read and checked. `load` and `parse` make one."""

    _loaded: _native.Graph = field(repr=False)
    size: tuple[int, int]
    """Width and height in pixels."""
    extent: float
    """Metres across the map's width."""
    height: float
    """The metres that a value of 1 stands for."""
    origin: tuple[float, float]
    """The north-west corner, in world metres."""
    seed: int
    frames: int
    params: Mapping[str, float | bool | str | None] = field(repr=False)
    """Each param's value, or `None` if it was given an array."""
    nodes: Mapping[str, Node] = field(repr=False)
    warnings: tuple[Diagnostic, ...] = field(repr=False)

    @staticmethod
    def load(
        path: str | os.PathLike[str],
        *,
        seed: int | None = None,
        size: int | tuple[int, int] | None = None,
        set: Mapping[str, object] | None = None,
        inputs: Mapping[str, ArrayLike] | None = None,
    ) -> Graph:
        """Read a graph file.

        `seed`, `size` and `set` act as the command line's flags do. `inputs` makes number params into fields:
        each array is (height, width), with row 0 in the north, and is stretched over the map.
        """
        return _describe(_diagnostics.call(_native.Graph.load, path, _overrides(seed, size, set, inputs)))

    @staticmethod
    def parse(
        text: str,
        *,
        seed: int | None = None,
        size: int | tuple[int, int] | None = None,
        set: Mapping[str, object] | None = None,
        inputs: Mapping[str, ArrayLike] | None = None,
    ) -> Graph:
        """As `load`, from text. The files that it reads are relative to the current folder."""
        return _describe(_diagnostics.call(_native.Graph.parse, text, _overrides(seed, size, set, inputs)))


def _overrides(
    seed: int | None,
    size: int | tuple[int, int] | None,
    values: Mapping[str, object] | None,
    inputs: Mapping[str, ArrayLike] | None,
) -> _native._Overrides:
    if isinstance(size, tuple | list) and len(size) != 2:
        raise ValueError(f"`size` must be a width, or a width and a height, not {size!r}")
    sides = size if isinstance(size, tuple | list) else (size, None)
    width, height = (None if side is None else _arguments.whole("size", side, 1, 2**32 - 1) for side in sides)
    return (
        None if seed is None else _arguments.whole("seed", seed, 0, 2**64 - 1),
        width,
        height,
        [_arguments.assignment(name, value) for name, value in (values or {}).items()],
        [_arrays.field(name, array) for name, array in (inputs or {}).items()],
    )


def _describe(loaded: _native.Graph) -> Graph:
    facts = json.loads(loaded.describe())
    nodes = {name: Node(kind, MappingProxyType(dict(outputs))) for name, kind, outputs in facts["nodes"]}
    graph = Graph(
        loaded,
        size=tuple(facts["size"]),
        extent=facts["extent"],
        height=facts["height"],
        origin=tuple(facts["origin"]),
        seed=facts["seed"],
        frames=facts["frames"],
        params=MappingProxyType(dict(facts["params"])),
        nodes=MappingProxyType(nodes),
        warnings=_diagnostics.decode(facts["warnings"]),
    )
    _diagnostics.warn(graph.warnings)
    return graph
