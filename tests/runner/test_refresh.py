"""`refresh` is repeatable, and what it writes is really checked."""

import pytest

from compstat.runner.cli import main
from support import command


@pytest.fixture
def executed(home, add_cells):
    add_cells("fig, ax = cs.figure()\nax.plot([1, 3, 2])\ncs.show_figure(fig, 'A line.')\nprint(f'{2 / 3:.7f}')")
    assert main(["refresh"]) == 0
    return home / "notebooks/1_part/probe.ipynb"


def test_refreshing_twice_gives_the_same_bytes(executed):
    first = executed.read_bytes()
    assert b"image/png" in first
    assert main(["refresh"]) == 0
    assert executed.read_bytes() == first


def test_a_failed_check_cannot_be_refreshed_in(executed, add_cells):
    before = executed.read_bytes()
    add_cells("report.check('The two agree', 1.0001, 1)")
    assert main(["refresh"]) == 1
    assert executed.read_bytes() == before


@pytest.mark.slow
def test_nbval_catches_one_changed_digit(executed):
    executed.write_text(executed.read_text().replace("0.6666667", "0.6666668"))
    assert "1 failed" in command("--nbval", "--nbval-current-env", executed, name="pytest").stdout
