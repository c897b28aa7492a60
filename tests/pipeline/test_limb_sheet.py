"""The files of a visit, read as a stocking maker would read them."""

import csv
import json
import subprocess
from pathlib import Path

import pytest
from patients import simulated
from program import kigata

PATIENT, OPERATOR = "Ref. 4711 <Å> & (b)", "Ward 3"


def poppler(*command):
    return subprocess.check_output(command, text=True)


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def number_in(cell):
    return float(cell) if cell else None


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Of all four limbs, on Letter paper."""
    folder = tmp_path_factory.mktemp("visit")
    limbs = [f"--limb={side}_{kind}" for side in ("left", "right") for kind in ("leg", "arm")]
    heading = ["--patient", PATIENT, "--measured-by", OPERATOR, "--date=2026-03-31", "--paper=letter"]
    kigata("measure", simulated("whole_body", 1, folder), *limbs, *heading, "-o", folder)
    return folder


@pytest.mark.parametrize(
    ("page", "title", "kind"), [("sheet.pdf", "Stocking", "leg"), ("sheet-arms.pdf", "Sleeve", "arm")]
)
def test_a_page_says_whose_it_is_and_names_each_side(visit, page, title, kind):
    text = poppler("pdftotext", "-layout", visit / page, "-")
    for words in (f"{title} measurements", PATIENT, OPERATOR, "2026-03-31", f"Left {kind}", f"Right {kind}"):
        assert words in text
    assert "612 x 792 pts" in poppler("pdfinfo", visit / page)
    point = json.loads((visit / "sheet.json").read_text())["limbs"][f"left_{kind}"]["points"]["C"]
    (row,) = (line for line in text.splitlines() if point["rule"] in line)
    assert f"{point['girth_mm']:.0f} ±" in row


def test_a_page_is_a4_by_default_and_prints_its_cautions():
    report = kigata("measure", simulated("shoes", 1), "-o", "visit")
    assert "(A4)" in poppler("pdfinfo", "visit/sheet.pdf")
    assert "seems to be in a shoe" in poppler("pdftotext", "visit/sheet.pdf", "-")
    assert not Path("visit/sheet-arms.pdf").exists()
    remarks = {row["point"]: row["remark"] for row in rows_of("visit/sheet.csv") if row["limb"] == "left_leg"}
    assert remarks["A"] == "not measured: the foot is in a shoe"
    assert remarks["E"] == "check by tape: " + report["limbs"]["left_leg"]["points"]["E"]["check_by_tape"]


def test_the_tables_agree_with_the_report(visit):
    report = json.loads((visit / "sheet.json").read_text())
    assert (report["version"], report["patient"], report["measured_by"]) == (2, PATIENT, OPERATOR)
    rows = {(row["limb"], row["point"]): row for row in rows_of(visit / "sheet.csv")}
    assert len(report["limbs"]) == 4
    for name, limb in report["limbs"].items():
        for label, point in limb["points"].items():
            for field in ("girth_mm", "length_mm", "girth_uncertainty_mm", "place_uncertainty_mm"):
                assert number_in(rows[name, label][field]) == point[field]
        assert float(rows[name, "volume"]["volume_ml"]) == limb["volume"]["ml"]
        girths = [number_in(row["girth_mm"]) for row in rows_of(visit / "limb-profile.csv") if row["limb"] == name]
        assert girths == [level["girth_mm"] for level in limb["profile"]]
    assert float(rows["trunk", "K"]["height_mm"]) == report["trunk"]["K"]["height_mm"]
    rise = report["trunk"]["T"]["height_mm"] - report["trunk"]["K"]["height_mm"]
    for name in ("sTv", "sTh"):
        assert rise < float(rows["trunk", name]["length_mm"]) == report["rises"][name]["length_mm"] < 2 * rise
