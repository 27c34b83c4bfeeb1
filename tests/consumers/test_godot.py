"""Godot reads the heightmap that the preset writes for it."""

import os
import subprocess
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
GRAPH = HERE.parent.parent / "graphs" / "godot.ron"


def test_godot_finds_every_height_in_metres_with_north_at_the_top(tmp_path):
    render = [os.environ["LANDLOOM"], "render", GRAPH, "--quiet", "--no-cache", "--size", "512x256"]
    subprocess.run([*render, "--out", tmp_path], check=True)
    subprocess.run([*render, "--node", "land", "--to", tmp_path / "land.npy"], check=True)

    files = {"HEIGHTMAP": str(tmp_path / "godot_height.exr"), "HEIGHTS": str(tmp_path / "heights"), "HOME": str(tmp_path)}
    godot = ["godot3-server", "--script", HERE / "heights.gd"]
    subprocess.run(godot, env=os.environ | files, cwd=tmp_path, timeout=120, check=False)

    found = (tmp_path / "heights").read_bytes()
    assert list(np.frombuffer(found[:8], "<u4")) == [512, 256]
    metres = np.load(tmp_path / "land.npy") * 240
    assert metres.min() < -10 and metres.max() > 100
    # Godot 3.2 cuts every EXR down to half floats, which have 11 bits.
    np.testing.assert_allclose(np.frombuffer(found[8:], "<f4").reshape(256, 512), metres, rtol=2**-10, atol=1e-4)
