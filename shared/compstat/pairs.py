"""A notebook is a .py and an .ipynb, and either may be edited. This finds the half that holds the edits.

`compstat refresh` stamps the .ipynb with a digest of each cell, which later shows what has changed in each half.
"""

import functools
import hashlib
import json
import re
from importlib.util import decode_source
from pathlib import Path
from typing import Any, Literal

from compstat.errors import InputError

STAMP_KEY = "compstat_cells"
WRITTEN_KEY = "compstat_written"
# Editors and tools keep these in the metadata, and no user types them.
AUTOMATIC = {
    *(STAMP_KEY, WRITTEN_KEY, "kernelspec", "language_info", "jupytext", "widgets", "vscode", "papermill", "colab"),
    *("collapsed", "scrolled", "execution", "ExecuteTime", "jupyter", "trusted", "editable", "id", "interpreter"),
    *("lines_to_next_cell", "lines_to_end_of_cell_marker", "orig_nbformat", "pycharm", "outputId", "executionInfo"),
}
# Version 0.1.0 wrote no stamps, so those of its notebooks are kept here.
FIRST_STAMPS = Path(__file__).with_name("first_stamps.json")
KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}

Half = Literal["py", "ipynb", "probably py", "both"]


def read_py(path: Path) -> str:
    """The text, decoded as Python would: UTF-8, with or without a byte-order mark, unless it declares a coding."""
    try:
        text = decode_source(path.read_bytes())
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    # The declaration would be false in any copy, since those are written as UTF-8.
    return re.sub(r"\A(#.*\n)??#.*coding[:=][ \t]*[-\w.]+.*\n", r"\1", text)


def read_ipynb(path: Path) -> dict[str, Any] | None:
    """The .ipynb beside `path`, or None if it is missing or damaged."""
    try:
        notebook = json.loads(path.with_suffix(".ipynb").read_bytes())
        digests(notebook)
        return notebook if isinstance(notebook["metadata"], dict) else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


@functools.lru_cache(maxsize=128)
def parse(source: str, name: str = "the notebook") -> Any:
    """The text of a .py half, or a notebook's JSON, as a notebook. The result is shared, so copy it to change it."""
    import jupytext  # slow to load, and a notebook seldom needs it
    import nbformat

    if source.startswith('{"'):
        return nbformat.from_dict(json.loads(source))
    # An editor names a kernel that only its machine has, or leaves out the name, which jupytext would refuse.
    if source.startswith("# ---"):
        header, blank, cells = source.partition("\n\n")
        source = re.sub(r"(?m)^#( +)kernelspec:.*(\n#\1 .*)*", rf"#\1kernelspec: {KERNELSPEC}", header) + blank + cells
    try:
        notebook = jupytext.reads(source, fmt="py:percent")
    except Exception as error:  # a bad header fails in several ways
        raise InputError(f"the header of {name} cannot be read: {' '.join(str(error).split())}") from None
    notebook.metadata.kernelspec = KERNELSPEC
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"  # fixed, so that files do not change without cause
    return notebook


def digests(notebook: dict[str, Any]) -> list[str]:
    """Of each cell's type and text. Outputs, metadata, empty cells and trailing spaces are no edit."""
    cells = [(cell["cell_type"], "".join(cell["source"]).strip().splitlines()) for cell in notebook["cells"]]
    texts = [json.dumps([kind, *map(str.rstrip, lines)]) for kind, lines in cells if lines]
    return [hashlib.sha256(text.encode()).hexdigest()[:8] for text in texts]


def typed_metadata(notebook: dict[str, Any]) -> list[str]:
    """What a user may have written beside the text, such as tags: for the notebook, then for each cell."""
    parts = [notebook, *(cell for cell in notebook["cells"] if "".join(cell["source"]).strip())]
    empty: tuple[Any, ...] = ([], {}, {"slide_type": ""})
    kept = ({k: v for k, v in p.get("metadata", {}).items() if k not in AUTOMATIC and v not in empty} for p in parts)
    return [json.dumps(each, sort_keys=True) for each in kept]


def written(notebook: dict[str, Any]) -> str:
    """One digest of the text and that metadata."""
    return hashlib.sha256(json.dumps([digests(notebook), typed_metadata(notebook)]).encode()).hexdigest()[:16]


def has_fresh_stamp(notebook: dict[str, Any]) -> bool:
    """jupytext, as in JupyterLab, saves both halves in step and drops this key, but leaves the stamp as it was."""
    return "text_representation" in notebook["metadata"].get("jupytext", {})


def stamp(notebook: dict[str, Any], unedited: dict[str, Any]) -> None:
    """Record in the .ipynb `notebook` that a half with the cells of `unedited` has no edits."""
    notebook["metadata"][STAMP_KEY] = " ".join(digests(unedited))
    notebook["metadata"][WRITTEN_KEY] = written(unedited)
    notebook["metadata"].setdefault("jupytext", {}).setdefault("text_representation", {"format_name": "percent"})


def _has_edits_of(half: list[str], other: list[str], base: list[str]) -> bool:
    """Has every change that led from `base` to `other` been made in `half` too?"""
    added, removed = set(other) - set(base), set(base) - set(other)
    in_order = [cell for cell in other if cell not in added] == [cell for cell in base if cell not in removed]
    return bool(base) and in_order and added <= set(half) and removed.isdisjoint(half)


def edited_half(path: Path) -> Half:
    """The half that holds every edit to the pair whose .py is `path`, or "both" if neither does."""
    ipynb, notebook = path.with_suffix(".ipynb"), read_ipynb(path)
    if notebook is None:
        return "probably py" if ipynb.exists() else "py"
    base = str(notebook["metadata"].get(STAMP_KEY) or json.loads(FIRST_STAMPS.read_bytes()).get(path.stem, "")).split()
    in_ipynb = digests(notebook)
    stamp_is_stale, py_is_newer = (
        not (base and has_fresh_stamp(notebook)),
        path.stat().st_mtime >= ipynb.stat().st_mtime,
    )
    if in_ipynb == base and (py_is_newer or not stamp_is_stale):
        return "py"
    if in_ipynb == (in_py := digests(parse(read_py(path), path.name))):
        return "py"
    if in_ipynb == base:  # a value may have been changed back in it, after both halves were saved
        return "both"
    py_has_all, ipynb_has_all = _has_edits_of(in_py, in_ipynb, base), _has_edits_of(in_ipynb, in_py, base)
    if py_has_all and not ipynb_has_all:
        return "py"
    if stamp_is_stale and py_is_newer:
        return "both" if ipynb_has_all else "probably py"
    return "ipynb" if ipynb_has_all and not py_has_all else "both"


def source(path: Path) -> str:
    """The text that the .py half has, or would have with the edits made to the .ipynb."""
    half, text = edited_half(path), read_py(path)
    if half == "both":
        command = f"compstat refresh {path.stem} --keep"
        raise InputError(
            f"{path} and its .ipynb differ, and both may hold edits. Choose one with `{command} py` or "
            f"`{command} ipynb`; the other is saved as a .bak file"
        )
    if half != "ipynb":
        return text
    import jupytext
    import nbformat

    edited = nbformat.v4.to_notebook(read_ipynb(path))
    edited.cells = [cell for cell in edited.cells if cell.source.strip()]
    edited.metadata = nbformat.from_dict(parse(text, path.name).metadata)
    return jupytext.writes(edited, fmt="py:percent")
