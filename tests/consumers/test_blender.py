"""Blender imports the level graph's mesh, texture and trees, and renders them."""

import csv
import math
import os
import runpy
import subprocess
from pathlib import Path

import bpy
import numpy as np
import pytest
from mathutils import Vector

ROOT = Path(__file__).parent.parent.parent
SIZE = 512
EXTENT = 3000
CELL = EXTENT / SIZE
ERROR = 0.25
OUTPUTS = f"""nodes: {{
    "mesh":   MeshOut(input: "road", color: "wet", path: "ground.glb", error: {ERROR}),
    "forest": VectorOut(input: "trees", mesh: "tree.glb", path: "trees.glb"),
    "colors": ImageOut(input: "wet", path: "colors.npy"),
"""
# A tree's trunk and crown, with one branch that points north and a shorter one that points east.
TIPS = {"foot": (0, 0, 0), "top": (0, 0, 30), "north": (0, 14, 8), "east": (9, 0, 8)}


def clear():
    bpy.ops.wm.read_factory_settings(use_empty=True)


def export_tree(path):
    clear()
    mesh = bpy.data.meshes.new("tree")
    mesh.from_pydata([*TIPS.values(), (-5, -5, 8)], [], [(0, 2, 3), (0, 3, 4), (0, 4, 2), (1, 3, 2), (1, 4, 3), (1, 2, 4)])
    material = bpy.data.materials.new("needles")
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0.01, 0.08, 0.015, 1)
    mesh.materials.append(material)
    bpy.context.collection.objects.link(bpy.data.objects.new("tree", mesh))
    bpy.ops.export_scene.gltf(filepath=str(path))


def imported(path):
    before = set(bpy.data.objects)
    bpy.ops.import_scene.gltf(filepath=str(path))
    return [item for item in bpy.data.objects if item.type == "MESH" and item not in before]


def photograph(path, camera_at, looking_at, width=None):
    """Renders with Cycles, without perspective if given a width in metres, and returns rows of sRGB from the top."""
    scene = bpy.context.scene
    camera = scene.camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
    scene.collection.objects.link(camera)
    camera.location = camera_at
    camera.rotation_euler = (Vector(looking_at) - Vector(camera_at)).to_track_quat("-Z", "Y").to_euler()
    camera.data.clip_end = 1e5
    if width:
        camera.data.type, camera.data.ortho_scale, camera.rotation_euler = "ORTHO", width, (0, 0, 0)
    scene.world = bpy.data.worlds.new("sky")
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    scene.view_settings.view_transform = "Standard"
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 8, False
    scene.render.resolution_x, scene.render.resolution_y = (SIZE // 2, SIZE // 2) if width else (800, 450)
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(str(path)).pixels)
    return pixels.reshape(scene.render.resolution_y, -1, 4)[::-1, :, :3]


@pytest.fixture(scope="module")
def level(tmp_path_factory):
    folder = tmp_path_factory.mktemp("level")
    export_tree(folder / "tree.glb")
    (folder / "level.ron").write_text((ROOT / "graphs" / "level.ron").read_text().replace("nodes: {", OUTPUTS, 1))
    flags = ["--quiet", "--no-cache", "--size", str(SIZE), "--set", "trees.spacing=36", "--set", "view.size=(16, 9)"]
    subprocess.run([os.environ["LANDLOOM"], "render", "level.ron", "--out", ".", *flags], cwd=folder, check=True)
    clear()
    [ground] = imported(folder / "ground.glb")
    trees = imported(folder / "trees.glb")
    bpy.context.view_layer.update()
    return folder, ground, trees


def test_the_trees_stand_on_the_ground_upright_and_unmirrored(level):
    folder, ground, trees = level
    with open(folder / "level_trees.csv") as file:
        listed = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    assert len(trees) == len(listed) > 500
    # Blender's y is north, and its zero is the middle of the north-west pixel.
    places = np.array([(row["x"] - CELL / 2, CELL / 2 - row["y"]) for row in listed])
    corners = {tuple(round(part, 3) + 0.0 for part in vertex.co) for vertex in trees[0].data.vertices}
    assert corners >= set(TIPS.values())

    gaps = []
    for tree in trees:
        tips = {name: tree.matrix_world @ Vector(tip) for name, tip in TIPS.items()}
        foot = tips["foot"]
        distances = np.hypot(*(places - foot.xy).T)
        row = listed[distances.argmin()]
        assert distances.min() < 0.01
        assert (tips["top"] - foot - Vector((0, 0, 30 * row["scale"]))).length < 0.01
        for name, turn in [("north", 0), ("east", 90)]:
            branch = tips[name] - foot
            assert abs((math.degrees(math.atan2(branch.x, branch.y)) - row["yaw"] - turn + 180) % 360 - 180) < 0.1
        down = ground.matrix_world.inverted() @ (foot + Vector((0, 0, 1000)))
        is_hit, hit, normal, _ = ground.ray_cast(down, (0, 0, -1))
        if is_hit:
            assert normal.z > 0
            gaps.append(abs((ground.matrix_world @ hit).z - foot.z))
    # Trees stand on bilinear patches, which on crags differ from triangles by a part of a cell.
    assert len(gaps) > 0.98 * len(trees) and np.quantile(gaps, 0.95) < ERROR and max(gaps) < CELL / 3


def test_seen_from_above_the_ground_has_the_colour_map_the_right_way_round(level):
    folder, _, trees = level
    photograph(folder / "view.png", (1330, -2800, 420), (1500, -1680, 60))
    for tree in trees:
        tree.hide_render = True
    middle = (EXTENT - CELL) / 2
    seen = photograph(folder / "above.png", (middle, -middle, 2000), (middle, -middle, 0), width=EXTENT)
    colors = np.load(folder / "colors.npy").reshape(SIZE // 2, 2, SIZE // 2, 2, 3).mean(axis=(1, 3))

    def likeness(picture):
        return np.corrcoef(picture[2:-2, 2:-2, 0].ravel(), colors[2:-2, 2:-2, 0].ravel())[0, 1]

    assert likeness(seen) > 0.85 and max(likeness(seen[::-1]), likeness(seen[:, ::-1])) < 0.5
    assert abs(seen.mean() - colors.mean()) < 0.06


def test_the_example_makes_the_same_ground_as_the_mesh_file(level):
    _, ground, _ = level
    example = runpy.run_path(str(ROOT / "examples" / "blender_terrain.py"))
    made = example["add_terrain"](ROOT / "graphs" / "level.ron", "road", color="ground", size=SIZE)
    bpy.context.view_layer.update()
    assert len(made.data.vertices) == SIZE * SIZE and made.data.materials
    for vertex in list(ground.data.vertices)[::97]:
        place = ground.matrix_world @ vertex.co
        index = round(-place.y / CELL) * SIZE + round(place.x / CELL)
        assert (made.data.vertices[index].co - place).length < 0.01
    assert all(polygon.normal.z > 0 for polygon in list(made.data.polygons)[::97])
