"""A notebook's support folder belongs to its collection, and goes wherever the notebook does."""

import shutil

import pytest

import compstat as cs
from compstat.runner.cli import main
from compstat.runner.new import write_source
from support import ROOT, command, launch


@pytest.fixture
def folder(home):
    """The support of a new notebook, `mine`."""
    shutil.copy(ROOT / "data" / "remission.csv", home / "data")
    return write_source("mine", "2_part").parent / "support" / "mine"


def record_also(folder, code):
    page = folder / "page.py"
    page.write_text(page.read_text().replace("self.record(theta=", f"self.record(also={code}, theta="))


def swept(capsys):
    assert main(["sweep", "mine", "--grid", "tol=1e-9,1e-10", "--out", "out", "--results-only", "--jobs", "1"]) == 0
    return capsys.readouterr().out


def test_an_edit_of_the_support_makes_a_sweep_run_again_and_an_edit_of_a_hint_does_not(folder, capsys):
    assert "0 reused" in swept(capsys)
    tasks = folder / "tasks.py"
    tasks.write_text(tasks.read_text().replace("How much longer", "How long"))
    assert "2 reused" in swept(capsys)
    record_also(folder, 7)
    assert "0 reused" in swept(capsys)
    assert "also" in (folder.parents[3] / "out" / "results.csv").read_text()


def test_one_launcher_sees_each_edit(folder):
    record_also(folder, 1)
    assert launch("mine", results_only=True).record["results"]["also"] == 1
    (folder / "page.py").write_text((folder / "page.py").read_text().replace("also=1", "also=2"))
    assert launch("mine", results_only=True).record["results"]["also"] == 2


def test_a_renamed_notebook_uses_the_support_of_its_original(folder):
    record_also(folder, 7)
    shutil.copy(folder.parents[1] / "mine.py", folder.parents[1] / "other.py")
    assert cs.sweep("other", {"tol": [1e-9]}, results_only=True)["also"].tolist() == [7]


def test_what_is_lent_wins_and_calls_the_lesson_as_it_is_now(folder):
    (folder / "lent.py").write_text("from . import lesson\ndef em_step(*given): return -lesson.em_step(*given)\n")
    notebook = folder.parents[1] / "mine.py"
    assert cs.definitions("mine").em_step(1, 2, False) == -3
    notebook.write_text(notebook.read_text().replace("y + theta)", "y + 2 * theta)"))
    assert cs.definitions("mine").em_step(1, 2, False) == -4


def test_a_capital_name_is_lent_only_if_it_needs_nothing_from_the_run(folder):
    with (folder.parents[1] / "mine.py").open("a") as notebook:
        notebook.write("\n# %%\nrows = [1, 2]\nN = len(rows)\nA, B = rows\nTHREE = len('abc')\nSIX = 2 * THREE\n")
    lent = vars(cs.definitions("mine"))
    assert lent["SIX"] == 6
    assert not {"N", "A", "rows"} & lent.keys()


def test_a_copy_has_the_support_and_no_cache(folder, tmp_path):
    (folder / "__pycache__").mkdir()
    (folder / "__pycache__" / "page.pyc").touch()
    assert main(["copy", str(tmp_path / "copy")]) == 0
    copied = (tmp_path / "copy/notebooks/2_part/support/mine").iterdir()
    assert sorted(path.name for path in copied) == ["__init__.py", "page.py", "tasks.py"]


@pytest.mark.parametrize(("gone", "cause"), [("", "no folder"), ("page.py", "has no page.py")])
def test_missing_support_gets_a_sentence(folder, capsys, gone, cause):
    (folder / gone).rename(folder.with_name("elsewhere"))
    assert main(["run", "mine"]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_plain_papermill_finds_the_support_from_any_folder(folder, tmp_path):
    record_also(folder, 7)
    assert main(["refresh", "mine"]) == 0
    ran = command(folder.parents[1] / "mine.ipynb", "out.ipynb", name="papermill", cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr
    assert cs.read_results(tmp_path / "out.ipynb")["results"]["also"] == 7
