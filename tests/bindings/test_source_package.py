"""What keeps the source package building, short of the build in tests/install/python."""

import tomllib


def test_targets_that_it_leaves_out_state_their_paths(root):
    for crate in ".", "core", "nodes":
        manifest = tomllib.loads((root / crate / "Cargo.toml").read_text(encoding="utf-8"))
        targets = manifest.get("test", []) + manifest.get("bench", [])
        assert [target["name"] for target in targets if "path" not in target] == []
