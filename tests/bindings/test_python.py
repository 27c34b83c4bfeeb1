"""The Python package: values in and out, errors and warnings."""

import gc
import json
import pickle
import subprocess
from pathlib import Path

import landloom
import numpy as np
import pytest

WORLD = "examples/world.ron"
PASS = 'Graph(size: (4, 3), params: {"ground": 0}, nodes: {"land": "ground"})'


@pytest.fixture
def engine():
    return landloom.Engine(threads=2)


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"tile_size": 129, "overlap": 1}, ["--tile-size", "129", "--overlap", "1"]),
        ({"window": (10, 20, 70, 50)}, ["--window", "10,20,70x50"]),
    ],
)
def test_files_are_the_command_lines(engine, program, options, flags):
    overrides = ["--seed", "3", "--size", "200", "--set", "roughness=0.55", "--set", "noise.octaves=5"]
    subprocess.run([program, "render", WORLD, "--out", "theirs", *overrides, *flags], check=True)
    graph = landloom.Graph.load(Path(WORLD), seed=3, size=200, set={"roughness": 0.55, "noise.octaves": np.int8(5)})
    report = engine.render(graph, "ours", **options)
    assert len(files("ours")) >= 3
    assert files("ours") == files("theirs")
    assert all(path.is_file() for path in report.outputs)
    assert (report.nodes["land"].kind, report.nodes["land"].status) == ("HydraulicErosion", "computed")


def test_pixels_are_the_command_lines(engine, program):
    subprocess.run([program, "render", WORLD, "--size", "90x60", "--node", "land", "--to", "land.npy"], check=True)
    graph = landloom.Graph.load(WORLD, size=(90, 60))
    land = engine.buffer(graph, "land")
    assert (land.shape, land.dtype) == ((60, 90), np.float32)
    assert land.tobytes() == np.load("land.npy").tobytes()
    assert np.array_equal(engine.window(graph, "land", 5, np.int64(7), 30, 20), land[7:27, 5:35])


def test_arrays_are_read_only_views_of_the_cache_that_outlive_the_engine():
    engine = landloom.Engine()
    graph = landloom.Graph.parse('Graph(size: 300, extent: 300, nodes: {"a": "x"})')
    first, second = engine.buffer(graph, "a"), engine.buffer(graph, "a")
    assert np.shares_memory(first, second)
    assert first.flags.c_contiguous
    with pytest.raises(ValueError, match="read-only"):
        first[0, 0] = 1
    with pytest.raises(ValueError, match="WRITEABLE"):
        first.flags.writeable = True
    del engine, second
    gc.collect()
    landloom.Engine().buffer(landloom.Graph.parse('Graph(size: 300, nodes: {"a": "-y"})'), "a")
    assert np.array_equal(first[299], np.arange(300) + 0.5)


def test_colours_have_their_channels_last(engine):
    graph = landloom.Graph.parse('Graph(size: (5, 2), nodes: {"a": Blend(under: (0.25, 0.5, 1), over: 0, mask: 0)})')
    assert np.array_equal(engine.buffer(graph, "a"), np.broadcast_to([0.25, 0.5, 1], (2, 5, 3)))


LAYOUTS = {
    "c": lambda array: array,
    "fortran": np.asfortranarray,
    "reversed": lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
    "strided": lambda array: array.repeat(2, axis=1)[:, ::2],
    "broadcast": lambda array: np.broadcast_to(array[1], array.shape),
    "unaligned": lambda array: np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1).reshape(array.shape),
    "masked": np.ma.asarray,
    "lists": lambda array: array.tolist(),
}


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", ">u2", "i4", "u8", "f2", "f4", ">f4", "f8", "longdouble"])
def test_any_real_dtype_and_layout_goes_in(engine, dtype):
    for name, layout in LAYOUTS.items():
        given = layout((np.arange(12).reshape(3, 4) * 1.5).astype(dtype))
        graph = landloom.Graph.parse(PASS, inputs={"ground": given})
        assert np.array_equal(engine.buffer(graph, "land"), np.asarray(given, dtype="f4")), name


def test_an_input_is_copied(engine):
    ground = np.ones((3, 4), "f4")
    graph = landloom.Graph.parse(PASS, inputs={"ground": ground})
    ground[:] = 2
    assert engine.buffer(graph, "land").max() == 1


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"inputs": {"ground": np.zeros((2, 2), complex)}}, TypeError, "complex128"),
        ({"inputs": {"ground": "hills.png"}}, TypeError, "real numbers"),
        ({"inputs": {"ground": np.zeros((2, 2, 3))}}, ValueError, r"\(2, 2, 3\)"),
        ({"inputs": {"ground": np.ma.masked_equal([[1, 2]], 2)}}, ValueError, "masked"),
        ({"inputs": {"ground": np.zeros((0, 2))}}, landloom.Error, "at least one"),
        ({"inputs": {"ground": [[0, 0], [1e300, 0]]}}, landloom.Error, "inf in row 1, column 0"),
        ({"inputs": {"grund": [[0]]}}, landloom.Error, "did you mean `ground`"),
        ({"set": {"ground": np.zeros((2, 2))}}, TypeError, "goes in `inputs`"),
        ({"set": {"ground": float("nan")}}, landloom.Error, "is a number"),
        ({"seed": -1}, ValueError, "`seed`"),
        ({"size": 0}, ValueError, "`size`"),
        ({"size": 2.5}, TypeError, "`size`"),
        ({"size": (1, 2, 3)}, ValueError, "`size`"),
        ({"size": 2**31}, landloom.Error, "size"),
    ],
)
def test_wrong_overrides(options, error, words):
    with pytest.raises(error, match=words):
        landloom.Graph.parse(PASS, **options)


def test_wrong_calls(engine):
    graph = landloom.Graph.parse(PASS)
    with pytest.raises(landloom.Error, match="unknown node `lnad`"):
        engine.buffer(graph, "lnad")
    with pytest.raises(landloom.Error, match="writes no files"):
        engine.render(graph)
    with pytest.raises(landloom.Error, match="memory"):
        engine.window(graph, "land", 0, 0, 2**40, 2**40)
    with pytest.raises(landloom.Error, match="absent.ron"):
        landloom.Graph.load("absent.ron")
    with pytest.raises(ValueError, match="`width`"):
        engine.window(graph, "land", 0, 0, -1, 1)
    with pytest.raises(ValueError, match="`frame`"):
        engine.buffer(graph, "land", frame=1)
    with pytest.raises(TypeError, match="Graph.load"):
        engine.buffer(WORLD, "land")


def test_python_values_are_set_as_they_are_meant(engine):
    text = """Graph(params: {"on": false, "name": "a", "n": 1}, nodes: {
        "trail": Path(points: [(0, 0)]), "file": VectorOut(input: "trail", path: "a.csv")})"""
    values = {
        "on": np.True_,
        "name": 'Höhe "1", (2',
        "n": 1e-7,
        "origin": (1, -2.5),
        "trail.points": [(1, 2), (3.5, 4)],
        "trail.smooth": False,
        "file.path": Path("b c/1.csv"),
    }
    graph = landloom.Graph.parse(text, set=values)
    assert list(graph.params.items()) == [("on", True), ("name", 'Höhe "1", (2'), ("n", 1e-7)]
    assert graph.origin == (1, -2.5)
    (line,) = engine.lines(graph, "trail")
    assert line.vertices[["x", "y"]].tolist() == [(1, 2), (3.5, 4)]
    assert np.isnan(line.vertices["z"]).all()
    assert engine.render(graph).outputs[0] == Path("out/b c/1.csv")


def test_frames(engine):
    graph = landloom.Graph.parse('Graph(size: 1, frames: 4, nodes: {"time": "frame + t"})')
    assert engine.buffer(graph, "time", frame=3).tolist() == [[3.75]]


def test_points_stand_on_the_ground_and_contours_lie_at_their_heights(engine):
    graph = landloom.Graph.load(WORLD)
    trees = engine.points(graph, "trees")
    cell = graph.extent / graph.size[0]
    ground = engine.buffer(graph, "land")[(trees["y"] // cell).astype(int), (trees["x"] // cell).astype(int)]
    assert len(trees) > 1000
    assert np.median(abs(trees["z"] - ground * graph.height)) < 2
    assert np.allclose(np.linalg.norm(trees["normal"], axis=1), 1, atol=1e-5)
    assert trees["yaw"].max() > 300
    assert 1 < trees["scale"].max() < 1.3
    assert np.array_equal(engine.points(graph, "trees", window=(0, 0, 256, 512)), trees[trees["x"] < 2000])
    rings = engine.lines(graph, "rings")
    assert {line.closed for line in rings} == {True, False}
    assert all(len(set(line.vertices["z"])) == 1 and line.vertices["z"][0] % 100 == 0 for line in rings)

    bare = landloom.Graph.load(WORLD, set={"trees.density": 0, "rings.interval": 1e6, "rings.datum": 1e5})
    assert engine.points(bare, "trees")["normal"].shape == (0, 3)
    assert engine.lines(bare, "rings") == []


def test_kinds_and_nodes_are_data(program):
    listed = json.loads(subprocess.check_output([program, "nodes", "--json"]))
    kinds = landloom.kinds()
    assert list(kinds) == [kind["kind"] for kind in listed]
    assert kinds["Scatter"].fields["spacing"].range == (1e-3, 1e9)
    assert kinds["Scatter"].outputs["points"].type == "points"
    assert landloom.Graph.load(WORLD).nodes["rings"] == landloom.Node("Contours", {"lines": "lines"})


def test_an_error_lists_every_mistake_with_its_span_and_can_be_pickled():
    with pytest.raises(landloom.Error) as raised:
        landloom.Graph.parse('Graph(nodes: {\n"é": "1 + höhe",\n"b": Nope()})')
    first, second = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert (first.file, first.line, first.column, first.end_line, first.end_column) == ("graph", 2, 11, 2, 15)
    assert second.message.startswith("unknown kind `Nope`")
    assert str(raised.value).startswith("unknown name `höhe`")


def test_warnings_are_pythons_and_point_at_the_caller(engine):
    with pytest.warns(landloom.GraphWarning, match="unused node `b`") as caught:
        graph = landloom.Graph.parse(
            'Graph(size: 8, nodes: {"a": "x", "b": 1, "c": ImageOut(input: "a", path: "a.png")})'
        )
    assert (caught[0].filename, caught[0].message.diagnostic) == (__file__, graph.warnings[0])
    with pytest.warns(landloom.GraphWarning, match="clip") as caught:
        report = engine.render(graph)
    assert (len(caught), len(report.warnings)) == (1, 2)

    text = """Graph(size: 8, nodes: {"none": Contours(input: 0.3, interval: 1e6, datum: 1e5),
        "road": Road(input: 0.3, along: "none")})"""
    graph = landloom.Graph.parse(text)
    with pytest.warns(landloom.GraphWarning, match="no lines") as caught:
        engine.buffer(graph, "road")
    assert caught[0].filename == __file__
