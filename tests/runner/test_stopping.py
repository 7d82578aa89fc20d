"""Ctrl-C, time limits, killed runs and a full disk."""

import json
import os
import resource
import signal
import time

import nbformat
import pytest

from clock import limit_only_a_hung_run
from compstat.runner.cli import main
from compstat.runner.jobs import ENGINES
from processes import is_gone, logged, start, wait_until
from support import command

pytestmark = pytest.mark.slow


def twin(home, old, new):
    path = home / "notebooks" / "1_part" / "probe.py"
    path.with_stem("twin").write_text(path.read_text().replace(old, new))


def test_ctrl_c_keeps_the_notebooks_that_had_finished(home):
    twin(home, 'act = ""', 'act = "hang"')
    words = ["run", "--jobs", 1, "-p", "log", home / "log"]
    with start("compstat", *words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            wait_until(lambda: len(logged(home / "log")) == 2)
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert sorted(path.name for path in (home / "results").iterdir()) == ["probe.ipynb", "probe.json"]
    wait_until(lambda: is_gone(logged(home / "log")[1][1]))


def test_bad_input_to_a_later_notebook_still_changes_nothing(home):
    twin(home, "below=100", "below=2")
    (home / "results").mkdir()
    (home / "results" / "probe.json").write_text("earlier")
    assert main(["run", "--jobs", "1", "-p", "x", "3"]) == 2
    assert {path.name: path.read_text() for path in (home / "results").iterdir()} == {"probe.json": "earlier"}


def stopped_at(home):
    """The cause shown in the failed notebook, which must hold the outputs from before."""
    notebook = nbformat.read(home / "results" / "probe.failed.ipynb", 4)
    nbformat.validate(notebook)
    assert notebook.cells[-3].outputs[-1].data["text/plain"] == "42"
    return notebook.cells[-2].outputs[-1].evalue


def test_the_real_clock_stops_a_hung_run_and_not_too_soon(home, capsys):
    """A busy machine can only make it later."""
    started = time.monotonic()
    assert main(["run", "-p", "act", "hang", "--timeout", "3"]) == 1
    assert time.monotonic() - started >= 3
    assert "time limit of 3 s" in capsys.readouterr().err


def test_a_hung_run_is_stopped_and_the_next_goes_on(home, add_cells, monkeypatch):
    twin(home, "", "")
    add_cells("Path('log.hung').touch()\ntime.sleep(600)")
    limit_only_a_hung_run(monkeypatch, home / "log")
    assert main(["run", "--jobs", "1"]) == 1
    assert "time limit" in stopped_at(home)
    assert (home / "results" / "twin.json").exists()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("victim", ["os.getpid()", "os.getppid()"], ids=["run", "launcher"])
def test_a_killed_run_leaves_its_notebook_so_far(home, add_cells, engine, victim):
    add_cells(f"time.sleep(0.5)\nos.kill({victim}, 9)\ntime.sleep(600)")
    assert main(["run", "--engine", engine, "-p", "log", "log"]) == 1
    assert "died" in stopped_at(home)
    wait_until(lambda: is_gone(logged(home / "log")[0][1]))


def on_a_full_disk(*words, size):
    return command(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))


def test_a_copy_to_a_full_disk_fails_plainly_and_can_be_repeated(tmp_path):
    done = on_a_full_disk("copy", tmp_path, size=20_000)
    assert done.returncode == 1
    (message,) = done.stderr.splitlines()
    assert f"could not write {tmp_path}" in message
    assert not list(tmp_path.rglob(".*"))
    assert main(["copy", str(tmp_path)]) == 0


def test_a_run_on_a_full_disk_leaves_the_earlier_outputs(home, add_cells):
    add_cells("print('x' * 2_000_000)")
    (home / "results").mkdir()
    (home / "results" / "probe.json").write_text("{}")
    done = on_a_full_disk("run", size=1_000_000)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert os.listdir(home / "results") == ["probe.json"]
    assert json.loads((home / "results" / "probe.json").read_text()) == {}
