"""Every task of every practice notebook."""

import ast
import copy
import inspect
import json
import re

import numpy as np
import pytest

from cells import committed_cells, printed, text
from compstat import collection, pairs, practice
from compstat.practice import judge, solution, worksheet
from compstat.practice.task import exercise
from worksheets import run_cells, stubs


def right(name, task):
    return getattr(solution.lesson(name), task.function)


def with_each_task(samplers=()):
    """`samplers` are marks for the tasks that are judged by thousands of draws."""
    cases = []
    for name in practice.names():
        for task in exercise(name).tasks:
            marks = samplers if "rng" in inspect.signature(right(name, task)).parameters else ()
            cases.append(pytest.param(name, task, id=f"{name}-{task.function}", marks=marks))
    return pytest.mark.parametrize(("name", "task"), cases)


each_task, each_task_judged = with_each_task(), with_each_task(samplers=pytest.mark.slow)
each_notebook = pytest.mark.parametrize("name", practice.names())


def test_every_notebook_can_be_practised():
    assert practice.names() == list(collection.notebooks())


@each_task
def test_the_stub_is_not_written_yet(name, task):
    namespace = dict(vars(solution.lesson(name)))
    exec(worksheet.stub(solution.source(name, task.function)), namespace)
    verdict = judge.judge(name, task, namespace[task.function])
    assert (verdict.status, verdict.text) == ("unwritten", f"○ `{task.function}` is not written yet.")


@each_task_judged
def test_a_constant_does_not_pass(name, task):
    """Not even the right answer to the first input of each shape."""
    answers, function = {}, right(name, task)

    def constant(*arguments):
        shapes = tuple(np.shape(value) if isinstance(value, np.ndarray) else () for value in arguments)
        answer = function(*arguments)
        return copy.deepcopy(answers.setdefault((shapes, np.size(judge.trials.flat(answer))), answer))

    assert judge.judge(name, task, constant).status == "failed"


@each_task_judged
def test_each_known_mistake_is_named(name, task):
    assert task.mistakes
    for says, change in task.mistakes.items():
        verdict = judge.judge(name, task, solution.mistaken(name, task.function, *change))
        assert (verdict.status, verdict.mistake) == ("failed", says), verdict.text


# That these make no difference to the result is what each page teaches.
CANNOT_MATTER = {
    ("logistic_missing_response", "newton"): ["beta"],
    ("multinomial_gibbs", "full_conditional"): ["p"],
    ("ibf_continuous", "ibf_function_wise"): ["y0"],
    ("linkage_exact_sampling", "latent_posterior"): ["theta0"],
}


@each_task_judged
def test_no_argument_can_be_ignored(name, task):
    """A function that takes one argument from the first input, whatever it is given, must fail on another."""
    comparison = judge._comparison(name, task)
    first, ignorable = comparison.inputs[0], []
    for place, key in enumerate(first):

        def deaf(*arguments, place=place, key=key):
            return comparison.reference(*arguments[:place], copy.deepcopy(first[key]), *arguments[place + 1 :])

        with judge._quietly():
            later = range(1, len(comparison.inputs)) if key != "rng" else []
            found = (judge._details(comparison, comparison.outcome(deaf, at, 1), comparison.wanted[at]) for at in later)
            if later and not any(found):
                ignorable.append(key)
    assert ignorable == CANNOT_MATTER.get((name, task.function), [])


def spoilt(result, how):
    if isinstance(result, tuple):
        return tuple(spoilt(part, how) for part in result)
    rows = np.array(result, dtype=float)
    if rows.ndim and len(rows) > 2:
        chosen = {"repeated": slice(None, -1), "unfilled": slice(None, -1), "middle": slice(len(rows) // 2, -1)}[how]
        rows[chosen] = {"repeated": rows[-1], "unfilled": 0, "middle": 2 * rows[chosen] + 1}[how]
    return rows


@each_task_judged
def test_a_result_that_is_right_in_its_last_row_alone_does_not_pass(name, task):
    comparison = judge._comparison(name, task)
    function, place = comparison.reference, len(comparison.inputs) - 1
    wanted = comparison.wanted[place]
    result = wanted.result[0] if comparison.is_random else wanted.result
    for how in ("repeated", "unfilled", "middle"):
        if not np.allclose(judge.trials.flat(spoilt(result, how)), judge.trials.flat(result), equal_nan=True):
            with judge._quietly():
                seen = comparison.outcome(lambda *given, how=how: spoilt(function(*given), how), place, 1)
                assert judge._details(comparison, seen, wanted), how


@each_task
def test_the_task_says_what_its_arguments_hold(name, task):
    assert not [key for key in inspect.signature(right(name, task)).parameters if not exercise(name).holds(task, key)]


@each_task
def test_the_task_is_whole(name, task):
    assert len(task.hints) >= 2
    given = set(task.inputs(np.random.default_rng(0), 3))
    parameters = [key for key in inspect.signature(right(name, task)).parameters if key != "rng"]
    assert given == set(parameters[: len(given)])


@each_notebook
def test_no_answer_is_given_away(name):
    page = json.dumps(practice.notebook(name, "solutions").cells, ensure_ascii=False)
    for task in exercise(name).tasks:
        (node,) = ast.parse(solution.source(name, task.function)).body
        statements = [each for each in ast.walk(node) if isinstance(each, ast.Assign | ast.Return)]
        body = [ast.unparse(each.value) for each in statements]
        longest = max(body, key=len)
        # Other cells may call the same helper on the same names. Then look for a formula, or else a whole statement.
        formulas = [each for each in body if not re.fullmatch(r"\w*\([\w, ]*\)", each)]
        if longest in page:
            longest = max(formulas or map(ast.unparse, statements), key=len)
        assert longest not in page, task.function
    assert "**The answer.**" not in page


@pytest.mark.slow
@each_notebook
def test_an_untouched_notebook_runs_to_its_end(name):
    tasks, notebook = exercise(name).tasks, practice.notebook(name, "solutions")
    shown = run_cells(notebook.cells)[1]
    assert re.findall(r"`(\w+)` is not written yet", shown) == [task.function for task in tasks]
    assert f"Tasks passed: 0 of {len(tasks)}" in shown
    for link in re.findall(r"\]\(solutions/(.*?)[#)]", " ".join(cell.source for cell in notebook.cells)):
        assert (collection.root() / "notebooks" / link).is_file()


def test_a_capital_name_that_needs_a_task_waits_for_it():
    page = pairs.parse(pairs.read_py(solution.path("probit_augmentation")))
    cell = next(cell for cell in page.cells if "def i_step" in cell.source)
    cell.source += "\nZ = i_step(np.random.default_rng(0), np.zeros(2), X, y)\nW = 2 * Z"
    assert "Tasks passed: 0" in run_cells(practice.notebook("probit_augmentation", "", page=page).cells)[1]


AS_LISTS = """
def as_lists(value):
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(map(as_lists, value)) if isinstance(value, list | tuple) else value

def {0}(*arguments, right={0}, **named):
    return as_lists(right(*arguments, **named))
"""


@pytest.mark.slow
@each_notebook
@pytest.mark.parametrize("more", ["", AS_LISTS], ids=["as it is", "returning lists"])
def test_the_solution_passes_and_reaches_the_homeworks_answer(name, more):
    cells = practice.notebook(name, "solutions").cells
    for cell, task in zip(stubs(cells), exercise(name).tasks, strict=True):
        cell.source = solution.source(name, task.function) + more.format(task.function)
    output, shown = run_cells(cells)
    assert "Every task passes" in shown, shown
    page = committed_cells(name)
    end = next(place for place, cell in enumerate(page) if f"## {exercise(name).until}" in text(cell))
    kept = [cell for cell in page[:end] if not text(cell).startswith(tuple(exercise(name).leave_out))]
    assert output
    assert output == "".join(printed(cell) for cell in kept if cell["cell_type"] == "code")
