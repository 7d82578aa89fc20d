"""Run a lesson, and write it to a new file."""

import contextlib
import functools
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from compstat import collection, files
from compstat.errors import CheckFailed, InputError
from compstat.runner import arguments
from compstat.runner.files import require_free_notebook
from compstat.runner.jobs import DEFAULT_TIMEOUT, Job, Outcome
from compstat.runner.lessons import cells, inputs, tables
from compstat.runner.pool import Launcher
from compstat.runner.run import announce_halves


def _tell(name: str, news: str) -> None:
    print(f"{name}: {news}", file=sys.stderr)


def _add_outputs(lesson: Any, executed: list[Any]) -> None:
    ours = [cell for cell in lesson.cells if cell.cell_type == "code"]
    for count, (cell, outputs) in enumerate(zip(ours, executed, strict=True), 1):
        cell.execution_count, cell.outputs = count, outputs
        for output in outputs:
            if "image/png" in output.get("data", {}) and "alt" in cell.metadata:
                output.metadata.setdefault("image/png", {})["alt"] = cell.metadata["alt"]


def at_defaults(name: str) -> Any:
    """The homework's lesson, with the outputs that the solution's .ipynb holds. No lesson cell is run."""
    usual = inputs.find(name, {})
    lesson = cells.notebook(name, usual, usual, tables.code(usual.data, "", NotImplemented))
    stored = iter(inputs.tagged(nbformat.read(collection.source_path(name).with_suffix(".ipynb"), 4), "lesson"))
    code, run = [cell for cell in lesson.cells if cell.cell_type == "code"], inputs.tagged(lesson, "lesson")
    _add_outputs(lesson, [next(stored).outputs if cell in run else [] for cell in code])
    return lesson


def pass_on(name: str, outcome: Outcome) -> None:
    """The lesson has no guards, so the user hears what those of the whole page found."""
    if outcome.status == "bad_input":
        raise InputError(f"{name}: {outcome.error}")
    if outcome.status != "ok":
        _tell(name, f"the whole page fails with these inputs, so check the lesson's answer: {outcome.error}")
    for warning in (outcome.record or {}).get("warnings", []):
        if not warning.get("expected"):
            _tell(name, f"warning ({warning['code']}): {warning['message']}")


def write(name: str, parameters: Mapping[str, Any], folder: Path, timeout: float = DEFAULT_TIMEOUT) -> Path:
    """Write `folder/NAME.ipynb`, which must not exist. A lesson that does not run to its end raises `CheckFailed`."""
    announce_halves([name])
    given, path = arguments.checked([name], parameters)[name], folder / f"{name}.ipynb"
    require_free_notebook(path)
    usual = inputs.find(name, {})
    with contextlib.closing(Launcher()) as launcher:
        if given:
            pass_on(name, launcher.run(Job(name, given, timeout=timeout, results_only=True)))
        found = inputs.find(name, given) if given else usual
        if inputs.are_equal(found.data, usual.data):
            for key in given.keys() - found.parameters.keys() - found.data.keys() - {"data"}:
                _tell(name, f"the lesson does not use {key}")
        for note in found.notes:
            _tell(name, note)
        data_code = tables.code(found.data, found.file, functools.partial(files.write_new, path.with_suffix(".csv")))
        lesson = cells.notebook(name, found, usual, data_code)
        outcome = launcher.run(Job(name, timeout=timeout, source=jupytext.writes(lesson, fmt="py:percent")))
    if outcome.status != "ok":
        raise CheckFailed(f"the lesson of {name} does not run with these inputs: {outcome.error}")
    _add_outputs(lesson, [cell.outputs for cell in nbformat.reads(outcome.ipynb, 4).cells if cell.cell_type == "code"])
    return files.write_new(path, (nbformat.writes(lesson) + "\n").encode())
