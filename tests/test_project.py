"""Files that must agree with one another, and the package as a user installs it."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import errata
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mutants
from compstat import collection
from compstat.runner.copies import collection_files
from support import ROOT, command

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def packages_of(extra):
    names = set()
    for wanted in map(Requirement, EXTRAS[extra]):
        names |= set().union(*map(packages_of, wanted.extras)) if wanted.name == "compstat" else {wanted.name}
    return names


def job(workflow, name):
    return yaml.safe_load((ROOT / ".github" / "workflows" / workflow).read_text())["jobs"][name]


def steps(workflow, name):
    return job(workflow, name)["steps"]


def test_the_conda_environment_takes_every_library_at_its_pin():
    python, *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda == ["pip"], "a library from conda would escape the pins"
    assert pip["pip"] == ["-c requirements.txt", "-e .[lab,check]"]
    tested = [step["with"]["python-version"] for step in steps("test.yml", "pinned") if "with" in step]
    assert [python.removeprefix("python=")] == tested


def test_the_check_installs_little_and_the_tests_build_on_it():
    # nbval compares the output of the cells that fit the same model with another library.
    assert packages_of("check") == {"nbval", "pytest-xdist", "lifelines", "scikit-learn", "statsmodels"}
    assert packages_of("check") < packages_of("test") < packages_of("test-all")
    assert not packages_of("test") & {"sphinx", "distributed", "playwright"}


def test_the_drift_job_runs_the_checks_without_the_pins():
    commands = " ".join(step.get("run", "") for step in steps("drift.yml", "unpinned"))
    assert "compstat run" in commands
    assert not re.search(r"requirements\.txt|make ", commands)


def test_the_drift_job_tries_every_library_and_also_a_pandas_that_lifelines_does_not_hold_back():
    sets = [set(names.split()) for names in job("drift.yml", "unpinned")["strategy"]["matrix"]["libraries"]]
    assert sets == [packages_of("libraries"), packages_of("libraries") - {"lifelines"}]


def test_a_workflow_runs_the_mutants():
    assert "make mutants" in [step.get("run") for step in steps("drift.yml", "mutants")]


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
@pytest.mark.parametrize(("minor", "is_refused"), [(10, True), (11, False), (14, False), (15, True)])
def test_make_refuses_a_python_without_wheels_before_it_sets_anything_up(tmp_path, minor, is_refused):
    python = tmp_path / "python"
    python.write_text(
        f"#!{sys.executable}\nimport sys\nsys.version_info = (3, {minor}, 0)\n"
        "exec(sys.argv[2]) if sys.argv[1] == '-c' else sys.exit('went on to ' + sys.argv[2])"
    )
    python.chmod(0o755)
    words = ["make", f"PYTHON={python}", f"VENV={tmp_path / 'venv'}"]
    done = subprocess.run(words, cwd=ROOT, env=os.environ | {"MAKEFLAGS": ""}, capture_output=True, text=True)
    refusal = f"The pinned libraries need Python 3.11 to 3.14, and this is 3.{minor}."
    assert done.stderr.startswith(refusal if is_refused else "went on to venv")
    assert "Python 3.11 to 3.14" in (ROOT / "README.md").read_text(encoding="utf-8")


def test_every_requirement_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines()]
    for wanted in map(Requirement, PROJECT["dependencies"] + [line for extra in EXTRAS.values() for line in extra]):
        versions = [str(pin.specifier).removeprefix("==") for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert versions or wanted.name == "compstat", f"{wanted} is not pinned: run `make pins`"
        assert all(version in wanted.specifier for version in versions)


def test_the_errata_page_is_current():
    assert errata.PAGE.read_text(encoding="utf-8") == errata.page(), "run `make refresh`"


def test_every_store_belongs_to_a_notebook():
    assert {path.stem for path in (ROOT / "data" / "published").iterdir()} <= set(collection.notebooks())


@pytest.mark.parametrize("name", sorted(path.stem for path in mutants.FOLDER.glob("*.toml")))
def test_every_mutant_can_still_be_planted(name):
    listed = mutants.mutants([name])
    assert listed
    for mutant in listed:
        compile(mutants.planted(mutant), mutant.notebook, "exec")


def test_every_data_file_has_its_origin():
    origins = (ROOT / "data" / "README.md").read_text(encoding="utf-8")
    assert not [path.name for path in (ROOT / "data").glob("*.csv") if f"`{path.name}`" not in origins]


def test_links_in_the_docs_resolve():
    for page in [ROOT / "README.md", ROOT / "data" / "README.md", *(ROOT / "docs").glob("*.md")]:
        links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
        assert not [link for link in links if not (page.parent / link).exists()], page


@pytest.mark.slow
def test_a_wheel_carries_the_collection_and_runs_from_any_folder(tmp_path):
    built = command("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, name="python", cwd=ROOT)
    assert built.returncode == 0, built.stderr
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {f"compstat/bundled/{path.as_posix()}" for path in collection_files()} <= set(wheel.namelist())
        wheel.extractall(site)
    shutil.copy(
        site / "compstat/bundled/notebooks/2_em/motorette_em.py", site / "compstat/bundled/notebooks/2_em/only_here.py"
    )
    done = command("run", "only_here", cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "results" / "only_here.json").read_text())["results"]["steps"] > 0
