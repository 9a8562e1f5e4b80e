# The repository must allow this once: Settings, Pages, Build and deployment, Source: GitHub Actions.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/cache@v5
        with:
          path: ~/.cache/attune
          key: tools-${{ runner.os }}-${{ hashFiles('scripts/setup.sh', 'scripts/lib/tools.sh') }}
      - name: Build the site
        shell: bash
        env:
          ATTUNE_ENCODER: required
          HF_TOKEN: ${{ secrets.HF_TOKEN }}
        run: |
          . scripts/setup.sh
          need_build_tools
          scripts/build-site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: dist

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
