"""What differs on Windows, on macOS and under other editors, imitated here."""

import os
import sys

import pytest

from clock import limit_only_a_hung_run
from compstat.runner import jobs
from compstat.runner.cli import main
from compstat.runner.jobs import ENGINES
from processes import is_gone, logged, wait_until
from support import command

pytestmark = pytest.mark.slow


def at_start_up(tmp_path, monkeypatch, code):
    """Run `code` first in every Python that is started from now on."""
    (tmp_path / "sitecustomize.py").write_text(f"import os, sys\n{code}\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.parametrize("can_fork", [True, False])
def test_a_python_that_starts_the_real_one_as_its_child(home, add_cells, tmp_path, monkeypatch, capsys, can_fork):
    wrapper = tmp_path / "python"
    wrapper.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    wrapper.chmod(0o755)
    no_fork = "" if can_fork else "import compstat.runner.jobs as jobs; jobs.CAN_FORK = False; del os.fork"
    at_start_up(tmp_path, monkeypatch, f"sys.executable = {str(wrapper)!r}\n{no_fork}")
    monkeypatch.setattr(sys, "executable", str(wrapper))
    if not can_fork:
        monkeypatch.setattr(jobs, "CAN_FORK", False)
        monkeypatch.delattr(os, "fork")
    add_cells(f"assert (get_ipython().kernel is None) == {can_fork}")
    limit_only_a_hung_run(monkeypatch, home / "log")
    assert main(["sweep", "probe", "--grid", "act=,hang,", "--jobs", "1", "-p", "log", str(home / "log")]) == 1
    printed = capsys.readouterr()
    assert "2 ok" in printed.out, printed.err
    assert "run 2 failed: stopped at the time limit" in printed.err
    wait_until(lambda: all(is_gone(pid) for _, pid in logged(home / "log")))


def test_a_terminal_with_no_greek():
    done = command(
        "-m", "compstat", "list", "linkage_em", name="python", env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.returncode == 0, done.stderr
    assert "\\u03b8" in done.stdout


@pytest.mark.parametrize("failures", [1, 2])
def test_a_kernel_that_dies_at_its_start_is_tried_once_more(home, tmp_path, monkeypatch, capsys, failures):
    code = f"""
if "ipykernel_launcher" in sys.orig_argv:
    with open({str(tmp_path / "starts")!r}, "ab") as starts:
        starts.write(b"x")
    if os.path.getsize(starts.name) <= {failures}:
        print("Address already in use", file=sys.stderr, flush=True)
        os._exit(1)"""
    at_start_up(tmp_path, monkeypatch, code)
    assert main(["run", "--engine", "kernel"]) == failures - 1
    assert (tmp_path / "starts").read_text() == "xx"
    assert ("Address already in use" in capsys.readouterr().err) == (failures == 2)


def test_a_kernel_needs_no_port(home, add_cells):
    add_cells("import ipykernel\nassert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'")
    assert main(["run", "--engine", "kernel"]) == 0


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kernelspec", ["{name: theirs, display_name: T, language: python}", "{display_name: T}"])
def test_a_foreign_or_nameless_kernelspec_is_ignored(home, tmp_path, monkeypatch, engine, kernelspec):
    path = home / "notebooks" / "1_part" / "probe.py"
    path.write_text(f"# ---\n# jupyter:\n#   kernelspec: {kernelspec}\n# ---\n\n{path.read_text()}")
    (installed := tmp_path / "kernels" / "python3").mkdir(parents=True)
    (installed / "kernel.json").write_text('{"argv": ["false"], "display_name": "Broken", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    assert main(["run", "--engine", engine, "-p", "x", "2"]) == 0
