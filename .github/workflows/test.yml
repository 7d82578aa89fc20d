name: test

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  pinned:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make test-all

  # What a student does on a machine with no make. One command a step, as PowerShell reports only the last one's status.
  smoke:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, bin: .venv/Scripts }
          - { os: macos-latest, bin: .venv/bin }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m venv .venv
      - run: ${{ matrix.bin }}/python -m pip install -c requirements.txt -e .
      - run: ${{ matrix.bin }}/compstat list linkage_em
      - run: ${{ matrix.bin }}/compstat run --out results/all
      - run: ${{ matrix.bin }}/compstat sweep linkage_em --grid "start=0.2,0.7" --jobs 2 --out results/sweep
      - run: ${{ matrix.bin }}/compstat copy results/copy
      - run: ../../${{ matrix.bin }}/compstat refresh linkage_em
        working-directory: results/copy
