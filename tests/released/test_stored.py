"""What users stored with a release opens whole. stored.zip holds what that release's own commands wrote."""

import contextlib
import io
import shutil
import zipfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from release.calls import same_values
from release.stored import SWEEP

import compstat as cs
from compstat.runner.cli import main
from releases import FOLDERS, read


@pytest.fixture(params=FOLDERS, ids=lambda release: release.name)
def stored(request, tmp_path, monkeypatch, kept):
    """The working folder, with results/, sweep/ and copy/."""
    shutil.copytree(kept(request.param) / "copy", tmp_path / "copy")
    with zipfile.ZipFile(request.param / "stored.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.delenv("COMPSTAT_HOME", raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def succeed(*words):
    """What the command prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(list(words)) == 0, printed.getvalue()
    return printed.getvalue()


def layout(value):
    """The keys of a JSON value, to any depth, each with the kind of thing that it holds."""
    if isinstance(value, dict):
        return {(key, *rest) for key, item in value.items() for rest in layout(item)}
    if isinstance(value, list):
        return {("[]", *rest) for item in value for rest in layout(item)}
    return {("number" if type(value) in (int, float) else type(value).__name__,)}


def test_an_executed_notebook_gives_up_its_results(stored):
    assert cs.read_results(stored / "results" / "linkage_em.ipynb") == read(stored / "results" / "linkage_em.json")


@pytest.mark.slow
def test_a_results_file_still_has_all_that_it_had(stored):
    then = read(stored / "results" / "linkage_em.json")
    succeed("run", "linkage_em", "--out", "results")
    now = read(stored / "results" / "linkage_em.json")
    assert now["format"] == then["format"]
    assert layout(then) <= layout(now)
    assert same_values([then["results"]["theta"]], [now["results"]["theta"]])


@pytest.mark.slow
def test_a_sweep_folder_resumes(stored):
    table = stored / "sweep" / "results.csv"
    then = pd.read_csv(table)
    assert cs.read_results(stored / "sweep" / "runs" / "0001.ipynb")["parameters"]["start"] == then.start[0]
    # Runs made by other code are made again, but the folder is not refused.
    succeed(*SWEEP)
    now = pd.read_csv(table)
    assert set(then) <= set(now)
    pd.testing.assert_frame_equal(now[["start", "status", "theta"]], then[["start", "status", "theta"]])
    assert cs.read_results(stored / "sweep" / "runs" / "0002.ipynb")["parameters"]["start"] == then.start[1]
    assert f"{len(then)} reused" in succeed(*SWEEP)


@pytest.mark.slow
def test_old_results_and_an_old_sweep_compare_with_new_ones(stored):
    succeed("run", "linkage_em", "--out", "now")
    assert "Nothing moved in 1 run." in succeed("compare", "results", "now")
    assert "Nothing moved in 1 run." in succeed("rerun", "sweep", "2")
    shutil.copytree(stored / "sweep", stored / "then")
    succeed(*SWEEP, "--results-only")
    assert "Nothing moved in 2 runs." in succeed("compare", "then", "sweep")


@pytest.mark.slow
def test_a_copy_runs_with_its_own_notebooks_and_figures(stored, monkeypatch):
    monkeypatch.chdir("copy")
    source = Path("notebooks/2_em/linkage_em.py")
    source.write_bytes(source.read_bytes().replace(b"report.finish(", b"report.record(mine=1)\nreport.finish("))
    succeed("run", "linkage_em", "--out", "../again")
    then, now = read(stored / "results" / "linkage_em.json"), read(stored / "again" / "linkage_em.json")
    assert now["results"]["mine"] == 1
    assert [(f["key"], f["status"]) for f in now["published"]] == [(f["key"], f["status"]) for f in then["published"]]


@pytest.mark.slow
def test_a_copy_takes_an_edit_and_refreshes(stored, monkeypatch):
    source = next((stored / "copy").glob("notebooks/*/linkage_em.py"))
    pair, edited = source.with_suffix(".ipynb"), source.read_bytes() + b"\n# %%\nprint(6 * 7)\n"
    before = nbformat.read(pair, 4).cells
    source.write_bytes(edited)
    monkeypatch.chdir("copy")
    succeed("refresh", "linkage_em")
    *after, added = nbformat.read(pair, 4).cells
    assert [cell.source for cell in after] == [cell.source for cell in before]
    assert added.outputs[0].text == "42\n"
    assert source.read_bytes().endswith(b"print(6 * 7)\n")
