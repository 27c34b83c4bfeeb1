name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    name: Every check
    runs-on: ubuntu-latest
    # The script installs Debian's packages as root.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: apt-get update -qq && apt-get install -y -qq python3-dev python3-venv cmake
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  platform:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x86_64, runner: ubuntu-22.04 }
          - { name: linux-aarch64, runner: ubuntu-22.04-arm }
          - { name: windows-x86_64, runner: windows-latest }
          - { name: macos-arm64, runner: macos-latest }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Test
        run: cargo test --locked
      - name: Build the program and the C library
        run: cargo build --locked --release -p landloom -p landloom-c
      - name: Build the wheel
        run: pip install maturin && maturin build --locked --release --manifest-path bindings/python/Cargo.toml --out dist
      - name: Render with the wheel
        run: pip install dist/*.whl && landloom render graphs/hills.ron --no-cache
      - uses: actions/upload-artifact@v4
        with:
          name: landloom-${{ matrix.name }}
          if-no-files-found: error
          path: |
            target/release/landloom
            target/release/landloom.exe
            target/release/*landloom*.so
            target/release/*landloom*.dylib
            target/release/landloom*.dll*
            bindings/c/include/landloom.h
            dist/*.whl
