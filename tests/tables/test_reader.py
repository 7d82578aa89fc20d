"""Encodings, numbers, events and labels."""

import gzip

import numpy as np
import pytest

import compstat as cs
from life_test import CLEAN, COLUMNS, assert_clean, assert_refused
from support import run

SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page and title": ("Durée, été\n\n" + CLEAN).encode("cp1252"),
    "title with a quote": '"Life" test, 6" samples\n' + CLEAN,
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": "sep=;\nhours;failed\n1.764,5;1\n408;0\n0,25;1\n",
    "spaces for thousands": "hours;failed\n1\u202f764,5;1,0\n408;0\n2,5E-1;1\n",
    "commas for thousands": 'hours,failed\n"1,764.5",1\n408,0\n.25,1\n',
    "case, spaces and words": " Failed , HOURS \n YES , 1764.5\nno, 408 \nTRUE,0.25",
    "empty rows and columns": ",,,\n,hours,failed,\n,1764.5,1,\n,,,\n\n,408,0,\n,0.25,1,\n,,,\n",
    "write.csv": '"","hours","failed"\n"1",1764.5,TRUE\n"2",408,FALSE\n"3",0.25,TRUE\n',
    "write.table": '"hours" "failed"\n"4" 1764.5 1\n"9" 408 0\n"2" 0.25 1\n',
    "aligned by spaces": "  hours  failed\n 1764.5       1 \n    408       0\n   0.25       1\n",
    "a note over two lines": 'note,hours,failed\n"a,\nb",1764.5,1\n,408,0\nx,0.25,1\n',
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, content):
    table = read(content)
    assert_clean(table)
    assert table.fingerprint == read(CLEAN).fingerprint


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("hours,failed\n1,1\n2,2\n", ["row 3", "'2'", "event_value"]),
        ("hours,failed\n1,1\n<0.5,0\n", ["row 3", "'hours'", "'<0.5'"]),
        ("hours,failed\n1,1\n-3,0\n", ["row 3", "positive"]),
        ("hours,failed\n0,1\n-3,0\n0,0\n", ["row 2", "positive", "2 more"]),
        ("hours,failed\n1,1\ninf,0\n", ["row 3", "not a number"]),
        ("hours,failed\n1e999,0\n", ["row 2", "sizes"]),
        ("hours;failed\n1,764;1\n408;0\n", ["'1,764'", "1764 or 1.764", "`decimal`"]),
        ("hours;failed\n1.764;1\n", ["`decimal`"]),
        ("hours\tfailed\n1.764\t1\n408\t0\n", ["`decimal`"]),
        ("hours;failed\n1,5;1\n2,5;1\n3.5;0\n", ["row 4", "'3.5'"]),
        ("hours,failed\n5,1\n1,5,1\n", ["row 3", "3 field"]),
        ("hours,failed\n5,5,1\n7,5,1\n", ["row 2", "3 field"]),
        ('hours,failed,note\n5,1,"open\n6,1,x\n', ["row 2", "quot"]),
        ("time,failed\n1,1\n", ["'hours'", "'time'", "`time`"]),
        ("hours,failed,Hours\n1,1,2\n", ["2 columns"]),
        (CLEAN + "\nSecond test\n" + CLEAN, ["several tables", "row 7", "`sheet`"]),
        ("id,hours,failed\na,5,1\nb,6,0\nTotal,11,1\n", ["row 4", "summary"]),
        ("hours,failed\n", ["no rows"]),
        ("hours,failed\n,1\nNA,0\n", ["every row"]),
        ("", ["no table"]),
        (b"PK\x03\x04broken", ["workbook"]),
        (b"RDX3\nbroken", ["R file"]),
        (b"\x1f\x8bbroken", ["cannot be read"]),
    ],
)
def test_a_wrong_or_ambiguous_file_is_refused_by_name(read, content, named):
    assert_refused(named, read, content)


def test_a_parameter_settles_each_ambiguity(read):
    assert read("hours;failed\n1,764;1\n", decimal=",")["time"] == [1.764]
    assert read("hours;failed\n1,764;1\n", decimal=".")["time"] == [1764]
    assert_clean(read("hours,failed\n1764.5,2\n408,1\n0.25,2.0\n", event_value="2"))
    for sheet, content in {"1": CLEAN + "\nOther\nhours,failed\n1,1", "2": "hours,failed\n1,1\n" + CLEAN}.items():
        assert_clean(read(content, sheet=sheet))
    assert read("часы\n5\n".encode("cp1251"), {"time": ("Часы", "number")}, encoding="cp1251")["time"] == [5]
    with pytest.raises(cs.InputError, match="'dead'"):
        read(CLEAN, event_value="dead")


def test_rows_left_out_are_counted_and_allowed_gaps_are_kept(read):
    content = "hours,failed\n1,1\nNA,0\n3,\n4,0\n"
    assert "2 of 4 rows" in read(content).dropped
    assert "row 3, 4" in read(content).dropped
    np.testing.assert_array_equal(read(content, COLUMNS, ("time",))["time"], [1, np.nan, 4])


def test_counts_frequencies_and_labels(read):
    columns = {"count": ("k", "count"), "frequency": ("", "frequency"), "group": ("g", "label")}
    table = read("k,g\n3, 007 \n0.0,None\n", columns)
    assert [table[role].tolist() for role in columns] == [[3, 0], [1, 1], ["007", "None"]]
    with pytest.raises(cs.InputError, match=r"'2\.7' is not a count"):
        read("k,g\n2.7,a\n", columns)


def test_a_lone_column_with_decimal_commas(read):
    assert read("y\n1,5\n2,25\n", {"value": ("y", "number")})["value"].tolist() == [1.5, 2.25]


def test_a_missing_label_is_no_group(read):
    labels = ["N/A", ".", "null", "NaN", "n.a.", "?", "-", "", "Na", "None", "a"]
    table = read("g,y\n" + "".join(f"{label},1\n" for label in labels), {"group": ("g", "label")})
    assert table["group"].tolist() == ["Na", "None", "a"]
    assert "8 of 11" in table.dropped
    assert read("g,y\n+,1\n-,2\n", {"group": ("g", "label")})["group"].tolist() == ["+", "-"]


@pytest.mark.parametrize(
    ("twin", "warned"), [("LOT é1", True), ("ｌｏｔ é１", True), ("lot e\u03011", False), ("b", False)]
)
def test_labels_that_look_alike_are_pointed_out(read, twin, warned):
    table = read(f"g,y\nlot é1,1\n{twin},2\n", {"group": ("g", "label")})
    assert [code for code, message in table.problems if twin in message] == ["similar_labels"] * warned


def test_labels_in_an_assumed_code_page_are_pointed_out(read):
    content, columns = "g,y\n温度,1\n".encode("gbk"), {"group": ("g", "label")}
    assert "`encoding`" in read(content, columns).problems[0][1]
    assert not read(content, columns, encoding="gbk").problems


@pytest.mark.slow
def test_a_doubt_of_the_reader_is_a_warning_of_the_run(tmp_path):
    (tmp_path / "own.txt").write_text("group y\n1 a 1.5\n2 a 2\n3 A 4\n4 A 4.5\n5 b 9\n6 b 8\n")
    assert {"similar_labels", "reading_assumed"} <= run("oneway_random_effects", data=tmp_path / "own.txt").warnings


def test_limits_typed_with_a_sign(read):
    columns = {"value": ("y", "censored")}
    table = read("y;z\n<0,5;1\n2;1\n>= 100;1\n≤3;1\n<NA>;1\n", columns)
    assert (table["value"].tolist(), table.signs["value"].tolist()) == ([0.5, 2, 100, 3], [-1, 0, 1, -1])
    assert read("y\n< 1\n2\n", columns).fingerprint != read("y\n1\n2\n", columns).fingerprint
    assert_refused(["row 3", "no limit"], read, "y\n1\n<LOD\n", columns)
    ends = read("a,b\n-Inf,1\n2,inf\n", {"ends": (["a", "b"], "limit")}, ("ends",))
    np.testing.assert_array_equal([ends[role] for role in ends.each("ends")], [[np.nan, 2], [1, np.nan]])


def test_a_covariate_is_text_only_if_most_of_it_is(read):
    columns = {"x": (["a", "b"], "covariate")}
    table = read("a,b\n1,east\n2,7\n3,west\n", columns)
    assert [table[role].tolist() for role in table.each("x")] == [[1, 2, 3], ["east", "7", "west"]]
    assert_refused(["row 3", "'2x'"], read, "a,b\n1,u\n2x,v\n3,w\n", columns)


def test_a_name_that_the_font_lacks_is_not_drawn(read):
    names = ["寿命", "חיים", "Срок $"]
    table = read(",".join([*names, "温度"]) + "\n1,2,3,4\n", {"columns": (names, "number"), "time": ("温度", "number")})
    assert [table.label(role) for role in table.columns] == ["column 1", "column 2", r"Срок \$", "time"]
    assert cs.plot_text("a寿") == "a<U+5BFF>"
