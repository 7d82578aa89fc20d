"""A pytest plugin that keeps the tests of each notebook together, so that they share the run that nbval makes of it.

A test belongs to a notebook if it is in tests/notebooks/test_NAME.py, or if its parameter `name` is the notebook's.
"""

from collections import defaultdict
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_output
from nbval.plugin import IPyNbCell, IPyNbFile

import default_runs
from cells import answers, as_a_cell, fenced
from compstat import InputError, collection

NOTEBOOKS = collection.notebooks()
EXECUTED = {source.with_suffix(".ipynb"): name for name, source in NOTEBOOKS.items()}


def pytest_addoption(parser):
    parser.addoption("--notebook", action="append", metavar="NAME", help="run only this notebook's tests (repeatable)")
    parser.addoption("--runs", type=Path, help="keep the runs at the defaults here, and use those that are here")


def pytest_configure(config):
    default_runs.folder = config.getoption("runs") and config.getoption("runs").absolute()
    for name in config.getoption("notebook") or []:
        try:
            collection.source_path(name)
        except InputError as error:
            raise pytest.UsageError(str(error)) from None


def _cells_after_the_last(name, own):
    """Each exercise's answer, and then the lesson again, which shows that later cells left its names as they were."""
    for number, answer in enumerate(answers(name), 1):
        stated = new_output("stream", name="stdout", text="".join(fenced(answer, "text")))
        yield f"Answer {number}", new_code_cell(as_a_cell(answer), execution_count=number, outputs=[stated])
    for item in own:
        if "lesson" in item.cell.metadata.get("tags", []):
            yield f"{item.name} again", item.cell


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and (name := EXECUTED.get(collector.path)):
        own = default_runs.nbval_cells[name] = list(report.result)
        for number, (title, cell) in enumerate(_cells_after_the_last(name, own), len(own)):
            options = defaultdict(bool, check=True)
            report.result += [IPyNbCell.from_parent(collector, name=title, cell_num=number, cell=cell, options=options)]
    return report


def _notebook_of(item):
    if item.path.parent.name == "notebooks":
        name = item.path.stem.removeprefix("test_")
    else:
        name = EXECUTED.get(item.path) or (hasattr(item, "callspec") and item.callspec.params.get("name"))
    return name if isinstance(name, str) and name in NOTEBOOKS else None


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(config, items):
    chosen, groups, others = config.getoption("notebook"), defaultdict(list), []
    for item in sorted(items, key=lambda item: not isinstance(item, IPyNbCell)):
        notebook = _notebook_of(item)
        if chosen and notebook not in chosen:
            others.append(item)
        else:
            # The browser's tests share a Python that is slow to start, and so do better in their own order.
            groups[notebook if notebook and item.path.parent.name != "browser" else item.path.stem].append(item)
    for group, members in groups.items():
        for item in members if config.getoption("loadgroup", False) else []:
            item.add_marker(pytest.mark.xdist_group(group))
    items[:] = [item for members in groups.values() for item in members]
    config.hook.pytest_deselected(items=others)
