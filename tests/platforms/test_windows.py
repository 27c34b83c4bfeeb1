"""The Windows program under Wine: what depends on the system and not on arithmetic."""

import json
import os
import queue
import shutil
import struct
import subprocess
import tempfile
import threading
from pathlib import Path
from urllib.parse import quote, unquote

import pytest

PROGRAM = ["wine", os.environ["LANDLOOM"]]
DRIVE_C = Path(os.environ["WINEPREFIX"]) / "drive_c"
PATIENCE = 120


@pytest.fixture
def folder():
    path = Path(tempfile.mkdtemp(prefix="Mein Gelände 山 ", dir=DRIVE_C))
    yield path
    shutil.rmtree(path)


def windows(path):
    return "C:\\" + "\\".join(path.relative_to(DRIVE_C).parts)


def numbered(number):
    """A graph whose report and whose one pixel both tell which save it is."""
    return f'Graph(size: 1, seed: {number}, nodes: {{ "file": ImageOut(input: {number}, path: "höhe.npy") }})'


def pixel(path):
    return struct.unpack("<f", path.read_bytes()[-4:])[0]


def start(*arguments, **options):
    return subprocess.Popen([*PROGRAM, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options)


def report(process):
    found = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert found["ok"], found
    return found


def messages(read):
    """A queue that a thread fills with what `read` returns, so that a silent program fails the test and does not hang it."""
    found = queue.Queue()
    threading.Thread(target=lambda: [found.put(message) for message in iter(read, None)], daemon=True).start()
    return found


def test_paths_may_have_drive_letters_backslashes_spaces_and_any_letters(folder):
    (folder / "teile ü").mkdir()
    (folder / "teile ü" / "höhen.asc").write_text("ncols 1\r\nnrows 1\r\nxllcorner 0\r\nyllcorner 0\r\ncellsize 1\r\n7\r\n")
    (folder / "teile ü" / "berg.ron").write_text(
        'Graph(outputs: {"height": "a"}, nodes: { "a": ImageIn(path: "höhen.asc", range: (0, 14)) })'
    )
    absolute = windows(folder / "teile ü" / "berg.ron").replace("\\", "\\\\")
    (folder / "welt 世界.ron").write_text(
        f"""Graph(size: 1, nodes: {{
            "a": Subgraph(path: "teile ü\\\\berg.ron"),
            "b": Subgraph(path: "{absolute}"),
            "file": ImageOut(input: "a + b", path: "kärten/{{graph}}.npy"),
        }})"""
    )
    out = windows(folder / "aus gabe")
    written = report(start("render", windows(folder / "welt 世界.ron"), "--out", out, "--json", "--no-cache"))
    assert pixel(folder / "aus gabe" / "kärten" / "welt 世界.npy") == 1
    assert written["outputs"][0].startswith(out)


@pytest.mark.parametrize("path", ["C:\\\\a.npy", "C:a.npy", "\\\\a.npy", "..\\\\a.npy"])
def test_no_graph_writes_outside_the_output_folder(folder, path):
    (folder / "g.ron").write_text(numbered(1).replace("höhe.npy", path))
    assert start("render", "g.ron", "--no-cache", cwd=folder).wait(PATIENCE) == 1
    assert not list(DRIVE_C.glob("a.npy")) and not list(folder.rglob("*.npy"))


def test_watch_follows_every_way_of_saving_and_replaces_its_output(folder):
    graph = folder / "meine welt.ron"
    graph.write_text(numbered(1))

    def by_rename(text):
        (folder / "saving").write_text(text)
        (folder / "saving").replace(graph)

    def with_backup(text):
        graph.rename(folder / "backup")
        graph.write_text(text)

    def as_notepad(text):
        graph.write_text(text + "\r\n", encoding="utf-16")

    watch = start("watch", windows(graph), "--out", windows(folder / "out"), "--json", "--no-cache")
    reports = messages(lambda: watch.stdout.readline() or None)
    try:
        for number, save in enumerate([None, graph.write_text, by_rename, with_backup, as_notepad], start=1):
            if save:
                save(numbered(number))
            while (found := json.loads(reports.get(timeout=PATIENCE))).get("seed") != number or not found["ok"]:
                pass
            assert pixel(folder / "out" / "höhe.npy") == number
    finally:
        watch.kill()
    assert [path.name for path in (folder / "out").iterdir()] == ["höhe.npy"]


def test_shards_take_the_cache_lock_and_solve_once(folder):
    (folder / "g.ron").write_text(
        """Graph(size: 256, nodes: {
            "noise": PerlinNd(octaves: 4),
            "worn": DensityErosion(input: "noise", iterations: 2000, talus: 5),
            "file": ImageOut(input: "worn", path: "a.npy"),
        })"""
    )
    flags = ["render", "g.ron", "--json", "--tile-size", "128"]
    cache = ["--cache-dir", windows(folder / "der cache")]
    shards = [start(*flags, *cache, "--shard", f"{shard}/3", cwd=folder) for shard in range(3)]
    statuses = [node["status"] for shard in shards for node in report(shard)["nodes"] if node["name"] == "worn"]
    assert sorted(statuses) == ["cached", "cached", "computed"]
    assert not list((folder / "der cache").rglob("*.lock"))

    report(start(*flags, "--no-cache", "--out", "alone", cwd=folder))
    tiles = [{path.name: path.read_bytes() for path in (folder / out).glob("*.npy")} for out in ["out", "alone"]]
    assert len(tiles[0]) == 4 and tiles[0] == tiles[1]


def test_the_formatter_saves_by_rename_and_keeps_line_ends(folder):
    graph = folder / "grün.ron"
    graph.write_bytes('// Grün.\r\nGraph(nodes:{"a":PerlinNd( period:4 )})\r\n'.encode())
    assert start("fmt", windows(graph)).wait(PATIENCE) == 0
    text = graph.read_bytes().decode()
    assert "PerlinNd(period: 4)" in text and "// Grün." in text and text.count("\n") == text.count("\r\n")
    assert [path.name for path in folder.iterdir()] == [graph.name]


def test_the_language_server_reads_uris_with_drive_letters(folder):
    part = 'Graph(outputs: {"height": "a"}, nodes: { "a": PerlinNd() })'
    (folder / "berg ü.ron").write_text(part)
    text = 'Graph(nodes: {\r\n  "a": Subgraph(path: "berg ü.ron"),\r\n  "b": Smooth(input: "a", radios: 2),\r\n})'
    # VS Code writes the drive in lower case, and escapes its colon.
    uri = "file:///c%3A/" + quote(f"{folder.name}/welt.ron")
    server = start("lsp", stdin=subprocess.PIPE)

    def send(method, params, **request):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **request}).encode()
        server.stdin.write(b"Content-Length: %d\r\n\r\n" % len(body) + body)
        server.stdin.flush()

    def read():
        headers = b"".join(iter(lambda: server.stdout.readline().strip(), b""))
        return json.loads(server.stdout.read(int(headers.split(b":")[1]))) if headers else None

    def wait_for(key, value):
        while (message := replies.get(timeout=PATIENCE)).get(key) != value:
            pass
        return message

    replies = messages(read)
    try:
        send("initialize", {"capabilities": {}}, id=1)
        wait_for("id", 1)
        send("initialized", {})
        send("textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "ron", "version": 1, "text": text}})
        published = wait_for("method", "textDocument/publishDiagnostics")["params"]
        assert published["uri"] == uri
        [diagnostic] = published["diagnostics"]
        assert "radios" in diagnostic["message"] and diagnostic["range"]["start"] == {"line": 2, "character": 26}

        send("textDocument/definition", {"textDocument": {"uri": uri}, "position": {"line": 1, "character": 26}}, id=2)
        result = wait_for("id", 2)["result"]
        target = result[0] if isinstance(result, list) else result
        assert unquote(target["uri"]).lower() == f"file:///c:/{folder.name}/berg ü.ron".lower()

        send("shutdown", None, id=3)
        wait_for("id", 3)
        send("exit", None)
        assert server.wait(PATIENCE) == 0
    finally:
        server.kill()
