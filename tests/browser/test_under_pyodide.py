"""Every notebook of the site, run by the site's Python: 32 bits, and older NumPy and SciPy than the pins."""

import functools
import json
import re
from pathlib import Path

import pytest

from cells import answers, as_a_cell, committed_markdown, text
from compstat import collection, practice
from compstat.practice import solution

START = "script => { window.worker = new Worker(URL.createObjectURL(new Blob([script]))) }"
RUN = """job => new Promise((resolve, reject) => {
  worker.onmessage = event => resolve(event.data);
  worker.postMessage(job);
  setTimeout(() => reject(new Error("the notebook has not ended after 15 minutes")), 900_000);
})"""


@pytest.fixture(scope="module")
def run_cells(browser, base):
    """Runs cells in an empty namespace, and returns their Markdown. Python is slow to start, so it is reused."""

    @functools.cache
    def python(has_pandas):
        # pandas loads only when a cell imports it, so a notebook that does not must be tried without.
        page = browser.new_page()
        page.goto(base + "search.html")
        page.evaluate(START, Path(__file__).with_name("worker.js").read_text())
        return page

    def run(cells):
        page = python(any(re.search("(import|from) pandas", cell) for cell in cells))
        outcomes = page.evaluate(RUN, {"indexURL": base + "lite/static/pyodide/", "cells": cells})
        assert not outcomes[-1]["error"], re.sub(r"\x1b\[[\d;]*m", "", outcomes[-1]["error"])
        assert not "".join(outcome["stderr"] for outcome in outcomes)
        return [markdown for outcome in outcomes for markdown in outcome["markdown"]]

    return run


def code_cells(site, path):
    cells = json.loads((site / "lite" / "files" / path).read_bytes())["cells"]
    return [text(cell) for cell in cells if cell["cell_type"] == "code"]


def solution_cells(site, name):
    return code_cells(site, f"notebooks/{collection.source_path(name).parent.name}/{name}.ipynb")


@pytest.mark.parametrize("name", collection.notebooks())
def test_a_solution_passes_its_checks_and_the_answers_to_its_exercises_run(name, site, run_cells):
    said = "\n".join(run_cells([*solution_cells(site, name), *map(as_a_cell, answers(name))]))
    committed = committed_markdown(name)
    skipped = said.count("is not available in the browser, so this comparison is skipped")

    # A check that fails is an error. These would show one that was left out or excused.
    assert said.count("✓") + skipped == committed.count("✓")
    for mark in ("✗", "⚠", "not applicable"):
        assert said.count(mark) == committed.count(mark), mark
    assert not re.search("not installed|pip install|site-packages", said)


def test_counts_whose_product_needs_more_than_32_bits(site, run_cells):
    parameters, *rest = solution_cells(site, "abo_gene_counting")
    said = "\n".join(run_cells([parameters, "n_a, n_b, n_ab, n_o = 186_000, 38_000, 13_000, 284_000", *rest]))
    assert "✓" in said
    assert "✗" not in said


@pytest.mark.parametrize("name", practice.names())
def test_a_practice_notebook_runs_untouched_and_passes_the_right_answers(name, site, run_cells):
    cells = code_cells(site, f"practice/{name}.ipynb")
    tasks = re.findall(r'practice\.check\("(\w+)"', "\n".join(cells))
    solved = [f'{solution.source(name, task)}\npractice.check("{task}", {task})' for task in tasks]
    if re.search("(?m)^(import|from) pandas", "\n".join(cells)):
        assert "import pandas" in cells[0], "in a new Python, the checks would need pandas before it is fetched"
    said = run_cells([*cells, *solved])
    untouched, answered = said[: -len(tasks)], said[-len(tasks) :]

    assert untouched[-1].startswith(f"Tasks passed: 0 of {len(tasks)}")
    assert all(verdict.startswith("✓") for verdict in answered), answered


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (b"\xd0\xcf\x11\xe0", "a workbook"),
        (b"RDX3\nX\n", "an R file"),
        (b"<stata_dta>", "a Stata file"),
        (b"$FL2", "an SPSS file"),
        (b"PAR1\x15", "a Parquet file"),
        (b"\xfd7zXZ\x00", "compressed with xz"),
    ],
)
def test_a_format_that_cannot_be_read_there_is_refused_in_a_sentence(start, kind, run_cells):
    cell = f"""
import pathlib
import compstat as cs
pathlib.Path("table").write_bytes({start!r})
try:
    cs.read_table("table", {{"x": ("x", "number")}})
except cs.InputError as error:
    cs.say(str(error))
"""
    (refusal,) = run_cells([cell])
    assert f"it is {kind}, which cannot be read in the browser. Save the table as CSV" in refusal


def test_a_sweep_is_refused_in_a_sentence(run_cells):
    cell = """
import compstat as cs
try:
    cs.sweep("linkage_em", {"start": [0.2, 0.7]})
except cs.InputError as error:
    cs.say(str(error))
"""
    (refusal,) = run_cells([cell])
    assert "which a browser cannot do" in refusal
