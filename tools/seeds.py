"""Run each notebook that draws random numbers with ten other seeds: its own checks, and the reference values.

Usage: python tools/seeds.py [NAME ...]
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from compstat import InputError, collection
from compstat.runner import arguments
from compstat.runner.jobs import Job, Outcome
from compstat.runner.pool import cores, run_locally

REFERENCE = Path(__file__).parents[1] / "tests" / "reference" / "expected.json"
SEEDS = range(101, 111)


def faults(outcome: Outcome, wanted: dict[str, Any]) -> list[str]:
    if outcome.status != "ok" or outcome.record is None:
        return [outcome.error]
    results = {key: np.array(outcome.record["results"][key], dtype=float) for key in wanted}
    found = [f"not confirmed: {c['claim']}" for c in outcome.record["checks"] if c["status"] != "passed"]
    return found + [
        f"{key} is {results[key]}"
        for key, w in wanted.items()
        if not np.all(abs(results[key] - w["value"]) <= w["within"])
    ]


def main(names: list[str]) -> int:
    reference = [case for case in json.loads(REFERENCE.read_text(encoding="utf-8")) if "course_file" not in case]
    jobs = []
    for name in names or collection.notebooks():
        cases = [case for case in reference if case["notebook"] == name] or [{"parameters": {}, "results": {}}]
        for case in cases if "seed" in arguments.defaults(name) else []:
            for seed in SEEDS:
                job = Job(name, case["parameters"] | {"seed": seed})
                jobs.append(((job, case["results"]), job))
    failed = 0
    for (job, wanted), outcome in run_locally(jobs, cores()):
        found = faults(outcome, wanted)
        failed += bool(found)
        for fault in found:
            print(f"{job.notebook} {job.parameters}: {fault}")
    print(f"{len(jobs) - failed} of {len(jobs)} runs hold")
    return int(failed > 0)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        sys.exit(str(error))
