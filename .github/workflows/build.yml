name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # The tests that each addon must pass on its own platform.
  CORE_TESTS: __test__/keys __test__/groups __test__/reductions __test__/elementwise __test__/services/promises.test.js __test__/io/round-trip.test.js

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup component add clippy rustfmt
      - run: bash .ci/run

  # Each addon is built on a machine that can run it. On Linux zig links it, so that it needs only an old C library.
  addon:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, os: ubuntu-24.04, image: "node:20-bullseye" }
          - { target: aarch64-unknown-linux-gnu, os: ubuntu-24.04-arm, image: "node:20-bullseye" }
          - { target: x86_64-unknown-linux-musl, os: ubuntu-24.04, image: "node:20-alpine" }
          - { target: aarch64-unknown-linux-musl, os: ubuntu-24.04-arm, image: "node:20-alpine" }
          - { target: x86_64-apple-darwin, os: macos-15-intel }
          - { target: aarch64-apple-darwin, os: macos-latest }
          - { target: x86_64-pc-windows-msvc, os: windows-latest }
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm run build
      - name: Put the addon that zig links in the place of this machine's own
        if: matrix.image
        run: |
          rustup target add ${{ matrix.target }}
          python3 -m venv "$RUNNER_TEMP/zig"
          export PATH="$RUNNER_TEMP/zig/bin:$PATH"
          pip install ziglang==0.17.1 cargo-zigbuild==0.24.1
          rm -r packages/bindings/*.node
          node scripts/cross-build.js ${{ matrix.target }} packages/bindings
          node --eval "import('./scripts/entry-points.js').then((it) => it.writeLocalAddonTable())"
      - name: Load and test it
        run: |
          read -ra tests <<< "$CORE_TESTS"
          if [ -n "$IMAGE" ]; then
            docker run --rm --volume "$PWD:/deckle" --workdir /deckle "$IMAGE" npx ava "${tests[@]}"
          else
            npx ava "${tests[@]}"
          fi
        env:
          IMAGE: ${{ matrix.image }}
      - uses: actions/upload-artifact@v4
        with:
          name: addon-${{ matrix.target }}
          path: packages/bindings/*.node
          if-no-files-found: error

  # Lays the packages out for a maintainer to publish. Nothing is published from here.
  packages:
    needs: [check, addon]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          pattern: addon-*
          merge-multiple: true
          path: ${{ runner.temp }}/addons
      - run: npm run release -- "$RUNNER_TEMP/release" --addons "$RUNNER_TEMP/addons"
      - run: tar -C "$RUNNER_TEMP" -czf release.tgz release
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: release.tgz
