# Runs the checks that need no files from outside the repository. .ci/run has the rest.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    name: Test on ${{ matrix.os }} with Rust ${{ matrix.rust }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        rust: [stable]
        include:
          # The minimum Rust version, which is `rust-version` in Cargo.toml.
          - os: ubuntu-latest
            rust: "1.89"
    env:
      RUSTUP_TOOLCHAIN: ${{ matrix.rust }}
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: cargo test --locked --no-fail-fast
      - run: cargo check --locked --no-default-features

  check:
    name: Lints, documentation, public API and licences
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      # A fixed version, because each release may add lints and change the format of rustdoc's JSON.
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --no-self-update
      - run: scripts/check

  other-targets:
    name: Check for 32-bit x86 and WebAssembly
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env:
      RUSTUP_TOOLCHAIN: stable
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install stable --profile minimal --target i686-unknown-linux-gnu,wasm32-unknown-unknown --no-self-update
      - run: cargo check --locked --target i686-unknown-linux-gnu
      - run: cargo check --locked --target wasm32-unknown-unknown --lib --no-default-features
