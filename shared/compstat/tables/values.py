"""From cells to values: numbers in either decimal convention, events, and labels."""

import math
import re
import unicodedata
from dataclasses import replace
from typing import Any

import numpy as np

from compstat.arrays import Array
from compstat.errors import require
from compstat.tables.cells import MISSING, PATTERNS, is_number, parse, plain
from compstat.tables.sources import Column

TRUTHS = dict.fromkeys(["1", "true", "t", "yes", "y"], 1.0) | dict.fromkeys(["0", "false", "f", "no", "n"], 0.0)
SIGNS = {"<": -1, "≤": -1, ">": 1, "≥": 1}
# Squares and fourth powers of anything between these stay within floating point.
SMALLEST, LARGEST = 1e-60, 1e60


def _ambiguous(column: Column, with_point: list[Any], with_comma: list[Any], delimiter: str) -> int | None:
    """The first cell, like 1.234 or 1,234, that the rest of the file does not settle."""
    differing = [i for i, pair in enumerate(zip(with_point, with_comma, strict=True)) if abs(pair[0] - pair[1]) > 0]
    if not differing:
        return None
    bare = len(differing) < sum(not math.isnan(value) for value in with_point)
    if all("," not in column.cells[i] for i in differing):
        # A point is a decimal point, unless the file looks continental or mixes 1.234 with whole numbers.
        settled = delimiter == "," or (delimiter != ";" and not bare)
    else:
        # A comma-separated file that mixes "1,234" with 567 is grouping thousands.
        settled = delimiter == "," and bare
    return None if settled else differing[0]


def _reading(columns: list[Column], mark: str) -> tuple[list[list[Any]], int]:
    """Each cell's number under this decimal mark, and how many cells have none."""
    values = [[parse(cell, mark) for cell in column.cells] for column in columns]
    return values, sum(each.count(None) for each in values)


def read_numbers(columns: list[Column], decimal: str, delimiter: str) -> tuple[list[Array], str]:
    """The numbers of every column under one decimal mark, which is returned too."""
    mark = decimal or "."
    values, faults = _reading(columns, mark)
    texts = [cell for column in columns for cell in column.cells if isinstance(cell, str)]
    if not decimal and (delimiter != "," or any("," in cell for cell in texts)):
        if faults:
            other, other_faults = _reading(columns, ",")
            values, mark = (other, ",") if other_faults < faults else (values, mark)
        elif all(cell.isdecimal() or parse(cell, ",") is not None for cell in texts):
            for column, with_point, with_comma in zip(columns, values, _reading(columns, ",")[0], strict=True):
                if (unsettled := _ambiguous(column, with_point, with_comma, delimiter)) is not None:
                    meanings = f"{with_point[unsettled]:g} or {with_comma[unsettled]:g}"
                    raise column.refuse(unsettled, f"may mean {meanings}. Set `decimal` to '.' or ','")
    for column, numbers in zip(columns, values, strict=True):
        if None in numbers:
            cell = column.cells[index := numbers.index(None)]
            if any(parse(cell, other) is not None for other in PATTERNS):
                raise column.refuse(index, f"is not a number with {mark!r} as `decimal`")
            advice = ". The notebook censored_regression reads such limits" if is_number(cell) else ""
            raise column.refuse(index, f"is not a number{advice}")
    return [np.array(numbers, dtype=float) for numbers in values], mark


def first_spaced(column: Column) -> int | None:
    """The first cell like 1 152, which may be two values. A no-break space is a thousands separator for certain."""
    spaced = (i for i, cell in enumerate(column.cells) if isinstance(cell, str) and " " in cell)
    return next((i for i in spaced if re.search(r"\d +\d", column.cells[i]) and is_number(column.cells[i])), None)


def check_range(column: Column, values: Array, kind: str) -> None:
    """Refuse the first value that a column of this kind cannot hold."""
    size, whole = np.abs(values), (values >= 0) & (values == np.floor(values)) & (values < 2**53)
    allowed, complaint = {
        "nonnegative": (values >= 0, "is negative"),
        "positive": (values > 0, "is not positive"),
        "probability": ((values >= 0) & (values <= 1), "is not a probability between 0 and 1"),
        "count": (whole, "is not a count: a whole number, 0 or more"),
    }.get("count" if kind == "frequency" else kind, (True, ""))
    in_reach = (size <= LARGEST) & ((size >= SMALLEST) | (size == 0) | (kind == "probability"))
    for good, text in [(in_reach, f"is outside the sizes {SMALLEST:g} to {LARGEST:g}"), (allowed, complaint)]:
        bad = np.flatnonzero(~(good | np.isnan(values)))
        if bad.size:
            others = f". Correct or delete it, and the {bad.size - 1:,} more like it" if bad.size > 1 else ""
            raise column.refuse(bad[0], text + others)


def without_signs(column: Column) -> tuple[Column, Array]:
    """The column with 0.5 for <0.5, and each cell's sign: -1 for <, 1 for > and 0 for none."""
    signs = np.array([SIGNS.get(plain(cell)[:1], 0) for cell in column.cells])
    cells = list(column.cells)
    for index in np.flatnonzero(signs).tolist():
        if not is_number(bare := plain(cells[index])[1:].lstrip("= ")):
            if plain(cells[index]) not in MISSING:
                raise column.refuse(index, "gives no limit. Write the limit as a number after the sign")
            bare, signs[index] = "", 0
        cells[index] = bare
    return replace(column, cells=cells), signs


def without_infinities(column: Column) -> Column:
    """An infinite limit is no limit."""
    endless = ("inf", "infinity", "∞")
    return replace(column, cells=["" if plain(cell).lstrip("+-") in endless else cell for cell in column.cells])


def is_text(column: Column) -> bool:
    """Is it a column of labels? A stray word among numbers does not make it one, and is refused as a number."""
    present = [cell for cell in dict.fromkeys(column.cells) if plain(cell) not in MISSING]
    words = {cell for cell in present if not is_number(cell)}
    numbers = sum(cell not in words for cell in column.cells if plain(cell) not in MISSING) if words else 0
    return column.labels is not None or (bool(words) and sum(cell in words for cell in column.cells) > numbers)


def code_of(cell: Any) -> str:
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", plain(cell))


def read_events(column: Column, event_value: str) -> tuple[Array, str]:
    """1 for an event, 0 for none and NaN where missing, with a note on any codes that were taken for none."""
    if column.is_numeric:  # each distinct value is read once, at its first row
        distinct, first, place = np.unique(column.cells, return_index=True, return_inverse=True)
        order = np.argsort(first)
        few = Column(column.name, distinct[order].tolist(), [column.numbers[row] for row in first[order]])
        events, note = read_events(few, event_value)
        return events[np.argsort(order)][place], note
    is_by_name = column.labels and code_of(event_value) in map(code_of, set(column.labels))
    cells = column.labels if column.labels and is_by_name else column.cells
    known = {cell: code_of(cell) for cell in set(cells)}
    codes = [known[cell] for cell in cells]
    present = sorted(set(codes) - MISSING)
    listed = ", ".join(map(repr, present[:8]))
    meaning, note = TRUTHS, ""
    if event := code_of(event_value):
        require(event in present, f"`event_value` is {event_value!r}, but column {column.name!r} holds {listed}")
        meaning = {code: float(code == event) for code in present}
        note = f"Of the codes {listed} in {column.name!r}, only {event!r} counts as an event."
    for index, code in enumerate(codes):
        if code not in meaning and code not in MISSING:
            advice = f"The column holds {listed}: set `event_value` to the code for an event"
            if len(present) > 2 and all(map(str.isdecimal, present)):
                advice += ". If these count the events in a group, give a row for each of its members instead"
            raise column.refuse(index, f"is not 0/1, true/false or yes/no. {advice}")
    return np.array([meaning.get(code, np.nan) for code in codes]), note


def read_labels(column: Column) -> tuple[Array, str]:
    """The cells as text, without stray spaces and empty where missing, and a sentence on any that look alike."""
    cells = column.labels or column.cells
    texts = {
        cell: plain(cell) if isinstance(cell, float) else unicodedata.normalize("NFC", " ".join(str(cell).split()))
        for cell in dict.fromkeys(cells)
    }
    # A dash is a level where a plus is one too. Na is sodium, and Nan a name.
    missing = MISSING | {"?", "--", "–", "—"} | (set() if "+" in texts.values() else {"-"})
    texts = {cell: "" if plain(text) in missing and text not in ("Na", "Nan") else text for cell, text in texts.items()}
    alike: dict[str, list[str]] = {}
    for text in filter(None, dict.fromkeys(texts.values())):
        alike.setdefault(plain(unicodedata.normalize("NFKC", text)).rstrip("."), []).append(text)
    twins = "; ".join([" and ".join(f"{text!r:.40}" for text in each[:4]) for each in alike.values() if each[1:]][:5])
    doubt = f"In {column.name!r}, labels that look alike were kept as separate groups: {twins}."
    return np.array([texts[cell] for cell in cells], dtype=object), doubt if twins else ""
