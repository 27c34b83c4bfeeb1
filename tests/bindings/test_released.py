"""What was written against a release keeps working.

The files in `released/` stand for what users have, and are never edited. A release that adds to an interface adds a
folder there, with its `landloom.h` and the output of `surface.py`.
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import surface

RELEASED = Path(__file__).parent / "released"


def declarations(header):
    """Each function, struct and enum value, without comments or layout."""
    code = re.sub(r"//.*|^#.*|^extern \"C\" \{|^\}  .*", "", header.read_text(encoding="utf-8"), flags=re.MULTILINE)
    code = " ".join(code.split())
    values = re.findall(r"LANDLOOM_\w+ = \d+", code)
    code = re.sub(r"(typedef enum \w+) \{.*?\}", r"\1", code)
    return {*values, *(found.strip() for found in re.findall(r"(?:[^;{]|\{.*?\})+;", code))}


def each(pattern):
    paths = sorted(RELEASED.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=[path.parent.name for path in paths])


@each("landloom.h")
def test_the_header_only_gains(path, root):
    promised = declarations(path)
    assert {"void landloom_graph_free(struct LandloomGraph *graph);", "LANDLOOM_STATUS_OK = 0"} <= promised
    assert promised - declarations(root / "bindings/c/include/landloom.h") == set()


@each("python.txt")
def test_the_python_package_only_gains(path):
    assert set(path.read_text(encoding="utf-8").splitlines()) - set(surface.lines()) == set()


@each("program.c")
@pytest.mark.parametrize("header", ["released", "current"])
def test_the_c_program_runs(path, header, compile_c):
    """With the released header it stands for a program that is not compiled again."""
    compiler = ["cc", "-std=c11", *([f"-I{path.parent}"] if header == "released" else [])]
    subprocess.run([compile_c(path, compiler)], check=True)


@each("script.py")
def test_the_python_script_runs(path):
    subprocess.run([sys.executable, "-W", "error", path], check=True)
