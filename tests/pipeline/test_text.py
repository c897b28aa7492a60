"""Lists of inputs and pipeline files as people save them."""

import csv
from pathlib import Path

import pytest
from program import kigata, refusal, results_in, start

INFO = '[[stage]]\nuse = "info"\n'
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


def run_list(text, encoding="utf-8"):
    """The names of the inputs that a list gave, and all that the run printed."""
    for name in ("a.obj", "b.obj", "c, d.obj", "表示.obj", "Schädel.obj", "череп.obj", "scans/e.obj", "7/f.obj"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(TRIANGLE)
    Path("p.toml").write_text(INFO)
    Path("list.csv").write_bytes(text.encode(encoding))
    done = start("run", "p.toml", "list.csv", "-o", "out")
    names = [Path(row["input"]).name + "?" * (row["status"] != "done") for row in results_in("out")]
    return names, done.stderr


@pytest.mark.parametrize(
    ("text", "encoding", "expected"),
    [
        (
            'case,input\n#1,a.obj\n"x\r\n""y"", z",b.obj\n5" nail,"c, d.obj"\n"7 nail,gone\n',
            "utf-8",
            "a.obj|b.obj|c, d.obj|gone?",
        ),
        ("input,tags\na.obj,x;y;z;w\nb.obj,x;y;z\n", "utf-8", "a.obj|b.obj"),
        ("sep=;\nScans, 2024\n\nFile name;Weight\nb.obj;1,5\n;\nscans\\e.obj;2,5\n", "utf-16", "b.obj|e.obj"),
        ("# the first batch, checked\ra.obj\rc, d.obj\r7\r", "utf-8-sig", "a.obj|c, d.obj|7"),
        ("番号,ファイル\n1,表示.obj\n2,頭部.obj\n", "cp932", "表示.obj|頭部.obj?"),
        ("Datei\tNr\ngone.obj\t7\nSchädel.obj\t8\na.obj\t9\n", "cp1252", "gone.obj?|Schädel.obj|a.obj"),
        ('input\n"череп.obj"\ninput\na.obj', "cp1251", "череп.obj|a.obj"),
    ],
)
def test_every_row_of_a_list_is_an_input(text, encoding, expected):
    names, printed = run_list(text, encoding)
    assert names == expected.split("|")
    assert "list.csv" not in printed


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('note,input\n"two\nlines",a.obj\nlost,\n', "line 4 has no path"),
        ("input\na.obj\n./a.obj\n", "line 3 has an input that was named before"),
        ("input\n#b.obj\na.obj\n", "line 2 has a #"),
        ('note,input\n",b.obj\n",a.obj\n', "line 2 has a path inside a quoted cell"),
        ("missing_study\nscans\n", "line 1 has no path that exists"),
    ],
)
def test_a_row_that_gives_no_input_is_named(text, warning):
    names, printed = run_list(text)
    assert len(names) == 1
    assert warning in printed


def test_results_are_rfc_4180_whatever_the_names():
    name = 'a "b",\r\nc.obj'
    Path(name).write_text(TRIANGLE)
    Path("p.toml").write_text(INFO)
    kigata("run", "p.toml", name, "-o", "out")
    with Path("out/results.csv").open(encoding="utf-8-sig", newline="") as file:
        heading, row = csv.reader(file, strict=True)
    assert len(heading) == len(row)
    assert row[heading.index("input")].endswith(name)


@pytest.mark.parametrize(("word", "encoding"), [("Füße", "cp1252"), ("表示", "cp932"), ("череп", "utf-16")])
def test_a_pipeline_file_is_read_as_it_was_saved(word, encoding):
    Path("a.obj").write_text(TRIANGLE)
    text = f'[[stage]]\ruse\u00a0= "write"\rto = "{word}-{{name}}.stl"'
    Path("p.toml").write_bytes((text.replace("\u00a0", " ") if encoding == "cp932" else text).encode(encoding))
    kigata("run", "p.toml", "a.obj", "-o", "out")
    assert Path(f"out/{word}-a.stl").exists()


def test_a_code_page_that_cannot_be_told_is_not_guessed():
    Path("a.obj").write_text(TRIANGLE)
    Path("p.toml").write_bytes('[[stage]]\nuse = "write"\nto = "череп{name}.stl"'.encode("cp1251"))
    assert "line 3 is not UTF-8" in refusal("run", "p.toml", "a.obj", "-o", "out")
