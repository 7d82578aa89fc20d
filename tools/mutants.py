"""Plant each mistake of tests/mutants in a scratch copy, and see whether the notebook's own checks catch it.

Usage: python tools/mutants.py [NAME ...]
"""

import sys
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

from compstat import collection
from compstat.runner import copies
from compstat.runner.jobs import Job
from compstat.runner.pool import cores, run_locally

FOLDER = Path(__file__).parents[1] / "tests" / "mutants"


class Mutant(NamedTuple):
    notebook: str
    about: str
    old: str
    new: str


def mutants(names: list[str]) -> list[Mutant]:
    paths = [FOLDER / f"{name}.toml" for name in names] or sorted(FOLDER.glob("*.toml"))
    return [Mutant(path.stem, **entry) for path in paths for entry in tomllib.loads(path.read_text("utf-8"))["mutant"]]


def planted(mutant: Mutant) -> str:
    """The notebook's source with the mistake in it."""
    source = collection.source_path(mutant.notebook).read_text(encoding="utf-8")
    if source.count(mutant.old) != 1:
        raise ValueError(f"{mutant.notebook}: {mutant.old!r} must occur exactly once")
    return source.replace(mutant.old, mutant.new)


def job_for(mutant: Mutant, home: Path) -> Job:
    copies.copy(home)
    # With no published figures to lean on, only the notebook's second route can catch the mistake.
    store = home / "data" / "published" / f"{mutant.notebook}.toml"
    store.unlink(missing_ok=True)
    path = home / collection.source_path(mutant.notebook).relative_to(collection.root())
    path.write_text(planted(mutant), encoding="utf-8")
    return Job(mutant.notebook, home=str(home), timeout=300)


def main(names: list[str]) -> int:
    if unknown := [name for name in names if not (FOLDER / f"{name}.toml").exists()]:
        sys.exit(f"{FOLDER} has no file of mistakes for {', '.join(unknown)}")
    listed, missed = mutants(names), 0
    with tempfile.TemporaryDirectory() as scratch:
        jobs = ((mutant, job_for(mutant, Path(scratch) / str(i))) for i, mutant in enumerate(listed))
        for mutant, outcome in run_locally(jobs, cores()):
            # A crash or a warning does not count: a check has to say that the answer is wrong.
            caught = outcome.error.startswith("CheckFailed")
            missed += not caught
            print(f"{'caught' if caught else 'MISSED'}  {mutant.notebook}: {mutant.about}")
            print(f"        {outcome.error.split(';')[0][:150] or 'no check failed'}")
    print(f"{len(listed) - missed} of {len(listed)} mistakes caught")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
