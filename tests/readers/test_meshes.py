"""Every mesh format that Landloom writes, read by trimesh and the glTF validator."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import trimesh
from render import Array, load, render

SETTINGS = "size: (150, 97), extent: 300, height: 80"
CELL, HEIGHT = 2, 80
SOURCES = {
    "land": "PerlinNd(period: 150, octaves: 6)",
    "paint": 'Colorize(input: "land")',
}


def write(folder: Path, fields: str, *options: str) -> None:
    outputs = {
        "mesh": f'MeshOut(input: "land", {fields})',
        "heights": 'ImageOut(input: "land", path: "heights.npy")',
        "colours": 'ImageOut(input: "paint", path: "colours.npy")',
    }
    render(folder, SETTINGS, SOURCES | outputs, *options)


def read(path: Path) -> trimesh.Trimesh:
    mesh = trimesh.load_mesh(path)
    assert isinstance(mesh, trimesh.Trimesh)
    return mesh


def border_length(mesh: trimesh.Trimesh) -> float:
    """The length, seen from above, of the edges that only one triangle has."""
    edges, uses = np.unique(mesh.edges_sorted, axis=0, return_counts=True)
    ends: Array = mesh.vertices[edges[uses == 1]][:, :, [0, 2]]
    return float(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum())


@pytest.mark.parametrize("name", ["a.glb", "a.obj"])
def test_vertices_sit_on_samples_and_show_their_colour(
    tmp_path: Path, name: str
) -> None:
    write(tmp_path, f'path: "{name}", color: "paint"')
    mesh = read(tmp_path / name)
    columns, rows = (mesh.vertices[:, [0, 2]] / CELL).round().astype(int).T
    heights = load(tmp_path / "heights.npy") * HEIGHT
    assert np.allclose(mesh.vertices[:, 1], heights[rows, columns])
    assert border_length(mesh) == 2 * (149 + 96) * CELL
    assert (mesh.face_normals[:, 1] > 0).all()

    assert isinstance(mesh.visual, trimesh.visual.TextureVisuals)
    shown = mesh.visual.material.to_color(mesh.visual.uv)[:, :3]
    colours = load(tmp_path / "colours.npy")[rows, columns] * 255
    assert np.abs(shown - colours).mean() < 2


@pytest.mark.parametrize("fields", ["", 'color: "paint"', 'color: "land", lods: 3'])
def test_gltf_validator_finds_nothing(tmp_path: Path, fields: str) -> None:
    write(tmp_path, f'path: "a.glb", {fields}')
    files = sorted(tmp_path.glob("*.glb"))
    assert len(files) == (3 if "lods" in fields else 1)
    script = Path(__file__).with_name("validate-gltf.cjs")
    subprocess.run(["node", script, *files], check=True)


def test_stl_is_a_solid_of_the_right_size(tmp_path: Path) -> None:
    write(tmp_path, 'path: "a.stl", print_width: 149, base: 6')
    mesh = read(tmp_path / "a.stl")
    assert mesh.is_volume
    assert mesh.euler_number == 2
    assert np.allclose(mesh.extents[:2], [149, 96])
    mean_depth = (load(tmp_path / "heights.npy").mean() * HEIGHT + 6) / CELL
    assert mesh.volume == pytest.approx(149 * 96 * mean_depth, rel=0.01)


@pytest.mark.parametrize("overlap", ["0", "1"])
def test_tiles_join_at_any_mix_of_levels(tmp_path: Path, overlap: str) -> None:
    write(tmp_path, 'path: "a.glb", lods: 2', "--tile-size", "43", "--overlap", overlap)
    fine, coarse = (sorted(tmp_path.glob(f"a*lod{level}*.glb")) for level in (0, 1))
    assert len(fine) == len(coarse) == 12
    tiles = [read(path) for path in fine[::2] + coarse[1::2]]
    starts = np.cumsum([0] + [len(tile.vertices) for tile in tiles])
    joined = trimesh.Trimesh(
        np.vstack([tile.vertices for tile in tiles]),
        np.vstack([tile.faces + start for tile, start in zip(tiles, starts)]),
    )
    assert border_length(joined) == 2 * (149 + 96) * CELL
