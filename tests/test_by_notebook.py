"""The plugin that runs the exercises' answers, shares nbval's run, and picks one notebook's tests."""

import os
import re

import pytest

from compstat.runner.cli import main
from support import ROOT, command

NOTEBOOK = """# %% tags=["lesson"]
kept = globals().get("kept", 6)
print(kept)

# %% [markdown]
# <details><summary>Answer</summary>
#
# ```python
# print(kept * 7)
# ```
#
# ```text
# 42
# ```
#
# </details>

# %%
import compstat as cs

report = cs.Report("NAME", globals())
with open(cs.collection.root() / "runs.log", "a") as log:
    log.write("NAME ")
report.record(kept=kept)
LATER
report.finish()
"""
TEST = """import pytest
from support import run

@pytest.mark.parametrize("name", ["sound", "spoilt", "other"])
def test_record(name):
    assert run(name)["kept"] == 6
"""


@pytest.mark.slow
def test_a_wrong_answer_and_a_spoilt_lesson_fail_and_each_chosen_notebook_runs_once(tmp_path, monkeypatch):
    for folder in ("data/published", "notebooks/1_part"):
        (tmp_path / folder).mkdir(parents=True)
    for name, later in {"sound": "", "spoilt": "kept = 5", "other": ""}.items():
        (tmp_path / f"notebooks/1_part/{name}.py").write_text(NOTEBOOK.replace("NAME", name).replace("LATER", later))
    (tmp_path / "test_it.py").write_text(TEST)
    monkeypatch.chdir(tmp_path)
    assert main(["refresh"]) == 0
    (tmp_path / "runs.log").unlink()

    monkeypatch.setenv("PYTHONPATH", f"{ROOT / 'tests'}{os.pathsep}{ROOT / 'tools'}")
    monkeypatch.setenv("PYTEST_ADDOPTS", "-p by_notebook --runs=runs test_it.py")
    chosen = ["--notebook=sound", "--notebook=spoilt"]
    done = command("-n2", "--dist=loadgroup", "--nbval", "--nbval-current-env", "notebooks", *chosen, name="pytest")
    failed = re.findall(r"FAILED \S+/(\w+)\.ipynb::(Answer 1|Cell 0 again)", done.stdout)
    assert failed == [("spoilt", "Answer 1"), ("spoilt", "Cell 0 again")], done.stdout
    assert "2 failed, 8 passed" in done.stdout
    assert "2 passed" in command(*chosen, name="pytest").stdout
    assert sorted((tmp_path / "runs.log").read_text().split()) == ["sound", "spoilt"]
    assert "did you mean 'sound'?" in command("--notebook=suond", name="pytest").stderr
