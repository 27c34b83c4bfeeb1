"""Lines and points, read by GDAL, the glTF validator and each engine's rule for a heightmap."""

import json
import re
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.features
import trimesh
from render import Array, load, render

SETTINGS = "size: (257, 257), extent: 1028, height: 90, origin: (5000, -7000)"
SOURCES = {
    "land": "PerlinNd(period: 150, octaves: 4)",
    "trees": 'Scatter(input: "land", spacing: 30)',
    "world": 'VectorOut(input: "trees", path: "world.csv")',
}


def table(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def sample(heights: Array, columns: Array, rows: Array) -> Array:
    """Interpolates between vertices. Half a cell past the last, there is no terrain."""
    last_row, last_column = np.array(heights.shape) - 1
    assert columns.min() >= -0.5 and columns.max() <= last_column + 0.5
    assert rows.min() >= -0.5 and rows.max() <= last_row + 0.5
    x = np.clip(columns.astype(int), 0, last_column - 1)
    y = np.clip(rows.astype(int), 0, last_row - 1)
    s, t = columns - x, rows - y
    top = heights[y, x] * (1 - s) + heights[y, x + 1] * s
    bottom = heights[y + 1, x] * (1 - s) + heights[y + 1, x + 1] * s
    inside = (s >= 0) & (s <= 1) & (t >= 0) & (t <= 1)
    assert inside.mean() > 0.95
    return np.where(inside, top * (1 - t) + bottom * t, np.nan)


def printed(pattern: str, messages: str) -> list[float]:
    found = re.search(pattern.replace("#", r"(-?\d+(?:\.\d+)?)"), messages)
    assert found, messages
    return [float(number) for number in found.groups()]


@pytest.mark.parametrize("preset", ["Unreal", "Unity", "Godot"])
def test_points_land_on_the_engines_heightmap(tmp_path: Path, preset: str) -> None:
    outputs = {
        "map": f'ImageOut(input: "land", path: "a.r16", range: Auto, preset: {preset})',
        "list": f'VectorOut(input: "trees", path: "a.csv", preset: {preset})',
    }
    messages = render(tmp_path, SETTINGS, SOURCES | outputs)
    raw = np.fromfile(tmp_path / "a.r16", "<u2").reshape(257, 257).astype(np.float64)
    x, y, z, yaw, _, nx, ny, nz = table(tmp_path / "a.csv").T
    sine, cosine = np.sin(np.radians(yaw)), np.cos(np.radians(yaw))
    if preset == "Unreal":
        pattern = "Scale to X #, Y #, Z #, and Location Z to #"
        across, down, up, middle = printed(pattern, messages)
        # The landscape is centred on its Location, and an actor faces along X.
        heights = (raw - 32768) / 128 * up + middle
        error = (sample(heights, x / across + 128, y / down + 128) - z) / 100
        facing, normal = [cosine, sine], [nx, ny, nz]
    elif preset == "Unity":
        across, up, along = printed("Terrain Size to X #, Y #, Z #", messages)
        heights = raw / 65535 * up + printed("Position Y to #", messages)[0]
        error = sample(heights, x / across * 256, z / along * 256) - y
        facing, normal = [sine, -cosine], [nx, -nz, ny]
    else:
        low, high = printed(r"Range to \(#, #\)", messages)
        (spacing,) = printed("Vertex Spacing to #", messages)
        error = sample(low + raw / 65535 * (high - low), x / spacing, z / spacing) - y
        facing, normal = [-sine, -cosine], [nx, nz, ny]
    assert len(error) > 500 and np.nanmax(np.abs(error)) < 0.003
    world = table(tmp_path / "world.csv")
    heading = np.radians(world[:, 3])
    assert np.allclose(facing, [np.sin(heading), -np.cos(heading)], atol=1e-5)
    assert np.allclose(normal, world[:, 5:].T)


def test_geojson_lies_on_the_geotiff(tmp_path: Path) -> None:
    outputs = {
        "lines": 'Contours(input: "land", interval: 5, smooth: false)',
        "dem": 'ImageOut(input: "land", path: "a.tif", metres: true)',
        "layer": 'VectorOut(input: "lines", path: "lines.geojson")',
        "list": 'VectorOut(input: "trees", path: "points.geojson")',
    }
    render(tmp_path, SETTINGS, SOURCES | outputs)
    with rasterio.open(tmp_path / "a.tif") as dem:
        heights, to_pixels = dem.read(1).astype(np.float64), ~dem.transform
    for name in ["lines.geojson", "points.geojson"]:
        features = json.loads((tmp_path / name).read_bytes())["features"]
        assert all(rasterio.features.is_valid_geom(f["geometry"]) for f in features)
        x, y, z = np.vstack([f["geometry"]["coordinates"] for f in features]).T
        columns, rows = to_pixels * (x, y)
        assert np.nanmax(np.abs(sample(heights, columns - 0.5, rows - 0.5) - z)) < 1e-3


@pytest.mark.skipif(not shutil.which("ogr2ogr"), reason="needs GDAL's programs")
@pytest.mark.parametrize("epsg", ["None", "32632"])
def test_gdal_reads_metres_and_writes_them_back(tmp_path: Path, epsg: str) -> None:
    layer = f'VectorOut(input: "trees", path: "a.geojson", epsg: {epsg})'
    render(tmp_path, SETTINGS, SOURCES | {"layer": layer})
    summary = subprocess.check_output(
        ["ogrinfo", "-so", "-al", "a.geojson"], cwd=tmp_path, encoding="utf-8"
    )
    assert ("ENGCRS" if epsg == "None" else "UTM zone 32N") in summary
    subprocess.run(["ogr2ogr", "b.geojson", "a.geojson"], cwd=tmp_path, check=True)
    nodes = {
        "back": 'VectorIn(path: "b.geojson")',
        "list": 'VectorOut(input: "back.points", path: "back.csv")',
    }
    assert "warning" not in render(tmp_path, SETTINGS, nodes)
    back, world = table(tmp_path / "back.csv"), table(tmp_path / "world.csv")
    assert np.allclose(back, world, rtol=0, atol=1e-6)


def instances(path: Path) -> dict[str, Array]:
    """Validates a .glb, and gives the matrices of each mesh's instances."""
    validator = Path(__file__).with_name("validate-gltf.cjs")
    subprocess.run(["node", validator, path], check=True)
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    scene = json.loads(data[20 : 20 + length])

    def floats(index: int) -> Array:
        accessor = scene["accessors"][index]
        view = scene["bufferViews"][accessor["bufferView"]]
        start = 28 + length + view["byteOffset"]
        values = np.frombuffer(data, "<f4", view["byteLength"] // 4, start)
        return values.reshape(accessor["count"], -1).astype(np.float64)

    found: dict[str, list[Array]] = {}
    for node in scene["nodes"][1:]:
        named = node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]
        turns = np.roll(floats(named["ROTATION"]), 1, axis=1)
        assert np.allclose(np.linalg.norm(turns, axis=1), 1)
        matrices = trimesh.transformations.quaternion_matrix(turns).reshape(-1, 4, 4)
        matrices[:, :3, :3] *= floats(named["SCALE"])[:, None, :]
        matrices[:, :3, 3] = floats(named["TRANSLATION"])
        found.setdefault(scene["meshes"][node["mesh"]]["name"], []).append(matrices)
    return {name: np.concatenate(blocks) for name, blocks in found.items()}


@pytest.mark.parametrize("spacing", [30, 2])
def test_instances_stand_on_the_mesh(tmp_path: Path, spacing: int) -> None:
    nodes = SOURCES | {
        "trees": f'Scatter(input: "land", spacing: {spacing})',
        "mesh": 'MeshOut(input: "land", path: "land.glb", error: 0)',
        "heights": 'ImageOut(input: "land", path: "land.npy")',
        "forest": 'VectorOut(input: "trees", path: "it\'s <a> forest.glb")',
    }
    render(tmp_path, SETTINGS, nodes)
    heights = load(tmp_path / "land.npy") * 90
    x, y, z = trimesh.load_mesh(tmp_path / "land.glb").vertices.T
    assert np.nanmax(np.abs(sample(heights, x / 4, z / 4) - y)) < 1e-3
    x, y, z = instances(tmp_path / "it's <a> forest.glb")["marker"][:, :3, 3].T
    assert len(x) == len(table(tmp_path / "world.csv"))
    assert np.nanmax(np.abs(sample(heights, x / 4, z / 4) - y)) < 1e-3


def test_a_model_keeps_its_parts_where_they_were(tmp_path: Path) -> None:
    compose = trimesh.transformations.compose_matrix
    trunk = compose(angles=[3, 0.4, 1], translate=[1, 2, 3], scale=[2, 2, 2])
    crown = compose(angles=[0.2, 0, 2], translate=[0, 5, 1], scale=[-1, 3, 2])
    model = trimesh.Scene()
    model.add_geometry(trimesh.creation.box(), "trunk", "trunk", transform=trunk)
    model.add_geometry(trimesh.creation.icosphere(1), "crown", "crown", "trunk", crown)
    model.export(tmp_path / "tree.glb")
    nodes = SOURCES | {
        "forest": 'VectorOut(input: "trees", path: "a.glb", mesh: "tree.glb")',
        "nothing": 'Scatter(input: "land", density: 0)',
        "empty": 'VectorOut(input: "nothing", path: "b.glb", mesh: "tree.glb")',
    }
    render(tmp_path, SETTINGS, nodes)
    assert instances(tmp_path / "b.glb") == {}
    parts = instances(tmp_path / "a.glb")
    for row, (x, y, z, yaw, scale, *_) in enumerate(table(tmp_path / "world.csv")):
        place = compose(
            scale=[scale] * 3,
            angles=[0, -np.radians(yaw), 0],
            translate=[x - 5002, z, y + 6998],
        )
        assert np.allclose(parts["trunk"][row], place @ trunk, atol=1e-3)
        assert np.allclose(parts["crown"][row], place @ trunk @ crown, atol=1e-3)
