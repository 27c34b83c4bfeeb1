"""The snippets of docs/embedding.md run. Its Rust is run by `cargo test --doc`."""

import re
import subprocess

import pytest


@pytest.fixture
def snippets(root):
    def of(language):
        page = (root / "docs/embedding.md").read_text(encoding="utf-8")
        found = re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
        assert found
        return found

    return of


def test_the_graph_is_the_one_in_examples(snippets, root):
    assert snippets("ron") == [(root / "examples/world.ron").read_text(encoding="utf-8")]


def test_python_snippets(snippets):
    exec("\n".join(snippets("python")), {})  # noqa: S102


def test_c_snippets(snippets, compile_c, folder):
    for snippet in snippets("c"):
        (folder / "main.c").write_text(snippet)
        subprocess.run([compile_c("main.c")], check=True)
