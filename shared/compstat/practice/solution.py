"""The lesson's own functions, which the student's are held to, and the same with a mistake planted."""

import ast
import functools
import re
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from compstat import collection, pairs
from compstat.collection import support
from compstat.errors import require, suggestion
from compstat.practice.names import stored_by


def tasks_path(notebook: Path) -> Path:
    return notebook.parent / "support" / notebook.stem / support.TASKS


def _solutions() -> dict[str, Path]:
    """Each notebook that has tasks beside it. A copy's own come before the installed ones; an old copy has none."""
    found = [pair for top in (collection.installed(), collection.root()) for pair in collection.notebooks(top).items()]
    return {name: notebook for name, notebook in found if tasks_path(notebook).is_file()}


def names() -> list[str]:
    """The notebooks that can be practised, in the order of the book."""
    return list(_solutions())


def path(name: str) -> Path:
    """The .py half of the solution."""
    known = _solutions()
    own = collection.notebooks().get(name) if name not in known else None
    remedy = (
        f"list its tasks in {tasks_path(own)}" if own else suggestion(name, known, "`compstat practice` lists them")
    )
    require(name in known, f"there is no practice notebook for {name!r}; {remedy}")
    return known[name]


@functools.cache
def _lesson_code(text: str) -> str:
    cells = re.split(r"(?m)^(?=# %%)", text)
    return "".join(cell for cell in cells if '"lesson"' in cell.partition("\n")[0])


def _code(name: str) -> str:
    return _lesson_code(pairs.read_py(path(name)))


@functools.cache
def _lesson(name: str, code: str) -> SimpleNamespace:
    namespace: dict[str, Any] = {"__name__": __name__}
    collection.define(code, f"<{name}>", namespace)
    return SimpleNamespace(**namespace)


def lesson(name: str) -> SimpleNamespace:
    """The imports, functions, classes and constants of the lesson cells."""
    return _lesson(name, _code(name))


def source(name: str, function: str) -> str:
    (node,) = (node for node in ast.parse(_code(name)).body if getattr(node, "name", "") == function)
    return ast.get_source_segment(_code(name), node) or ""


def mistaken(name: str, function: str, old: str, new: str) -> Callable[..., Any]:
    right = source(name, function)
    if right.count(old) != 1:
        raise ValueError(f"{old!r} must stand once in {function} of {name}, and stands {right.count(old)} times")
    return defined(name, function, right.replace(old, new))


def defined(name: str, function: str, text: str) -> Callable[..., Any]:
    """The function of this text, among the lesson's own."""
    namespace = dict(vars(lesson(name)))
    exec(text, namespace)
    found: Callable[..., Any] = namespace[function]
    return found


def variables(name: str) -> set[str]:
    """The parameters, the data's arrays and the lesson's variables, down to the checks."""
    text = pairs.read_py(path(name)).partition("\n# ## Check\n")[0]
    return stored_by(text) - {"_"}
