name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    name: ${{ matrix.part }} on Node ${{ matrix.node }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]
        # The parts of `.ci/run all`.
        part: [checks, test, cluster, package, postgresql, apps, installs, hosts]
        exclude:
          - { node: 20, part: checks }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - if: matrix.part == 'apps'
        uses: mamba-org/setup-micromamba@v2
      # Earlier releases ignore allowScripts in package.json.
      - run: npm install --global npm@11
      - run: bash .ci/run ${{ matrix.part }}
