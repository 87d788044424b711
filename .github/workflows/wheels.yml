# Builds each platform's wheel on that platform, and runs the Python tests against it.
name: Wheels

on: workflow_call

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - uses: mamba-org/setup-micromamba@v2
      - run: npm ci --ignore-scripts
      - run: npm run wheel
      - name: Test on the oldest Python
        run: |
          micromamba create -y -q -p "$RUNNER_TEMP/oldest" -c conda-forge python=3.8 pip pytest ipykernel
          npx tsx scripts/test-wheel.ts "$RUNNER_TEMP/oldest"
      - name: Test on the newest Python
        run: |
          micromamba create -y -q -p "$RUNNER_TEMP/newest" -c conda-forge python=3.15 pip pytest
          npx tsx scripts/test-wheel.ts "$RUNNER_TEMP/newest"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: wheelhouse/*.whl
          if-no-files-found: error
