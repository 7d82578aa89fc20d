import json
from itertools import groupby

import pytest

from compstat.runner.jobs import ENGINES, Job
from compstat.runner.pool import run_locally


def joined(shown):
    """A kernel cuts printed text into pieces wherever its timer falls."""
    whole = []
    for stream, group in groupby(shown, key=lambda output: output.get("name")):
        pieces = list(group)
        whole += [(stream, "".join("".join(piece["text"]) for piece in pieces))] if stream else pieces
    return whole


def outputs(outcome):
    cells = json.loads(outcome.ipynb)["cells"]
    return [(cell.get("execution_count"), joined(cell.get("outputs", []))) for cell in cells]


def assert_engines_agree(notebook, **parameters):
    fork, kernel = (outcome for _, outcome in run_locally(((e, Job(notebook, parameters, e)) for e in ENGINES), 1))
    assert fork.status == "ok", fork.error
    assert fork.record == kernel.record
    assert outputs(fork) == outputs(kernel)


@pytest.mark.slow
def test_a_fork_gives_a_real_kernels_figures_and_tables():
    """For the results of every notebook, tests/test_results_files.py sets a fork against nbval's kernel."""
    assert_engines_agree("linkage_em", start=0.2)


@pytest.mark.slow
def test_printing_and_last_values_come_out_as_in_a_kernel(home):
    assert_engines_agree("probe", label="é")


@pytest.mark.slow
def test_a_students_own_pyplot_figure_is_shown(home):
    with (home / "notebooks" / "1_part" / "probe.py").open("a") as source:
        source.write("\n# %%\nimport matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()\n")
    ((_, outcome),) = run_locally([(0, Job("probe"))], 1)
    assert outputs(outcome)[-1][1][0]["data"]["image/png"].startswith("iVBOR")


def test_no_state_passes_from_run_to_run(home):
    outcomes = run_locally(((i, Job("probe")) for i in range(3)), 1)
    assert [outcome.record["results"]["leaked"] for _, outcome in outcomes] == [0, 0, 0]


CELLS = {
    "a module in the working folder": ["import mine\nmine.VALUE"],
    "logging": [
        "import logging\nlogging.getLogger('a').warning('seen')",
        "logging.basicConfig(level=logging.INFO)",
        "logging.info('seen too')",
    ],
    "a table": ["import pandas as pd\npd.DataFrame(np.arange(60).reshape(2, 30) / 7)"],
    "pyplot": ["import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()", "_ = plt.bar([1], [2])"],
    "displays that change": [
        "handle = display('old', display_id=True)",
        "from IPython.display import clear_output\nhandle.update('new')\nprint('a')\nclear_output(wait=True)",
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CELLS)
def test_a_students_cells_show_the_same_in_both_engines(home, add_cells, case):
    (home / "mine.py").write_text("VALUE = 3")
    add_cells(*CELLS[case])
    assert_engines_agree("probe")


@pytest.mark.slow
@pytest.mark.parametrize(
    "cell", ["class A:\n    def _repr_html_(self):\n        return 1 / 0\nA()", "1 / 0", "1 +", "%no_such_magic"]
)
def test_errors_are_the_same_in_both_engines(home, add_cells, cell):
    add_cells(cell)
    fork, kernel = (outcome for _, outcome in run_locally(((e, Job("probe", engine=e)) for e in ENGINES), 1))
    assert fork.status == kernel.status == "failed"
    assert fork.error.split("(")[0] == kernel.error.split("(")[0]  # each has its own file name for a cell
