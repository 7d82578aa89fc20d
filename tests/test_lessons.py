"""Every notebook shows its method in plain code that runs anywhere, and keeps the plumbing out of the way."""

import ast
import pickle
import re
import sys

import numpy as np
import pandas as pd
import pytest

import mutants
from cells import answers, committed_cells, fenced, is_folded, printed, prose, tagged, text
from compstat import collection
from support import ROOT, command

WIDTH = 88
LIBRARIES = {"numpy", "scipy", "pandas", "matplotlib", *sys.stdlib_module_names}
OURS = re.compile(r"\b(cs|report)\.\w|\bcompstat\b")
WITHOUT_COMPSTAT = """
import pickle, sys
sys.modules["compstat"] = None
given, cells = pickle.load(open("lesson.pickle", "rb"))
for cell in cells:
    exec(cell, given)
"""

pytestmark = pytest.mark.parametrize("name", collection.notebooks())


def code_cells(name):
    return [cell for cell in committed_cells(name) if cell["cell_type"] == "code"]


def is_plain(value):
    if type(value) in (list, tuple):
        return all(map(is_plain, value))
    return isinstance(value, int | float | str | np.generic | np.ndarray | pd.DataFrame)


@pytest.mark.slow
def test_the_lesson_runs_without_compstat_on_the_parameters_and_plain_data(name, tmp_path):
    namespace = {}
    with np.errstate():
        for (cell,) in (tagged(name, "parameters"), tagged(name, "setup")):
            exec(text(cell), namespace)
    given = {key: value for key, value in namespace.items() if is_plain(value)}
    lesson = tagged(name, "lesson")
    (tmp_path / "lesson.pickle").write_bytes(pickle.dumps((given, list(map(text, lesson)))))
    done = command("-W", "error::RuntimeWarning", "-c", WITHOUT_COMPSTAT, name="python", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip()
    assert done.stdout == "".join(map(printed, lesson))


def test_the_lesson_is_unfolded_and_imports_only_the_usual_libraries(name):
    lesson = tagged(name, "lesson")
    assert not any(map(is_folded, lesson))
    nodes = [node for cell in lesson for node in ast.walk(ast.parse(text(cell)))]
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {module.partition(".")[0] for module in modules} <= LIBRARIES


def test_no_function_is_defined_twice(name):
    tree = ast.parse("\n".join(map(text, code_cells(name))))
    defined = [node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    assert sorted(defined) == sorted(set(defined))


def test_nothing_of_ours_is_named_before_the_answer(name):
    for cell in committed_cells(name):
        if re.search(r"(?m)^## The answer", text(cell)):
            break
        assert is_folded(cell) or not OURS.search(text(cell)), text(cell)


def test_plumbing_is_folded_under_a_comment_that_says_what_it_does(name):
    for cell in code_cells(name):
        if is_folded(cell):
            assert re.match(r"# [A-Z][^\n]{5,80}\.\n", text(cell)), text(cell)
        else:
            assert not re.search(r"\breport\b[.,]|cs\.(require|figure|say|show_)", text(cell)), text(cell)


def test_code_that_shows_fits_the_column(name):
    shown = [text(cell) + "\n" + printed(cell) for cell in code_cells(name) if not is_folded(cell)]
    shown += fenced(prose(name), "(?:python|text)")
    assert not [line for block in shown for line in block.splitlines() if len(line) > WIDTH]


def test_code_in_the_prose_passes_ruff(name):
    # It leans on the notebook's names, and imports what else it needs where it needs it.
    words = ["check", "--ignore", "F821,I001", "--stdin-filename", ROOT / "notebooks" / "answers.py"]
    linted = command(*words, name="ruff", cwd=ROOT, input="\n".join(fenced(prose(name), "python")))
    assert linted.returncode == 0, linted.stdout


def test_each_answer_has_code_and_what_it_prints(name):
    """tests/by_notebook.py has nbval run them, after the notebook's last cell."""
    assert all(fenced(answer, "python") and fenced(answer, "text") for answer in answers(name))


def test_a_mistake_is_planted_in_the_lesson(name):
    if (mutants.FOLDER / f"{name}.toml").exists():  # a user's own notebook need have none
        lesson = "\n".join(map(text, tagged(name, "lesson")))
        assert any(mutant.old in lesson for mutant in mutants.mutants([name]))
