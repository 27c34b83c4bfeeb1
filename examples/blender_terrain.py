"""Makes a terrain object in Blender from a graph.

Install the `landloom` wheel with Blender's own Python, and run:

    blender --python examples/blender_terrain.py -- graphs/alpine.ron land paint
"""

import sys
from pathlib import Path

import bpy  # type: ignore[import-not-found]
import landloom
import numpy as np


def add_terrain(path: Path, node: str, color: str | None = None, size: int = 512) -> bpy.types.Object:
    """Add a grid of `size` vertices across, in metres, with north along +Y and zero at its north-west vertex."""
    graph = landloom.Graph.load(path, size=size)
    engine = landloom.Engine()
    heights = engine.buffer(graph, node) * graph.height
    cell = graph.extent / size

    columns, rows = np.meshgrid(np.arange(size), np.arange(len(heights)))
    vertices = np.dstack([columns * cell, rows * -cell, heights]).reshape(-1, 3)
    corners = (rows * size + columns)[:-1, :-1].reshape(-1, 1)
    quads = corners + np.array([0, size, size + 1, 1])
    mesh = bpy.data.meshes.new(node)
    mesh.from_pydata(vertices.tolist(), [], quads.tolist(), shade_flat=False)

    if color is not None:
        rgba = np.ones((len(vertices), 4), np.float32)
        rgba[:, :3] = engine.buffer(graph, color)[:, :, :3].reshape(-1, 3)
        mesh.color_attributes.new("color", "FLOAT_COLOR", "POINT").data.foreach_set("color_srgb", rgba.ravel())
        material = bpy.data.materials.new(color)
        tree = material.node_tree
        shader = tree.nodes["Principled BSDF"]
        shader.inputs["Roughness"].default_value = 0.9
        tree.links.new(tree.nodes.new("ShaderNodeVertexColor").outputs["Color"], shader.inputs["Base Color"])
        mesh.materials.append(material)

    terrain = bpy.data.objects.new(path.stem, mesh)
    bpy.context.collection.objects.link(terrain)
    return terrain


if __name__ == "__main__":
    graph_file, height_node, *color_node = sys.argv[sys.argv.index("--") + 1 :]
    add_terrain(Path(graph_file), height_node, next(iter(color_node), None))
