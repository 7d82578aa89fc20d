"""`compstat practice`: the list of practice notebooks, and one of them as a file."""

import base64
import contextlib
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

import compstat
from compstat import pairs, practice
from compstat.files import write_new
from compstat.practice import solution
from compstat.practice.task import exercise
from compstat.runner import arguments, files
from compstat.runner.jobs import DEFAULT_TIMEOUT, Job
from compstat.runner.lessons import cells, inputs, writing
from compstat.runner.pool import Launcher

MOST_BYTES_INSIDE = 200_000


def listing() -> str:
    width = max(map(len, practice.names()))
    return "\n".join(
        f"{name:{width}}  {', '.join(task.function for task in exercise(name).tasks)}" for name in practice.names()
    )


def _carried(file: Path) -> str:
    """Code that gives the path of a copy of this table, which it holds itself."""
    content = file.read_bytes()
    with contextlib.suppress(UnicodeError):
        if (text := content.decode()).replace("\n", "").replace("\r", "").replace("\t", "").isprintable():
            lines = "".join(f"    {line!r}\n" for line in text.splitlines(keepends=True))
            return f"data = practice.unpack(\n    {file.name!r},\n{lines})"
    lines = "".join(f'    "{line}"\n' for line in base64.encodebytes(content).decode().split())
    return f"data = practice.unpack(\n    {file.name!r},\n{lines.rstrip()},\n    is_base64=True,\n)"


def _for_a_class(name: str, given: dict[str, Any], folder: Path) -> Any:
    """The solution with these parameters, and with nothing that is true only of the homework's."""
    with contextlib.closing(Launcher()) as launcher:
        writing.pass_on(name, launcher.run(Job(name, given, timeout=DEFAULT_TIMEOUT, results_only=True)))
    page = nbformat.from_dict(pairs.parse(pairs.read_py(solution.path(name))))
    untrue = cells.untrue_tags(inputs.find(name, given), inputs.find(name, {}))
    page.cells = [cell for cell in page.cells if not untrue & set(cell.metadata.get("tags", []))]
    (cell,) = inputs.tagged(page, "parameters")
    values, file = (
        arguments.defaults(name) | arguments.with_tuples(given, page),
        Path(given.get("data", "")).expanduser(),
    )
    if given.get("data") and file.stat().st_size <= MOST_BYTES_INSIDE:
        del values["data"]
        table = nbformat.v4.new_code_cell(_carried(file), metadata={"jupyter": {"source_hidden": True}})
        page.cells.insert(page.cells.index(cell) + 1, table)
    elif given.get("data"):
        values["data"] = write_new(folder / file.name, file.read_bytes()).name
        print(
            f"The table is too large to go inside. Hand out {folder / values['data']} with the notebook.",
            file=sys.stderr,
        )
    cell.source = cells.parameters_cell(cell.source, values)
    return page


def _link(target: Path, folder: Path) -> str:
    try:
        return quote(Path(os.path.relpath(target, folder.resolve())).as_posix())
    except ValueError:  # on another of Windows' drives
        return target.as_uri()


def write(name: str, folder: Path, parameters: Mapping[str, Any] | None = None) -> Path:
    """With `parameters`, the notebook is for other people's machines, and so links to no file."""
    solutions, path = solution.path(name).parents[1], folder / f"{name}.ipynb"
    files.require_free_notebook(path)
    if parameters:
        with _in_collection(solutions.parent):
            page = _for_a_class(name, arguments.checked([name], parameters)[name], folder)
        notebook = practice.notebook(name, "", page=page)
    elif solutions.is_relative_to(Path(compstat.__file__).resolve().parent):
        # Jupyter opens no file of an installed package, so the solution is put within its reach.
        with _in_collection(solutions.parent):
            lesson = (nbformat.writes(writing.at_defaults(name)) + "\n").encode()
        copy = write_new(folder / "solutions" / f"{name}_solution.ipynb", lesson)
        notebook = practice.notebook(name, "", solution_link=_link(copy.resolve(), folder))
    else:
        notebook = practice.notebook(name, _link(solutions, folder))
    files.write(path, nbformat.writes(notebook) + "\n")
    return path


@contextlib.contextmanager
def _in_collection(root: Path) -> Iterator[None]:
    """An old copy may be in use, which has no tasks and no lessons."""
    earlier, os.environ["COMPSTAT_HOME"] = os.environ.get("COMPSTAT_HOME", ""), str(root)
    try:
        yield
    finally:
        os.environ["COMPSTAT_HOME"] = earlier
