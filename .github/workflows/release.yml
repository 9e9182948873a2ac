name: Release
on:
  push:
    tags: ["v*"]
jobs:
  build:
    strategy:
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: cargo test --release --locked --workspace
      - run: npm ci --ignore-scripts && npm run package
        working-directory: editors/vscode
      - run: |
          name=numpic-$GITHUB_REF_NAME-$(rustc --print host-tuple)
          mkdir dist
          cp LICENSE editors/vscode/server
          tar -czf "dist/$name.tar.gz" -C editors/vscode/server .
          mv editors/vscode/numpic.vsix "dist/$name.vsix"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
