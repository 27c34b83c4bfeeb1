"""The Python package among threads, signals and processes, and as a command."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import landloom
import numpy as np
import pytest

WORLD = "examples/world.ron"
# It would take many minutes.
LONG = """Graph(size: 131072, extent: 100000, nodes: {
    "noise": PerlinNd(period: 900, octaves: 16, slice: [1, 2]),
    "file": ImageOut(input: "noise * 0 + 0.5", path: "long.png"),
})"""
COMMAND = [sys.executable, "-m", "landloom"]


def files_left(folder):
    return [path for path in (folder / "out").rglob("*") if path.is_file()]


def wait_until_writing(folder):
    deadline = time.monotonic() + 60
    while not (folder / "out").exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)
    time.sleep(0.2)


def interrupt(command, folder, number):
    """Sends a signal once the command has begun to write, and returns its status and standard error."""
    (folder / "long.ron").write_text(LONG)
    # A shell leaves Ctrl-C ignored in the jobs that it runs in the background.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        signal.signal(signal.SIGINT, previous)
        try:
            wait_until_writing(folder)
            child.send_signal(number)
            errors = child.communicate(timeout=30)[1]
        finally:
            child.kill()
    assert files_left(folder) == []
    return child.returncode, errors


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
def test_ctrl_c_stops_a_render(folder):
    script = "import landloom; landloom.Engine(threads=1).render(landloom.Graph.load('long.ron'))"
    _, errors = interrupt([sys.executable, "-c", script], folder, signal.SIGINT)
    assert errors.endswith("KeyboardInterrupt\n")


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_cleanly(folder, number):
    assert interrupt([*COMMAND, "render", "long.ron"], folder, number)[0] == 128 + number


def test_the_command_is_the_program(program, folder):
    for arguments in ["--version"], ["--help"], ["nodes", "Ridge"], ["check", "höhe.ron"], ["--nope"]:
        ours, theirs = (
            subprocess.run([*c, *arguments], capture_output=True, check=False) for c in (COMMAND, [program])
        )
        assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)
    subprocess.run([*COMMAND, "render", WORLD, "--size", "32"], check=True)
    assert (folder / "out/land.exr").is_file()


def test_python_runs_during_a_render_and_can_cancel_it(folder):
    engine, graph = landloom.Engine(threads=1), landloom.Graph.parse(LONG)
    cancel = threading.Event()
    with ThreadPoolExecutor() as pool:
        render = pool.submit(engine.render, graph, cancel=cancel)
        try:
            wait_until_writing(folder)
        finally:
            cancel.set()
        with pytest.raises(landloom.Cancelled):
            render.result()
    assert files_left(folder) == []
    with pytest.raises(landloom.Cancelled):
        engine.window(graph, "noise", 0, 0, 1, 1, cancel=cancel)
    assert engine.window(graph, "noise", 0, 0, 1, 1).shape == (1, 1)


def test_progress_comes_on_the_calling_thread_and_its_exception_stops_the_call():
    deadline = time.monotonic() + 60

    def follow(progress):
        assert threading.current_thread() is threading.main_thread()
        assert time.monotonic() < deadline
        if progress.written > 0 and progress.node and 0 < progress.fraction <= 1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        landloom.Engine(threads=1, memory=64 << 20).render(landloom.Graph.parse(LONG, size=16384), progress=follow)


def test_many_threads_share_an_engine():
    engine, graph = landloom.Engine(), landloom.Graph.load(WORLD)
    with ThreadPoolExecutor(8) as pool:
        strips = list(pool.map(lambda y: engine.window(graph, "land", 0, y, 512, 32), range(0, 512, 32)))
    assert np.array_equal(np.vstack(strips), landloom.Engine().buffer(graph, "land"))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_an_engine_works_in_a_forked_child():
    script = f"""
import multiprocessing, landloom
engine = landloom.Engine()
def peak(seed):
    return engine.buffer(landloom.Graph.load({WORLD!r}, seed=seed, size=32), "land").max()
expected = [peak(seed) for seed in range(3)]
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(peak, range(3)) == expected
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
