"""Each notebook's one run at its defaults, which all its tests share."""

import json

from compstat.runner import files
from compstat.runner.jobs import Outcome, record_in

# Each notebook's cells as nbval's tests, which keep their outputs once they have run.
nbval_cells = {}
# Where a later pytest finds the runs of this one.
folder = None
_outcomes = {}


def _by_nbval(notebook):
    cells = [{"outputs": item.test_outputs} for item in nbval_cells.get(notebook, [])]
    if cells and all(cell["outputs"] is not None for cell in cells) and (record := record_in({"cells": cells})):
        return Outcome("ok", "", json.dumps({"cells": cells}), record)
    return None


def outcome(notebook, launch):
    """The run that has been made already, or else a new one."""
    if notebook not in _outcomes:
        path = folder and folder / f"{notebook}.json"
        if path and path.exists():
            _outcomes[notebook] = Outcome(**json.loads(path.read_bytes()))
        else:
            _outcomes[notebook] = _by_nbval(notebook) or launch(notebook)
            if path:
                files.write(path, json.dumps(vars(_outcomes[notebook])))
    return _outcomes[notebook]
