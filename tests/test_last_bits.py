"""No text that a notebook shows may hang on the last bits of a number."""

import itertools
import json
import re

import numpy as np
import pytest

from compstat import collection, published
from nudging import shown_by, text_of

# Rounding error itself, or only its sign, where the exact value is 0.
NEGATIVE_ZERO = re.compile(r"(?<![\w.])-0(\.0*)?(?![\d.])")


def committed_text(path):
    cells = json.loads(path.with_suffix(".ipynb").read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    text = "".join(text_of(out["data"]) if "data" in out else "".join(out.get("text", "")) for out in outputs)
    return [line for line in text.split("\n") if line]


def fragile_lines(source, file="notebook.py", committed=None):
    """Each line of text that changes. While the `committed` text is matched, the plain run is saved."""
    plain, faults = None, []
    for direction in (1, -1):
        nudged = shown_by(source, direction, file)
        faults += [
            f"{file}:{line}: a negative zero in\n  {text}" for line, text in nudged if NEGATIVE_ZERO.search(text)
        ]
        if [text for _, text in nudged] != committed:
            plain = plain or shown_by(source, 0, file)
            pairs = itertools.zip_longest(plain, nudged, fillvalue=(0, "(nothing)"))
            faults += [f"{file}:{line}:\n  {was}\n  {now}" for (line, was), (_, now) in pairs if was != now]
    return list(dict.fromkeys(faults))


@pytest.mark.slow
@pytest.mark.parametrize("name", collection.notebooks())
def test_nudged_numbers_print_the_same_text(name):
    path = collection.source_path(name)
    faults = fragile_lines(path.read_text(encoding="utf-8"), path.name, committed_text(path))
    assert not faults, "\n".join(faults[:20])


def notebook(code):
    setup = "import numpy as np\nimport pandas as pd\nimport compstat as cs\nthird, tie = 1 / np.array([3, 64])"
    return f'# %%\n{setup}\n\n# %% tags=["lesson"]\n{code}\n'


@pytest.mark.parametrize(
    "code",
    [
        "print(third)",
        "third",
        "print(3 * third)",
        'print(f"{tie:.5f}")',
        "print(round(tie, 5))",
        "print(np.array([tie]).round(5))",
        'pd.DataFrame({"a": [tie], "b": ["text"]}).round(5)',
        'pd.DataFrame({"a": [tie / 2]})',
        "print(*[third])",
        "print(np.argmax([third, tie, third]))",
        "print(np.array([tie, third, tie]).argmin())",
        'print(f"{-third * 1e-16:.4f}")',
        "def step(x): return x / 2\nprint(step(tie) <= tie / 2)",
        "print(cs.em(lambda x: x / 2, lambda x: -x, tie, max_iter=1).estimate <= tie / 2)",
    ],
)
def test_fragile_printing_is_found_at_its_line(code):
    faults = fragile_lines(notebook(code))
    assert faults
    assert all(fault.startswith(f"notebook.py:{8 + code.count(chr(10))}:") for fault in faults)


@pytest.mark.parametrize(
    "code",
    [
        'print(f"{third:.4f} {3 * third:g} {tie:.6f}", round(third, 4), np.array([third, 0]))',
        "level = 0.95\nprint(level, 7)",
        "def stay(x): return x\nprint(stay(stay(third)) == stay(third))",
        'pd.DataFrame({"a": [third], "b": ["text"], "c": [2]}).round(3)',
        "cs.say(cs.fmt([tie, 100 * tie], 4) + cs.fmt(tie, decimals=5))",
    ],
)
def test_sound_printing_passes(code):
    assert shown_by(notebook(code), 0)
    assert not fragile_lines(notebook(code))


def test_a_published_table_that_asks_whether_a_value_is_whole_is_found(monkeypatch):
    def brief(values, digits):
        return ", ".join(f"{value:.0f}" if value.is_integer() else f"{value:.4f}" for value in 1.0 * np.ravel(values))

    monkeypatch.setattr(published, "brief", brief)
    code = """from compstat import published
figure = published.Figure("sum", "Sum", "a book", "confirmed", value=[1] * 5, decimals=2)
cs.say(published.describe([published.judge(figure, np.ones(5), None, None)]))"""
    assert fragile_lines(notebook(code))
    monkeypatch.undo()
    assert not fragile_lines(notebook(code))


def test_rounding_error_beside_a_published_zero_shows_as_zero():
    figure = published.Figure("rho", "Correlation", "a book", "confirmed", value=0, decimals=3)
    tables = [published.describe([published.judge(figure, ours, None, None)]) for ours in (0, 3e-17, -1e-16, 2e-4)]
    assert tables[0] == tables[1] == tables[2] != tables[3]
