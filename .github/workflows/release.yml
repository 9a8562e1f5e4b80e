# A tag such as v0.1.0, which must be the version in Cargo.toml, makes a draft release.
name: Release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  command:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A Linux build runs wherever the C library is no older than its builder's.
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
      RUSTUP_TOOLCHAIN: stable
    steps:
      - name: Keep the line endings of the files that are built in
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Install Rust and dist
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          version=$(sed -n 's/^cargo-dist-version = "\(.*\)"/\1/p' dist-workspace.toml)
          curl --proto =https --tlsv1.2 -fsSL \
            "https://github.com/axodotdev/cargo-dist/releases/download/v$version/cargo-dist-installer.sh" | sh
      - name: Build the archive
        run: dist build --artifacts local --target "$TARGET" --tag "$GITHUB_REF_NAME"
      - name: Run the command
        run: target/"$TARGET"/dist/attune methods
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: |
            target/distrib/*.tar.gz*
            target/distrib/*.zip*
          if-no-files-found: error

  packages:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Build and pack the npm packages
        env:
          ATTUNE_ENCODER: required
          ATTUNE_SMALL: "1"
          HF_TOKEN: ${{ secrets.HF_TOKEN }}
        run: |
          scripts/build-package
          npm pack --pack-destination target ./pkg ./pkg-decoder ./pkg-small
      - uses: actions/upload-artifact@v6
        with:
          name: npm
          path: target/*.tgz
          if-no-files-found: error

  release:
    needs: [command, packages]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: files
          merge-multiple: true
      - name: Draft the release
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes files/*
