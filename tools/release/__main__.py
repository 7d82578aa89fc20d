"""Write down what the compstat that is imported promises, for tests/released to hold later versions to.

Usage, in the checkout of a release: PYTHONPATH=tools python -m release tests/released/NAME
"""

import contextlib
import functools
import json
import lzma
import sys
from pathlib import Path
from typing import Any

import numpy as np

from compstat import collection
from compstat.runner import arguments
from release import interface, stored
from release.recorder import Recorder


def _write(path: Path, sections: dict[str, dict[str, Any]]) -> None:
    """JSON with one name a line."""
    text = functools.partial(json.dumps, ensure_ascii=False)
    blocks = (
        f" {text(title)}: {{\n" + ",\n".join(f"  {text(k)}: {text(v)}" for k, v in entries.items()) + "\n }"
        for title, entries in sections.items()
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def _result_shapes(recorder: Recorder, name: str) -> dict[str, Any]:
    """A length is null if it varies with the seed, and a shape is null if only other data give that result."""
    first = recorder.run(name)
    second = recorder.run(name, seed=101) if "seed" in arguments.defaults(name) else first
    shapes = {
        key: [a if a == b else None for a, b in zip(np.shape(first[key]), np.shape(second[key]), strict=True)]
        for key in first
    }
    return shapes | dict.fromkeys(sorted(interface.recorded_keys(name) - set(shapes)))


def write_collection(folder: Path) -> None:
    """Every notebook as users hold it, and what those notebooks import."""
    _write(folder / "imported.json", interface.imported(stored.write_collection(folder / "collection.tar.xz")))


def main(folder: Path) -> None:
    folder.mkdir(parents=True)  # a release is never rewritten
    _write(folder / "interface.json", {"commands": interface.commands()} | interface.package())
    recorder = Recorder()
    for name in collection.notebooks():
        sections = {"parameters": arguments.defaults(name), "results": _result_shapes(recorder, name)}
        _write(folder / "notebooks" / f"{name}.json", sections | {"lends": interface.lent(name)})
    (folder / "calls").mkdir()
    for name in collection.notebooks():
        with contextlib.redirect_stdout(None):  # some of the functions show tables
            calls = recorder.calls(name)
        (folder / "calls" / f"{name}.json.xz").write_bytes(lzma.compress(json.dumps(calls).encode()))
        functions = {key for key, form in interface.lent(name).items() if form.startswith("(") and key.islower()}
        if missed := functions - {call["call"][1] for call in calls}:
            print(f"{name}: only the call form is kept of {', '.join(sorted(missed))}")
    stored.write_samples(folder / "stored.zip")
    write_collection(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
