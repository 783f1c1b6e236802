# Tests on the three systems, and builds the command and the wheel for each. It publishes nothing.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  # Clippy's lints change with each release, so the toolchain is fixed.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: >
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
          --target aarch64-apple-darwin,x86_64-pc-windows-msvc
      - run: .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy
      - run: cargo clippy --all-targets --locked -- -D warnings
      - run: cargo test --locked --no-fail-fast

  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux binary needs a C library as new as its builder's, so those are built in older images.
        include:
          - { os: ubuntu-24.04, container: quay.io/pypa/manylinux_2_28_x86_64 }
          - { os: ubuntu-24.04-arm, container: quay.io/pypa/manylinux_2_28_aarch64 }
          - { os: macos-15 }
          - { os: windows-2025 }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - if: ${{ !matrix.container }}
        uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - if: matrix.container
        name: Take the image's Python, and install rustup
        run: |
          curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          printf '%s\n' /opt/python/cp310-cp310/bin "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Build the command, and search with it
        run: |
          cargo install --locked --path . --root dist
          dist/bin/ambitrie build docs/elements.txt -o elements.ambi
          test "$(dist/bin/ambitrie count elements.ambi erb)" = 3
      - name: Build the wheel, and search with it
        run: |
          python -m pip install 'maturin>=1.9.4,<2'
          maturin build --locked --release --manifest-path tools/python/Cargo.toml --out dist
          python -m pip install dist/*.whl
          python -c 'import ambitrie; assert ambitrie.open("elements.ambi").count("erb") == 3'
      - uses: actions/upload-artifact@v4
        with:
          name: ambitrie-${{ runner.os }}-${{ runner.arch }}
          path: |
            dist/bin/*
            dist/*.whl
          if-no-files-found: error
