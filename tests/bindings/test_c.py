"""The C library, from C programs under valgrind."""

import subprocess
from pathlib import Path

SUPPRESSIONS = Path(__file__).resolve().parents[2] / "bindings/c/valgrind.supp"
VALGRIND = [
    "valgrind",
    "-q",
    "--error-exitcode=9",
    "--leak-check=full",
    "--fair-sched=yes",
    f"--suppressions={SUPPRESSIONS}",
]


def run_clean(program):
    done = subprocess.run([*VALGRIND, program], capture_output=True, text=True, check=False, timeout=600)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    return done.stdout


def test_every_function_with_right_and_wrong_arguments(compile_c, root):
    run_clean(compile_c(root / "tests/bindings/calls.c"))


def test_the_streaming_example(compile_c, root):
    lines = run_clean(compile_c(root / "bindings/c/examples/stream.c")).splitlines()
    assert lines[0].endswith("9 new chunks")
    assert lines[-1] == "every edge meets"


def test_the_header_serves_cpp(compile_c, folder):
    (folder / "main.cpp").write_text('#include "landloom.h"\nint main() { return *landloom_message(); }\n')
    subprocess.run([compile_c("main.cpp", ("c++", "-std=c++11"))], check=True)
