# Runs the lints and the tests on every push to a branch and every pull request. The release
# workflow calls it for a tag.
name: CI
on:
  push:
    branches: ["**"]
  pull_request:
  workflow_call:

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: 0

jobs:
  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - run: interop/install
      - run: .ci/lint

  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    # This is the Debian release that .ci/run is written for. The tests stop their own Postgres
    # servers, which needs an init process to reap them.
    container:
      image: rust:1.95-bookworm
      options: --init
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: apt-get update && apt-get install -y --no-install-recommends nginx pgbouncer postgresql xmlsec1
        env:
          DEBIAN_FRONTEND: noninteractive
      # GitHub sets CI=true, so a missing program fails its tests, and none is ignored.
      - run: cargo test --locked

  packages:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, windows-2025]
    runs-on: ${{ matrix.runner }}
    # A failure on Windows is shown, but blocks neither a pull request nor a release.
    continue-on-error: ${{ startsWith(matrix.runner, 'windows') }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - if: runner.os == 'Linux'
        timeout-minutes: 45
        run: .ci/packages
      # The HTTP tests need Unix.
      - if: runner.os == 'Windows'
        timeout-minutes: 45
        run: |
          pip install --requirement deploy/requirements.txt
          python deploy/package.py --profile dev dist
          deploy/smoke-test dist
          cargo test --locked --lib

  dependencies:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: EmbarkStudios/cargo-deny-action@v2
