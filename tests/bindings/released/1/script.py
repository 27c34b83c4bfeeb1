"""A script written against the first release of the Python package. It runs in an empty folder."""

import hashlib
import threading
import warnings
from pathlib import Path

import landloom
import numpy as np

TEXT = """Graph(size: (32, 24), extent: 800, height: 200, origin: (100, -50), frames: 2,
params: {"ground": 0.0, "roughness": 0.45}, nodes: {
    "noise": PerlinNd(period: 300, octaves: 4, gain: "roughness", slice: ["40 * frame"]),
    "land":  "noise + ground",
    "paint": Colorize(input: "land"),
    "trees": Scatter(input: "land", spacing: 60),
    "fence": Path(points: [(200, 100, 5), (600, 100, 5), (400, 400, 20)], closed: true, smooth: false, width: 3),
    "map":   ImageOut(input: "paint", path: "paint{frame}.png"),
    "list":  VectorOut(input: "trees", path: "trees{frame}.csv"),
    "plan":  VectorOut(input: "fence", path: "fence{frame}.csv"),
})"""


def assert_hash(array, expected):
    found = hashlib.sha256(np.ascontiguousarray(array).tobytes()).hexdigest()[:16]
    assert found == expected, found


def raised(call):
    try:
        call()
    except landloom.Error as error:
        return error
    raise AssertionError("it did not fail")


Path("graph.ron").write_text(TEXT, encoding="utf-8")
ground = np.array([[0, 0.125, 0.25], [0, -0.125, 0.0625]])
changes = {"roughness": 0.5, "noise.octaves": "2 + 3", "trees.scale": (1, 2)}
graph = landloom.Graph.load(Path("graph.ron"), seed=3, size=64, set=changes, inputs={"ground": ground})
assert (graph.size, graph.extent, graph.height, graph.origin) == ((64, 48), 800, 200, (100, -50))
assert (graph.seed, graph.frames, graph.warnings) == (3, 2, ())
assert dict(graph.params) == {"ground": None, "roughness": 0.5}
assert (graph.nodes["paint"].kind, graph.nodes["paint"].outputs["color"]) == ("Colorize", "colour")
assert landloom.Graph.parse(TEXT, size=(40, 10)).size == (40, 10)

engine = landloom.Engine(threads=2, memory=64 << 20, cache=True, cache_dir="cache")
land = engine.buffer(graph, "land", frame=1, progress=lambda at: (at.node, at.fraction, at.written))
assert (land.dtype, land.shape) == (np.float32, (48, 64))
assert_hash(land, "bbb468c6a3b95cd2")
assert (engine.window(graph, "land", 4, 7, 20, 10, frame=1) == land[7:17, 4:24]).all()
paint = engine.buffer(graph, "paint.color")
assert paint.shape == (48, 64, 3)
assert_hash(paint, "d1d08d846cd4b30f")

trees = engine.points(graph, "trees", window=(0, 0, 32, 48))
assert_hash(np.column_stack([trees[name] for name in ("x", "y", "z", "normal", "yaw", "scale")]), "97b3624b3eb454b7")
(fence,) = engine.lines(graph, "fence")
assert (fence.closed, fence.name) == (True, "")
assert [fence.vertices[name][2] for name in ("x", "y", "z", "width")] == [400, 400, 20, 3]

report = engine.render(graph, "out")
assert Path("out/trees1.csv").resolve() in [path.resolve() for path in report.outputs]
assert (report.nodes["map"].kind, report.nodes["map"].status) == ("ImageOut", "computed")
assert report.ms > 0 and report.nodes["map"].ms >= 0
assert isinstance(report.warnings, tuple) and isinstance(report.notes, tuple)
engine.render(graph, "tiles", window=(0, 0, 33, 17), tile_size=17, overlap=1)
assert Path("tiles/paint0_x1_y0.png").exists()

(mistake,) = raised(lambda: landloom.Graph.parse('Graph(nodes: {"a": PerlinNd(perod: 4)})')).diagnostics
assert (mistake.line, mistake.column, mistake.end_line, mistake.end_column) == (1, 29, 1, 34)
assert "perod" in mistake.message and "perod" in mistake.text

cancel = threading.Event()
cancel.set()
assert isinstance(raised(lambda: engine.buffer(graph, "land", cancel=cancel)), landloom.Cancelled)

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", landloom.GraphWarning)
    landloom.Graph.parse('Graph(nodes: {"spare": 1, "file": ImageOut(input: 0, path: "a.png")})')
assert "spare" in caught[0].message.diagnostic.message

scatter = landloom.kinds()["Scatter"]
spacing = scatter.fields["spacing"]
assert (spacing.type, spacing.unit, spacing.default, spacing.required) == ("number", "m", "16", False)
assert spacing.range[0] <= 0.001 and spacing.doc and scatter.doc and scatter.family
assert scatter.outputs["points"].type == "points"
assert "Scatter" in [node.kind for node in landloom.Graph.parse(scatter.example).nodes.values()]
assert "." in landloom.__version__
