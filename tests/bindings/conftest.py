import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, which holds the manual's graph."""
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples/world.ron", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user-cache"))
    return tmp_path


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def program():
    """The `landloom` to compare with."""
    return os.environ["LANDLOOM"]


@pytest.fixture
def compile_c(folder):
    def build(source, compiler=("cc", "-std=c11")):
        libraries = os.environ["LANDLOOM_LIBRARIES"]
        warnings = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
        link = [f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-llandloom_c", "-pthread"]
        include = f"-I{ROOT}/bindings/c/include"
        subprocess.run([*compiler, "-g", *warnings, include, source, *link, "-o", "program"], check=True)
        return folder / "program"

    return build
