"""What tools/release wrote down of each release. Never edit those folders to pass a test."""

import json
from pathlib import Path

import pytest

# The oldest first.
FOLDERS = [Path(__file__).with_name("released") / commit for commit in ("12f3738", "a8be38b")]


def read(path):
    return json.loads(path.read_bytes())


def each_notebook_of(folders):
    pairs = [(folder, path.stem) for folder in folders for path in sorted(folder.glob("notebooks/*.json"))]
    return pytest.mark.parametrize(("release", "name"), pairs, ids=[f"{folder.name}-{name}" for folder, name in pairs])


each_release = pytest.mark.parametrize("release", FOLDERS, ids=lambda folder: folder.name)
each_notebook = each_notebook_of(FOLDERS)
