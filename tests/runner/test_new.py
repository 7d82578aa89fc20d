import os

import pytest

import compstat as cs
from compstat.runner import catalogue
from compstat.runner.cli import main
from support import ROOT, command


@pytest.mark.slow
def test_a_new_notebook_runs_sweeps_and_passes_the_collections_tests(home):
    assert main(["new", "my_problem"]) == 0
    assert main(["run", "my_problem", "-p", "limit", "0.5"]) == 0
    assert cs.sweep("my_problem", {"rows": [20, 40]})["status"].tolist() == ["ok", "ok"]
    assert [entry.title for entry in catalogue.parts()[-1].entries] == ["My problem"]

    pair = home / "notebooks" / "9_more_problems" / "my_problem"
    words = [
        "--nbval",
        "--nbval-current-env",
        f"{pair}.ipynb",
        ROOT / "tests" / "test_collection.py",
        "-k",
        "my_problem",
    ]
    tested = command(*words, name="pytest", env=os.environ | {"COMPSTAT_HOME": str(home)})
    assert tested.returncode == 0, tested.stdout
    as_in_a_clone = ["--stdin-filename", ROOT / "notebooks" / "part" / "my_problem.py"]
    for check in (["check"], ["format", "--check"]):
        linted = command(*check, *as_in_a_clone, name="ruff", cwd=ROOT, input=pair.with_suffix(".py").read_text())
        assert linted.returncode == 0, linted.stdout


@pytest.mark.parametrize("words", [["probe"], ["../up"], ["Capital"], ["fine", "--part", "../up"]])
def test_a_taken_or_unsafe_name_is_refused(home, words):
    before = {path: path.read_bytes() for path in home.parent.rglob("*") if path.is_file()}
    assert main(["new", *words]) == 2
    assert {path: path.read_bytes() for path in home.parent.rglob("*") if path.is_file()} == before


def test_outside_a_collection_nothing_is_written(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "stray"]) == 2
    assert "compstat copy" in capsys.readouterr().err
