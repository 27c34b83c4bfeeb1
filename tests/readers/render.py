"""Runs the landloom binary named by the LANDLOOM environment variable."""

import os
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def render(folder: Path, settings: str, nodes: dict[str, str], *options: str) -> str:
    """Renders a graph in `folder` into the same folder, and returns its messages."""
    entries = "".join(f'"{name}": {node},\n' for name, node in nodes.items())
    graph = folder / "graph.ron"
    graph.write_text(f"Graph({settings}, nodes: {{\n{entries}}})", encoding="utf-8")
    command = [os.environ["LANDLOOM"], "render", str(graph), "--no-cache"]
    result = subprocess.run(
        [*command, "--out", str(folder), *options],
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert result.returncode == 0, result.stderr
    return result.stderr


def load(path: Path) -> Array:
    """Reads a .npy file at full precision."""
    return np.asarray(np.load(path), dtype=np.float64)
