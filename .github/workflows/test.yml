# The README's two commands, on each system.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-24.04, megcore: ./megcore, build: ./build.sh, shell: bash }
          - { system: macos-15, megcore: ./megcore, build: ./build.sh, shell: bash }
          - { system: windows-2025, megcore: ./megcore.ps1, build: ./build.ps1, shell: pwsh }
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: ${{ matrix.shell }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - name: Install micromamba, which fetches OpenBLAS
        if: runner.os != 'Linux'
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Solve
        run: ${{ matrix.megcore }} complete samples/ratings.csv
      - name: Test
        run: ${{ matrix.build }} test
