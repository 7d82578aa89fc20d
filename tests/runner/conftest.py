import shutil
from pathlib import Path

import pytest

from compstat.runner import pool


@pytest.fixture(scope="session")
def _idle_launchers():
    idle = []
    yield idle
    for launcher in idle:
        launcher.close()


@pytest.fixture(autouse=True)
def _launchers_are_reused(request, monkeypatch, _idle_launchers, real=pool.Launcher):
    """Starting one takes far longer than the probe does. A slow test starts its own, as a command would."""

    class Borrower:
        busy = None

        def run(self, job):
            try:
                launcher = self.busy = _idle_launchers.pop()
            except IndexError:
                launcher = self.busy = real()
            outcome, self.busy = launcher.run(job), None
            _idle_launchers.extend([] if launcher.closed else [launcher])
            return outcome

        def close(self):
            if launcher := self.busy:
                launcher.close()

    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(pool, "Launcher", Borrower)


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
