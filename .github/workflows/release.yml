name: Release
on:
  push:
    tags: ["v*"]
  # A trial, which publishes nothing.
  workflow_dispatch:
permissions:
  contents: read
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      TAG: ${{ github.event_name == 'push' && github.ref_name || '' }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update -q && sudo apt-get install -qy musl-tools
          rustup target add "$TARGET"
          printf '%s\n' TARGET_CC=musl-gcc "CARGO_BUILD_TARGET=$TARGET" >>"$GITHUB_ENV"
      - run: python packaging/build.py --target "$TARGET" --extension ${TAG:+--tag "$TAG"}
      - run: python packaging/try_out.py dist
      - run: cargo test --release --locked --workspace
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          # Every job builds the same npm launcher, and one uploads it.
          path: |
            dist/*
            ${{ strategy.job-index != 0 && '!dist/numpic-[0-9]*.tgz' || '' }}
  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
