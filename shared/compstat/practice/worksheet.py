"""A solution, up to its answer, with the key functions left to write."""

import ast
import posixpath
import re
import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from compstat import collection, pairs
from compstat.display import without_links
from compstat.errors import InputError, require
from compstat.practice import solution
from compstat.practice.names import stored_by
from compstat.practice.task import Exercise, Task, exercise

STUB = "    raise NotImplementedError  # replace this line with your code"
HOW = (
    "**How to practise.** Run the cells in order. At each **Task**, write the function's body, run its cell, and run "
    "the check below it. Any right method passes. A cell that needs your functions waits until they pass."
)
LINKED = "*If you get stuck, read [the worked solution]({link}).*"
UNLINKED = "*For a worked solution with the default numbers, run `compstat lesson {name}`.*"
END = "## Compare\n\n[The worked solution]({link}) reaches the same answer. It goes on to a check, and things to try."


def _markdown(text: str) -> Any:
    from nbformat.v4 import new_markdown_cell

    return new_markdown_cell(text)


def _code(text: str, **metadata: Any) -> Any:
    from nbformat.v4 import new_code_cell

    return new_code_cell(text, metadata=metadata)


def _kept(cells: list[Any], plan: Exercise) -> Iterator[Any]:
    """The solution's cells up to the closing heading, which may stand in the middle of one."""
    for cell in cells:
        if cell.cell_type == "markdown" and (end := re.search(rf"(?m)^## {re.escape(plan.until)}$", cell.source)):
            yield from [_markdown(before)] if (before := cell.source[: end.start()].strip()) else []
            return
        if not cell.source.startswith(("**The answer.**", *plan.leave_out)):
            yield cell
    raise InputError(
        f'a practice notebook stops at the heading "## {plan.until}", and the solution has none. Add that heading, or '
        'name another in tasks.py, as in Exercise([...], until="Check")'
    )


def is_off_the_lesson(cell: Any) -> bool:
    tags = cell["metadata"].get("tags", [])
    return "lesson" not in tags if cell["cell_type"] == "code" else "page" in tags


def _statements(code: str) -> Iterator[tuple[ast.stmt, str]]:
    """Each top-level statement, with its text and the comments and blank lines above it."""
    lines, start = code.split("\n"), 0
    for node in ast.parse(code).body:
        end = node.end_lineno or node.lineno
        yield node, "\n".join(lines[start:end]) + "\n"
        start = end


def stub(text: str) -> str:
    """A function's signature and docstring, with no body."""
    node = ast.parse(text).body[0]
    assert isinstance(node, ast.FunctionDef)
    lines = text.split("\n")[: node.body[0].end_lineno if ast.get_docstring(node) else node.body[0].lineno - 1]
    while lines[-1].lstrip().startswith("#"):
        lines.pop()
    return "\n".join([*lines[node.lineno - 1 :], STUB])


def _task_cells(number: int, plan: Exercise, task: Task, text: str) -> list[Any]:
    titles = [f"Hint {place}" for place in range(1, len(task.hints))] + ["The formula"]
    hints = [
        f"<details><summary>{title}</summary>\n\n{hint}\n\n</details>"
        for title, hint in zip(titles, task.hints, strict=True)
    ]
    (node,) = ast.parse(text).body
    assert isinstance(node, ast.FunctionDef)
    held = {argument.arg: plan.holds(task, argument.arg) for argument in node.args.args}
    arguments = "\n".join(f"- `{argument}`: {holds}" for argument, holds in held.items() if holds)
    asks = f"**Task {number}.** Write `{task.function}`. {task.asks}"
    return [
        _markdown("\n\n".join(filter(None, [asks, arguments, *hints]))),
        _code(stub(text), tags=["task"]),
        _code(f'practice.check("{task.function}", {task.function})'),
    ]


def _waiting(text: str, tasks: int, quietly: bool) -> str:
    """Code that runs only once the tasks above it pass."""
    return f"if practice.ready({tasks}{', quietly=True' * quietly}):\n" + textwrap.indent(text.strip("\n"), "    ")


def _needs_no_run(statement: ast.stmt, defined: set[str]) -> bool:
    """Is it a definition? `X = design(x)` only looks like a constant."""
    return collection.is_definition(statement) and stored_by(ast.unparse(statement)) <= defined


def _code_cells(cell: Any, plan: Exercise, done: list[str], defined: set[str]) -> Iterator[Any]:
    """The cell, parted at each task. `done` has the tasks above it, and grows. `defined` needs no run."""
    is_lesson = "lesson" in cell.metadata.get("tags", [])
    tasks = {task.function: task for task in plan.tasks} if is_lesson else {}
    for task, statements in groupby(_statements(cell.source), lambda pair: tasks.get(getattr(pair[0], "name", ""))):
        if task:
            done.append(task.function)
            yield from _task_cells(len(done), plan, task, next(statements)[1])
            continue
        parts, has_waited = [], False
        for is_free, run in groupby(statements, lambda pair: not done or _needs_no_run(pair[0], defined)):
            text = "".join(text for _, text in run)
            parts.append(text.strip("\n") if is_free else _waiting(text, len(done), has_waited or not is_lesson))
            has_waited = has_waited or not is_free
        yield _code("\n\n\n".join(parts), **cell.metadata)


def notebook(name: str, solutions: str, *, solution_link: str = "", page: Any = None) -> Any:
    """The practice notebook for `name`. `solutions` is the link from its folder to the folder `notebooks`.

    If that is empty, other files are only named, and the worked solution is at `solution_link`, if anywhere. `page`
    takes the place of the solution's own notebook.
    """
    from nbformat.v4 import new_notebook

    plan, path = exercise(name), solution.path(name)

    def link(target: str) -> str:
        return f"{solutions}/{posixpath.normpath(f'{path.parent.name}/{target}')}"

    def relinked(text: str) -> str:
        if not solutions:
            return without_links(text)
        return re.sub(r"(?<=\]\()[\w./-]+\.(ipynb|csv|md)", lambda to: link(to[0]), text)

    cells, done, defined = list[Any](), list[str](), set(vars(solution.lesson(name)))
    for cell in _kept((page or pairs.parse(pairs.read_py(path))).cells, plan):
        if done and is_off_the_lesson(cell):  # its checks allow only the solution's own way
            continue
        is_code = cell.cell_type == "code"
        cells += _code_cells(cell, plan, done, defined) if is_code else [_markdown(relinked(cell.source))]
    for task in plan.tasks:
        place = f'a cell tagged "lesson" above the heading "## {plan.until}"'
        require(task.function in done, f"{name} has a task for {task.function}, which must be defined in {place}")
    target = link(f"{name}.ipynb") if solutions else solution_link
    pointer = LINKED.format(link=target) if target else UNLINKED.format(name=name)
    title, _, question = cells[0].source.partition("\n\n**The answer.**")[0].partition("\n\n")
    cells[:1] = [
        _markdown("\n\n".join([title.replace("# ", "# Practice: ", 1), pointer, question, HOW])),
        _code(f'from compstat.practice import Practice\n\npractice = Practice("{name}")  # loads the checks'),
    ]
    cells += [*([_markdown(END.format(link=target))] if target else []), _code("practice.finish()")]
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    return new_notebook(cells=cells, metadata={"kernelspec": dict(pairs.KERNELSPEC)})
