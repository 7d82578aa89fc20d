import functools
import queue
import shutil
from pathlib import Path

import pytest

from compstat.runner.pool import Launcher


class Borrower:
    """In a Launcher's place, it takes an idle one for each job. Closing it stops only a job that is under way."""

    def __init__(self, idle):
        self._idle, self._busy = idle, None

    def run(self, job):
        try:
            launcher = self._idle.get_nowait()
        except queue.Empty:
            launcher = Launcher()
        self._busy = Launcher() if launcher.closed else launcher
        outcome = self._busy.run(job)
        self._idle.put(self._busy)
        self._busy = None
        return outcome

    def close(self):
        if launcher := self._busy:
            launcher.close()


@pytest.fixture(scope="session")
def idle_launchers():
    idle = queue.LifoQueue()
    yield idle
    for launcher in idle.queue:
        launcher.close()


@pytest.fixture(autouse=True)
def _launchers_are_reused(request, monkeypatch, idle_launchers):
    """Starting one takes far longer than the probe does. A slow test starts its own, as a command would."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr("compstat.runner.pool.Launcher", functools.partial(Borrower, idle_launchers))


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The working folder: a collection whose one notebook is the probe."""
    home = tmp_path / "home"
    (home / "data" / "published").mkdir(parents=True)
    (home / "data" / "probe.csv").write_text("v\n1\n2\n")
    (home / "notebooks" / "1_part").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("probe.py"), home / "notebooks" / "1_part")
    monkeypatch.chdir(home)
    return home


@pytest.fixture
def add_cells(home):
    """Put code cells into the probe, before its last."""

    def add(*cells):
        path, last = home / "notebooks" / "1_part" / "probe.py", "# %%\nreport.finish()"
        path.write_text(path.read_text().replace(last, "".join(f"# %%\n{cell}\n\n" for cell in cells) + last))

    return add
