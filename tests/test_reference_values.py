"""Every recorded result against a value found without EM or MCMC, and inputs on which other software has failed."""

import json

import numpy as np
import pytest

from compstat import InputError
from compstat.runner.jobs import Outcome
from support import ROOT, Run, course_file, outcome_of


def as_parameters(case):
    is_another_run = "refuses" not in case and (case["parameters"] or case.keys() & {"file", "course_file"})
    title = f"{case['notebook']}: {case.get('about') or case.get('course_file') or case['parameters']}"
    return pytest.param(case["notebook"], case, id=title, marks=[pytest.mark.slow] if is_another_run else [])


CASES = [
    as_parameters(case)
    for file in ("expected.json", "hard_cases.json")
    for case in json.loads((ROOT / "tests" / "reference" / file).read_text(encoding="utf-8"))
]


@pytest.mark.parametrize(("name", "case"), CASES)
def test_case(name, case, tmp_path):
    parameters = dict(case["parameters"])
    if "file" in case:
        parameters["data"] = tmp_path / "input.csv"
        parameters["data"].write_bytes(case["file"].encode(case.get("encoding", "utf-8")))
    if "course_file" in case:
        parameters["data"] = course_file(case["course_file"])
    try:
        outcome = outcome_of(name, **parameters)
    except InputError as error:
        outcome = Outcome("bad_input", str(error))

    if "refuses" in case:
        assert outcome.status == "bad_input"
        assert all(word in outcome.error.lower() for word in case["refuses"]), outcome.error
        return
    done = Run(outcome)
    for key, wanted in case["results"].items():
        assert done[key].shape == np.shape(wanted["value"]), key
        assert np.all(np.abs(done[key] - wanted["value"]) <= wanted["within"]), (key, done[key], wanted)
    if "warns" in case:
        assert case["warns"] in done.warnings
