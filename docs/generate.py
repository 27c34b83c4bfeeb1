#!/usr/bin/env python3
"""Renews the generated parts of the manual: docs/generate.py BINARY [reference] [gallery] [tutorial] [closeups]

With no part named it renews them all. It needs Pillow.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

DOCS = Path(__file__).resolve().parent
GRAPHS = DOCS.parent / "graphs"

LANDSCAPES = [
    "alpine", "fjord", "winter", "sea_cliffs", "level", "river_valley", "island", "sketch", "canyon", "mesa", "dunes",
    "strata", "moon",
]
WRAPPING = ["world", "rock"]
EXPORTS = ["unreal", "unity", "godot", "blender", "print"]
# The island of the close-ups is a kilometre wide. They look at a place given in shares of it.
ZOOM_MAP = ["--set=extent=1000", "--set=height=170", "--set=noise.period=320", "--set=cells=160"]
ZOOM_TO = (0.3665, 0.4272)


class Landloom:
    """The program, run in a scratch folder."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary = binary
        self.folder = folder

    def run(self, *arguments: str | Path, graph: str | None = None) -> str:
        command = [self.binary, *arguments]
        done = subprocess.run(command, input=graph, stdout=subprocess.PIPE, encoding="utf-8", cwd=self.folder, check=True)
        return done.stdout

    def outputs(self, graph: Path, *flags: str) -> list[Path]:
        report = json.loads(self.run("render", graph, "--json", "--quiet", *flags))
        return [self.folder / path for path in report["outputs"]]

    def window(self, graph: Path, size: int, window: str, *flags: str) -> Image.Image:
        """A part of the graph's `relief`."""
        self.run("render", graph, "--quiet", f"--size={size}", f"--window={window}", "--node=relief", "--to=part.png", *flags)
        return Image.open(self.folder / "part.png").convert("RGB")

    def last_node(self, graph: str) -> Path:
        """A picture of the last node that is not an output."""
        nodes = json.loads(self.run("check", "-", "--json", "--quiet", graph=graph))["nodes"]
        name = [node["name"] for node in nodes if "/" not in node["name"] and not node["kind"].endswith("Out")][-1]
        self.run("render", "-", "--quiet", "--node", name, "--to", "last.png", graph=graph)
        return self.folder / "last.png"


def shrink(source: Path, target: Path, width: int) -> None:
    picture: Image.Image = Image.open(source)
    if picture.mode.startswith("I"):
        picture = picture.point(lambda value: value / 257).convert("L")
    picture = picture.convert("RGB")
    picture.thumbnail((width, width), Image.Resampling.LANCZOS)
    target.parent.mkdir(parents=True, exist_ok=True)
    picture.save(target, quality=84, optimize=True)


def reference(landloom: Landloom) -> None:
    (DOCS / "nodes.md").write_text(landloom.run("nodes", "--markdown"), encoding="utf-8", newline="\n")
    shutil.rmtree(DOCS / "nodes", ignore_errors=True)
    for kind in json.loads(landloom.run("nodes", "--json")):
        shrink(landloom.last_node(kind["example"]), DOCS / "nodes" / f"{kind['kind']}.jpg", 288)


def caption(name: str) -> str:
    summary = (GRAPHS / f"{name}.ron").read_text(encoding="utf-8").splitlines()[0].removeprefix("//").strip()
    return f"[`{name}`](../graphs/{name}.ron): {summary}"


def landscape(landloom: Landloom, name: str) -> str:
    landloom.outputs(GRAPHS / f"{name}.ron")
    for part, width in [("view", 1600 if name == LANDSCAPES[0] else 1100), ("height", 360), ("color", 360)]:
        shrink(landloom.folder / "out" / f"{name}_{part}.png", DOCS / "gallery" / f"{name}_{part}.jpg", width)
    maps = f"![Its heightmap](gallery/{name}_height.jpg) ![Its colour map](gallery/{name}_color.jpg)"
    return f"{caption(name)}\n\n![The view](gallery/{name}_view.jpg)\n\n{maps}\n"


def small(landloom: Landloom, name: str, width: int = 480) -> str:
    """A table cell with the graph's animation, or else its last picture in colour."""
    graph = GRAPHS / f"{name}.ron"
    if ".gif" in graph.read_text(encoding="utf-8"):
        file = f"{name}.webp"
        animation = next(path for path in landloom.outputs(graph, "--size", "192") if path.suffix == ".gif")
        Image.open(animation).save(DOCS / "gallery" / file, save_all=True, lossless=False, quality=45)
    else:
        file = f"{name}.jpg"
        pictures = [path for path in landloom.outputs(graph) if path.suffix in (".png", ".bmp")]
        in_colour = [path for path in pictures if Image.open(path).mode == "RGB" and path.suffix == ".png"]
        shrink((in_colour or pictures)[-1], DOCS / "gallery" / file, width)
    return f"![](gallery/{file})<br>{caption(name)}"


def table(cells: list[str], columns: int) -> str:
    rows = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    return "|" + " |" * columns + "\n|" + "---|" * columns + "\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def gallery(landloom: Landloom) -> None:
    shutil.rmtree(DOCS / "gallery", ignore_errors=True)
    others = sorted(path.stem for path in GRAPHS.glob("*.ron") if path.stem not in LANDSCAPES + WRAPPING + EXPORTS)
    sections = [
        "# Gallery\n\n<!-- Generated from the graphs by docs/generate.py. -->\n",
        "Each graph is commented, to be read and changed: `landloom new mine.ron --from alpine` copies one.\n",
        "## Landscapes\n",
        *(landscape(landloom, name) for name in LANDSCAPES),
        "## Maps that wrap\n",
        *(small(landloom, name, width) + "\n" for name, width in zip(WRAPPING, [1400, 800], strict=True)),
        "## Fractals, growth and more\n",
        table([small(landloom, name) for name in others if not name.startswith("loop")], 2),
        "## Loops\n",
        table([small(landloom, name) for name in others if name.startswith("loop")], 3),
        "## For engines\n\n[Engines](engines.md) has the import steps.\n",
        "".join(f"- {caption(name)}\n" for name in EXPORTS),
    ]
    (DOCS / "gallery.md").write_text("\n".join(sections), encoding="utf-8", newline="\n")


def tutorial(landloom: Landloom) -> None:
    """Each picture shows the graph just before it."""
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    for graph, picture in re.findall(r"```ron\n([^`]*)```\n\n!\[[^]]*\]\(([^)]+)\)", text):
        shrink(landloom.last_node(graph), DOCS / picture, 1000 if "Landscape" in graph else 400)


def closeups(landloom: Landloom) -> None:
    """One place in four steps, each six times closer than the last, and the level's hairpins."""
    side, (u, v) = 600, ZOOM_TO
    sheet = Image.new("RGB", (2 * side + 4, 2 * side + 4), "white")
    for step in range(4):
        size = side * 6**step
        x, y = (min(max(round(at * size - side / 2), 0), size - side) for at in (u, v))
        picture = landloom.window(GRAPHS / "unreal.ron", size, f"{x},{y},{side}x{side}", *ZOOM_MAP)
        if step < 3:
            left, top, half = u * size - x, v * size - y, side / 12
            ImageDraw.Draw(picture).rectangle((left - half, top - half, left + half, top + half), outline="white")
        sheet.paste(picture, (step % 2 * (side + 4), step // 2 * (side + 4)))
    sheet.save(DOCS / "images" / "zoom.jpg", quality=84, optimize=True)
    landloom.window(GRAPHS / "level.ron", 6000, "2400,1500,1100x1000").save(DOCS / "images" / "level_road.jpg", quality=84)


def main() -> None:
    parts = {"reference": reference, "gallery": gallery, "tutorial": tutorial, "closeups": closeups}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= parts.keys():
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[2:] or parts:
            parts[name](Landloom(Path(sys.argv[1]).resolve(), Path(folder)))


if __name__ == "__main__":
    main()
