# GitHub turns a public repository's schedule off after 60 days with no activity. To turn it on again, choose
# Actions > drift > Enable workflow.
name: drift

on:
  schedule:
    - cron: "17 4 1 * *" # monthly
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # The newest Python and libraries. Printed digits may move with them, so this runs the notebooks' own checks and
  # published figures, and not nbval.
  unpinned:
    strategy:
      fail-fast: false
      matrix:
        libraries:
          - lifelines scikit-learn statsmodels
          - scikit-learn statsmodels # lifelines holds pandas below 3
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
          check-latest: true
      - run: python -m pip install --upgrade . ${{ matrix.libraries }}
      - run: python -m pip list
      - run: compstat run --out results

  mutants:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make mutants
