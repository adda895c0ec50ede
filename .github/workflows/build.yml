name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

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

  addon:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, os: ubuntu-22.04, native: true }
          - { target: aarch64-unknown-linux-gnu, os: ubuntu-22.04-arm, native: true }
          - { target: x86_64-unknown-linux-musl, os: ubuntu-24.04, flags: --cross-compile }
          - { target: aarch64-unknown-linux-musl, os: ubuntu-24.04, flags: --cross-compile }
          - { target: x86_64-apple-darwin, os: macos-latest }
          - { target: aarch64-apple-darwin, os: macos-latest, native: true }
          - { target: x86_64-pc-windows-msvc, os: windows-latest, native: true }
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup target add ${{ matrix.target }}
      - if: matrix.flags
        uses: mlugg/setup-zig@v2
      - if: matrix.flags
        run: cargo install --locked cargo-zigbuild
      - run: npm ci --ignore-scripts
      - run: >-
          npx napi build --release --platform --target ${{ matrix.target }} ${{ matrix.flags }}
          --cwd packages/bindings --manifest-path ../../crates/napi/Cargo.toml --output-dir .
      - if: matrix.native
        run: node scripts/build.js && npx ava __test__/keys __test__/groups __test__/elementwise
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
      - run: npm run build
      - uses: actions/download-artifact@v4
        with:
          pattern: addon-*
          merge-multiple: true
          path: packages/bindings
      - run: npm run release -- "$RUNNER_TEMP/release" && tar -C "$RUNNER_TEMP" -czf release.tgz release
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: release.tgz
