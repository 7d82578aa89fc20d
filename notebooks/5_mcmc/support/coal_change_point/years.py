"""The column that labels the rows: it gives their order, and shows where some are missing."""

import contextlib
import re

import numpy as np

import compstat as cs
from compstat import Array

DATE = r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d(:\d\d)?)?)?"


def _times(labels: Array) -> tuple[Array, bool]:
    """Each label as a number, or NaN; and whether they are dates."""
    are_dates, times = any(re.fullmatch(DATE, label) for label in labels), np.full(len(labels), np.nan)
    for row, label in enumerate(labels):
        with contextlib.suppress(ValueError):
            if not are_dates:
                times[row] = float(label)
            elif re.fullmatch(DATE, label):
                times[row] = np.datetime64(label, "s").astype(float)
    return times, are_dates


def in_order_of_time(page: cs.Page, table: cs.Table) -> tuple[cs.Table, Array]:
    """The table, sorted if it can be, and the number by which the page calls each row."""
    numbered = np.arange(1.0, table.rows + 1)
    if "year" not in table.columns:
        return table, numbered
    (times, are_dates), column = _times(table["year"]), f"Column {table.names['year']!r}"
    _, place, count = np.unique(times, return_inverse=True, return_counts=True)
    faults = {"has no number, and no date like 2001-03-31,": ~np.isfinite(times), "repeats a value": count[place] > 1}
    for fault, rows in faults.items():
        if rows.any():
            taken = "The rows were taken in the order of the file, and are numbered from 1."
            check = "Make sure that there is one row for each period, with the oldest first."
            page.warn("reading_assumed", f"{column} {fault} in {table.where(rows)}. {taken} {check}")
            return table, numbered
    if np.any(np.diff(times) < 0):
        undo = "To keep the order of the file, set year to ''."
        page.warn("reading_assumed", f"{column} is out of order, so the rows were sorted by it. {undo}")
        table, times = table.only(times.argsort()), np.sort(times)
    late = np.append(False, np.diff(times) > 1.5 * np.diff(times).min())  # months differ a little in length
    if late.any():
        zeros = "A period with no events needs a row with a count of 0. Without it, the rates are too high."
        page.warn("reading_assumed", f"{column} skips some time before {table.where(late)}. {zeros}")
    return table, numbered if are_dates else times
