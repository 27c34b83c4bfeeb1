"""A procedural terrain engine: node graphs in; NumPy arrays, heightmaps, meshes and pictures out.

>>> import landloom
>>> graph = landloom.Graph.parse('Graph(nodes: {"hills": PerlinNd(period: 400)})', seed=3, size=256)
>>> landloom.Engine().buffer(graph, "hills").shape
(256, 256)
"""

from ._diagnostics import Cancelled, Diagnostic, Error, GraphWarning
from ._engine import Engine, Line, NodeReport, Progress, Report
from ._graph import Graph, Node
from ._kinds import Field, Kind, Output, kinds
from ._native import VERSION as _VERSION

__version__: str = _VERSION
__all__ = [
    "Cancelled",
    "Diagnostic",
    "Engine",
    "Error",
    "Field",
    "Graph",
    "GraphWarning",
    "Kind",
    "Line",
    "Node",
    "NodeReport",
    "Output",
    "Progress",
    "Report",
    "kinds",
]

# Tracebacks then show the names that users catch.
Error.__module__ = Cancelled.__module__ = GraphWarning.__module__ = __name__
